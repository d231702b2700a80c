"""The distribution of a sum of parts, and its share outside some limits.

A normal stack has a closed form. Any other is convolved on a fine grid, which resolves tails that
a simulation would need billions of assemblies to see.
"""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from tolsel_evo.model.distributions import Scatter
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.spread import NO_SPREAD, Source, Spread

_CELLS = 2**16
_NOISE = 1e-12


def is_normal(spreads: Sequence[Spread]) -> bool:
    return all(
        isinstance(source, Scatter) and source.distribution == "normal"
        for spread in spreads
        for factor, source in spread.sources
        if factor
    )


def outside(spreads: Sequence[Spread], lower: float, upper: float) -> tuple[float, float]:
    """The shares below `lower` and above `upper`, which are measured from the band's middle."""
    sigma = math.sqrt(sum(spread.three_sigma_squared for spread in spreads)) / 3
    if not sigma:
        return float(lower > 0), float(upper < 0)
    if is_normal(spreads):
        return math.erfc(-lower / sigma / 2**0.5) / 2, math.erfc(upper / sigma / 2**0.5) / 2
    edges, shares = convolved([each for each in spreads if each.three_sigma_squared], sigma)
    below = np.interp(lower, edges, np.r_[0, shares.cumsum()])
    above = np.interp(upper, edges, np.r_[shares[::-1].cumsum()[::-1], 0])
    # The grid blurs the hard ends of a uniform or truncated process, which no part passes.
    ends = np.array([_ends(*each) for spread in spreads for each in spread.sources]).sum(axis=0)
    slack = 1e-9 * sigma
    return (
        float(min(below, 1)) if below > _NOISE and lower > ends[0] + slack else 0.0,
        float(min(above, 1)) if above > _NOISE and upper < ends[1] - slack else 0.0,
    )


def simulated_deviations(spreads: Sequence[Spread], count: int) -> Floats:
    """(count,): assemblies, from the band's middle, as the simulated stack models draw them."""
    deviations = np.zeros(count)
    for factor, source in sum(spreads, NO_SPREAD).sources:
        deviations += float(factor) * source.draw(count)
    return deviations


def convolved(spreads: Sequence[Spread], sigma: float) -> tuple[Floats, Floats]:
    """The edges of cells about the mean, and the share of the assemblies in each cell."""
    from tolsel_evo.model.cumulative import REACH

    # The first two sources are the parts of a pair; any more are repeats, which sigma covers.
    widest = max(sum(abs(float(factor)) for factor, _ in each.sources[:2]) for each in spreads)
    step = 2 * (10 * sigma + REACH * widest) / _CELLS
    edges = (np.arange(_CELLS + 1) - _CELLS // 2 - 0.5) * step
    spectrum = np.ones(_CELLS // 2 + 1, dtype=complex)
    for spread in spreads:
        # Sorted parts are independent only within a bin, so bins are mixed after convolving.
        by_bin = math.prod(_spectra(float(f), source, edges) for f, source in spread.sources if f)
        weights = getattr(spread.sources[0][1], "weights", (1.0,))
        spectrum *= np.average(by_bin, axis=0, weights=weights)
    centre = round(float(sum(spread.bias for spread in spreads)) / step)
    return edges + centre * step, np.roll(np.fft.irfft(spectrum), _CELLS // 2 - centre)


def _spectra(factor: float, source: Source, edges: Floats) -> Floats:
    """(bins, frequencies)."""
    sizes, below = source.by_bin()
    shares = np.abs(np.diff([np.interp(edges / factor, sizes, each) for each in below]))
    return np.fft.rfft(np.fft.ifftshift(shares, axes=1))  # type: ignore[return-value]


def _ends(factor: Decimal, source: Source) -> list[float]:
    return sorted((float(factor) * source.by_bin()[0][[0, -1]]).tolist())
