"""From a front to one plan or a few.

Everything is judged on scaled points: 0 is the front's best in an objective and 1 its worst, so
no choice depends on units. `points` is always (count, objectives).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from tolsel_evo.choosing.thinning import scaled, spread_rows
from tolsel_evo.model.errors import InfeasibleError, InputError, unknown
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats, Ints, show, to_decimal
from tolsel_evo.model.result import Result

KNEE = "knee"
BEST = {"cost": "cheapest", "time": "fastest", "tolerance": "tightest"}

Rule = str | Mapping[str, object]
"""`"knee"`, one objective's name or its word in `BEST`, or weights by objective."""

_TIE = 1e-9


@dataclass(frozen=True)
class Choice:
    """The part of a result that was asked for.

    rows: those of the result's front to show, in order.
    listed: whether they are a shortlist, whose length the user set.
    picked: the one among them that `rule` describes, if one was picked.
    taken_from: the `points` and `exact` of a longer front, if the result is a saved part of one.
    """

    result: Result
    rows: Ints
    listed: bool = False
    picked: int | None = None
    rule: str = ""
    taken_from: Mapping[str, Any] | None = None

    @property
    def whole(self) -> bool:
        return len(self.rows) == len(self.result.front)

    @property
    def front(self) -> Front:
        return self.result.front if self.whole else self.result.front.take(self.rows)


def pick(result: Result, rule: Rule = KNEE) -> dict[str, Any]:
    """Choose one point of a Pareto front.

    Each objective is first scaled from 0, its best on the front, to 1, its worst.

    Args:
        result: From `solve` or `read_result`.
        rule: `"knee"`, the best compromise; an objective's name, or `"cheapest"`, `"fastest"` or
            `"tightest"`; or weights by objective, for the least weighted sum.

    Returns:
        The point: each criterion's total, and under `"plan"` a process name for each dimension.

    Raises:
        InputError: The rule names no objective, or a weight is negative.
        InfeasibleError: The front is empty.

    Examples:
        >>> import tolsel_evo as ts
        >>> result = ts.solve(ts.load("lee-b", model=1))
        >>> ts.pick(result, "fastest")["time"], ts.pick(result, {"cost": 2, "time": 1})["cost"]
        (17.0, 36.0)
    """
    return choose(result, rule).front[0]


def shortlist(result: Result, count: int) -> list[dict[str, Any]]:
    """Choose a few well-spread points of a Pareto front.

    The best in each objective and the knee come first, as far as there is room. Each further point
    is the one furthest from those so far.

    Args:
        result: From `solve` or `read_result`.
        count: How many points. A shorter front is returned whole.

    Returns:
        The points in the front's order, each as from `pick`.

    Raises:
        InputError: `count` is no whole number of 1 or more.
        InfeasibleError: The front is empty.

    Examples:
        >>> import tolsel_evo as ts
        >>> [point["cost"] for point in ts.shortlist(ts.solve(ts.load("lee-b", model=1)), 2)]
        [36.0, 47.0]
    """
    return list(choose(result, top=count).front)


def choose(result: Result, rule: Rule | None = None, top: int | None = None) -> Choice:
    """The plan that `rule` picks, a shortlist of `top` plans that includes it, or all of them."""
    if not isinstance(result, Result):
        raise InputError(
            f"pass the Result that solve() or read_result() returned, not a {type(result).__name__}"
        )
    objectives = result.front.problem.objectives
    check_choice(objectives, rule, top)
    if rule is None and top is None:
        return Choice(result, np.arange(len(result.front)))
    if not len(result.front):
        raise InfeasibleError("the front is empty, so there is no plan to choose", "ease a limit")
    points = result.front.points
    if rule is None:
        return Choice(result, shortlist_rows(points, top or 1), listed=True)
    if rule == KNEE:
        picked, words = knee_row(points), "the knee"
    else:
        weights = _weights(objectives, rule)
        listed = (f"{name}={show(w)}" for name, w in zip(objectives, weights, strict=True) if w)
        picked, words = best_row(points, weights), f"the best for the weights {', '.join(listed)}"
    return Choice(result, shortlist_rows(points, top or 1, [picked]), bool(top), picked, words)


def check_choice(objectives: Sequence[str], rule: Rule | None, top: int | None) -> None:
    """Refuse a bad rule or count. It needs no front, so call it before the work."""
    if rule is not None and rule != KNEE:
        _weights(objectives, rule)
    if top is not None and (not isinstance(top, Integral) or top < 1):
        raise InputError(f"top is {top}", "enter a whole number of 1 or more")


def best_row(points: Floats, weights: Floats) -> int:
    """The least weighted sum. A tie goes to the point nearest to the best of every objective."""
    places = scaled(points)
    return _least(places @ (weights / weights.sum()), places)


def knee_row(points: Floats) -> int:
    """In two objectives, the point furthest below the line between the ends.

    Three have no such line, and a sum would let two that agree outvote the third, so there it is
    the point nearest to the best of all three. One that is the worst in some objective is no
    compromise, and is taken only if all are.
    """
    places = scaled(points)
    power = 2 if places.any(axis=0).sum() > 2 else 1
    at_worst = (places == 1).any(axis=1)
    return _least((places**power).sum(axis=1) + at_worst * places.shape[1], places)


def extreme_rows(points: Floats) -> list[int]:
    """The best point in each objective."""
    places = scaled(points)
    return [_least(column, places, tie=0) for column in places.T]


def shortlist_rows(points: Floats, count: int, first: Sequence[int] = ()) -> Ints:
    """`first`, the extremes and the knee while there is room, then whatever fills the gaps."""
    extremes, knee = extreme_rows(points), knee_row(points)
    marked = [*extremes, knee] if count >= len(set(extremes)) else [knee, *extremes]
    return spread_rows(points, count, [*first, *marked])


def _least(scores: Floats, places: Floats, tie: float = _TIE) -> int:
    tied = np.flatnonzero(scores <= scores.min() + tie)
    return int(tied[np.square(places[tied]).sum(axis=1).argmin()])


def _weights(objectives: Sequence[str], rule: Rule) -> Floats:
    named = {BEST[name]: name for name in objectives if name in BEST} | {n: n for n in objectives}
    if isinstance(rule, str) and rule not in named:
        raise unknown("rule", rule, [KNEE, *named], "pick")
    given = {named[rule]: 1} if isinstance(rule, str) else rule
    if not isinstance(given, Mapping):
        raise InputError(f"pick is {rule!r}", 'pass "knee" or weights such as {"cost": 2}')
    weights = np.zeros(len(objectives))
    for name, value in given.items():
        if name not in objectives:
            raise unknown("objective", name, objectives, "pick")
        weight = to_decimal(value, f"pick: the weight of {name}")
        if weight < 0:
            raise InputError(f"pick: the weight of {name} is {value}", "enter 0 or more")
        weights[objectives.index(name)] = float(weight)
    if not weights.any():
        raise InputError("pick: no weight is above 0", "raise at least one")
    return weights
