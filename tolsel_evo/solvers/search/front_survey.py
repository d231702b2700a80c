"""What a search needs to know of the archive: where its gaps are, and what it covers."""

import moocore
import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.scoring import Scorer
from tolsel_evo.solvers.archive import Members
from tolsel_evo.solvers.search.metropolis import FrontIndex

_LAYERS = 32
_FLOOR = 0.3
_BEYOND = 0.1
"""How far past an end of the front a reference point may lie, as a share of its range."""


class FrontSurvey:
    """The archive at one moment.

    Attributes:
        keys: (count, criteria), scaled. `points` are their objectives.
        index: The front for the compiled chains.
    """

    def __init__(self, scorer: Scorer, members: Members, scales: Floats) -> None:
        self.members, self._scales = members, scales
        self.keys = scorer.scaled(members.keys).astype(np.float64)
        self.points = self.keys[:, : scorer.objectives]
        self.index = front_index(self.points)
        self._contributions = _contributions(self.points)

    def __len__(self) -> int:
        return len(self.keys)

    def draw(self, visits: Floats, count: int, rng: np.random.Generator) -> Ints:
        """Points, the likelier the more hypervolume each alone covers and the fewer its visits."""
        total = np.cumsum(self._contributions / (1 + visits) ** 2)
        # Stochastic universal sampling: evenly spaced draws spread wider than independent ones.
        return np.searchsorted(total, (np.arange(count) + rng.random()) / max(count, 1) * total[-1])

    def references(self, points: Floats, rng: np.random.Generator) -> Floats:
        """(count, objectives): for each of these points, an uncovered place beside it.

        It is better in one objective, and in the others may be as bad as the next point that way.
        """
        each = np.arange(len(points))
        count, objectives = self.points.shape
        ranges = np.maximum(np.ptp(self.points, axis=0), self._scales * _BEYOND)
        better = rng.integers(objectives, size=len(points))
        if objectives == 2:
            rows = np.searchsorted(self.points[:, 0], points[:, 0]).clip(max=count - 1)
            points, beyond = self.points[rows], ranges * _BEYOND
            padded = np.vstack(
                [
                    [self.points[0, 0] - beyond[0], np.inf],
                    self.points,
                    [np.inf, self.points[-1, 1] - beyond[1]],
                ]
            )
            spacing = np.abs(padded[rows + 2 * better] - points)
        else:
            spacing = rng.exponential(size=points.shape) * ranges / max(count**0.5, 1 / _BEYOND)
        depth = np.where(rng.random(len(points)) < 0.5, rng.random(len(points)) ** 2, 0)
        references = points + spacing - 1
        references[each, better] = (
            np.floor(points[each, better] - depth * spacing[each, better]) - 1
        )
        return references


def front_index(points: Floats) -> FrontIndex:
    """points: (count, objectives), nondominated and sorted."""
    padded = np.full((len(points), 3), -np.inf)
    padded[:, : points.shape[1]] = points
    heights = np.sort(padded[:, 2])
    heights = np.unique(heights[:: max(1, len(heights) // _LAYERS)])
    layers = []
    for height in heights:
        below = np.flatnonzero(padded[:, 2] <= height)
        second = padded[below, 1]
        layers.append(below[np.r_[True, second[1:] < np.minimum.accumulate(second)[:-1]]])
    starts = np.cumsum([0, *map(len, layers)])
    rows = np.concatenate([np.zeros(0, dtype=np.int64), *layers])
    return FrontIndex(heights, starts, np.ascontiguousarray(padded[rows, :2]))


def _contributions(points: Floats) -> Floats:
    """(count,): the hypervolume that each point alone covers, with a floor for the least."""
    if len(points) <= 1:
        return np.ones(len(points))
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1)
    volumes = moocore.hv_contributions(scaled, ref=np.full(points.shape[1], 1.1))
    return volumes + _FLOOR * np.median(volumes) + 1e-18
