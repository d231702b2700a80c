"""One part under a gauge: what it reads, and which true sizes end up in each bin.

Sizes are measured from the middle of the part's band, as shares of its tolerance. The true sizes
are cut into some thousands of cells, which gives moments to about six digits.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from tolsel_evo.model.cumulative import REACH, cumulative
from tolsel_evo.model.numbers import Floats

_MOST_NOISE = 1000.0


@dataclass(frozen=True)
class Gauged:
    """A part's distribution, and `noise`, the standard deviation of the gauge."""

    distribution: str
    noise: float

    @classmethod
    def of(cls, distribution: str, tolerance: float, gauge_error: float) -> "Gauged":
        noise = gauge_error / 3 / tolerance if tolerance else 0.0
        return cls(distribution, min(noise, _MOST_NOISE))


@dataclass(frozen=True)
class Readings:
    """At each of many rising `levels` of the reading: the share of parts that read `below` it,
    the `moment` E[size; reading below it], and the mean `size` of those that read just that."""

    levels: Floats
    below: Floats
    moment: Floats
    size: Floats


@dataclass(frozen=True)
class Contents:
    """Each bin's share of the parts, and the mean and variance of their true sizes: (bins,)."""

    shares: Floats
    means: Floats
    variances: Floats


@lru_cache(maxsize=256)
def _cells(part: Gauged) -> tuple[Floats, Floats]:
    """The edges of the cells, and the share of the parts in each."""
    width = min(max(part.noise / 256, 1 / 1024), 1 / 32)
    count = math.ceil(REACH / width)
    edges = np.linspace(-count * width, count * width, 2 * count + 1)
    return edges, np.diff(np.interp(edges, *cumulative(part.distribution)))


@lru_cache(maxsize=256)
def readings(part: Gauged) -> Readings:
    edges, shares = _cells(part)
    width = edges[1] - edges[0]
    moments = shares * (edges[1:] - width / 2)
    reach = math.ceil(6 * part.noise / width)
    if reach:
        blur = np.diff(ndtr((np.arange(-reach, reach + 2) - 0.5) * width / part.noise))
        shares, moments = np.convolve(shares, blur), np.convolve(moments, blur)
    levels = edges[0] + (np.arange(len(shares) + 1) - reach) * width
    filled = shares > 1e-13
    size = np.interp(levels, levels[1:][filled] - width / 2, moments[filled] / shares[filled])
    return Readings(levels, np.r_[0, shares.cumsum()], np.r_[0, moments.cumsum()], size)


def sizes_by_bin(part: Gauged, limits: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Cell edges, (cells + 1,), and the share of all parts in each bin and cell, (bins, cells).

    `limits` are the readings between bins. The outer bins take whatever reads past them.
    """
    edges, shares = _cells(part)
    width = edges[1] - edges[0]
    ahead = np.array([-np.inf, *limits, np.inf])[:, None] - (edges[1:] - width / 2)
    fine = part.noise < width
    below = np.clip(ahead / width + 0.5, 0, 1) if fine else ndtr(ahead / part.noise)
    return edges, np.diff(below, axis=0) * shares


@lru_cache(maxsize=4096)
def contents(part: Gauged, limits: tuple[float, ...]) -> Contents:
    edges, found = sizes_by_bin(part, limits)
    sizes = (edges[1:] + edges[:-1]) / 2
    shares = found.sum(axis=1)
    filled = np.where(shares > 0, shares, 1)
    means = found @ sizes / filled
    return Contents(shares, means, np.maximum(found @ sizes**2 / filled - means**2, 0))
