"""Line sampling (Koutsourelakis, Pradlwarter and Schuëller 2004), from every design point.

Lines run parallel to a design point's direction. On each, the root of g gives a normal tail, and
the mean tail is the probability of failure. The lines are spread as widely as the curvature
asks, and weighted for it. Where there are several design points, each counts the failures
nearest to it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from tolsel_evo.model.formulas.points import mirrored_points, normal_points, uniform_points
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.reliability.design_points import DesignPoints, design_points
from tolsel_evo.model.reliability.roots import PRECISION, entry_points
from tolsel_evo.model.reliability.standard_space import StandardSpace

FEWEST_POINTS = 32
_FEW_COORDINATES = 5

Sample = tuple[Ints, Floats, Floats]
"""Some of the plans asked for, by position; their weights, (plans, points); and the points."""


@dataclass(frozen=True)
class _Bundle:
    """The lines about one design point of each plan in `points.owners`.

    across: (owners, coordinates, coordinates − 1), the axes on which the lines are spread.
    deviations: (owners, coordinates − 1), the standard deviation along each.
    """

    points: DesignPoints
    across: Floats
    deviations: Floats


class LineSampler:
    """Draws weighted failures of one limit state, for plans whose origin is safe.

    Attributes:
        first_order: (plans,), the probability that flat limit states would give.
    """

    def __init__(self, space: StandardSpace) -> None:
        found = design_points(space) if len(space) else []
        self._space, self.first_order = space, np.zeros(len(space))
        self._bundles = [_bundle(space[each.owners], each) for each in found]
        # Missing points lie so far away that no failure is nearest to them.
        self._centres = np.full((len(space), len(found), space.size), 1e3)
        for at, each in enumerate(found):
            self._centres[each.owners, at] = each.directions * each.distances[:, None]
            self.first_order[each.owners] += ndtr(-each.distances)

    def samples(self, plans: Ints, count: int) -> Iterator[Sample]:
        """`count` weighted points from each design point of these plans, which are in order."""
        for number, bundle in enumerate(self._bundles):
            if len(at := np.flatnonzero(np.isin(plans, bundle.points.owners))):
                own = np.searchsorted(bundle.points.owners, plans[at])
                weights, u = _lines(self._space[plans[at]], bundle, own, count)
                if len(self._bundles) > 1:
                    weights *= _nearness(self._centres[plans[at]], u, number)
                yield at, weights, u


def tail_points(tails: Floats, shares: Floats) -> Floats:
    """Normal numbers within upper tails of these sizes, at these shares of the way in."""
    return -ndtri((tails * shares).clip(min=1e-300))


def _bundle(space: StandardSpace, points: DesignPoints) -> _Bundle:
    """The principal curvatures, from the change in the gradient over one σ each way."""
    direction, distance = points.directions[..., None], points.distances[:, None, None]
    mirror = direction.copy()
    mirror[:, 0] += np.where(direction[:, 0] < 0, -1, 1)
    reflection = mirror @ mirror.swapaxes(1, 2) / np.abs(mirror[:, :1])
    axes = (np.eye(space.size) - reflection)[..., 1:]
    if space.size == 1:
        return _Bundle(points, axes, np.zeros((len(space), 0)))
    steps = 0.5 * np.concatenate([axes, -axes], axis=2)
    ahead, behind = np.split(space.with_gradient(distance * direction + steps)[1], 2, axis=2)
    bends = axes.swapaxes(1, 2) @ (ahead - behind) * distance / points.slopes[:, None, None]
    bends, principal = np.linalg.eigh(-(bends + bends.swapaxes(1, 2)).clip(-1e6, 1e6) / 2)
    precision = (1 + bends).clip(1 / (1 + distance[..., 0] ** 2 / 3), 400)
    # A spread that is too wide costs a little, and one that is too narrow costs a lot.
    deviations = precision ** np.where(precision > 1, -0.4, -0.55)
    order = np.argsort(-np.abs(np.log(deviations)), axis=1, kind="stable")
    across = np.take_along_axis(axes @ principal, order[:, None], axis=2)
    return _Bundle(points, across, np.take_along_axis(deviations, order, axis=1))


def _lines(space: StandardSpace, bundle: _Bundle, own: Ints, count: int) -> tuple[Floats, Floats]:
    """The weight of each line, and a failure on it."""
    points, deviations = bundle.points, bundle.deviations[own][..., None]
    across = space.size - 1
    # Mirrored pairs cancel what a slightly wrong direction adds, but halve the evenness.
    mirrored = count == FEWEST_POINTS or across > _FEW_COORDINATES
    normal = mirrored_points(across, count) if mirrored else normal_points(space.size, count)[:-1]
    offsets = deviations * normal
    weights = np.exp((np.log(deviations) + (normal**2 - offsets**2) / 2).sum(axis=1))
    feet, direction = bundle.across[own] @ offsets, points.directions[own][..., None]
    first, slopes = (each[own, None].repeat(count, 1) for each in (points.distances, points.slopes))
    tails = ndtr(-entry_points(space, feet, direction, first, slopes))
    along = tail_points(tails, uniform_points(space.size, count)[-1]).clip(max=20)[:, None]
    # A line may leave the failing region again.
    fails = space.g(feet + direction * (along + 4 * PRECISION)) > 0
    return weights * tails * fails, feet + direction * along


def _nearness(centres: Floats, u: Floats, number: int) -> Floats:
    """The share of each failure that one design point counts: nearly all, if it is the nearest."""
    closeness = 2 * (centres @ u) - (centres**2).sum(axis=2, keepdims=True)
    shares = np.exp(closeness - closeness.max(axis=1, keepdims=True))
    return shares[:, number] / shares.sum(axis=1)
