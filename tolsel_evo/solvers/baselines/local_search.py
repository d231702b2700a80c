"""Pareto local search (Paquete, Chiarandini and Stützle 2004), in two phases and iterated."""

import itertools
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.archive import Members
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.baselines.descent import descend, greedy_plan
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.neighbours import Neighbours
from tolsel_evo.solvers.options import option

_LEAST_BATCH, _MOST_SUMS = 256, 2**21
_FIRST_PHASE_SHARE = 0.3


class ParetoLocalSearch(Solver):
    """Pareto local search from weighted-sum descents. A baseline.

    It scores every single change of each plan in the archive. Once all are explored it tries
    random double changes, and restarts from random plans, until a new plan joins the archive.
    """

    revision = 2

    @dataclass(frozen=True)
    class Options:
        starts: int = option(200, "the most descents in the first phase", least=0, most=10**6)

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        with budget.paused():
            from tolsel_evo.solvers.baselines.weights import dichotomic_weights

        neighbours, spans = Neighbours(budget), problem.scorer.spans[: len(problem.objectives)]

        for weights in itertools.islice(dichotomic_weights(budget, set()), self.options.starts):
            if budget.share_spent >= _FIRST_PHASE_SHARE:
                break
            descend(neighbours, greedy_plan(neighbours, weights), weights)

        explored = np.zeros(0, dtype=np.int64)
        for step in itertools.takewhile(lambda _: budget.left, itertools.count()):
            archive = budget.archive.members()
            waiting = np.flatnonzero(~np.isin(archive.found, explored))
            # Merging into the archive costs as much as it is long, so batches grow with it.
            batch = max(
                _LEAST_BATCH, min(len(archive.plans) * 4, _MOST_SUMS // archive.sums.shape[1])
            )
            if len(waiting):
                chosen = rng.permutation(waiting)[: batch // len(neighbours.process_of) + 1]
                explored = np.r_[np.delete(archive.found, waiting), archive.found[chosen]]
                _try(budget, archive, *_single_changes(neighbours, archive, chosen))
            elif len(archive.plans) and (problem.sizes > 1).sum() > 1 and step % 10:
                _try(budget, archive, *_double_changes(problem.sizes, archive, batch, rng))
            else:
                weights = rng.dirichlet(np.ones(len(spans))) / spans
                descend(neighbours, neighbours.score(rng.integers(problem.sizes)), weights)
            if problem.plan_count == 1:
                break
        return budget.result()


def _single_changes(
    neighbours: Neighbours, archive: Members, chosen: Ints
) -> tuple[Ints, Ints, Ints]:
    """Every change of one dimension of the chosen members, as `_try` takes them."""
    differs = archive.plans[chosen][:, neighbours.dimension_of] != neighbours.process_of
    members, rows = np.nonzero(differs)
    return chosen[members], neighbours.dimension_of[rows, None], neighbours.process_of[rows, None]


def _double_changes(
    sizes: Ints, archive: Members, count: int, rng: np.random.Generator
) -> tuple[Ints, Ints, Ints]:
    """Random changes of two dimensions of random members, as `_try` takes them."""
    members, free = rng.integers(len(archive.plans), size=count), np.flatnonzero(sizes > 1)
    first = rng.integers(len(free), size=count)
    second = (first + rng.integers(1, len(free), size=count)) % len(free)
    dimensions = free[np.column_stack([first, second])]
    old = archive.plans[members[:, None], dimensions]
    return members, dimensions, (old + rng.integers(1, sizes[dimensions])) % sizes[dimensions]


def _try(budget: Budget, archive: Members, members: Ints, dimensions: Ints, new: Ints) -> None:
    """Score neighbours, and archive those that nothing dominates.

    Neighbour i is member `members[i]` with the processes `new[i]` for `dimensions[i]`.
    """
    scorer, most = budget.problem.scorer, max(budget.left, 1)
    members, dimensions, new = members[:most], dimensions[:most], new[:most]
    change = scorer.change(dimensions, archive.plans[members[:, None], dimensions], new)
    scores = budget.probe(archive.sums[members] + change.sum(axis=1))
    feasible = np.flatnonzero(scores.feasible)
    best = nondominated(np.vstack([archive.keys, scores.keys[feasible]])[:, : scorer.objectives])
    joining = feasible[best[best >= len(archive.keys)] - len(archive.keys)]
    if len(joining):
        plans = archive.plans[members[joining]]
        np.put_along_axis(plans, dimensions[joining], new[joining], axis=1)
        budget.keep(plans, scores.sums[joining], scores.keys[joining])
