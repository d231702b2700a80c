"""Criteria as functions of integer sums.

Each process has a row of integer `terms`. A plan's *sums* are its processes' rows added up, and
its *key* for a criterion is an integer worked out from those sums. Keys order plans as the
criterion does, so dominance, ties and limits are all decided in integers.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.numbers import (
    LARGEST_TOTAL,
    Floats,
    Ints,
    power_of_ten_step,
    rounded,
    to_floats,
    to_integers,
    unrounded,
)


class Criterion(ABC):
    """One total of a plan.

    terms: (processes, columns).
    step: the size of one unit of the key.
    guide: (processes,), about what each process adds to the key, without set-ups.
    low, high: the range of the key over all plans; exact where `additive`, else for scale.
    """

    terms: Ints
    step: Fraction
    guide: Floats
    low: int
    high: int

    additive = False
    """The key is the one column of the sums."""

    monotone = True
    """The key never falls when a column of the sums rises."""

    @abstractmethod
    def keys(self, sums: Ints) -> Ints:
        """sums: (count, columns) → (count,)."""

    def values(self, keys: Ints) -> Floats:
        """Keys in the table's units."""
        return to_floats(keys, self.step)

    def bound(self, limit: Decimal) -> int:
        """The largest key within a limit."""
        return _clamped(Fraction(limit) / self.step)


class Total(Criterion):
    """A plain sum, with the set-up of each machine that is used.

    Column 0 is the sum. Column 1 + k counts the processes on `machines[k]`, whose set-up is
    `setups[k]`.
    """

    def __init__(
        self, values: Sequence[Decimal], setups: Mapping[str, Fraction], assembly: Assembly
    ) -> None:
        starts = first_rows(assembly)
        largest = _largest_sum(values, starts) + sum(setups.values())
        whole, self.step = to_integers([*map(self._exact, values), *setups.values()], largest)
        column, self.setups = whole[: len(values)], whole[len(values) :]
        self.machines = tuple(setups)
        processes = assembly.processes
        uses = [[machine in process.machines for process in processes] for machine in setups]
        self.terms = np.column_stack([column, *uses])
        self.additive = not setups
        self.guide = column.astype(np.float64)
        self.low = int(np.minimum.reduceat(column, starts[:-1]).sum())
        self.high = int(np.maximum.reduceat(column, starts[:-1]).sum() + self.setups.sum())

    def keys(self, sums: Ints) -> Ints:
        return sums[:, 0] if self.additive else sums[:, 0] + (sums[:, 1:] > 0) @ self.setups

    def bound(self, limit: Decimal) -> int:
        return _clamped(Fraction(self._exact(limit)) / self.step)

    def _exact(self, value: Decimal) -> Decimal | Fraction:
        return unrounded(value)


class RootOfSum(Total):
    """The root of a sum of squares. The key is the sum, so no root is taken to compare."""

    def __init__(self, squares: Sequence[Decimal], assembly: Assembly) -> None:
        super().__init__(squares, {}, assembly)

    def values(self, keys: Ints) -> Floats:
        return rounded(np.sqrt(to_floats(keys, self.step)), 14)

    def bound(self, limit: Decimal) -> int:
        return _clamped(Fraction(limit) ** 2 / self.step) if limit >= 0 else -1

    def _exact(self, value: Decimal) -> Decimal | Fraction:
        # A square is long by nature, and must stay comparable with the square of its limit.
        return value


class SumPlusRoot(Criterion):
    """Column 0 plus the root of column 1, to 13 digits of the largest value."""

    def __init__(self, linear: Total, root: RootOfSum) -> None:
        self.terms = np.hstack([linear.terms, root.terms])
        self._linear_step, self._square_step = float(linear.step), float(root.step)
        corners = np.array([[linear.low, root.low], [linear.high, root.high]])
        self.step = power_of_ten_step(float(self._sizes(corners)[1]), 13)
        self.low, self.high = self.keys(corners).tolist()
        typical_root = float(root.values(corners[:, 1]).mean()) or 1.0
        self.guide = (
            linear.guide * self._linear_step + root.guide * self._square_step / (2 * typical_root)
        ) / float(self.step)

    def _sizes(self, sums: Ints) -> Floats:
        return sums[:, 0] * self._linear_step + np.sqrt(sums[:, 1] * self._square_step)

    def keys(self, sums: Ints) -> Ints:
        return np.rint(self._sizes(sums) / float(self.step)).astype(np.int64)


def first_rows(assembly: Assembly) -> Ints:
    """(dimensions + 1,): where each dimension's processes start among all rows, then the end."""
    return np.cumsum([0, *(len(dimension.processes) for dimension in assembly.dimensions)])


def _largest_sum(values: Sequence[Decimal], starts: Ints) -> Fraction:
    return Fraction(sum(max(map(abs, values[a:b])) for a, b in pairwise(starts.tolist())))


def _clamped(steps: Fraction) -> int:
    return max(-2 * LARGEST_TOTAL, min(math.floor(steps), 2 * LARGEST_TOTAL))
