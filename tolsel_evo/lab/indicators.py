"""How close a front comes to a reference front.

Each objective is scaled so that the reference's best is 0 and its worst is 1. Where those are
equal, it is divided by its range over all plans, or by 1 if that is zero.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Bools, Floats
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.problems.recorded import RecordedProblem

INDICATORS = ("hypervolume_ratio", "igd_plus", "epsilon", "coverage")
"""Each is a method of `Reference`."""

MAXIMISED = ("hypervolume_ratio", "coverage")
REFERENCE_POINT = 1.1

# Volumes are added up in an order that depends on the input. Equal ones must still tie.
_PLACES = 12


def hypervolume_ratio(front: Front | Result, reference: Front | Result) -> float:
    """The volume that a front dominates, as a share of the reference's. O(n log n).

    Each objective is scaled so that the reference runs from 0 to 1, and volumes end at 1.1.

    Args:
        front: The front to judge, or a result.
        reference: The true or best known front of the same problem, or a result.

    Returns:
        1 at best, and 0 for an empty front.

    Examples:
        >>> import tolsel_evo as ts
        >>> true = ts.solve(ts.load("lee-b", model=1)).front
        >>> round(ts.hypervolume_ratio(true.take([0, 3, 6]), true), 3)
        0.761
    """
    return _reference(front, reference).hypervolume_ratio(_front(front).points)


def coverage(front: Front | Result, reference: Front | Result) -> float:
    """The share of the reference's points that a front has: the "efficiency" of Lee (2002).

    Args:
        front: The front to judge, or a result.
        reference: The true or best known front of the same problem, or a result.

    Returns:
        1 at best, and 0 for an empty front.

    Examples:
        >>> import tolsel_evo as ts
        >>> true = ts.solve(ts.load("lee-b", model=1)).front
        >>> round(ts.coverage(true.take([0, 3, 6]), true), 3)
        0.429
    """
    return _reference(front, reference).coverage(_front(front).points)


def igd_plus(front: Front | Result, reference: Front | Result) -> float:
    """IGD+: the mean distance from a reference point to the region that a front dominates.

    Each objective is scaled so that the reference runs from 0 to 1. O(n m).

    Args:
        front: The front to judge, or a result.
        reference: The true or best known front of the same problem, or a result.

    Returns:
        0 at best, and infinity for an empty front.

    Examples:
        >>> import tolsel_evo as ts
        >>> true = ts.solve(ts.load("lee-b", model=1)).front
        >>> round(ts.igd_plus(true.take([0, 3, 6]), true), 3)
        0.087
    """
    return _reference(front, reference).igd_plus(_front(front).points)


def epsilon(front: Front | Result, reference: Front | Result) -> float:
    """The additive epsilon indicator: the least shift that makes a front cover the reference.

    Each objective is scaled so that the reference runs from 0 to 1. O(n m).

    Args:
        front: The front to judge, or a result.
        reference: The true or best known front of the same problem, or a result.

    Returns:
        0 at best, and infinity for an empty front.

    Examples:
        >>> import tolsel_evo as ts
        >>> true = ts.solve(ts.load("lee-b", model=1)).front
        >>> round(ts.epsilon(true.take([0, 3, 6]), true), 3)
        0.182
    """
    return _reference(front, reference).epsilon(_front(front).points)


def objective_ranges(problem: Problem) -> tuple[float, ...]:
    """Each objective's range over all plans, in the table's units."""
    rebuilt = problem.rebuilt if isinstance(problem, RecordedProblem) else problem.criterion
    criteria = (rebuilt(name) or problem.criterion(name) for name in problem.objectives)
    return tuple(float(np.ptp(c.values(np.array([c.low, c.high])))) for c in criteria)


def found_in(points: Floats, among: Floats) -> Bools:
    """(count,): which rows of `points` are also rows of `among`."""
    known = set(map(tuple, among.tolist()))
    return np.array([row in known for row in map(tuple, points.tolist())], dtype=bool)


class Reference:
    """A reference front with its scale. All points are (count, objectives), in the table's units.

    `ranges` are those of `objective_ranges`.
    """

    def __init__(self, points: Floats, ranges: Sequence[float]) -> None:
        self.points, self._ranges = points, np.array(ranges)

    def hypervolume_ratio(self, points: Floats) -> float:
        """Dominated and repeated points do no harm."""
        return round(self._volume(points) / self._whole_volume, _PLACES) if len(points) else 0.0

    def coverage(self, points: Floats) -> float:
        return float(found_in(self.points, points).mean()) if len(points) else 0.0

    def igd_plus(self, points: Floats) -> float:
        import moocore

        if not len(points):
            return math.inf
        # The work is quadratic, and a reference point that was found adds nothing.
        missed = self.points[~found_in(self.points, points)]
        if not len(missed):
            return 0.0
        mean = moocore.igd_plus(self._scaled(points), ref=self._scaled(missed))
        return round(mean * len(missed) / len(self.points), _PLACES)

    def epsilon(self, points: Floats) -> float:
        import moocore

        if not len(points):
            return math.inf
        shift = moocore.epsilon_additive(self._scaled(points), ref=self._scaled(self.points))
        return round(shift, _PLACES)

    @cached_property
    def _whole_volume(self) -> float:
        return self._volume(self.points)

    @cached_property
    def _scale(self) -> tuple[Floats, Floats]:
        best, widths = self.points.min(axis=0), np.ptp(self.points, axis=0)
        return best, np.where(widths > 0, widths, np.where(self._ranges > 0, self._ranges, 1.0))

    def _scaled(self, points: Floats) -> Floats:
        best, widths = self._scale
        scaled = (points - best) / widths
        # moocore lets NaN through, and can crash on infinity.
        if not np.isfinite(scaled).all():
            raise InputError("a front has a value that is not finite", "pass only scored plans")
        return scaled

    def _volume(self, points: Floats) -> float:
        import moocore

        scaled = self._scaled(points)
        return moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], REFERENCE_POINT))


def _front(given: Front | Result) -> Front:
    if not isinstance(given, Front | Result):
        found = f"indicators take fronts or results, not {type(given).__name__}"
        raise InputError(found, "pass what solve() or read_result() returned")
    return given if isinstance(given, Front) else given.front


def _reference(front: Front | Result, reference: Front | Result) -> Reference:
    front, reference = _front(front), _front(reference)
    ours, theirs = front.problem.objectives, reference.problem.objectives
    if ours != theirs:
        raise InputError(
            f"the front minimises {', '.join(ours)} and the reference {', '.join(theirs)}",
            "solve both with the same objectives, in the same order",
        )
    if len(front) and not len(reference):
        raise InputError("the reference front is empty", "pass the front first, then the reference")
    return Reference(reference.points, objective_ranges(reference.problem))
