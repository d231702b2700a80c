"""Negative, zero, slack, huge and tiny numbers: a right answer, or a refusal that says why."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tolsel_evo as ts
from tests.oracle import DATA, is_feasible, table_problem, totals

WIDE = DATA / "solver" / "rss-wide-range.csv"


def test_a_negative_limit_that_every_plan_meets():
    limits = {"tolerance": 3.008, "credit": -50}
    problem = ts.load(
        DATA / "solver" / "negative-slack-limit.csv", minimize="cost,time", limits=limits
    )
    assert len(ts.solve(problem, "exact").front) == 279


@pytest.mark.parametrize("solver", ["exact", "enumerate", "annealing"])
def test_a_huge_tolerance_that_the_limit_rules_out_hides_no_small_one(solver):
    problem = ts.load(WIDE, minimize="cost", stack="rss", limits={"tolerance": 0.00025})
    (point,) = ts.solve(problem, solver, evaluations=200).front
    assert point["cost"] == 10
    assert point["tolerance"] == pytest.approx(np.hypot(0.0002, 0.00005), rel=1e-12)


@pytest.mark.parametrize("limits", [{}, {"tolerance": 0.00025}])
def test_any_plan_has_its_true_total_in_python_and_in_analyze(limits):
    problem = ts.load(WIDE, minimize="cost", stack="rss", limits=limits)
    true = [np.hypot(0.0002, 0.00029), 9000]
    assert problem.totals([[0, 1], [1, 0]])["tolerance"] == pytest.approx(true, rel=1e-12)
    analysis = ts.analyze(WIDE, ["fine", "medium"], stack="rss", limits=limits)
    assert analysis.totals["tolerance"] == pytest.approx(true[0], rel=1e-12)


def test_an_impossible_limit_names_the_true_best(tolsel):
    flags = "--minimize", "cost", "--stack", "rss", "--limit", "tolerance=0.0001"
    status, _, err = tolsel("solve", WIDE, *flags)
    assert status == 3
    assert "can be reached is 0.000206156" in err


@pytest.mark.parametrize("model", ["rss", "spotts", "monte-carlo"])
def test_a_range_too_wide_to_hold_is_refused_by_name(tolsel, model):
    status, out, err = tolsel("solve", WIDE, "--minimize", "cost,tolerance", "--stack", model)
    assert (status, out) == (2, "")
    assert "tolerance can't be added up faithfully" in err
    assert " digits" in err


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ([[(1e15, 1, 0), (0.000001, 2, 0)]] * 5, "0.000001 to 1000000000000000, which takes 22"),
        ([[(1e14, 1, 0)], [(0.01, 2, 0), (0.02, 1, 0)]], "0.01 to 100000000000000, which takes 17"),
    ],
    ids=["a tiny total", "cents beside a constant"],
)
def test_a_column_that_would_lose_its_small_numbers_is_refused(table, told):
    with pytest.raises(ts.InputError, match=f"cost can't be added up faithfully.*{told}"):
        ts.solve(table_problem(table, ["cost", "time"]))


@pytest.mark.parametrize("model", ["worst-case", "rss", "spotts"])
def test_twelve_digits_in_every_cell_over_three_orders_are_taken(model):
    table = (1 + np.random.default_rng(0).random((40, 3, 3))) * [[1], [0.03], [0.001]]
    table = [[[Decimal(f"{x:.12g}") for x in row] for row in rows] for rows in table]
    problem = table_problem(table, ["tolerance"], {}, model)
    front = ts.solve(problem).front
    true = totals(problem.assembly, front.plans[0])["tolerance"]
    assert front.points[0, 0] == pytest.approx(float(true), rel=1e-6)


def test_a_limit_at_the_large_end_needs_no_small_digits():
    problem = ts.load(WIDE, minimize="cost", stack="rss", limits={"tolerance": 8000})
    (point,) = ts.solve(problem).front
    assert point["plan"] == ["fine", "medium"]
    assert point["tolerance"] == pytest.approx(float(totals(problem.assembly, [0, 1])["tolerance"]))


@st.composite
def wild_problems(draw):
    """Each cell is of any size, and each limit is near some plan's total, or zero, or far off."""
    size = st.sampled_from([-24, -9, -4, 0, 0, 0, 0, 3, 9, 20])
    sizes = [[draw(size), draw(size)] for _ in range(3)]

    def cell(column):
        digits = draw(st.integers(0 if column == 2 else -9, 9))
        return Decimal(digits).scaleb(draw(st.sampled_from(sizes[column])))

    table = [
        [[cell(c) for c in range(3)] for _ in range(draw(st.integers(1, 3)))] for _ in range(3)
    ]
    model = draw(st.sampled_from(["worst-case", "rss", "spotts"]))
    some = totals(table_problem(table, model=model).assembly, [0, 0, 0], places=None)
    factor = st.sampled_from([Decimal(x) for x in ("1.001", "0.999", "0", "-1.001", "1.001e6")])
    limits = {
        name: f"{total * draw(factor):.6e}" for name, total in some.items() if draw(st.booleans())
    }
    return table_problem(table, [draw(st.sampled_from(list(some)))], limits, model)


@given(wild_problems(), st.sampled_from(["exact", "enumerate"]))
@settings(max_examples=80)
def test_wild_magnitudes_give_the_optimum_or_a_refusal(problem, solver):
    (name,) = problem.objectives
    scored = {plan: totals(problem.assembly, plan, None) for plan in np.ndindex(*problem.sizes)}
    feasible = [each[name] for each in scored.values() if is_feasible(problem, each)]
    try:
        front = ts.solve(problem, solver).front
    except ts.InputError as error:
        assert "can't be added up faithfully" in str(error)
        return
    assert len(front) == bool(feasible)
    for plan, point in zip(front.plans.tolist(), front, strict=True):
        found = scored[tuple(plan)]
        assert is_feasible(problem, found)
        assert float(found[name]) == pytest.approx(float(min(feasible)), rel=3e-6, abs=0)
        for each, value in found.items():
            assert point[each] == pytest.approx(float(value), rel=3e-6, abs=0)


def test_huge_numbers_that_cancel_leave_the_small_ones_in_a_total():
    table = [[(1, 7e20, 0)], [(1, -8e-9, 0)], [(1, -7e20, 0)]]
    assert ts.solve(table_problem(table, ["cost"])).front[0]["time"] == -8e-9
