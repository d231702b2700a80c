"""The weighted-sum method: one single-objective solve for each of many weights."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.baselines.descent import (
    descend,
    greedy_plan,
    keep_if_feasible,
    weighted_sum,
)
from tolsel_evo.solvers.bounds.abilities import nonlinear_criteria
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.neighbours import Neighbours
from tolsel_evo.solvers.options import option

_DEFAULT_WEIGHTS = 100


class WeightedSum(Solver):
    """The best plan for each of many weighted sums of the objectives. A baseline.

    Where every criterion is linear, HiGHS finds each plan. Otherwise a greedy repair and descent
    does, and it may not be the best. No weighted sum reaches a point in a dent of the front.
    """

    stochastic = False
    revision = 2

    @dataclass(frozen=True)
    class Options:
        weights: int | None = option(
            None, "the most weights; by default 100, or all that the seconds allow", least=1
        )

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        with budget.paused():
            from tolsel_evo.solvers.baselines.weighted_program import WeightedProgram
            from tolsel_evo.solvers.baselines.weights import dichotomic_weights, untried_normals

        neighbours, scorer = Neighbours(budget), problem.scorer
        separable = all(each.additive for each in scorer.criteria[: scorer.objectives])
        linear, program = not nonlinear_criteria(problem), cache(lambda: WeightedProgram(budget))

        timed_out: list[Floats] = []

        def minimise(weights: Floats) -> None:
            greedy = greedy_plan(neighbours, weights)
            if separable and (greedy.keys <= scorer.bounds).all():
                # The best of each dimension is then the best of all.
                keep_if_feasible(neighbours, greedy)
                return
            descend(neighbours, greedy, weights)
            archive = budget.archive.members()
            sums = weighted_sum(scorer.scaled(archive.keys), weights)
            best = archive.plans[np.argsort(sums, kind="stable")[:1]].astype(np.int64)
            if not linear:
                for plan in best:
                    descend(neighbours, neighbours.score(plan), weights)
            elif (plan := program().minimise(weights, *best)) is not None:
                keep_if_feasible(neighbours, neighbours.score(plan))
                timed_out.extend([weights] * program().timed_out)

        def all_weights() -> Iterator[Floats]:
            """Solves that ran out of time get three times as much, once there is no other."""
            tried: set[tuple[float, ...]] = set()
            yield from dichotomic_weights(budget, tried)
            while timed_out:
                program().seconds *= 3
                yield from [timed_out.pop(0) for _ in range(len(timed_out))]
                yield from untried_normals(budget, tried)

        most = self.options.weights or (math.inf if budget.seconds else _DEFAULT_WEIGHTS)
        for done, weights in enumerate(all_weights()):
            if done >= most or not budget.left:
                return budget.result(truncated=True)
            minimise(weights)
            budget.progress(max(budget.share_spent, (done + 1) / most))
        return budget.result(truncated=not budget.left)
