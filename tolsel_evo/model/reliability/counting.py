"""Counting failures among weighted points, which assumes nothing about where they lie.

Lines and rays take the failures to go on outward from where they begin. That is not so beside a
pole, a jump or a crest of the formula, where they form a band. Counting is the check on that. For
a band too thin to be hit, the cross-entropy method (Rubinstein 1997) draws the points toward it.
"""

from functools import lru_cache

import numpy as np

from tolsel_evo.model.formulas.points import normal_points
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.reliability.precision import BLOCKS, WANTED_ERROR, block_means, standard_error
from tolsel_evo.model.reliability.standard_space import StandardSpace

_COUNTS = (2**13, 2**15, 2**17)
_SCALES = np.array([1, 1, 1.5, 2.5])
_NUMBERS_AT_ONCE = 2**17
_ROUNDS, _ROUND_POINTS, _ELITE_SHARE = 16, 512, 0.1


class ImportanceSampler:
    """Points about a centre for each plan. At first they are the usual ones, spread wider."""

    def __init__(self, space: StandardSpace) -> None:
        self._space = space
        self._centres = np.zeros((len(space), space.size, 1))
        self._factors = np.tile(np.eye(space.size), (len(space), 1, 1))

    def points(self, plans: Ints, count: int) -> tuple[Floats, Floats]:
        """The weight of each point, which is 0 unless it fails, (plans, count); and the points."""
        u, weights = self._drawn(plans, count)
        return weights * (self._space[plans].g(u) > 0), u

    def probabilities(self, plans: Ints) -> Floats:
        """Each plan's probability of failure, from as many points as make it sure."""
        found, at = np.zeros(len(plans)), np.arange(len(plans))
        for count in _COUNTS:
            found[at], errors = self._shares(plans[at], count)
            at = at[errors >= WANTED_ERROR * found[at]]
        return found.clip(max=1)

    def at_least(self, plans: Ints) -> Floats:
        """A probability of failure that a short count shows each plan to reach."""
        share, error = self._shares(plans, _COUNTS[0])
        # However unsure the count is, a single failure shows that there are more than none.
        return np.maximum(share - 3 * error, share * 1e-6)

    def adapt(self, plans: Ints, least: Floats) -> Floats:
        """Move the points toward the failures where that raises `at_least`, and return it."""
        before = self._centres[plans], self._factors[plans]
        for _ in range(_ROUNDS):
            u, weights = self._drawn(plans, _ROUND_POINTS)
            g = self._space[plans].g(u)
            level = np.quantile(g, 1 - _ELITE_SHARE, axis=1, keepdims=True).clip(max=0)
            elite = ((weights + 1e-300) * (g >= level))[:, None]
            elite /= elite.sum(axis=2, keepdims=True)
            centres = (elite * u).sum(axis=2, keepdims=True)
            covariances = (elite * (u - centres)) @ (u - centres).swapaxes(1, 2)
            # A little of the last spread is kept, so that a few heavy points can't collapse it.
            covariances += 0.02 * self._factors[plans] @ self._factors[plans].swapaxes(1, 2)
            variances, axes = np.linalg.eigh(covariances)
            self._centres[plans] = centres
            self._factors[plans] = axes * np.sqrt(variances.clip(1e-24, 4))[:, None]
        after = self.at_least(plans)
        worse = after <= least
        self._centres[plans[worse]], self._factors[plans[worse]] = (each[worse] for each in before)
        return np.maximum(after, least)

    def _shares(self, plans: Ints, count: int) -> tuple[Floats, Floats]:
        """Each plan's probability of failure, and its standard error."""
        chunk = max(1, _NUMBERS_AT_ONCE // (count * self._space.size))
        blocks = np.empty((len(plans), BLOCKS))
        for at in range(0, len(plans), chunk):
            weights, _ = self.points(plans[at : at + chunk], count)
            blocks[at : at + chunk] = block_means(weights)
        return blocks.mean(axis=1), standard_error(blocks)

    def _drawn(self, plans: Ints, count: int) -> tuple[Floats, Floats]:
        z, log_density = _wide_points(self._space.size, count)
        u = self._centres[plans] + self._factors[plans] @ z
        log_volumes = np.linalg.slogdet(self._factors[plans])[1][:, None]
        return u, np.exp(log_volumes - log_density - (u**2).sum(axis=1) / 2)


@lru_cache(maxsize=32)
def _wide_points(size: int, count: int) -> tuple[Floats, Floats]:
    """Points from a mixture of normal distributions, and its log density without the √2π."""
    # Each run of points takes one scale, since a run is spread as evenly as the whole.
    run = max(count // (BLOCKS * len(_SCALES)), 1)
    z = normal_points(size, count) * np.resize(_SCALES.repeat(run), count)
    logs = -(z**2).sum(axis=0) / _SCALES[:, None] ** 2 / 2 - size * np.log(_SCALES[:, None])
    return z, np.logaddexp.reduce(logs) - np.log(len(_SCALES))
