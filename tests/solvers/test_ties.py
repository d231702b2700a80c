"""Of plans with equal objectives, the one that is kept is the best in the other criteria."""

import dataclasses
from decimal import Decimal
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings

import tolsel_evo as ts
from tests.oracle import DATA, brute_totals, problems, table_problem, totals_of
from tests.parts import assembly_of, point
from tolsel_evo.solvers.exact import plain, ties


@pytest.mark.parametrize("stack", ["worst-case", "spotts", "hybrid"])
@pytest.mark.parametrize("solver", ["exact", "enumerate", "random", "milp"])
def test_the_tighter_process_wins_at_the_same_cost_and_time(solver, stack):
    problem = ts.load(DATA / "solver" / "equal-totals.csv", minimize="cost,time", stack=stack)
    assert [each["plan"] for each in ts.solve(problem, solver, evaluations=50).front] == [
        ["bore", "mill"]
    ]


@pytest.mark.parametrize(
    ("limits", "order"),
    [
        ({}, ("time", "tolerance")),
        ({"tolerance": 1}, ("tolerance", "time")),
        ({"tolerance": 2}, ("time", "tolerance")),
        ({"tolerance": 1, "time": 1}, ("time", "tolerance")),
    ],
)
def test_limits_that_can_bind_come_first(limits, order):
    assert table_problem([[(1, 1, 2), (1, 2, 1)]], ["cost"], limits).tie_order == order


@given(problems(objectives=(1, 2)))
@settings(max_examples=40)
def test_the_archive_keeps_the_best_in_any_order_of_arrival(problem):
    plans = np.random.default_rng(0).permutation(list(np.ndindex(*problem.sizes)))
    budget = ts.Budget(problem)
    for batch in np.array_split(np.vstack([plans, plans[:9]]), 4):
        budget.score(batch)
        budget.front()
    assert totals_of(budget.result()) == brute_totals(problem)
    assert totals_of(ts.solve(problem, "enumerate")) == brute_totals(problem)


def test_a_function_that_is_no_sum_breaks_ties_exactly_in_a_small_problem():
    def wear(plans):
        return np.abs(plans @ [1, 2, 4] - 5)

    assembly = table_problem([[(1, 1, 0)] * 2] * 3).assembly
    problem = ts.Problem(dataclasses.replace(assembly, criteria={"wear": wear}), ("cost",))
    assert ts.solve(problem, "exact").front.plans.tolist() == [[1, 0, 1]]


def test_a_machine_that_is_needed_later_wins_no_tie():
    def process(name, tolerance, *machines):
        return ts.Process(name, tolerance, {"cost": Decimal(1)}, machines=machines)

    first = ts.Dimension("a", [process("by hand", 2), process("mill", 1, "mill")])
    second = ts.Dimension("b", [process("mill", 1, "mill")])
    stack = ts.Stack("all", {"a": 1, "b": 1})
    assembly = ts.Assembly("shop", [first, second], [stack], {"mill": {"cost": 5}})
    assert ts.solve(ts.Problem(assembly, ["cost"]), "exact").front[0]["tolerance"] == 2


def test_ties_that_are_too_much_work_leave_a_proven_front_and_a_note():
    problem = table_problem([[(1, 1, 1), (1, 1, 2), (0, 2, 3)]] * 4, ["cost", "time"], {}, "spotts")
    with mock.patch.object(plain, "MOST_ROWS", 0), mock.patch.object(ties, "LEAST_STEPS", 0):
        result = ts.solve(problem, "exact")
    assert (result.exact, len(result.front)) == (True, 5)
    assert "may be better in tolerance" in result.notes[0]


@pytest.mark.parametrize("set_up", [{}, {"cost": 1}])
@pytest.mark.parametrize("wanted", [0, 1, 2, 3])
def test_partial_plans_that_tie_are_all_kept_where_the_order_may_yet_turn(set_up, wanted):
    def off(plans):
        return np.abs(plans @ [1, 2, 0] - wanted)

    row = [point(1, 1, name, machines=["mill"]) for name in "ab"]
    assembly = assembly_of([row] * 3, machines={"mill": set_up}, criteria={"off": off})
    assert ts.solve(ts.Problem(assembly, ["cost"]), "exact").front[0]["off"] == 0


@pytest.mark.parametrize("machines", [{}, {"a": {"cost": 1}, "b": {"cost": 1}}])
@pytest.mark.parametrize("own", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_table_of_many_ties_gets_the_totals_that_enumerate_gives(seed, own, machines):
    rng = np.random.default_rng(seed)
    table = [
        [point(t, c, f"p{p}", h, machines=["ab"[m]]) for p, (t, c, h, m) in enumerate(rows)]
        for rows in rng.integers(1, [4, 3, 3, 3], size=(5, 4, 4)) - [0, 0, 0, 1]
    ]
    criteria = {"own": lambda plans: (plans @ [7, 11, 13, 17, 19]) % 23} if own else {}
    assembly = assembly_of(table, machines=machines, criteria=criteria)
    for objectives in (["cost"], ["cost", "tolerance"]):
        problem = ts.Problem(assembly, objectives)
        true = totals_of(ts.solve(problem, "enumerate"))
        assert totals_of(ts.solve(problem, "exact")) == true
        with mock.patch.object(plain, "MOST_ROWS", 0):
            found = totals_of(ts.solve(problem, "exact"))
        assert [each[:3] for each in found] == [each[:3] for each in true]


def test_different_points_with_equal_ties_are_all_kept():
    problem = table_problem([[(0, 2, 1), (1, 1, 1), (2, 0, 1)]] * 2, ["cost", "time"], {}, "spotts")
    assert totals_of(ts.solve(problem, "exact")) == brute_totals(problem)
