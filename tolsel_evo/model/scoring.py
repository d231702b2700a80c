"""The one place where plans are scored."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

import numpy as np

from tolsel_evo.model.criteria.base import Criterion
from tolsel_evo.model.numbers import LARGEST_TOTAL, Bools, Floats, Ints, Plans

NO_BOUND = 2 * LARGEST_TOTAL
_NUMBERS_AT_ONCE = 2**18
_SPARSE_SHARE = 0.08
"""Sums go column by column where at most this share of dimensions adds to the usual column."""


class Scorer:
    """Scores plans on some criteria, the objectives first.

    sizes: (dimensions,), the number of processes of each.
    starts: (dimensions + 1,); process p of dimension d is row `starts[d] + p`.
    terms: (processes, columns), the criteria's terms side by side; `columns[k]` is criterion k's.
    bounds: (criteria,), the largest feasible key, or `NO_BOUND`.
    limited: the indices of the criteria that have a limit.
    """

    def __init__(
        self,
        starts: Ints,
        criteria: Mapping[str, Criterion],
        objectives: int = 0,
        limits: Mapping[str, Decimal] | None = None,
    ) -> None:
        limits = limits or {}
        self.starts, self.sizes = starts, np.diff(starts)
        self.names, self.criteria = tuple(criteria), tuple(criteria.values())
        self.objectives = objectives
        self.terms = np.hstack([each.terms for each in self.criteria])
        edges = np.cumsum([0, *(each.terms.shape[1] for each in self.criteria)]).tolist()
        self.columns = tuple(slice(a, b) for a, b in pairwise(edges))
        self.additive = all(each.additive for each in self.criteria)
        self.bounds = np.array(
            [c.bound(limits[name]) if name in limits else NO_BOUND for name, c in criteria.items()]
        )
        self.limited = np.flatnonzero(self.bounds < NO_BOUND)
        self.work = sum(each.work for each in self.criteria)
        self._proportional = all(each.power for each in self.criteria)

    @cached_property
    def binding(self) -> list[int]:
        """The objectives, then the other criteria whose limit some plan may break."""
        return [
            k
            for k, each in enumerate(self.criteria)
            if k < self.objectives or not each.monotone or each.high > self.bounds[k]
        ]

    @cached_property
    def spans(self) -> Floats:
        """(criteria,): about the range of each criterion's scaled keys, at least 1."""
        low, high = self.scaled(np.array([[each.low, each.high] for each in self.criteria]).T)
        return np.maximum(high - low, 1).astype(np.float64)

    @cached_property
    def _sparse_terms(self) -> "_SparseTerms | None":
        adds = np.logical_or.reduceat(self.terms != 0, self.starts[:-1])
        sparse = 0 < adds.mean() <= _SPARSE_SHARE
        return _SparseTerms(self.terms, self.starts, adds) if sparse else None

    def scaled(self, keys: Ints) -> np.ndarray:
        """(..., criteria) → the same shape: keys on the scale that a search weighs them on."""
        if self._proportional:
            return keys
        columns = zip(self.criteria, np.moveaxis(keys, -1, 0), strict=False)
        return np.stack([each.scaled(column) for each, column in columns], axis=-1)

    def sums(self, plans: Plans) -> Ints:
        """plans: (count, dimensions) → (count, columns)."""
        if self._sparse_terms is not None:
            return self._sparse_terms.sums(plans)
        sums = np.empty((len(plans), self.terms.shape[1]), dtype=np.int64)
        chunk = max(1, _NUMBERS_AT_ONCE // (len(self.sizes) * self.terms.shape[1]))
        for at in range(0, len(plans), chunk):
            rows = plans[at : at + chunk].T + self.starts[:-1, None]
            self.terms.take(rows, axis=0).sum(axis=0, out=sums[at : at + chunk])
        return sums

    def change(self, dimensions: Ints, old: Plans, new: Plans) -> Ints:
        """What moving `dimensions` from process `old` to `new` adds to sums: (..., columns)."""
        first = self.starts[dimensions]
        return self.terms.take(first + new, axis=0) - self.terms.take(first + old, axis=0)

    def keys(self, sums: Ints) -> Ints:
        """sums: (count, columns) → (count, criteria)."""
        if self.additive:
            return sums
        parts = zip(self.criteria, self.columns, strict=True)
        return np.column_stack([each.keys(sums[:, columns]) for each, columns in parts])

    def values(self, keys: Ints) -> Floats:
        """Keys of all the criteria, or of the first few, in the table's units."""
        return np.column_stack([c.values(k) for c, k in zip(self.criteria, keys.T, strict=False)])

    def excess(self, keys: Ints) -> Floats:
        """(count, limits): how far each limit is passed, as a share of that criterion's range."""
        over = self.scaled(keys) - self.scaled(self.bounds)
        return over[:, self.limited] / self.spans[self.limited]

    def scores(self, sums: Ints) -> "Scores":
        keys = self.keys(sums)
        return Scores(self, sums, keys, np.asarray((keys <= self.bounds).all(axis=1)))


class _SparseTerms:
    """Terms of which most are zero, as in a plant whose every stack has a few dimensions.

    adds: (dimensions, columns), whether any process of the dimension adds to the column.
    """

    def __init__(self, terms: Ints, starts: Ints, adds: Bools) -> None:
        columns, self._dimensions = np.nonzero(adds.T)
        sizes = np.diff(starts)[self._dimensions]
        self._firsts = np.cumsum(sizes) - sizes
        rows = np.arange(sizes.sum()) + (starts[self._dimensions] - self._firsts).repeat(sizes)
        self._terms, self._width = terms[rows, columns.repeat(sizes)], terms.shape[1]
        self._columns, self._edges = np.unique(columns, return_index=True)

    def sums(self, plans: Plans) -> Ints:
        sums = np.zeros((len(plans), self._width), dtype=np.int64)
        chunk = max(1, _NUMBERS_AT_ONCE // len(self._dimensions))
        for at in range(0, len(plans), chunk):
            entries = plans[at : at + chunk].take(self._dimensions, axis=1) + self._firsts
            added = np.add.reduceat(self._terms.take(entries), self._edges, axis=1)
            sums[at : at + chunk, self._columns] = added
        return sums


@dataclass(frozen=True)
class Scores:
    """Scored plans. sums: (count, columns); keys: (count, criteria); feasible: (count,)."""

    scorer: Scorer
    sums: Ints
    keys: Ints
    feasible: Bools

    @property
    def objectives(self) -> Floats:
        """(count, objectives), in the table's units."""
        return self.scorer.values(self.keys[:, : self.scorer.objectives])

    @property
    def violation(self) -> Floats:
        """(count,): zero for a feasible plan, and larger the further it is past the limits."""
        return np.maximum(self.scorer.excess(self.keys), 0).sum(axis=1)
