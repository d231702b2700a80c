"""Two parts sorted into bins: the fit in each bin, over all bins, and what is left over."""

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from scipy.special import bdtrc

from tolsel_evo.model.distributions import generator_for
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.spread import Source
from tolsel_evo.selective.bin_edges import Limits, place_limits
from tolsel_evo.selective.gauging import Gauged, contents, sizes_by_bin

_NEARLY_NORMAL = 10_000

Part = tuple[str, float]
"""A distribution and a tolerance."""


class Sorting:
    """The fit is the first part's deviation from the middle of its band, less the second's.

    weights: (bins,), each bin's share of the assemblies in the long run.
    low, high: (bins,), the fit's worst cases, with each bin widened by the gauge's error.
    means, variances: (bins,), of the fit.
    """

    def __init__(self, parts: tuple[Part, Part], bins: int, kind: str, gauge_error: float) -> None:
        (_, first), (_, second) = parts
        self.gauged = a, b = tuple(Gauged.of(*part, gauge_error) for part in parts)
        self.limits = place_limits(a, b, bins, kind) if bins > 1 else ((), ())
        self.contents = x, y = contents(a, self.limits[0]), contents(b, self.limits[1])
        mated = np.minimum(x.shares, y.shares)
        self.weights = mated / mated.sum()
        self.means = first * x.means - second * y.means
        self.variances = first**2 * x.variances + second**2 * y.variances
        low_x, high_x = _true_range(self.limits[0], first, gauge_error)
        low_y, high_y = _true_range(self.limits[1], second, gauge_error)
        self.low, self.high = low_x - high_y, high_x - low_y

    @property
    def mean(self) -> float:
        return float(self.weights @ self.means)

    @property
    def variance(self) -> float:
        return float(self.weights @ (self.variances + (self.means - self.mean) ** 2))

    def mated(self, batch: int) -> Floats:
        """(bins,): the expected assemblies from `batch` of each part."""
        shares = (each.shares.round(9).tolist() for each in self.contents)
        return np.array([_expected_least(batch, *each) for each in zip(*shares, strict=True)])


def _true_range(limits: Limits, tolerance: float, gauge_error: float) -> tuple[Floats, Floats]:
    edges = np.array([-1, *limits, 1]) * tolerance
    widened = np.array([edges[:-1] - gauge_error, edges[1:] + gauge_error])
    low, high = widened.clip(-tolerance, tolerance)
    return low, high


@lru_cache(maxsize=65_536)
def _expected_least(batch: int, first: float, second: float) -> float:
    """E[min(A, B)] of two binomial counts, as the sum over k of P(A > k) P(B > k)."""
    middle = batch * min(first, second)
    if middle > _NEARLY_NORMAL:
        apart = NormalDist(
            batch * abs(first - second),
            math.sqrt(batch * (first * (1 - first) + second * (1 - second))),
        )
        return middle + apart.mean * apart.cdf(0) - apart.variance * apart.pdf(0)
    reach = 7 * math.sqrt(middle) + 10
    sure = max(0, math.floor(middle - reach))
    counts = np.arange(sure, min(batch, math.ceil(middle + reach)))
    return sure + float(bdtrc(counts, batch, first) @ bdtrc(counts, batch, second))


@dataclass(frozen=True)
class SortedScatter:
    """One part's simulated deviations in sorted assemblies, as shares of its tolerance.

    Both parts of a pair draw their bins from the pair's name, so the nth of each are mates.
    `shift` is taken off every size, where sorting moves the middle of the fit.
    """

    pair: str
    dimension: str
    part: Gauged
    limits: Limits
    weights: tuple[float, ...]
    shift: float = 0.0

    def by_bin(self) -> tuple[Floats, Floats]:
        """Sizes, (sizes,), and the share of each bin's parts that is below them, (bins, sizes)."""
        edges, found = sizes_by_bin(self.part, self.limits)
        below = np.pad(found.cumsum(axis=1), ((0, 0), (1, 0)))
        return edges - self.shift, below / np.maximum(below[:, -1:], 1e-300)

    def repeated(self, count: int) -> list[tuple[Decimal, Source]]:
        names = ((f"{self.pair}\0{at}", f"{self.dimension}\0{at}") for at in range(count))
        return [(Decimal(1), replace(self, pair=pair, dimension=part)) for pair, part in names]

    def draw(self, count: int) -> Floats:
        turns = (generator_for(f"bins of {self.pair}").permutation(count) + 0.5) / count
        bins = np.searchsorted(np.cumsum(self.weights)[:-1], turns)
        order = generator_for(self.dimension).permutation(count)
        sizes, below = self.by_bin()
        drawn = np.empty(count)
        for at, shares in enumerate(below):
            members = order[bins[order] == at]
            drawn[members] = np.interp(
                (np.arange(len(members)) + 0.5) / len(members), shares, sizes
            )
        return drawn
