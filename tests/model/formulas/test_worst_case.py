"""The true range of formulas with a pole or a jump within the tolerances."""

import math

import numpy as np
import pytest

import tolsel_evo as ts
from tests.parts import point
from tolsel_evo.model.formulas.formula import Formula
from tolsel_evo.model.formulas.ranges import Range

NAMES = {"tan": np.tan, "sin": np.sin, "atan2": np.arctan2, "max": np.maximum}


def worst_case(formula, a, b):
    """Each size is a middle and a tolerance."""
    parts = [ts.Dimension(name, [point(each[1])], each[0]) for name, each in (("a", a), ("b", b))]
    problem = ts.Problem(ts.Assembly("odd", parts, [ts.Stack("s", formula=formula)]), ["cost"])
    (name,) = problem.assembly.stack_criteria
    return problem.totals([[0, 0]], [name])[name][0]


@pytest.mark.parametrize(
    "formula",
    ["tan(a) * b", "tan(a) + a - b", "tan(a * b / 2)", "a * b / sin(2 * a)", "(a + b) / (a - 1.6)"],
)
def test_a_pole_within_the_tolerances_is_refused(formula):
    with pytest.raises(ts.InputError, match="grows without bound"):
        worst_case(formula, (1.5, 0.2), (2, 0.1))


def test_a_pole_at_the_edge_of_the_tolerances_is_refused_and_one_just_past_it_is_not():
    with pytest.raises(ts.InputError, match="grows without bound"):
        worst_case("(4 + b / 10) / (a * b - b)", (1.57, 0.6), (2.78, 0.6))
    true = (4.218 / (0.07 * 2.18) - 4.338 / (1.07 * 3.38)) / 2
    found = worst_case("(4 + b / 10) / (a * b - b)", (1.57, 0.5), (2.78, 0.6))
    assert found == pytest.approx(true, rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "a", "b"),
    [
        ("b / tan(a)", (math.pi / 2, 0.1), (20, 0.5)),
        ("1 / tan(a) / max(b^2, b^3)", (2.1, 0.6), (0.75, 0.6)),
        ("atan2(a, b) + a / 10", (0.05, 0.2), (-2, 0.1)),
    ],
    ids=["a cotangent at a right angle", "an end far from that angle", "an angle that jumps"],
)
def test_a_bounded_formula_has_the_range_of_a_fine_grid(formula, a, b):
    sizes = {"a": a[0] + a[1] * np.linspace(-1, 1, 20_000)[:, None]}
    sizes["b"] = b[0] + b[1] * np.linspace(-1, 1, 11)
    values = eval(formula.replace("^", "**"), NAMES | sizes)
    assert worst_case(formula, a, b) == pytest.approx(np.ptp(values) / 2, rel=1e-4)


@pytest.mark.parametrize(
    "formula", ["sin(3 * b) / tan(a)", "max(sin(3 * b) / tan(a), b / 9)", "a * sin(3 * a * b)"]
)
def test_a_range_does_not_depend_on_the_other_plans_in_its_batch(formula):
    ends = Range(Formula(formula, ("a", "b")))
    # Only the first plan has the right angle within its tolerances.
    middles = np.array([[1.55, 1.1], [1.2, 1.55], [1.3, 1.6], [1.9, 1.5]])
    widths = np.full((4, 2), 0.13)
    alone = np.hstack([ends(middles[[row]], widths[[row]]) for row in range(4)])
    assert np.array_equal(ends(middles, widths), alone)
