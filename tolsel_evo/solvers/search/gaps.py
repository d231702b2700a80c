"""Where on the front more plans are needed."""

import moocore
import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.search.batch import Batch
from tolsel_evo.solvers.search.compass import Compass

_EVALUATIONS_A_POINT = 0.4
"""The front is surveyed again after this many evaluations for each of its points, so that the
survey costs each evaluation O(log n) however large the front grows."""


class Gaps:
    def __init__(self, budget: Budget, compass: Compass) -> None:
        self._budget, self._compass = budget, compass
        self._visits = np.zeros(0)
        self._survey()

    def draw(self, count: int, rng: np.random.Generator) -> Batch | None:
        """Plans of the front, the likelier the more volume is theirs alone and the less tried.

        None while no plan is feasible.
        """
        if self._budget.spent > self._due:
            self._survey()
        front = self._front
        if not len(front.plans):
            return None
        total = np.cumsum(self._room / (1 + self._visits[front.found]))
        # Evenly spaced draws with one random shift spread wider than independent ones.
        rows = np.searchsorted(total, (np.arange(count) + rng.random()) / count * total[-1])
        np.add.at(self._visits, front.found[rows], 1)
        keys = front.keys[rows]
        return Batch(front.plans[rows], front.sums[rows], keys, self._compass.facing(keys, rng))

    def _survey(self) -> None:
        self._front = front = self._budget.archive.members()
        self._room = _room(front.keys[:, : len(self._budget.problem.objectives)])
        self._due = self._budget.spent + _EVALUATIONS_A_POINT * len(front.plans)
        if (last := int(front.found.max(initial=0))) >= len(self._visits):
            self._visits = np.pad(self._visits, (0, 2 * last + 1 - len(self._visits)))


def _room(keys: Ints) -> Floats:
    """(count,): the hypervolume that each point of a front alone dominates."""
    if len(keys) <= 1:
        return np.ones(len(keys))
    points = (keys - keys.min(axis=0)) / np.maximum(np.ptp(keys, axis=0), 1)
    return moocore.hv_contributions(points, ref=np.full(points.shape[1], 1.1)) + 1e-18
