"""Pareto dominance, ties, and the front of nondominated plans."""

import sys
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints, Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.verification import verify

MOST_PAIRED = 600
"""Up to this many rows are compared pair by pair, if that saves loading moocore."""


def nondominated(keys: Ints) -> Ints:
    """Indices of the rows that no other dominates, in sorted order; of equal rows, the first.

    keys: (count, columns), all minimised.
    """
    rows, first = nondominated_with_ties(keys)
    return rows[first]


def nondominated_with_ties(keys: Ints) -> tuple[Ints, Bools]:
    """`nondominated` with equal rows all kept, and which of them begins each run of equal rows."""
    candidates = np.arange(len(keys))
    if filtered := keys.shape[1] > 2 and (len(keys) > MOST_PAIRED or "moocore" in sys.modules):
        import moocore

        if len(keys):
            candidates = np.flatnonzero(moocore.is_nondominated(keys, keep_weakly=True))
            keys = keys[candidates]
    order = np.lexsort(keys.T[::-1])
    columns = keys.T.take(order, axis=1)
    first = np.ones(len(order), dtype=bool)
    first[1:] = (columns[:, 1:] != columns[:, :-1]).any(axis=0)
    if filtered:
        return candidates[order], first
    if len(columns) > 2:
        kept = np.asarray(~dominated_by_earlier(columns[1:]).any(axis=1))
    else:
        kept = first.copy()
        kept[1:] = columns[-1, 1:] < np.minimum.accumulate(columns[-1])[:-1]
    kept = kept[first][first.cumsum() - 1]
    return order[kept], first[kept]


def dominated_by_earlier(columns: Ints) -> Bools:
    """columns: (columns, count) → (count, count): whether row j is before row i, and no higher."""
    beaten = np.tri(columns.shape[1], k=-1, dtype=bool)
    for column in columns:
        beaten &= column <= column[:, None]
    return beaten


def break_ties(problem: Problem, plans: Plans, keys: Ints, rows: Ints, first: Bools) -> Ints:
    """From each run of rows with equal objectives, the best by `Problem.tie_order`.

    Args:
        problem: The problem.
        plans: (count, dimensions).
        keys: (count, criteria), of the objectives and perhaps the scorer's further criteria.
        rows: Indices into both, from `nondominated_with_ties`, as is `first`.

    Returns:
        One of `rows` for each run. Of plans that are equal in every criterion, the first.
    """
    scored = problem.scorer.names[: keys.shape[1]]
    if first.all() or not problem.tie_order:
        return rows[first]
    # A search meets its best plans again and again, and those need no scoring.
    runs, later = first.cumsum() - 1, np.flatnonzero(~first)
    distinct = first.copy()
    distinct[later] = (plans[rows[later]] != plans[rows[first][runs[later]]]).any(axis=1)
    rows, runs = rows[distinct], runs[distinct]
    for name in problem.tie_order:
        if not (tied := np.bincount(runs)[runs] > 1).any():
            break
        values = np.zeros(len(rows))
        if name in scored:
            values[tied] = keys[rows[tied], scored.index(name)]
        else:
            values[tied] = problem.totals(plans[rows[tied]], [name])[name]
        best = values == np.minimum.reduceat(values, _run_starts(runs))[runs]
        rows, runs = rows[best], runs[best]
    return rows[_run_starts(runs)]


def _run_starts(runs: Ints) -> Ints:
    return np.flatnonzero(np.diff(runs, prepend=-1))


class Front:
    """A Pareto front: feasible, nondominated plans, one for each point, sorted by the objectives.

    Of plans with equal objectives, it has the best by `Problem.tie_order`. An item is a dict of
    every criterion, and `plan` by process names.

    Attributes:
        plans: (count, dimensions), process numbers.
        keys: (count, objectives), the exact integers behind `points`.

    Examples:
        >>> import tolsel_evo as ts
        >>> front = ts.solve(ts.load("lee-b", model=1)).front
        >>> len(front), front.points[0].tolist()
        (7, [36.0, 23.0])
    """

    def __init__(self, problem: Problem, plans: Plans, keys: Ints) -> None:
        """Takes plans that are already feasible, nondominated and sorted; `of` takes any."""
        self.problem = problem
        self.plans = plans.astype(problem.plan_type, copy=False).view()
        self.keys = keys.view()
        self.plans.flags.writeable = self.keys.flags.writeable = False
        self._verified = False

    @classmethod
    def of(cls, problem: Problem, plans: Plans) -> "Front":
        """The front of any plans, which are scored here."""
        plans, scorer = problem.checked(plans), problem.scorer
        scores = scorer.scores(scorer.sums(plans))
        return cls.of_feasible(problem, plans[scores.feasible], scores.keys[scores.feasible])

    @classmethod
    def of_feasible(cls, problem: Problem, plans: Plans, keys: Ints) -> "Front":
        """The front of feasible plans, given their keys: the objectives' at least."""
        points = keys[:, : len(problem.objectives)]
        best = break_ties(problem, plans, keys, *nondominated_with_ties(points))
        return cls(problem, plans[best], points[best])

    def verify(self) -> None:
        """Check the objectives and limits from the table's own numbers, or raise TolselError."""
        if self._verified:
            return
        points = dict(zip(self.problem.objectives, self.points.T, strict=True))
        for name in dict.fromkeys((*points, *self.problem.limits)):
            verify(self.problem, name, self.plans, points.get(name), self.problem.limits.get(name))
        self._verified = True

    def take(self, indices: Sequence[int] | Ints) -> "Front":
        """Some of the points, still in the front's order."""
        rows = np.unique(np.asarray(indices, dtype=np.int64))
        return Front(self.problem, self.plans[rows], self.keys[rows])

    @cached_property
    def points(self) -> Floats:
        """(count, objectives), in the table's units."""
        return self.problem.scorer.values(self.keys)

    @cached_property
    def totals(self) -> dict[str, Floats]:
        """Every criterion, objective or not: name → (count,)."""
        totals = dict(zip(self.problem.objectives, self.points.T, strict=True))
        if others := [name for name in self.problem.criteria if name not in totals]:
            totals |= self.problem.totals(self.plans, others)
        for name in others:
            if not self.problem.criterion(name).work:
                verify(self.problem, name, self.plans, totals[name])
        return {name: totals[name] for name in self.problem.criteria}

    def __len__(self) -> int:
        return len(self.plans)

    def __getitem__(self, at: int) -> dict[str, Any]:
        """One point as in the JSON output: each criterion, then `plan` by process names."""
        point: dict[str, Any] = {name: float(column[at]) for name, column in self.totals.items()}
        return point | {"plan": self.problem.plan_names(self.plans[at].tolist())}

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[at] for at in range(len(self)))

    def __repr__(self) -> str:
        return f"<Front of {len(self):,} points in {', '.join(self.problem.objectives)}>"
