"""Sums over plans in plain floats, which share nothing with the scaled integers."""

from collections.abc import Iterable, Sequence
from typing import SupportsFloat

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints, Plans

_PLANS_AT_ONCE = 2**15
_FEW_PLANS = 1_000
_LARGEST_TABLE = 256


class FloatSum:
    """The sum of a number over the chosen processes. Dimensions that add nothing are skipped.

    Args:
        values: What each process adds, in the order of the table's rows.
        starts: (dimensions + 1,), the first row of each dimension, then the end.

    Examples:
        >>> FloatSum([1, 2, 10, 20], np.array([0, 2, 4]))(np.array([[0, 1], [1, 0]])).tolist()
        [21.0, 12.0]
    """

    def __init__(self, values: Iterable[SupportsFloat], starts: Ints) -> None:
        self.values, self._starts = np.array([float(each) for each in values]), starts
        self._dimensions = np.flatnonzero(np.logical_or.reduceat(self.values != 0, starts[:-1]))

    def __call__(self, plans: Plans) -> Floats:
        """plans: (count, dimensions) → (count,)."""
        if len(plans) < _FEW_PLANS:
            rows = self._starts[self._dimensions] + plans[:, self._dimensions]
            return self.values[rows].sum(axis=1)
        totals, groups = np.zeros(len(plans)), self._groups()
        sizes = np.diff(self._starts).tolist()
        for at in range(0, len(plans), _PLANS_AT_ONCE):
            part, columns = totals[at : at + _PLANS_AT_ONCE], plans[at : at + _PLANS_AT_ONCE].T
            # Reused, as fresh arrays of this size cost more than the look-ups.
            entries, found = np.empty(len(part), dtype=np.intp), np.empty(len(part))
            for dimensions, table in groups:
                entry = columns[dimensions[0]]
                for dimension in dimensions[1:]:
                    entry = entry * sizes[dimension] + columns[dimension]
                entries[:] = entry
                part += table.take(entries, out=found, mode="wrap")
        return totals

    def _groups(self) -> Sequence[tuple[list[int], Floats]]:
        """Runs of dimensions, each with the sum of every combination: one look-up serves a run."""
        groups: list[tuple[list[int], Floats]] = []
        for dimension in self._dimensions.tolist():
            values = self.values[self._starts[dimension] : self._starts[dimension + 1]]
            if groups and len(groups[-1][1]) * len(values) < _LARGEST_TABLE:
                dimensions, table = groups.pop()
                groups.append(([*dimensions, dimension], np.add.outer(table, values).ravel()))
            else:
                groups.append(([dimension], values))
        return groups
