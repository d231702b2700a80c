"""A linear program on piecewise-linear curves (Patel 1980, as Lee gives it)."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from tolsel_evo.curves.allocation.program import FULL, Curves
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.settings import setting


def linear(curves: Curves, steps: int) -> Floats:
    """Tolerances for these rows, each curve taken as straight between `steps` points.

    Each dimension is a mix of its points, with weights that add to 1. The curves and the squares
    of rss are convex, so the true cost and stack are never above the program's.
    """
    start = curves.shrunk(curves.high)
    grid = np.geomspace(np.maximum(curves.low, start / 1000), curves.high, steps)
    points = np.vstack([grid, curves.low, start])
    costs, ceiling = curves.variable_cost(points), curves.variable_cost(start).sum()
    # A point that alone costs more than a whole known answer would only spoil the scaling.
    useful = costs <= ceiling
    useful[-1] = True
    _, owners = np.nonzero(useful)
    count = len(start)
    solved = linprog(
        costs[useful] * count / (ceiling or 1),
        A_ub=np.moveaxis(curves.use(points), 1, 0)[:, useful] * count,
        b_ub=np.full(len(curves.weights), FULL * count),
        A_eq=csr_array((np.ones(len(owners)), (owners, np.arange(len(owners))))),
        b_eq=np.ones(count),
    )
    if not solved.success:
        raise InputError(
            f"the linear program failed ({solved.message})", f"use {setting('method', 'nonlinear')}"
        )
    exponent = curves.exponents.min()
    mixed = np.bincount(owners, solved.x.clip(0) * points[useful] ** exponent)
    return curves.shrunk(mixed ** (1 / exponent))
