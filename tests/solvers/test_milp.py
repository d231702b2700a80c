import itertools
import threading

import numpy as np
import pytest
from hypothesis import given, settings

from tests.linear_cases import drawn_problem, listed_front
from tests.oracle import (
    BENCHMARKS,
    assert_sound,
    brute_front,
    brute_totals,
    points_of,
    problems,
    table_problem,
    totals_of,
)
from tests.parts import assembly_of, point
from tolsel_evo.model.errors import InputError, TooLargeError
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate, job_shop
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.bounds import leaves, program, ties
from tolsel_evo.solvers.bounds.model import FREE, LinearModel
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.milp import TIES_NOTE, Milp
from tolsel_evo.solvers.run import Interrupted, solve


@pytest.fixture(params=["knapsacks", "highs"])
def method(request, monkeypatch):
    """Leave the search under a corner, and the ties, to one method."""
    if request.param == "highs":
        monkeypatch.setattr(leaves, "_MOST_SEARCH_NODES", 0)
        monkeypatch.setattr(ties, "SEARCH_NODES", 0)
    return request.param


@given(problems(models=("worst-case", "rss", "modified-rss", "moment")))
@settings(max_examples=40)
def test_agrees_with_brute_force(problem):
    result = solve(problem, "milp")
    assert points_of(result) == brute_front(problem)
    assert result.exact
    assert totals_of(result) == brute_totals(problem)
    assert_sound(problem, result)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 6, 7, 9])
def test_each_method_gives_the_listed_front_with_the_same_ties(seed, method):
    problem = drawn_problem(seed, ["worst-case"])
    result, true = solve(problem, "milp"), listed_front(problem)
    assert result.exact
    for name, totals in true.totals.items():
        assert result.front.totals[name].tolist() == totals.tolist()


def test_it_proves_the_front_that_cp_sat_found_for_a_cell():
    stored = np.loadtxt(
        BENCHMARKS.parents[2] / "tests/data/fronts/cell-20.front.csv", delimiter=",", skiprows=1
    )
    assert solve(load(BENCHMARKS / "cell-20.toml"), "milp").front.points.tolist() == stored.tolist()


def test_agrees_with_exact_on_set_ups_and_three_stacks():
    problem = generate(7, "coupled")
    assert points_of(solve(problem, "milp")) == points_of(solve(problem, "exact"))


def test_a_plan_past_its_limit_by_less_than_highs_can_see_is_barred(method):
    table = [[(1, 0, "1.0000000001"), (5, 0, "0.5")], [(1, 0, 1), (3, 0, "0.25")]]
    result = solve(table_problem(table, ["cost"], {"tolerance": 2}), "milp")
    assert (points_of(result), result.exact) == ([(4,)], True)


def test_objectives_too_fine_for_highs_are_proven_in_integers(method):
    table = [[("1.000000001", 2, 0), (2, "1.000000001", 0)], [(1, 3, 0), (3, 1, 0)]]
    problem = table_problem(table, ["cost", "time"])
    result = solve(problem, "milp")
    assert (points_of(result), result.exact) == (brute_front(problem), True)


@pytest.mark.parametrize("least", [0, -9])
def test_a_front_that_neither_method_can_decide_is_not_marked_exact(least, monkeypatch):
    monkeypatch.setattr(leaves, "_MOST_SEARCH_NODES", 0)
    monkeypatch.setattr(program, "_MOST_BARRED", 2)
    table = [[("1.000000001", 0, 2), ("2.000000002", 0, 0)]] * 5 + [[(least, 0, 0), (1, 0, 1)]]
    problem = table_problem(table, ["cost"], {"tolerance": 5})
    result = solve(problem, "milp")
    assert not result.exact
    assert result.known_gap is None if least else 0 < result.gap < 1e-4
    assert "not proven" in result.notes[0]
    assert_sound(problem, result)


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        ({"model": 2, "stack": "spotts"}, "exact"),
        ({"model": 2, "stack": "hybrid"}, "enumerate"),
    ],
)
def test_a_refusal_names_a_solver_that_takes_the_problem(asked, named):
    problem = load("lee-a", **asked)
    with pytest.raises(InputError, match=f'solver="{named}'):
        solve(problem, "milp")
    assert solve(problem, named).exact


