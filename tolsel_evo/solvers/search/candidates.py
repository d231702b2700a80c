"""Scoring what chains propose, where they ran on a surrogate and not on the criteria themselves."""

from dataclasses import replace

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.search.scalarization import Scalarization, Solutions
from tolsel_evo.solvers.visited import VisitedPlans

_LEAST_NEW_SHARE = 0.3


class CandidateScorer:
    """Scores each proposed plan once, beside random neighbours, which need no good surrogate."""

    def __init__(
        self, budget: Budget, scalarization: Scalarization, rng: np.random.Generator
    ) -> None:
        self._budget, self._energy, self._rng = budget, scalarization.energy, rng
        self._visited = VisitedPlans(budget.problem)
        self._radius = 1

    def step(
        self,
        parents: Solutions,
        plans: Ints,
        owners: Ints,
        neighbours: int,
        temperature: float,
        forced: Bools,
    ) -> tuple[Solutions, Floats]:
        """One Metropolis step for each parent, to the best of its candidates.

        Args:
            plans, owners: The proposals, and the parent of each.
            neighbours: How many random neighbours to try for each parent.
            forced: (parents,), those that take their best candidate whatever it costs.

        Returns:
            The parents after the step, and how far the energy of each fell. A parent that was
            not scored, and has no new candidate, still has no keys.
        """
        scorer, rng = self._budget.problem.scorer, self._rng
        is_new = self._visited.admit(plans)
        blind_owners = np.arange(len(parents)).repeat(neighbours)
        blind = random_neighbours(parents.plans[blind_owners], scorer.sizes, self._radius, rng)
        is_new_blind = self._visited.admit(blind)
        self._radius += 1 if is_new_blind.mean() < _LEAST_NEW_SHARE else -(self._radius > 1)
        plans = np.concatenate([plans[is_new], blind[is_new_blind]])
        owners = np.concatenate([owners[is_new], blind_owners[is_new_blind]])
        keys = scorer.scaled(self._budget.score(plans).keys).astype(np.float64)

        energies = self._energy(parents.take(owners), keys)
        order = np.lexsort((energies, owners))
        best = order[np.diff(owners[order], prepend=-1) > 0]
        rises = energies[best] - self._energy(parents, parents.keys)[owners[best]]
        taken = ~(rises > temperature * rng.exponential(size=len(best))) | forced[owners[best]]
        rows = owners[best[taken]]
        after = replace(parents, plans=parents.plans.copy(), keys=parents.keys.copy())
        after.plans[rows], after.keys[rows] = plans[best[taken]], keys[best[taken]]
        falls = np.zeros(len(parents))
        falls[rows] = np.fmax(-rises[taken], 0)
        return after, falls


def random_neighbours(plans: Ints, sizes: Ints, radius: int, rng: np.random.Generator) -> Ints:
    """Each plan with another process in at least one dimension, and in up to `radius` + 1."""
    neighbours, rows, free = plans.copy(), np.arange(len(plans)), np.flatnonzero(sizes > 1)
    changes = rng.integers(1, min(radius, 2 * len(free)) + 2, size=len(plans))
    for made in range(changes.max(initial=0)):
        at = rows[changes > made]
        dimensions = rng.choice(free, size=len(at))
        steps = rng.integers(1, sizes[dimensions])
        neighbours[at, dimensions] = (plans[at, dimensions] + steps) % sizes[dimensions]
    return neighbours
