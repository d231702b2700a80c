"""Weights for the objectives, each chosen from the points so far (Aneja and Nair 1979)."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import ConvexHull

from tolsel_evo.model.numbers import Floats
from tolsel_evo.solvers.budget import Budget

_LEAST_WEIGHT = 1e-5
"""Every objective keeps some weight, so that a tie in the others is broken by it."""


def dichotomic_weights(budget: Budget, tried: set[tuple[float, ...]]) -> Iterator[Floats]:
    """Equal weights, each objective alone, and then `untried_normals`."""
    count = budget.problem.scorer.objectives
    alone = (np.eye(count) + _LEAST_WEIGHT) / budget.problem.scorer.spans[:count]
    yield from alone if count == 1 else [alone.mean(axis=0), *alone]
    yield from untried_normals(budget, tried)


def untried_normals(budget: Budget, tried: set[tuple[float, ...]]) -> Iterator[Floats]:
    """The normal of each face of the archive's convex hull, as that grows. Each joins `tried`.

    It ends once every face is tried: if the solves were exact, the hull is then the whole front's.
    """
    scorer = budget.problem.scorer
    count = scorer.objectives
    while count > 1:
        points = scorer.scaled(budget.archive.members().keys)[:, :count] * 1.0
        before = len(tried)
        for weights in _face_normals(points, scorer.spans[:count]) if len(points) else ():
            if (rounded := tuple(np.round(weights / weights.sum(), 10))) not in tried:
                tried.add(rounded)
                yield weights
        if len(tried) == before:
            return


def _face_normals(points: Floats, spans: Floats) -> Floats:
    """The weights that tie on each face of the points' lower convex hull, largest face first."""
    count = points.shape[1]
    scaled = (points - points.min(axis=0)) / spans
    # Copies far along each axis stand for all that the points dominate.
    far = 1 + scaled.max()
    hull = ConvexHull(np.vstack([scaled, *(scaled + far * axis for axis in np.eye(count))]))
    lower = (hull.equations[:, :count] <= 1e-12).all(axis=1)
    corners = scaled[hull.simplices[lower] % len(scaled)]
    order = np.argsort(-np.ptp(corners, axis=1).sum(axis=1), kind="stable")
    return np.maximum(-hull.equations[lower][order, :count], _LEAST_WEIGHT) / spans
