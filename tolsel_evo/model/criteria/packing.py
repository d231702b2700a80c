"""Plans and floats as integers, so that any function of a plan fits the integer scoring."""

import numpy as np

from tolsel_evo.model.numbers import DIGITS, LARGEST_TOTAL, Floats, Ints

_DROPPED_BITS = 11
"""What is left of a float's 52-bit fraction still tells any two 12-digit numbers apart."""
_SMALLEST, _LARGEST = 1e-290, 1e290


class PlanPacking:
    """A plan as a few mixed-radix numbers, which are the sums of its processes' `terms`."""

    def __init__(self, sizes: Ints) -> None:
        columns, radices, column, radix = [], [], 0, 1
        for size in sizes.tolist():
            if radix * size > LARGEST_TOTAL:
                column, radix = column + 1, 1
            columns.append(column)
            radices.append(radix)
            radix *= size
        self._sizes, self._columns, self._radices = sizes, np.array(columns), np.array(radices)
        numbers = np.concatenate([np.arange(size) for size in sizes])
        self.terms = np.zeros((len(numbers), column + 1), dtype=np.int64)
        places = np.arange(len(numbers)), self._columns.repeat(sizes)
        self.terms[places] = numbers * self._radices.repeat(sizes)

    def plans(self, sums: Ints) -> Ints:
        """sums: (count, columns) → (count, dimensions)."""
        return sums[:, self._columns] // self._radices % self._sizes


def float_keys(values: Floats) -> Ints:
    """Integers under 2**53 in the order of the values, equal where their first 12 digits are."""
    sizes = np.minimum(np.abs(values), _LARGEST)
    bits = _significant(sizes).view(np.int64) >> _DROPPED_BITS
    return np.where(values < 0, -bits, bits)


def key_floats(keys: Ints) -> Floats:
    """The values behind `float_keys`."""
    bits = np.minimum(np.abs(keys), np.float64(_LARGEST).view(np.int64) >> _DROPPED_BITS)
    middles = ((bits << _DROPPED_BITS) + (1 << _DROPPED_BITS - 1)).view(np.float64)
    return np.sign(keys) * _significant(middles)


def _significant(sizes: Floats) -> Floats:
    """Sizes of 0 or more, rounded to 12 significant digits."""
    places = DIGITS - 1 - np.floor(np.log10(np.maximum(sizes, _SMALLEST)))
    up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
    return np.where(sizes < _SMALLEST, 0.0, np.rint(sizes * up / down) * down / up)
