import math
from decimal import Decimal

import pytest

from tolsel_evo.model.curve import Curve
from tolsel_evo.model.errors import InputError


def curve(kind, **numbers):
    return Curve(kind, **{name: Decimal(str(value)) for name, value in numbers.items()})


@pytest.mark.parametrize(
    ("kind", "numbers", "expected"),
    [
        ("reciprocal", {}, 3 / 0.2),
        ("reciprocal", {"b": 1, "d": 0}, 3 / 0.2),
        ("reciprocal-square", {}, 3 / 0.04),
        ("sutherland", {"b": 0.5}, 3 / math.sqrt(0.2)),
        ("exponential", {"b": 5}, 3 / math.e),
        ("michael-siddall", {"b": 1, "d": 5}, 15 / math.e),
    ],
)
def test_costs_follow_the_formulas(kind, numbers, expected):
    assert curve(kind, a=3, fixed=1, **numbers).cost(0.2) == pytest.approx(1 + expected)


@pytest.mark.parametrize(
    ("kind", "numbers", "message"),
    [
        ("reciprocal", {"a": -1}, "rises with tolerance"),
        ("sutherland", {"a": 1, "b": -1}, "rises with tolerance"),
        ("exponential", {"a": 1, "b": -1}, "rises with tolerance"),
        ("michael-siddall", {"a": 1, "b": 1, "d": -2, "max_tolerance": 0.6}, "rises"),
        ("sutherland", {"a": -1, "b": -1}, "a is -1"),
        ("sutherland", {"a": 1}, "has no b"),
        ("reciprocal", {"a": 1, "b": 2}, "doesn't use it"),
        ("reciprocal", {"a": 1, "min_tolerance": 2, "max_tolerance": 1}, "range .* is empty"),
        ("reciprocal", {"a": 1, "min_tolerance": -1}, "min_tolerance is -1"),
        ("exponentail", {"a": 1}, 'did you mean "exponential"'),
    ],
)
def test_a_bad_curve_is_refused_with_its_cause(kind, numbers, message):
    with pytest.raises(InputError, match=message):
        curve(kind, **numbers)


def test_a_curve_need_only_fall_within_its_range():
    assert curve("michael-siddall", a=1, b=1, d=-2, max_tolerance=0.5).convex
    assert not curve("michael-siddall", a=1, b=-1, d=10, min_tolerance=0.1).convex
