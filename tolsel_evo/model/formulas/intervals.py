"""Interval arithmetic on arrays: bounds on a function over boxes of its arguments."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin


class Interval(NDArrayOperatorsMixin):
    """Arrays of lower and upper ends, which NumPy's functions and operators accept."""

    def __init__(self, low: Any, high: Any) -> None:
        self.low, self.high = low, high

    @classmethod
    def of(cls, value: Any) -> "Interval":
        return value if isinstance(value, Interval) else cls(value, value)

    def holds(self, value: float) -> Any:
        return (self.low <= value) & (value <= self.high)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **_: Any) -> "Interval":
        arguments = [Interval.of(each) for each in inputs]
        if ufunc in _RISING:
            return Interval(ufunc(*(x.low for x in arguments)), ufunc(*(x.high for x in arguments)))
        return _RULES[ufunc](*arguments)


def _hull(*values: Any) -> Interval:
    """The least interval around some values. 0 × ∞ counts for nothing."""
    stacked = np.stack(np.broadcast_arrays(*values))
    low, high = np.fmin.reduce(stacked), np.fmax.reduce(stacked)
    return Interval(np.where(np.isnan(low), 0.0, low), np.where(np.isnan(high), 0.0, high))


def _or_else(wide: Any, low: float, high: float, usual: Interval) -> Interval:
    return Interval(np.where(wide, low, usual.low), np.where(wide, high, usual.high))


def _multiply(a: Interval, b: Interval) -> Interval:
    return _hull(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)


def _reciprocal(x: Interval) -> Interval:
    ends = Interval(np.divide(1.0, x.high), np.divide(1.0, x.low))
    return _or_else(x.holds(0), -math.inf, math.inf, ends)


def _absolute(x: Interval) -> Interval:
    return Interval(np.maximum(np.maximum(x.low, -x.high), 0.0), np.maximum(-x.low, x.high))


def _power(x: Interval, exponent: Interval) -> Interval:
    n = float(exponent.low)
    if n < 0:
        return _reciprocal(_power(x, Interval.of(-n)))
    x = _absolute(x) if n % 2 == 0 else x
    return Interval(np.power(x.low, n), np.power(x.high, n))


def _passes(x: Interval, angle: float, period: float) -> Any:
    return np.ceil((x.low - angle) / period) <= np.floor((x.high - angle) / period)


def _cos(x: Interval) -> Interval:
    ends = _hull(np.cos(x.low), np.cos(x.high))
    return Interval(
        np.where(_passes(x, math.pi, math.tau), -1.0, ends.low),
        np.where(_passes(x, 0, math.tau), 1.0, ends.high),
    )


def _tan(x: Interval) -> Interval:
    ends = Interval(np.tan(x.low), np.tan(x.high))
    return _or_else(_passes(x, math.pi / 2, math.pi), -math.inf, math.inf, ends)


def _arctan2(y: Interval, x: Interval) -> Interval:
    corners = _hull(*(np.arctan2(b, a) for b in (y.low, y.high) for a in (x.low, x.high)))
    return _or_else(y.holds(0) & (x.low <= 0), -math.pi, math.pi, corners)


_RISING = {np.add, np.minimum, np.maximum, np.sign, np.sqrt, np.exp, np.log, np.arcsin, np.arctan}
_RULES: dict[Any, Callable[..., Interval]] = {
    np.negative: lambda x: Interval(-x.high, -x.low),
    np.subtract: lambda a, b: Interval(a.low - b.high, a.high - b.low),
    np.multiply: _multiply,
    np.divide: lambda a, b: _multiply(a, _reciprocal(b)),
    np.absolute: _absolute,
    np.square: lambda x: _power(x, Interval.of(2)),
    np.power: _power,
    np.cos: _cos,
    np.sin: lambda x: _cos(Interval(x.low - math.pi / 2, x.high - math.pi / 2)),
    np.tan: _tan,
    np.arccos: lambda x: Interval(np.arccos(x.high), np.arccos(x.low)),
    np.arctan2: _arctan2,
}
