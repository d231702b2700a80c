"""Univariate search (Chase, Greenwood, Loosli and Hauglund 1990; Lee 2002, section 2.5)."""

import numpy as np

from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.settings import setting
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.neighbours import Neighbours, easiest_plan


class Univariate(Solver):
    """Tries each dimension's processes in turn until a pass changes nothing. One objective."""

    stochastic = False

    def refusal(self, problem: Problem) -> str | None:
        if len(problem.objectives) > 1:
            cure = f"name one with {setting('minimize')}, or use slope3 or auto"
            return f"it minimises one objective; {cure}"
        return None

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        neighbours, scorer = Neighbours(budget), problem.scorer
        current = neighbours.made_feasible(neighbours.score(easiest_plan(scorer)))
        if current is None:
            return budget.result()
        neighbours.keep(current)
        changed = True
        while changed:
            changed = False
            for dimension, size in enumerate(scorer.sizes):
                others = np.delete(np.arange(size), current.plan[dimension])
                moves = neighbours.moves(current, scorer.starts[dimension] + others)
                better = moves.keys[:, 0] < current.keys[0]
                moves = moves.where(better & (neighbours.violation(moves.keys) == 0))
                if len(moves):
                    current, changed = moves.make(int(moves.keys[:, 0].argmin())), True
                    neighbours.keep(current)
        return budget.result()
