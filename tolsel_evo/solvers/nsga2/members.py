"""Scored plans as pymoo's individuals."""

from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from tolsel_evo.model.scoring import Scorer, Scores
from tolsel_evo.solvers.search.batch import Batch


class Member(Individual):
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


def population_of(scorer: Scorer, batch: Batch) -> Population:
    feasible = np.asarray((batch.keys <= scorer.bounds).all(axis=1))
    scores = Scores(scorer, batch.sums, batch.keys, feasible)
    columns = scores.objectives, scores.violation[:, None], feasible[:, None]
    population = np.empty(len(batch), dtype=object)
    population[:] = [
        Member(X=plan, sums=sums, keys=keys, F=point, CV=violation, FEAS=fits, evaluated={"F"})
        for plan, sums, keys, point, violation, fits in zip(
            batch.plans, batch.sums, batch.keys, *columns, strict=True
        )
    ]
    return population.view(Population)
