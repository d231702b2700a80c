"""The distribution functions of the process distributions."""

from functools import cache

import numpy as np
from scipy.special import ndtr

from tolsel_evo.model.distributions import DISTRIBUTIONS
from tolsel_evo.model.numbers import Floats

REACH = 2.5
"""No distribution has more than one part in 10^12 further than this from the band's middle."""


@cache
def cumulative(distribution: str) -> tuple[Floats, Floats]:
    """Sizes on the band from -1 to 1, and the share of parts below each, for interpolation."""
    shares = ndtr(np.linspace(-7.5, 7.5, 15_001))
    return DISTRIBUTIONS[distribution].quantile(shares), shares
