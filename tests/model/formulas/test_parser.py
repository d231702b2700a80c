"""The grammar, its refusals, and random text."""

import math
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tolsel_evo as ts
from tolsel_evo.model.formulas.formula import Formula
from tolsel_evo.model.formulas.parser import FUNCTIONS

SIZES = {"a": 0.3, "b": 1.7, "roller 1": 2.0, "x`y": 5.0, "pi ring": 7.0}


def value(text):
    formula = Formula(text, tuple(SIZES))
    return formula(formula.forms(formula.ordered(SIZES)))[0]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("-b^2", -(1.7**2)),
        ("b^-2", 1.7**-2),
        ("2^b^2", 2 ** (1.7**2)),
        ("a - b - 1", 0.3 - 1.7 - 1),
        ("a / b / 2", 0.3 / 1.7 / 2),
        ("= 2 × a − b ** 3", 0.6 - 1.7**3),
        ("`roller 1` * `x``y` + `pi ring`", 17),
        ("SIN(A) + Pi()", math.sin(0.3) + math.pi),
        ("degrees(atan2(a, -b))", math.degrees(math.atan2(0.3, -1.7))),
        ("tan(radians(b))", math.tan(math.radians(1.7))),
        ("hypot(a, b, 2)", math.hypot(0.3, 1.7, 2)),
        ("min(b, 1, a) + max(a, 1.5e-1)", 0.6),
        ("log(exp(a)) + sqrt(abs(-b))", 0.3 + 1.7**0.5),
        ("asin(a) + acos(a) + atan(b) * cos(b)", math.pi / 2 + math.atan(1.7) * math.cos(1.7)),
    ],
)
def test_a_formula_has_its_usual_value(text, right):
    assert value(text) == pytest.approx(right, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("`roler 1` + a", 'did you mean "roller 1"'),
        ("sqr(a)", 'did you mean "sqrt"'),
        ("roller 1 + a", "needs backticks"),
        ("a + `b", "close the backtick"),
        ("(a + b", "closing bracket"),
        ("a b", "character 3"),
        ("atan2(a)", "give it 2"),
        ("a / (1 - 1)", "divides by zero"),
        ("a + sqrt(-1)", "has no value"),
        ("a - a", "depends on no dimension"),
        ("", "ends too soon"),
        ("a.real", "found '.'"),
        ("__import__('os')", "unknown function"),
        ("a + 9**9**9**9", "reaches 1e30"),
        ("a * 1e999", "reaches 1e30"),
        pytest.param("(" * 5000 + "a" + ")" * 5000, "nested over", id="brackets"),
        pytest.param("a" + "^a" * 5000, "nested over", id="powers"),
        pytest.param("a" + "*b" * 5000, "simplify it", id="factors"),
        pytest.param("+".join(["sin(a)"] * 5000), "simplify it", id="terms"),
        pytest.param("a+" * 10**6, "characters", id="long"),
    ],
)
def test_a_bad_formula_is_refused_at_once(text, words):
    started = time.process_time()
    with pytest.raises(ts.InputError, match=words) as caught:
        value(text)
    assert caught.value.place.startswith("formula")
    assert time.process_time() - started < 2


PIECES = [*(f"{name}(" for name in FUNCTIONS), *"ab(),+-*/^`.e019 ", "**", "pi", "`roller 1`"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_read_or_refused(text):
    try:
        formula = Formula(text, tuple(SIZES))
    except ts.InputError as error:
        assert error.found and error.cure
    else:
        assert set(formula.names) <= SIZES.keys()


def _grown(inner):
    """Formulas as pairs: the text, and the same as a function of a and b."""
    of_one = {"sin": np.sin, "atan": np.arctan, "abs": np.abs, "cos": np.cos, "-": np.negative}
    of_two = {"({} + {})": np.add, "({} - {})": np.subtract, "({} * {})": np.multiply}
    of_two |= {"min({}, {})": np.minimum, "max({}, {})": np.maximum, "hypot({}, {})": np.hypot}
    of_two |= {"({} / (2 + ({})^2))": lambda x, y: x / (2 + y * y)}
    return st.builds(
        lambda name, x: (f"{name}({x[0]})", lambda *at: of_one[name](x[1](*at))),
        st.sampled_from(list(of_one)),
        inner,
    ) | st.builds(
        lambda form, x, y: (
            form.format(x[0], y[0]),
            lambda *at: of_two[form](x[1](*at), y[1](*at)),
        ),
        st.sampled_from(list(of_two)),
        inner,
        inner,
    )


LEAVES = [("a", lambda a, b: a), ("b", lambda a, b: b), ("0.7", lambda a, b: 0.7 + 0 * a)]


@settings(max_examples=60)
@given(st.recursive(st.sampled_from(LEAVES), _grown, max_leaves=8))
def test_values_slopes_and_ranges_agree_with_plain_arithmetic(made):
    from tolsel_evo.model.formulas.ranges import Range

    formula = Formula(f"{made[0]} + 0.013 * a + 0.017 * b", ("a", "b"))

    def plain(a, b):
        return made[1](a, b) + 0.013 * a + 0.017 * b

    at = np.array([[0.31, -1.23]])
    assert formula(formula.forms(at)) == pytest.approx(plain(*at[0]), abs=1e-12)
    slopes = [(plain(*(at[0] + step)) - plain(*(at[0] - step))) / 2e-6 for step in np.eye(2) / 1e6]
    assert formula.sensitivities(at)[0] == pytest.approx(slopes, abs=1e-6)
    grid = plain(*np.meshgrid(*np.linspace(at[0] - 0.8, at[0] + 0.8, 161).T))
    (low,), (high,) = Range(formula)(at, np.full((1, 2), 0.8))
    assert grid.min() - 0.03 < low <= grid.min() + 1e-7
    assert grid.max() - 1e-7 <= high < grid.max() + 0.03
