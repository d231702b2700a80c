import dataclasses
import threading

import numpy as np
import pytest

from tests.linear_cases import drawn_problem, every_plan, listed_front, true_gap
from tests.oracle import BENCHMARKS, table_problem
from tolsel_evo.model.front import Front
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.bounds import gap, leaves
from tolsel_evo.solvers.bounds.anytime import GapSearch
from tolsel_evo.solvers.bounds.gap import as_gap, gap_of
from tolsel_evo.solvers.bounds.model import LinearModel
from tolsel_evo.solvers.bounds.tree import Tree
from tolsel_evo.solvers.run import solve


@pytest.fixture
def by_bounds(monkeypatch):
    """Treat small problems as large ones are, without listing their fronts."""
    monkeypatch.setattr(gap, "_true_front", lambda problem: None)


@pytest.mark.parametrize("seed", range(18))
def test_at_no_step_is_the_gap_too_small_for_a_poor_or_a_good_front(seed, monkeypatch):
    # Few nodes, so that searches are cut short and leave only a bound.
    monkeypatch.setattr(leaves, "SEARCH_NODES", 4)
    problem = drawn_problem(seed, ("worst-case", "rss", "spotts"))
    true, plans = listed_front(problem), every_plan(problem)
    poor = Front.of(problem, np.vstack([plans[::97], true.plans[:1]]))
    good = true.take(range(0, len(true), 2))
    tree = Tree(LinearModel(problem), lambda steps: None)
    tree.add(poor.plans, poor.keys)
    for _ in range(60):
        for front in (poor, good):
            assert tree.ratio_of(front.keys) - 1 >= true_gap(front, true) - 1e-13
        if not tree.finished:
            tree.step()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("listed", [True, False])
def test_a_small_problem_gets_very_nearly_its_true_gap(seed, listed, request):
    if not listed:
        request.getfixturevalue("by_bounds")
    problem = drawn_problem(seed)
    true = listed_front(problem)
    poor = Front.of(problem, np.vstack([every_plan(problem)[::97], true.plans[:1]]))
    assert true_gap(poor, true) <= gap_of(poor) <= 1.03 * true_gap(poor, true) + 1e-11
    assert gap_of(true) == 0


def test_a_limit_with_no_linear_form_is_dropped(by_bounds):
    criteria = {"odd": lambda plans: plans.sum(axis=1) % 2}
    free = load("lee-c", minimize="cost,time")
    problem = load("lee-c", minimize="cost,time", criteria=criteria, limits={"odd": 0})
    front = listed_front(problem)
    assert gap_of(front) == pytest.approx(true_gap(front, listed_front(free)), rel=0.03)


def test_an_objective_with_no_linear_form_has_a_gap_only_if_the_plans_are_few():
    criteria = {"odd": lambda plans: 1 + plans.sum(axis=1) % 2}
    few, many = (
        solve(load(source, minimize="cost,odd", criteria=criteria), "random", evaluations=5)
        for source in ("lee-c", BENCHMARKS / "shop-30.csv")
    )
    assert few.gap == pytest.approx(true_gap(few.front, listed_front(few.front.problem)), rel=1e-3)
    assert many.gap is None


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize(
    ("costs", "kept", "expected"),
    [
        ((0, 2, 4), [0, 1], 0.5),  # a zero that the front has does no harm
        ((0, 2, 4), [1, 2], None),  # no share of zero reaches 2
        ((-3, -2, -1), [0, 1], None),
        ((-3, -2, -1), [0, 1, 2], 0),
    ],
)
def test_zero_and_negative_objectives(costs, kept, expected, listed, request):
    if not listed:
        request.getfixturevalue("by_bounds")
    table = [[(cost, time, 0) for cost, time in zip(costs, (9, 3, 2), strict=True)]]
    front = Front.of(table_problem(table, ["cost", "time"]), np.array(kept)[:, None])
    assert gap_of(front) == (expected and pytest.approx(expected, rel=1e-3))


def test_a_gap_is_rounded_up():
    assert (as_gap(1.0123401), as_gap(1), as_gap(np.inf)) == (0.01235, 0, None)


def test_a_result_works_out_its_gap_once_and_only_when_asked():
    result, calls = solve(generate(8), "random", evaluations=20), []
    assert result.gap > 0
    counted = dataclasses.replace(result, find_gap=lambda front: calls.append(front) or 0.5)
    assert (calls, counted.gap, counted.gap, len(calls)) == ([result.front], 0.5, 0.5, 1)
    assert dataclasses.replace(counted, known_gap=0.25).gap == 0.25


def test_a_search_in_a_thread_proves_the_front_and_hands_over_its_plans():
    problem = generate(8, "plant", 1)
    poor, true = solve(problem, "random", evaluations=300).front, solve(problem, "enumerate").front
    bounds = GapSearch(problem)
    bounds.offer(poor)
    bounds.start()
    assert bounds.wait(60)
    assert bounds.front.keys.tolist() == true.keys.tolist()
    seeded = Front.of(problem, np.vstack([poor.plans, bounds.plans()[0]]))
    assert (bounds.gap_of(seeded), len(bounds.plans()[0])) == (0, 0)
    assert bounds.gap_of(poor) == pytest.approx(true_gap(poor, true), rel=1e-3)


