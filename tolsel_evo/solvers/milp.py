"""Ostwald and Huang's 0-1 program, solved for its whole front by branch and bound."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.settings import setting, solver_option
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.bounds.abilities import nonlinear_criteria
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact.work_limit import WorkLimit, WorkLimitExceeded

TIES_NOTE = "among plans with equal objectives, one that is better in other ways may be missed"


class Milp(Solver):
    """Branch and bound on a 0-1 program. Exact, for many set-ups, many stacks or a bottleneck."""

    stochastic = False
    revision = 2

    def refusal(self, problem: Problem) -> str | None:
        if not (names := nonlinear_criteria(problem)):
            return None
        monotone = all(each.monotone for each in problem.scorer.criteria)
        instead = "exact" if monotone else "enumerate, annealing or nsga2"
        return f"{names[0]} is not linear; use {setting('solver', instead)}"

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        return self.prove(problem, budget)

    def prove(self, problem: Problem, budget: Budget, steps: float = math.inf) -> Result:
        """`solve`, giving up after so many steps of work.

        It starts from the plans in the budget's archive, and leaves there those that it finds.
        """
        with budget.paused():
            from tolsel_evo.solvers.bounds import depth_first  # noqa: F401
            from tolsel_evo.solvers.bounds.gap import as_gap
            from tolsel_evo.solvers.bounds.model import LinearModel
            from tolsel_evo.solvers.bounds.ties import break_ties
            from tolsel_evo.solvers.bounds.tree import Tree

        instead = (
            f"{setting('solver', 'exact')} with {solver_option('epsilon', 0.01)}, or a "
            f"metaheuristic ({setting('solver', 'annealing')})"
        )
        limit, widest = WorkLimit(budget, instead, steps=steps), 0.0
        tree = Tree(LinearModel(problem), limit.spend)
        tree.add(budget.front().plans)
        try:
            while not tree.finished:
                tree.step()
                if tree.ratio < math.inf and tree.searched:
                    widest = widest or tree.ratio - 1
                    # Most of the work comes after most of the gap has gone.
                    limit.spend(0, (1 - (tree.ratio - 1) / widest) ** 3 if widest else 0)
        finally:
            budget.adopt(tree.plans)
        front = Front.of(problem, tree.plans)
        if tree.doubt:
            note = (
                "the front is not proven: its numbers have more digits than HiGHS can tell apart; "
                f"round them, or use {setting('solver', 'exact')}"
            )
            gap = as_gap(tree.ratio) if tree.model.relative else None
            return replace(budget.result(front=front, notes=(note,)), known_gap=gap)
        with suppress(WorkLimitExceeded):
            return budget.result(front=break_ties(problem, tree), exact=True)
        return budget.result(front=front, exact=True, notes=(TIES_NOTE,))
