"""Where chains start: plans of the archive, each aimed at the gap beside it."""

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.search.front_survey import FrontSurvey
from tolsel_evo.solvers.search.scalarization import Scalarization, Solutions
from tolsel_evo.solvers.search.sparse_model import SparseModel

_MOST_COMPARED = 2000
_NEARBY = np.array([-27, -9, -4, -2, -1, 0, 1, 3, 8, 26])
_SPREAD = 24


class Parents:
    """Gives plans their subproblems, by where they lie on the front so far.

    Args:
        weights, prices: A row for each direction, in which the front may be searched.
        evaluations_a_point: The archive is surveyed anew after this many for each of its points.
    """

    def __init__(
        self,
        budget: Budget,
        model: SparseModel,
        scalarization: Scalarization,
        weights: Floats,
        prices: Floats,
        rng: np.random.Generator,
        evaluations_a_point: float,
    ) -> None:
        self._budget, self._model, self._scalarization = budget, model, scalarization
        self._weights, self._prices, self._rng = weights, prices, rng
        self._evaluations_a_point, self._due = evaluations_a_point, -1.0
        self._visits = np.zeros(0)

    @property
    def front(self) -> FrontSurvey:
        """A recent survey of the archive."""
        budget = self._budget
        if budget.spent > self._due:
            members, scales = budget.archive.members(), self._scalarization.scales
            self._front = front = FrontSurvey(budget.problem.scorer, members, scales)
            self._due = budget.spent + len(front) * self._evaluations_a_point - 1
            weighted = self._weighted(front.points[:: max(1, len(front) // _MOST_COMPARED)])
            self._least = weighted.min(axis=0) if len(front) else 0.0
            last = int(members.found.max(initial=0))
            if last >= len(self._visits):
                self._visits = np.pad(self._visits, (0, 2 * last + 1 - len(self._visits)))
        return self._front

    def at_gaps(self, count: int) -> Solutions:
        """Plans of the archive, where the front is thin and was seldom searched; none if empty."""
        front = self.front
        found = front.members.found
        rows = front.draw(self._visits[found], count, self._rng) if len(front) else found
        np.add.at(self._visits, found[rows], 1)
        return self.aimed(front.members.plans[rows].astype(np.int64), front.keys[rows])

    def aimed(self, plans: Ints, keys: Floats, at_gap: bool = True) -> Solutions:
        """Scored plans, each with the direction in which it is nearest to the best.

        With `at_gap`, each also gets a reference point in a gap of the front beside it.
        """
        front, rng = self.front, self._rng
        points = keys[:, : self._weights.shape[1]]
        behind = self._weighted(points) - self._least
        directions = (behind + rng.random(len(self._weights)) * 1e-12).argmin(axis=1)
        references = np.full_like(points, np.inf)
        if at_gap and len(front):
            references = front.references(points, rng)
        machines = self._model.machines_used(self._model.choices(plans))
        weights, prices = self._weights[directions], self._prices[directions]
        return Solutions(plans, keys, directions, weights, references, prices, machines)

    def lags(self, solutions: Solutions) -> Floats:
        """(count,): each one's energy over that of the best archived plan in its subproblem.

        While the archive is empty, it is how far each breaks the limits.
        """
        energy, points = self._scalarization.energy, self.front.points
        if not len(points):
            return self._scalarization.violation(solutions.keys)
        # The best is near the solution's own point, unless that is far behind.
        places = np.searchsorted(points[:, 0], solutions.keys[:, :1]) + _NEARBY
        anywhere = np.linspace(0, len(points), _SPREAD, dtype=np.int64)
        rows = np.hstack([places, np.tile(anywhere, (len(places), 1))]).clip(0, len(points) - 1)
        return energy(solutions, solutions.keys) - energy(solutions, points[rows]).min(axis=1)

    def _weighted(self, points: Floats) -> Floats:
        """(points, directions). Not by BLAS, whose sums depend on the machine."""
        return np.einsum("ik,jk->ij", points, self._weights / self._scalarization.scales)
