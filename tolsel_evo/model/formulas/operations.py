"""The operations of a formula, each with its partial derivatives.

They take arrays and `Interval`s alike. A function is continued past the edge of its domain at the
value that it has there; `domain` says where that edge is.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tolsel_evo.model.formulas.intervals import Interval

_TINY = 1e-150


@dataclass(frozen=True)
class Operation:
    """`partials(result, *arguments)` gives the derivative by each argument.

    `domain` is the range of the first argument in which the function has a value.
    """

    function: Callable[..., Any]
    partials: Callable[..., tuple[Any, ...]]
    domain: tuple[float, float] | None = None


def _unit(x: Any) -> Any:
    return np.minimum(np.maximum(x, -1.0), 1.0)


def _positive(x: Any) -> Any:
    return np.maximum(x, _TINY)


def _arc_slope(x: Any) -> Any:
    return 1 / np.sqrt(_positive(1 - np.square(x)))


def _first_wins(lead: Any) -> tuple[Any, Any]:
    """The partials of `max`, given the first argument's lead. A tie is shared evenly."""
    share = (1 + np.sign(lead)) / 2
    return share, 1 - share


def _atan2_partials(_: Any, y: Any, x: Any) -> tuple[Any, Any]:
    square = _positive(np.square(x) + np.square(y))
    by_y = x / square
    if isinstance(y, Interval):
        # The angle jumps by a full turn where y changes sign behind the origin.
        jumps = y.holds(0) & (Interval.of(x).low <= 0)
        by_y = Interval(by_y.low, np.where(jumps, math.inf, by_y.high))
    return by_y, -y / square


OPERATIONS = {
    "+": Operation(np.add, lambda *_: (1.0, 1.0)),
    "*": Operation(np.multiply, lambda _, a, b: (b, a)),
    "/": Operation(np.divide, lambda y, _, b: (1 / b, -y / b)),
    "whole power": Operation(np.power, lambda _, x, n: (n * np.power(x, n - 1), 0.0)),
    "power": Operation(
        lambda x, n: np.power(np.maximum(x, 0.0), n),
        lambda _, x, n: (n * np.power(_positive(x), n - 1), 0.0),
        (0, math.inf),
    ),
    "sin": Operation(np.sin, lambda _, x: (np.cos(x),)),
    "cos": Operation(np.cos, lambda _, x: (-np.sin(x),)),
    # Unlike 1 + tan², this has no sign over an interval with a pole, where tan does not rise.
    "tan": Operation(np.tan, lambda _, x: (1 / np.square(np.cos(x)),)),
    "asin": Operation(lambda x: np.arcsin(_unit(x)), lambda _, x: (_arc_slope(x),), (-1, 1)),
    "acos": Operation(lambda x: np.arccos(_unit(x)), lambda _, x: (-_arc_slope(x),), (-1, 1)),
    "atan": Operation(np.arctan, lambda _, x: (1 / (1 + np.square(x)),)),
    "atan2": Operation(np.arctan2, _atan2_partials),
    "sqrt": Operation(
        lambda x: np.sqrt(np.maximum(x, 0.0)), lambda y, _: (0.5 / _positive(y),), (0, math.inf)
    ),
    "exp": Operation(np.exp, lambda y, _: (y,)),
    "log": Operation(
        lambda x: np.log(np.maximum(x, 0.0)), lambda _, x: (1 / _positive(x),), (0, math.inf)
    ),
    "abs": Operation(np.absolute, lambda _, x: (np.sign(x),)),
    "hypot": Operation(
        lambda a, b: np.sqrt(np.square(a) + np.square(b)),
        lambda y, a, b: (_unit(a / _positive(y)), _unit(b / _positive(y))),
    ),
    "min": Operation(np.minimum, lambda _, a, b: _first_wins(b - a)),
    "max": Operation(np.maximum, lambda _, a, b: _first_wins(a - b)),
}
