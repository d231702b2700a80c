"""Scored plans as pymoo's individuals."""

from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from tolsel_evo.solvers.search.scalarization import Scalarization, Solutions


class PlainIndividual(Individual):
    """An individual whose fields are plain attributes.

    pymoo's own works out feasibility anew at every look, which takes half of a generation.
    """

    X = F = G = H = CV = FEAS = None
    rank = crowding = 0  # pymoo's survival sets these on feasible members only

    def __init__(self, **fields: Any) -> None:
        self.__dict__ = fields

    def get(self, key: str) -> Any:
        return getattr(self, key)

    def set(self, key: str, value: Any) -> None:
        setattr(self, key, value)


def population_of(scalarization: Scalarization, solutions: Solutions) -> Population:
    """Scored solutions, with their scaled objectives and their violation of the limits."""
    violations = scalarization.violation(solutions.keys)[:, None]
    objectives = solutions.weights.shape[1]
    population = np.empty(len(solutions), dtype=object)
    population[:] = [
        PlainIndividual(X=plan, keys=keys, F=keys[:objectives], CV=cv, FEAS=fits, evaluated={"F"})
        for plan, keys, cv, fits in zip(
            solutions.plans, solutions.keys, violations, violations == 0, strict=True
        )
    ]
    return population.view(Population)
