"""The corners of a front, and how far under them a plan can lie.

A plan that a front does not cover lies strictly under one of its *corners*, the local upper bounds
of Klamroth, Lacour and Vanderpooten (2015). A corner's *ratio* is a factor t such that no plan is
better than the corner by more than t in every objective. The gap is the largest ratio, less 1.
"""

from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.scoring import NO_BOUND

_FAR = 1e100
"""Stands for infinity, so that a weight of zero cancels it."""

_PAIRS_AT_ONCE = 2**20
_FEW = 100
_WORTH_UPDATING = 10_000
_MIXERS = np.array([1, 0x1E3779B97F4A7C15, 0x3F58476D1CE4E5B9])


def corners_of(points: Ints) -> Ints:
    """points: (count, objectives), nondominated and sorted. An open side is `NO_BOUND`."""
    if points.shape[1] == 1:
        return points if len(points) else np.array([[NO_BOUND]])
    if points.shape[1] == 2:
        return np.column_stack([np.r_[points[:, 0], NO_BOUND], np.r_[NO_BOUND, points[:, 1]]])
    # Sweep along the first objective, with a staircase of corners in the other two.
    across, down, found = [NO_BOUND], [-NO_BOUND], []
    for first, second, third in points.tolist():
        start = end = bisect_right(across, second)
        while end < len(across) and -down[end] > third:
            found.append((first, across[end], -down[end]))
            end += 1
        new = [(second, down[start]), (across[end - 1], -third)]
        if end < len(across) and -down[end] == third:
            del new[1]
        if start and across[start - 1] == second:
            del new[0]
        across[start:end], down[start:end] = [a for a, _ in new], [b for _, b in new]
    return np.array([*found, *((NO_BOUND, a, -b) for a, b in zip(across, down, strict=True))])


