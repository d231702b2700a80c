"""The ways in which an assembly can fail a stack, each as a limit state: it fails where g > 0.

The inequality is solved as far as it can be. `acos(a / b) < L` becomes the plane a − b cos L > 0,
and `max(a, b) > U` becomes two limit states, so most of them end up flat or nearly so.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tolsel_evo.model.formulas.expression import (
    Call,
    Expression,
    Linear,
    call,
    constant_of,
    nodes,
    times,
    total,
)
from tolsel_evo.model.formulas.operations import OPERATIONS

BELOW, ABOVE, UNDEFINED = "below", "above", "undefined"

_MOST_BRANCHES = 64
_HALF_PI = math.pi / 2

Bounds = Callable[[Expression], tuple[float, float]]
"""The range outside which an expression is as good as never found."""

_INVERSES: dict[str, tuple[Callable[[float], float], float, float, int]] = {
    # The inverse function, the range of the function, and whether it rises or falls.
    "sqrt": (lambda y: y * y, 0, math.inf, 1),
    "exp": (lambda y: math.log(y) if y else -math.inf, 0, math.inf, 1),
    "log": (lambda y: math.exp(min(y, 700)), -math.inf, math.inf, 1),
    "atan": (math.tan, -_HALF_PI, _HALF_PI, 1),
    "asin": (math.sin, -_HALF_PI, _HALF_PI, 1),
    "acos": (math.cos, 0, math.pi, -1),
}


@dataclass(frozen=True)
class LimitState:
    """`side` is `BELOW` or `ABOVE` the stack's limits, or `UNDEFINED`: the formula has no value."""

    g: Expression
    side: str


def limit_states(
    formula: Expression, lower: float | None, upper: float | None, bounds: Bounds
) -> list[LimitState]:
    """Limit states whose union is the rejects. Those that can't be reached are left out."""
    asked = [(formula, -1, lower, BELOW), (formula, 1, upper, ABOVE)]
    for node in nodes(formula):
        if isinstance(node, Call) and (domain := OPERATIONS[node.operation].domain):
            ends = zip((-1, 1), domain, strict=True)
            asked += [(node.arguments[0], sign, end, UNDEFINED) for sign, end in ends]
    tightest: dict[tuple[Expression, int], tuple[float, str]] = {}
    for expression, sign, limit, side in asked:
        if limit is not None and math.isfinite(limit):
            for inner, way, level in _solved(expression, sign, limit, bounds):
                if way * level < way * tightest.get((inner, way), (way * math.inf,))[0]:
                    tightest[inner, way] = level, side
    states: dict[Expression, str] = {}
    for (inner, way), (level, side) in tightest.items():
        for g in branches(_excess(inner, way, level, bounds)):
            if not bounds(g)[1] <= 0:
                states.setdefault(g, side)
    return [LimitState(g, side) for g, side in states.items()]


def branches(expression: Expression, sign: int = 1) -> list[Expression]:
    """Expressions of which this one is the greatest; with a sign of −1, the least."""
    if isinstance(expression, Linear):
        return [expression]
    operation, (first, *rest) = expression.operation, expression.arguments
    found: list[Expression] = [expression]
    if operation == ("max" if sign > 0 else "min"):
        found = branches(first, sign) + branches(rest[0], sign)
    elif operation == "abs" and sign > 0:
        found = branches(first) + branches(times(-1, first))
    elif operation == "*" and (factor := constant_of(first)):
        found = [times(factor, each) for each in branches(rest[0], sign if factor > 0 else -sign)]
    elif operation == "+":
        left, right = branches(first, sign), branches(rest[0], sign)
        if 1 < len(left) * len(right) <= _MOST_BRANCHES:
            found = [total([a, b]) for a in left for b in right]
    return found


def _solved(
    expression: Expression, sign: int, limit: float, bounds: Bounds
) -> Iterator[tuple[Expression, int, float]]:
    """Simpler conditions, any of which fails the assembly. Each is sign × (value − limit) > 0."""
    if isinstance(expression, Linear) or not abs(limit) < 1e29:
        yield expression, sign, limit
        return
    operation, (first, *rest) = expression.operation, expression.arguments
    second = rest[0] if rest else first
    if operation == "+" and (added := constant_of(second)) is not None:
        yield from _solved(first, sign, limit - added, bounds)
    elif operation == "*" and (factor := constant_of(first)):
        yield from _solved(second, sign if factor > 0 else -sign, limit / factor, bounds)
    elif operation == ("max" if sign > 0 else "min"):
        yield from _solved(first, sign, limit, bounds)
        yield from _solved(second, sign, limit, bounds)
    elif operation == "abs" and sign > 0:
        yield from _solved(first, 1, limit, bounds)
        yield from _solved(first, -1, -limit, bounds)
    elif operation == "atan2" and bounds(second)[0] > 0:
        yield from _solved(call("atan", call("/", first, second)), sign, limit, bounds)
    elif operation in _INVERSES:
        inverse, least, most, way = _INVERSES[operation]
        if least <= limit <= most:
            yield from _solved(first, sign * way, inverse(limit), bounds)
        elif (limit < least) == (sign > 0):
            yield Linear(1.0), 1, 0.0
    else:
        yield expression, sign, limit


def _excess(expression: Expression, sign: int, limit: float, bounds: Bounds) -> Expression:
    """sign × (value − limit), multiplied by any denominator whose sign is certain."""
    limit = min(max(limit, -1e20), 1e20)
    if isinstance(expression, Call) and expression.operation == "/":
        top, bottom = expression.arguments
        low, high = bounds(bottom)
        if (low > 0 or high < 0) and abs(limit) < 1e10:
            return times(sign if low > 0 else -sign, total([top, times(-limit, bottom)]))
    return times(sign, total([expression, Linear(-limit)]))
