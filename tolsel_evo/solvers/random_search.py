"""Plans drawn at random: the floor for any comparison."""

import numpy as np

from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.visited import VisitedPlans

_BATCH = 200


class RandomSearch(Solver):
    """Scores distinct plans drawn uniformly at random. A floor for comparisons."""

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        visited = VisitedPlans(problem)
        while budget.left and not visited.complete:
            plans = rng.integers(problem.sizes, size=(_BATCH, len(problem.sizes)))
            budget.score(plans[visited.admit(plans)])
        return budget.result()
