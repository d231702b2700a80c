"""Directions of search: weights on the objectives, and prices on the limits."""

import itertools
import math

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.scoring import Scorer
from tolsel_evo.solvers.search.batch import Batch
from tolsel_evo.solvers.search.table import weighted

_PENALTY_PER_PRICE = 3.0
_LEAST_PENALTY = 0.3
_UNPRICED_PENALTY = 3.0


def weight_grid(scorer: Scorer, most: int) -> Floats:
    """(directions, criteria): evenly spread weights on the objectives, and 0 on the rest."""
    count = scorer.objectives
    if count == 1:
        grid = np.ones((min(most, 16), 1))
    else:
        steps = max(1, min(100, most - 1) if count == 2 else min(20, math.isqrt(2 * most) - 2))
        cuts = np.array(list(itertools.combinations_with_replacement(range(steps + 1), count - 1)))
        # No weight is quite zero, so that the ends of the front are efficient too.
        grid = np.diff(cuts, prepend=0, append=steps) / steps + 1e-4
    return np.pad(grid, ((0, 0), (0, len(scorer.criteria) - count)))


class Compass:
    """weights, prices: (directions, criteria), on the objectives and on the limited criteria.

    Both apply to keys divided by `scale`: (criteria,).
    """

    def __init__(self, scorer: Scorer, weights: Floats, prices: Floats, scale: Floats) -> None:
        self.weights, self.prices = weights, prices
        self._scorer, self._scale = scorer, scale
        self._penalties = np.where(
            prices > 0, _PENALTY_PER_PRICE * prices + _LEAST_PENALTY, _UNPRICED_PENALTY
        )
        self._best = np.full(len(weights), np.inf)

    def energy(self, batch: Batch) -> Floats:
        """(count,): the weighted objectives, and a penalty for what passes a limit."""
        over, at = np.maximum(batch.keys - self._scorer.bounds, 0), batch.directions
        terms = self.weights[at] * batch.keys + self._penalties[at] * over
        return (terms / self._scale).sum(axis=1)

    def lag(self, batch: Batch) -> Floats:
        """(count,): each plan's energy over the best that `facing` has seen in its direction."""
        return self.energy(batch) - np.nan_to_num(self._best[batch.directions], posinf=0)

    def facing(self, keys: Ints, rng: np.random.Generator) -> Ints:
        """(count,): the direction in which each plan comes nearest to the best so far."""
        count = self._scorer.objectives
        values = weighted((keys / self._scale)[:, :count], self.weights.T[:count])
        feasible = (keys <= self._scorer.bounds).all(axis=1)
        self._best = np.minimum(self._best, values[feasible].min(axis=0, initial=np.inf))
        if count == 1 or np.isinf(self._best[0]):
            return rng.integers(len(self.weights), size=len(keys))
        tie_break = rng.random(len(self._best)) * 1e-12
        return (values - self._best + tie_break).argmin(axis=1)
