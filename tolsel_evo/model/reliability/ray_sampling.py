"""Directional sampling, for failures that lie all around the origin, as with a true position.

On each ray from the origin, the root of g gives a chi tail, and the mean tail is the probability
of failure. That is exact for a sphere, where no one direction is the most dangerous.
"""

from functools import lru_cache

import numpy as np
from scipy.special import chdtrc

from tolsel_evo.model.formulas.points import directions, uniform_points
from tolsel_evo.model.formulas.sizes import REACH
from tolsel_evo.model.numbers import Bools, Floats
from tolsel_evo.model.reliability.roots import PRECISION, entry_points
from tolsel_evo.model.reliability.standard_space import StandardSpace

_PILOT_RAYS = 64
_FIRST_RADIUS = 4.0
_SQUARES = np.linspace(0, 15, 1024) ** 2


def suits_rays(space: StandardSpace) -> tuple[Bools, Floats]:
    """Whether enough of a few rays share each plan's failures, and its rough probability."""
    weights = rays(space, _PILOT_RAYS)[0]
    shares = weights / weights.sum(axis=1, keepdims=True).clip(min=1e-300)
    effective = 1 / (shares**2).sum(axis=1).clip(min=1e-300)
    enough = 0.1 if space.size <= 2 else 0.2 if space.size == 3 else 0.3
    return weights.any(axis=1) & (effective >= enough * _PILOT_RAYS), weights.mean(axis=1)


def rays(space: StandardSpace, count: int) -> tuple[Floats, Floats]:
    """The weight of each ray, (plans, count), and a failure on it. The origin must be safe."""
    units = np.broadcast_to(directions(space.size, count), (len(space), space.size, count))
    feet = np.zeros((len(space), space.size, 1))
    origin = space.g(feet)
    slopes = (space.g(_FIRST_RADIUS * units) - origin) / _FIRST_RADIUS
    first = (-origin / slopes.clip(min=1e-100)).clip(0.1, REACH)
    # Without a good first guess, a ray must not start beyond a bounded failing region.
    first = np.where(first < REACH, first, _FIRST_RADIUS + 1.5)
    roots = entry_points(space, feet, units, first, slopes, safe=0)
    depths = np.interp(roots**2, _SQUARES, _depths(space.size), right=np.inf)
    deeper = depths - np.log(uniform_points(space.size + 1, count)[-1])
    radii = np.sqrt(np.interp(deeper, _depths(space.size), _SQUARES))[:, None]
    fails = space.g(units * (radii + 4 * PRECISION)) > 0
    return np.exp(-depths) * fails, units * radii


@lru_cache
def _depths(size: int) -> Floats:
    """Minus the log of the chance to lie beyond each of `_SQUARES`."""
    return -np.log(chdtrc(size, _SQUARES))
