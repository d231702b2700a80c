"""How a process scatters inside its tolerance band (Lee 2002, section 2.2)."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

import numpy as np

from tolsel_evo.model.numbers import Floats, to_decimal
from tolsel_evo.model.spread import Source


@dataclass(frozen=True)
class Distribution:
    """A scatter on the band from -1 to 1.

    `three_sigma_squared` is (3σ)², which is (6/z)² for the dissertation's z. `mean` is measured
    from the middle of the band. `quantile` is the inverse distribution function.
    """

    three_sigma_squared: Decimal
    mean: Decimal
    quantile: Callable[[Floats], Floats]


def _normal(share: Floats) -> Floats:
    from scipy.special import ndtri

    return ndtri(share) / 3


_TAIL = NormalDist().cdf(-2)
_TRUNCATED_VARIANCE = 1 - 4 * NormalDist().pdf(2) / (1 - 2 * _TAIL)
_WEIBULL_SCALE = 2 / 3

DISTRIBUTIONS = {
    "normal": Distribution(Decimal(1), Decimal(0), _normal),
    "uniform": Distribution(Decimal(3), Decimal(0), lambda share: 2 * share - 1),
    "truncated-normal": Distribution(
        to_decimal(9 / 4 * _TRUNCATED_VARIANCE),
        Decimal(0),
        lambda share: 1.5 * _normal(_TAIL + share * (1 - 2 * _TAIL)),
    ),
    "weibull": Distribution(
        to_decimal(9 * _WEIBULL_SCALE**2 * (1 - math.pi / 4)),
        # The four places that the dissertation gives its default mean shift to.
        Decimal("-0.4092"),
        lambda share: _WEIBULL_SCALE * np.sqrt(-np.log1p(-share)) - 1,
    ),
}


def generator_for(name: str) -> np.random.Generator:
    """Random numbers that depend on a name alone, so the order of a table changes no result."""
    digest = hashlib.sha256(name.encode(errors="replace")).digest()
    return np.random.default_rng(int.from_bytes(digest[:8]))


@dataclass(frozen=True)
class Scatter:
    """One dimension's simulated deviations, as shares of its tolerance."""

    dimension: str
    distribution: str

    def draw(self, count: int) -> Floats:
        """The same `count` deviations on every call, one from each equally likely slice."""
        shares = (generator_for(self.dimension).permutation(count) + 0.5) / count
        return DISTRIBUTIONS[self.distribution].quantile(shares)

    def by_bin(self) -> tuple[Floats, Floats]:
        from tolsel_evo.model.cumulative import cumulative

        sizes, below = cumulative(self.distribution)
        return sizes, below[None]

    def repeated(self, count: int) -> list[tuple[Decimal, Source]]:
        if self.distribution == "normal":
            return [(Decimal(count).sqrt(), self)]
        names = (f"{self.dimension}\0{at}" for at in range(count))
        return [(Decimal(1), Scatter(name, self.distribution)) for name in names]
