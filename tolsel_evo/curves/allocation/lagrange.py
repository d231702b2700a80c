"""Equal marginal cost, within each range: the exact allocation under one stack."""

import numpy as np

from tolsel_evo.curves.allocation.program import FULL, Curves
from tolsel_evo.model.numbers import Floats

LOG_PRICES = (-120.0, 120.0)
"""The range searched for the logarithm of the multiplier: the price of the whole limit."""

_PRICES_AT_ONCE = 33
_ZOOMS = 9
_PRECISION = 1e-11


def tolerances_at(curves: Curves, prices: Floats) -> Floats:
    """(prices, rows): where each row's cost plus the price of what it uses is least."""
    weight, exponent = curves.weights[0], curves.exponents[0]
    charge = prices[:, None] * weight * exponent
    found = np.broadcast_to(np.log(curves.low), charge.shape).copy()
    step = np.log(curves.high / curves.low)
    while step.max() > _PRECISION:
        step = step / 2
        tried = np.exp(found + step)
        found += step * (-curves.slope(tried) >= charge * tried ** (exponent - 1))
    return np.exp(found)


def lagrange(curves: Curves) -> Floats:
    """The least-cost tolerances of these rows, one for each dimension."""
    if curves.fits(curves.high):
        return curves.high
    cheap, dear = LOG_PRICES
    for _ in range(_ZOOMS):
        logs = np.linspace(cheap, dear, _PRICES_AT_ONCE)
        tolerances = tolerances_at(curves, np.exp(logs))
        over = int((curves.use(tolerances).sum(axis=(1, 2)) > FULL).sum())
        at = min(max(over, 1), _PRICES_AT_ONCE - 1)
        cheap, dear = logs[at - 1], logs[at]
    return curves.shrunk(tolerances[at])
