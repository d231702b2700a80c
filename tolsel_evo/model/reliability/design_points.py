"""The design points of a limit state: the likeliest failures, which lie nearest the origin."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from tolsel_evo.model.formulas.points import normal_points
from tolsel_evo.model.formulas.sizes import REACH
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.reliability.standard_space import StandardSpace

_MOST_POINTS = 24
_MOST_STEPS = 40
_FIRST_RADIUS = 3.0
_SETTLED = 0.01
_SAME_DIRECTION = 0.97
_SPREAD_PROBES = 32
_MOST_PAIRED = 6


@dataclass(frozen=True)
class DesignPoints:
    """The design points of the plans `owners`, one each.

    Attributes:
        directions: (owners, coordinates), unit vectors toward them.
        distances: (owners,), the reliability index β of each.
        slopes: (owners,), how fast g rises there, along the direction.
    """

    owners: Ints
    directions: Floats
    distances: Floats
    slopes: Floats


def design_points(space: StandardSpace) -> list[DesignPoints]:
    """Each plan's first design point, then the second of those that have one, and so on.

    The origin must be safe. Further searches start from failing probes that lie well away from
    the points found so far: the other side of a ring, or the second branch of a product.
    """
    count, everyone = len(space), np.arange(len(space))
    _, gradient = space.with_gradient(np.zeros((count, space.size, 1)))
    fixed = np.broadcast_to(_probes(space.size), (count, *_probes(space.size).shape))
    own = np.concatenate([gradient, space.loadings.swapaxes(1, 2)], axis=2)
    probes = _unit(np.concatenate([own, -own, fixed], axis=2))
    usable = probes.any(axis=1)
    values = np.where(usable, space.g(_FIRST_RADIUS * probes), -np.inf)
    starts = probes[everyone, :, values.argmax(axis=1)]
    first = _search(space, everyone, starts, np.full(count, _FIRST_RADIUS))
    # A point whose β² is 12 more adds a 400th. The rest of the radius is for a probe's bad aim.
    radii = 1.25 * np.sqrt(first.distances**2 + 12)
    values = np.where(usable, space.g(radii[:, None, None] * probes), -np.inf)
    found, latest = [first], first
    for _ in range(_MOST_POINTS):
        at = latest.owners
        cosines = (latest.directions[:, None] @ probes[at])[:, 0]
        reached = (latest.distances < REACH)[:, None]
        covered = reached & (radii[at, None] * cosines > 0.75 * latest.distances[:, None])
        values[at] = np.where(covered, -np.inf, values[at])
        at = np.flatnonzero(values.max(axis=1) > 0)
        if not len(at):
            break
        starts = probes[at, :, values[at].argmax(axis=1)]
        values[at] = np.where((starts[:, None] @ probes[at])[:, 0] > 0.8, -np.inf, values[at])
        latest = _search(space[at], at, starts, radii[at] / 1.25)
        # A search that slides back to a known point leaves the probe's own side to be covered.
        if (slid := ~_are_new(latest, found, count)).any():
            held = _search(space[at], at, starts, radii[at] / 1.25, turning=False)
            for own, other in zip(vars(latest).values(), vars(held).values(), strict=True):
                own[slid] = other[slid]
        found.append(_only(latest, latest.distances < REACH))
    found[0] = _only(first, first.distances < REACH)
    return [each for each in found if len(each.owners)]


def _search(
    space: StandardSpace, owners: Ints, directions: Floats, radii: Floats, turning: bool = True
) -> DesignPoints:
    """The Hasofer–Lind iteration, with a turn that is damped whenever it swings back.

    The damping makes it settle on corners too, where the gradient jumps.
    """
    directions, radii, count = directions.copy(), radii.copy(), len(space)
    slopes, gains, strides = np.ones(count), np.ones(count), np.full(count, 1.5)
    turns, moves, at = np.zeros_like(directions), np.zeros(count), np.arange(count)
    for _ in range(_MOST_STEPS):
        direction, radius = directions[at], radii[at]
        value, gradient = space[at].with_gradient((direction * radius[:, None])[..., None])
        value, normal = value[:, 0], _unit(gradient)[..., 0]
        slope = np.sqrt((gradient**2).sum(axis=(1, 2))).clip(min=1e-100)
        along = (normal * direction).sum(axis=1)
        turn = (normal - along[:, None] * direction) * turning
        gains[at] *= np.where((turn * turns[at]).sum(axis=1) < 0, 0.5, 1.2)
        gains[at] = gains[at].clip(max=1)
        with np.errstate(over="ignore"):
            move = -value / (slope * along.clip(min=0.3))
        strides[at] *= np.where(move * moves[at] < 0, 0.7, 1)
        moved = (radius + move.clip(-strides[at], strides[at])).clip(radius / 3, REACH)
        directions[at] = _unit((direction + 0.7 * gains[at, None] * turn)[..., None])[..., 0]
        radii[at], turns[at], moves[at] = moved, turn, np.sign(move)
        slopes[at] = slope * along.clip(min=0.3)
        unsettled = radius * np.sqrt((turn**2).sum(axis=1) * gains[at]) > 3 * _SETTLED
        at = at[unsettled | (np.abs(moved - radius) > _SETTLED)]
        if not len(at):
            break
    return DesignPoints(owners, directions, radii, slopes)


def _are_new(latest: DesignPoints, found: list[DesignPoints], count: int) -> np.ndarray:
    new = latest.distances < REACH
    for each in found:
        known = np.zeros((count, each.directions.shape[1]))
        known[each.owners] = each.directions * (each.distances < REACH)[:, None]
        new &= (known[latest.owners] * latest.directions).sum(axis=1) < _SAME_DIRECTION
    return new


def _only(points: DesignPoints, kept: np.ndarray) -> DesignPoints:
    return DesignPoints(*(each[kept] for each in vars(points).values()))


def _unit(vectors: Floats) -> Floats:
    """(plans, coordinates, vectors), each scaled to a length of 1, or left at 0."""
    return vectors / np.sqrt((vectors**2).sum(axis=1, keepdims=True)).clip(min=1e-150)


@lru_cache
def _probes(size: int) -> Floats:
    """(size, probes): the axes, the diagonals between the first few, and some spread evenly."""
    axes = np.eye(size)
    pairs = combinations(axes[:_MOST_PAIRED], 2)
    diagonals = [a + sign * b for a, b in pairs for sign in (1, -1)]
    spread = normal_points(size, _SPREAD_PROBES // 2).T if size > 1 else axes[:0]
    half = np.array([*axes, *diagonals, *spread]).T
    return np.hstack([half, -half])