@dataclass(frozen=True)
class Scale:
    """Turns keys into sizes, whose ratios mean something.

    origins: (objectives,), the key of size zero. powers: (objectives,), 1, or 2 for a key that is
    the square of its value.
    """

    origins: Ints
    powers: Ints

    def sizes(self, keys: np.ndarray) -> Floats:
        return np.where(keys != NO_BOUND, keys - self.origins, _FAR)

    def shrunk(self, corner: Ints, ratio: float) -> Floats:
        """The keys at which every value is `ratio` times smaller. Open sides are infinite."""
        keys = self.sizes(corner) / min(ratio, _FAR) ** self.powers + self.origins
        return np.where(corner < NO_BOUND, keys, np.inf)

    def plane_ratios(self, sizes: Floats, planes: Floats) -> Floats:
        """(count, planes): the ratio by which each point must shrink to reach each plane."""
        if (self.powers == 1).all():
            return sizes @ planes.T
        plain, squared = ((sizes * (self.powers == power)) @ planes.T for power in (1, 2))
        return (plain + np.sqrt(plain**2 + 4 * squared)) / 2

    def cover_ratios(self, sizes: Floats, others: Floats) -> Floats:
        """(count, others): the ratio by which each point must shrink to be nowhere over each."""
        ratios = np.zeros((len(sizes), len(others)))
        for own, other, power in zip(sizes.T, others.T, self.powers, strict=True):
            with np.errstate(divide="ignore", invalid="ignore"):
                np.fmax(ratios, own[:, None] ** (1 / power) / other ** (1 / power), out=ratios)
        return ratios

    def epsilon(self, front: np.ndarray, points: np.ndarray) -> float:
        """The least ratio within which `front` matches all `points`: the epsilon indicator."""
        missed = points
        if len(front) > _FEW and len(points):
            known = set(map(tuple, front.tolist()))
            missed = points[[tuple(point) not in known for point in points.tolist()]]
        own, chunk = self.sizes(front), max(1, _PAIRS_AT_ONCE // max(len(front), 1))
        ratio = 1.0
        for at in range(0, len(missed), chunk):
            ratios = self.cover_ratios(own, self.sizes(missed[at : at + chunk]))
            ratio = max(ratio, ratios.min(axis=0, initial=np.inf).max())
        return float(ratio)


@dataclass(frozen=True)
class LowerBounds:
    """What is known of where some plans can't lie.

    planes: (count, objectives); the sizes of every plan have `plane @ sizes >= 1`.
    boxes: (count, objectives), keys; no plan is strictly under one.
    added: how many boxes were ever added. One that a later one holds is dropped.
    """

    scale: Scale
    planes: Floats
    boxes: Ints
    added: int = 0

    @classmethod
    def of_lows(cls, scale: Scale, lows: Ints) -> "LowerBounds":
        """No key is under its low."""
        boxes = np.where(np.eye(len(lows), dtype=bool), lows, NO_BOUND)
        return cls(scale, np.empty((0, len(lows))), boxes)

    def with_plane(self, weights: Floats, least: float) -> "LowerBounds":
        """Add that every plan has `weights @ keys >= least`."""
        shift = weights @ self.scale.origins
        height = least - shift - 1e-12 * (abs(least) + abs(shift))
        if height <= 0:
            return self
        return replace(self, planes=np.vstack([self.planes, weights / height]))

    def with_box(self, box: Ints) -> "LowerBounds":
        kept = self.boxes[(self.boxes > box).any(axis=1)]
        boxes = np.vstack([kept, np.maximum(box, self.scale.origins)])
        return replace(self, boxes=boxes, added=self.added + 1)

    def since(self, earlier: "LowerBounds") -> "LowerBounds":
        """What was added to some earlier bounds to make these."""
        first = max(len(self.boxes) - (self.added - earlier.added), 0)
        return LowerBounds(self.scale, self.planes[len(earlier.planes) :], self.boxes[first:])

    def __len__(self) -> int:
        return len(self.planes) + len(self.boxes)

    def ratios(self, corners: Ints) -> Floats:
        """(corners,): the ratio of each, or 0 if no plan can be strictly under it."""
        sizes, found = self.scale.sizes(corners), np.zeros(len(corners))
        # Keys are whole numbers, so a plan under a corner is under it by 1.
        left = np.flatnonzero(((sizes - 1) @ self.planes.T >= 1).all(axis=1))
        inside = np.ones((len(left), len(self.boxes)), dtype=bool)
        for own, box in zip(corners[left].T, self.boxes.T, strict=True):
            inside &= own[:, None] <= box
        left = left[~inside.any(axis=1)]
        by_planes = self.scale.plane_ratios(sizes[left], self.planes)
        by_boxes = self.scale.cover_ratios(sizes[left], self.scale.sizes(self.boxes))
        least = np.minimum(*(each.min(axis=1, initial=np.inf) for each in (by_planes, by_boxes)))
        found[left] = np.where(least < _FAR**0.25, np.maximum(least, 1 + 2**-50), np.inf)
        return found


@dataclass(frozen=True)
class Ratios:
    """Each corner's ratio under some bounds. A step changes few of either, so these are updated.

    work: how many pairs of a corner and a bound it took.
    """

    corners: Ints
    bounds: LowerBounds
    values: Floats
    work: int

    @classmethod
    def of(cls, corners: Ints, bounds: LowerBounds) -> "Ratios":
        return cls(corners, bounds, bounds.ratios(corners), len(corners) * len(bounds))

    def updated(self, corners: Ints, bounds: LowerBounds) -> "Ratios":
        """For other corners, and bounds that were made by adding to these."""
        if len(corners) * len(bounds) < _WORTH_UPDATING or not len(self.corners):
            return Ratios.of(corners, bounds)
        values, new = self.values, np.zeros(len(corners), dtype=bool)
        if corners is not self.corners:
            hashes = self.corners @ _MIXERS[: corners.shape[1]]
            order = np.argsort(hashes)
            at = np.searchsorted(hashes[order], corners @ _MIXERS[: corners.shape[1]])
            at = order[at % len(order)]
            values, new = values[at], (self.corners[at] != corners).any(axis=1)
        values, further = values.copy(), bounds.since(self.bounds)
        if len(further):
            live = np.flatnonzero(values)
            values[live] = np.minimum(values[live], further.ratios(corners[live]))
        if new.any():
            values[new] = bounds.ratios(corners[new])
        work = len(corners) * (len(further) + 10) + int(new.sum()) * len(bounds)
        return Ratios(corners, bounds, values, work)