def test_a_search_that_is_stopped_leaves_a_valid_gap_and_no_thread():
    problem, before = load(BENCHMARKS / "plant-40.toml"), threading.active_count()
    true = np.loadtxt(BENCHMARKS / "plant-40.front.csv", delimiter=",", skiprows=1)
    front = Front.of(problem, np.zeros((1, 40), dtype=int))
    bounds = GapSearch(problem)
    bounds.offer(front)
    bounds.start()
    while bounds.steps < 3e7:
        assert not bounds.wait(0.005)
    bounds.stop()
    assert threading.active_count() == before
    assert (front.points / true).max() - 1 <= bounds.gap_of(front) < 2


def test_dives_give_good_plans_long_before_every_machine_is_decided():
    problem = load(BENCHMARKS / "plant-60.toml")
    best = np.loadtxt(BENCHMARKS / "plant-60.best.csv", delimiter=",", skiprows=1)
    tree = Tree(LinearModel(problem), lambda steps: None)
    for _ in range(40):
        tree.step()
    front = Front.of(problem, tree.plans)
    assert front.keys.tolist() == tree.points.tolist()
    assert (front.points[:, None] / best).max(axis=2).min(axis=0).max() < 1.06


def test_the_gap_of_a_shortlist_compounds_with_that_of_its_front():
    problem = table_problem([[(10, 30, 0), (15, 20, 0)]], ["cost", "time"])
    whole = listed_front(problem)
    assert 0.65 < gap.gap_of_part(whole.take([0]), whole, 0.1) < 0.6502  # 1.5 times 1.1
    assert gap.gap_of_part(whole.take([0]), whole, None) is None
    assert as_gap(1.25) > 0.25


def test_the_work_on_a_gap_is_counted_and_so_the_same_on_every_run(clock, monkeypatch):
    monkeypatch.setattr(gap, "DEFAULT_SECONDS", 0.01)
    front, shares = Front.of(generate(40, "plant"), np.zeros((1, 40), dtype=int)), []
    assert gap_of(front, progress=shares.append) == gap_of(front) > 0
    assert shares == sorted(shares)
    assert 0 < shares[0] < 0.02 and len(shares) > 5 and shares[-1] < 1


def test_seconds_end_the_work_on_a_gap(clock):
    def tick(share):
        shares.append(share)
        clock.sleep(1)

    front, shares = Front.of(generate(40, "plant"), np.zeros((1, 40), dtype=int)), []
    gap_of(front, 4, tick)
    assert shares == [0, 0.25, 0.5, 0.75]
    assert gap_of(front, 0) is gap_of(front.take([])) is None


@pytest.mark.parametrize(("steps", "kept", "expected"), [(1e9, 3, 0), (1e9, 2, None), (0, 3, None)])
def test_a_search_gives_negative_objectives_a_gap_only_with_a_proof(steps, kept, expected):
    problem = table_problem([[(-3, 9, 0), (-2, 3, 0), (-1, 2, 0)]], ["cost", "time"])
    bounds = GapSearch(problem, steps)
    bounds.start()
    bounds.wait(60)
    assert bounds.gap_of(listed_front(problem).take(range(kept))) == expected
    assert (bounds.settled, bounds.ties_broken) == (steps > 0,) * 2


@pytest.mark.parametrize(("limits", "proven"), [({}, False), ({"time": 0}, True)])
def test_a_relaxation_proves_nothing_but_that_there_is_no_plan(limits, proven):
    criteria = {"odd": lambda plans: plans.sum(axis=1) % 2}
    bounds = GapSearch(
        load("lee-a", minimize="cost", criteria=criteria, limits={"odd": 0} | limits)
    )
    bounds.start()
    assert bounds.wait(60)
    assert (bounds.settled, bounds.front is not None) == (proven, proven)


def test_a_search_stops_at_its_count_of_steps_and_hands_over_each_rounded_plan_once():
    problem = generate(20, "plant")
    bounds = GapSearch(problem, 1e8)
    assert bounds.shortfall == "milp needs more time"
    bounds.start()
    assert bounds.wait(60)
    assert (1e8 < bounds.steps < 1.2e8, bounds.shortfall) == (True, "milp needs more work")
    rounded = bounds.plans()[1]
    assert len(np.unique(rounded, axis=0)) == len(rounded) > 1


def test_a_fault_in_the_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(Tree, "step", lambda tree: 1 / 0)
    bounds = GapSearch(generate(5))
    bounds.start()
    assert bounds.wait(60)
    with pytest.raises(ZeroDivisionError):
        bounds.stop()


def test_negative_objectives_have_no_gap_when_the_work_is_cut_short(by_bounds, monkeypatch):
    monkeypatch.setattr(gap, "DEFAULT_SECONDS", 1e-9)
    problem = table_problem([[(-3, 9, 0), (-2, 3, 0), (-1, 2, 0)]], ["cost", "time"])
    assert gap_of(listed_front(problem).take([0, 2])) is None
