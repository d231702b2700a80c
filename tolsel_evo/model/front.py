"""Dominance, and the plans that survive it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints, Plans
from tolsel_evo.model.problem import Problem


def nondominated(keys: Ints) -> Ints:
    """Indices of the rows that no other beats, in sorted order; of equal rows, the first.

    keys: (count, columns), all minimised.
    """
    if len(keys) == 0 or keys.shape[1] <= 2:
        order = np.lexsort(keys.T[::-1])
        last = keys[order, -1]
        keep = np.ones(len(keys), dtype=bool)
        keep[1:] = last[1:] < np.minimum.accumulate(last)[:-1]
        return order[keep]
    import moocore

    kept = np.flatnonzero(moocore.is_nondominated(keys, keep_weakly=True))
    order = kept[np.lexsort(keys[kept].T[::-1])]
    return order[np.r_[True, (np.diff(keys[order], axis=0) != 0).any(axis=1)]]


class Front:
    """Feasible plans that no other beats, one for each distinct point, sorted by the objectives.

    plans: (count, dimensions), process numbers.
    keys: (count, objectives), the exact integers behind `points`.
    """

    def __init__(self, problem: Problem, plans: Plans, keys: Ints) -> None:
        """Takes plans that are already feasible, nondominated and sorted; `of` takes any."""
        self.problem = problem
        self.plans = plans.astype(problem.plan_type, copy=False).view()
        self.keys = keys.view()
        self.plans.flags.writeable = self.keys.flags.writeable = False

    @classmethod
    def of(cls, problem: Problem, plans: Plans) -> "Front":
        """The front of any plans, which are scored here."""
        plans, scorer = problem.checked(plans), problem.scorer
        scores = scorer.scores(scorer.sums(plans))
        keys = scores.keys[scores.feasible, : scorer.objectives]
        best = nondominated(keys)
        return cls(problem, plans[scores.feasible][best], keys[best])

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
