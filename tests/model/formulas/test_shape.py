"""What a formula's form tells about its shape, which decides how its rejects are sampled."""

import numpy as np
import pytest

from tolsel_evo.model.formulas.expression import is_convex
from tolsel_evo.model.formulas.formula import Formula

CONVEX = ["a - b", "abs(a - b) + 2 * hypot(a, b)", "max(a, exp(b^2))", "hypot(a, b, a - 1)", "b^4"]
OTHERS = ["a * b", "a - abs(b)", "abs(abs(a) - 1)", "a^3", "a^-2", "min(a, b)", "(a^2 - 1)^2"]


@pytest.mark.parametrize("text", CONVEX + OTHERS)
def test_a_formula_is_called_convex_when_no_chord_lies_below_it(text):
    formula = Formula(text, ("a", "b"))
    one, other = np.random.default_rng(0).normal(size=(2, 2000, len(formula.names)))
    first, second, middle = (formula(formula.forms(x)) for x in (one, other, (one + other) / 2))
    assert is_convex(formula.expression) == np.all(middle <= (first + second) / 2 + 1e-9)


@pytest.mark.parametrize(
    ("text", "at", "operation"),
    [
        ("abs(a - 1)", 1, "abs"),
        ("max(a, 1)", 1, "max"),
        ("1 / (a - 1)", 1, "/"),
        ("(a - 1)^-2", 1, "whole power"),
        ("tan(a)", np.pi / 2, "tan"),
        ("sqrt(a - 1)", 1, "sqrt"),
        ("atan2(a - 1, -2)", 1, "atan2"),
        ("hypot(a - 1, 3)", 1, None),
        ("atan2(a - 1, 2)", 1, None),
        ("(a - 1)^2", 1, None),
    ],
)
def test_corners_jumps_and_poles_are_found_in_the_box_that_holds_them(text, at, operation):
    formula = Formula(text, ("a",))
    around, beside = (
        formula.kinks(formula.boxes(np.array([[middle]]), np.array([[0.1]])))
        for middle in (at + 0.05, at + 0.15)
    )
    assert (around, beside) == ([operation] if operation else [], [])