def test_past_its_seconds_it_suggests_what_else_to_use():
    with pytest.raises(TooLargeError, match=r"0\.2 s.*epsilon.*annealing"):
        solve(load(BENCHMARKS / "plant-120.toml"), "milp", seconds=0.2)


def test_ctrl_c_keeps_the_plans_found_and_prints_nothing(capfd):
    def interrupt(share):
        if next(reports) == 150:
            raise KeyboardInterrupt

    reports = itertools.count()
    with pytest.raises(Interrupted) as stop:
        solve(generate(40), "milp", progress=interrupt)
    assert (len(stop.value.result.front) > 3, stop.value.result.exact) == (True, False)
    assert capfd.readouterr() == ("", "")


def test_a_long_solve_by_highs_can_be_ended_and_leaves_nothing_running():
    def interrupt(steps):
        raise KeyboardInterrupt

    model, before = LinearModel(generate(150, "plant")), threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        program.minimise(model, 0, model.caps, np.full(model.machines, FREE), 10**9, interrupt)
    assert threading.active_count() == before


@pytest.mark.parametrize("first", [1, -1])
def test_of_many_plans_for_a_point_the_best_in_the_other_criteria_is_kept(first, method):
    table = [[(1, 2, 1), (1, 1, 3), (1, 1, 2), (2, 0, 0)][::first]] * 3
    assert totals_of(solve(table_problem(table, ["cost"]), "milp")) == [(3, 3, 6)]


def test_ties_that_are_too_much_work_leave_a_proven_front_and_a_note(monkeypatch):
    monkeypatch.setattr(ties, "break_ties", lambda problem, tree: tree.spend(np.inf))
    problem = load("lee-b", model=1)
    result = Milp().prove(problem, Budget(problem), 1e12)
    assert (points_of(result), result.exact) == (brute_front(problem), True)
    assert result.notes == (TIES_NOTE,)


def test_progress_rises_to_its_end_as_the_gap_closes():
    shares = []
    solve(generate(8, "plant"), "milp", progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len({round(share, 1) for share in shares}) > 4


def test_highs_that_is_cut_short_gives_a_true_bound():
    model = LinearModel(generate(20, "plant"))
    free, spent = np.full(model.machines, FREE), []
    short, whole = (
        program.minimise(model, 0, model.caps, free, n, spent.append) for n in (0, 10**6)
    )
    assert short.least < whole.least == model.keys(whole.plan[None])[0, 0]
    assert not short.too_fine
    assert min(spent) >= 0 and sum(spent) > 1e7


def test_a_corner_that_highs_cannot_decide_goes_to_the_exact_search(monkeypatch):
    def undecided(model, k, caps, machines, nodes, spend):
        spend(1e7)
        return program.Minimum(None, 0, too_fine=True)

    monkeypatch.setattr(leaves, "minimise", undecided)
    problem = job_shop(5)  # with a bottleneck, HiGHS is asked first
    result = solve(problem, "milp")
    assert (result.front.keys.tolist(), result.exact) == (listed_front(problem).keys.tolist(), True)


@pytest.mark.parametrize(("fixed", "least"), [(4, 6), (20, 20)])
def test_highs_balances_two_machines(fixed, least):
    table = [
        [point(1, 0, m, at, machines=[m]) for m, at in (("a", on_a), ("b", 3))]
        for on_a in (1, 2, 4)
    ]
    problem = Problem(assembly_of([point(1, time=fixed, machines=["a"]), *table]), ["bottleneck"])
    model = LinearModel(problem)
    best = program.minimise(model, 0, model.caps, np.zeros(0), 1000, lambda steps: None)
    assert best.least == problem.totals([best.plan])["bottleneck"][0] == least
