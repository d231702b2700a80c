"""Sequential quadratic programming, for any number of stacks."""

import warnings

import numpy as np
from scipy.optimize import Bounds, minimize

from tolsel_evo.curves.allocation.program import FULL, Curves
from tolsel_evo.model.numbers import Floats

_RESTARTS = 8


def nonlinear(curves: Curves) -> Floats:
    """The least-cost tolerances of these rows, one for each dimension."""
    if curves.fits(curves.high):
        return curves.high
    best = curves.shrunk(curves.high)
    for _ in range(_RESTARTS):
        before, found = curves.variable_cost(best).sum(), _from(curves, best)
        after = curves.variable_cost(found).sum()
        best = found if after < before else best
        if not after < before * (1 - 1e-11):
            break
    return best


def _from(curves: Curves, start: Floats) -> Floats:
    """One run of SLSQP, scaled so that the cost's curvature at the start is about 1."""
    total = curves.variable_cost(start).sum() or 1.0
    bend = (curves.power / start + curves.rate) ** 2 + curves.power / start**2
    curvature = curves.variable_cost(start) * bend / total
    scale = np.maximum(curvature, 1e-4 / curves.high**2) ** -0.5

    def within(x: Floats) -> Floats:
        return (x * scale).clip(curves.low, curves.high)

    def use_slopes(x: Floats) -> Floats:
        return curves.use(within(x)) * curves.exponents / within(x) * scale

    with warnings.catch_warnings():
        # SciPy 1.15's SLSQP oversteps a bound by a rounding error, clips it and says so.
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        solved = minimize(
            lambda x: curves.variable_cost(within(x)).sum() / total,
            start / scale,
            jac=lambda x: curves.slope(within(x)) * scale / total,
            method="SLSQP",
            bounds=Bounds(np.maximum(curves.low, start / 1000) / scale, curves.high / scale),
            constraints={
                "type": "ineq",
                "fun": lambda x: FULL - curves.use(within(x)).sum(axis=1),
                "jac": lambda x: -use_slopes(x),
            },
            options={"maxiter": 300, "ftol": 1e-14},
        )
    return curves.shrunk(within(solved.x))
