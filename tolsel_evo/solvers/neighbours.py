"""Single changes to a scored plan, for the deterministic heuristics."""

from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.scoring import Scorer
from tolsel_evo.solvers.budget import Budget


@dataclass(frozen=True)
class Scored:
    """plan: (dimensions,); sums: (columns,); keys: (criteria,)."""

    plan: Ints
    sums: Ints
    keys: Ints


@dataclass(frozen=True)
class Moves:
    """Plans one change from `origin`: move i gives `dimensions[i]` the process `processes[i]`."""

    origin: Scored
    dimensions: Ints
    processes: Ints
    sums: Ints
    keys: Ints

    def __len__(self) -> int:
        return len(self.keys)

    def where(self, chosen: np.ndarray) -> "Moves":
        fields = self.dimensions, self.processes, self.sums, self.keys
        return Moves(self.origin, *(field[chosen] for field in fields))

    def make(self, move: int) -> Scored:
        plan = self.origin.plan.copy()
        plan[self.dimensions[move]] = self.processes[move]
        return Scored(plan, self.sums[move].copy(), self.keys[move].copy())


def easiest_plan(scorer: Scorer) -> Ints:
    """The processes that are easiest on the limits, and then on the first objective."""
    own = scorer.criteria[0].guide
    load = sum((scorer.criteria[k].guide / scorer.spans[k] for k in scorer.limited), 0 * own)
    order = np.lexsort((own, load, np.arange(len(scorer.sizes)).repeat(scorer.sizes)))
    return order[scorer.starts[:-1]] - scorer.starts[:-1]


class Neighbours:
    """Scores single changes against the budget, under `bounds` that may be tighter than its own."""

    def __init__(self, budget: Budget, bounds: Ints | None = None) -> None:
        self.budget, self.scorer = budget, budget.problem.scorer
        self.bounds = self.scorer.bounds if bounds is None else bounds
        self.dimension_of = np.repeat(np.arange(len(self.scorer.sizes)), self.scorer.sizes)
        self.process_of = np.arange(len(self.dimension_of)) - self.scorer.starts[self.dimension_of]

    def score(self, plan: Ints) -> Scored:
        scores = self.budget.probe(self.scorer.sums(plan[None]))
        return Scored(plan, scores.sums[0], scores.keys[0])

    def moves(self, origin: Scored, rows: Ints) -> Moves:
        """The changes to the processes in these rows of the table."""
        dimensions, processes = self.dimension_of[rows], self.process_of[rows]
        sums = origin.sums + self.scorer.change(dimensions, origin.plan[dimensions], processes)
        return Moves(origin, dimensions, processes, sums, self.budget.probe(sums).keys)

    def violation(self, keys: Ints) -> Floats:
        over = self.scorer.scaled(keys) - self.scorer.scaled(self.bounds)
        return (np.maximum(over, 0) / self.scorer.spans).sum(axis=-1)

    def keep(self, reached: Scored) -> None:
        self.budget.keep(reached.plan[None], reached.sums[None], reached.keys[None])

    def made_feasible(self, current: Scored) -> Scored | None:
        """Walk by the changes that remove the most violation for the least rise in the objectives.

        None if no single change helps any more.
        """
        count = self.scorer.objectives
        while violation := self.violation(current.keys):
            others = np.flatnonzero(self.process_of != current.plan[self.dimension_of])
            moves = self.moves(current, others)
            removed = violation - self.violation(moves.keys)
            if not (removed > 0).any():
                return None
            changes = self.scorer.scaled(moves.keys) - self.scorer.scaled(current.keys)
            rise = (changes / self.scorer.spans)[:, :count].sum(axis=1)
            price = np.full(len(moves), np.inf)
            np.divide(rise, removed, out=price, where=removed > 0)
            current = moves.make(int(np.lexsort((-removed, price))[0]))
        return current
