"""Two solvers from outside the package, for own-solvers.toml. Copy either to start your own."""

from dataclasses import dataclass

import numpy as np
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling

from tolsel_evo import PymooSolver, Solver


class Climber(Solver):
    """Changes a few processes of plans on the front so far."""

    @dataclass(frozen=True)
    class Options:
        changes: int = 1

    def solve(self, problem, budget, rng):
        rows = np.arange(50)
        plans = rng.integers(problem.sizes, size=(len(rows), len(problem.sizes)))
        while budget.left:
            scores = budget.score(plans)
            parents = budget.front().plans
            if not len(parents):  # nothing is feasible yet, so go on from the nearest miss
                parents = plans[[scores.violation.argmin()]]
            plans = rng.choice(parents, len(rows))
            for _ in range(self.options.changes):
                dimensions = rng.integers(len(problem.sizes), size=len(rows))
                plans[rows, dimensions] = rng.integers(problem.sizes[dimensions])
        return budget.result()


class SmsEmoa(PymooSolver):
    """pymoo's SMS-EMOA, on whole process numbers."""

    def algorithm(self, problem):
        return SMSEMOA(
            pop_size=50,
            sampling=IntegerRandomSampling(),
            crossover=UniformCrossover(),
            mutation=PM(eta=3, vtype=float, repair=RoundingRepair()),
        )
