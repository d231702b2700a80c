import dataclasses
import sys
import threading
import time

import numpy as np
import pytest

from tests.linear_cases import drawn_problem, listed_front, true_gap
from tests.oracle import BENCHMARKS, points_of
from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate, job_shop, plant
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers import auto
from tolsel_evo.solvers.bounds.anytime import GapSearch
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact.solver import Exact
from tolsel_evo.solvers.portfolio import provers, race
from tolsel_evo.solvers.portfolio.kernels import Kernels
from tolsel_evo.solvers.run import Interrupted, solve

SHOP = BENCHMARKS / "shop-50-three.toml"


def many_machines(dimensions, objectives):
    """Each dimension's first process has a machine of its own."""
    problem = generate(dimensions)
    made = []
    for each in problem.assembly.dimensions:
        first = dataclasses.replace(each.processes[0], machines=(each.name,))
        made.append(dataclasses.replace(each, processes=(first, *each.processes[1:])))
    machines = {each.name: {"cost": 1} for each in made}
    assembly = dataclasses.replace(problem.assembly, dimensions=tuple(made), machines=machines)
    return Problem(assembly, objectives, problem.limits)


def one_objective(problem):
    return Problem(problem.assembly, ["cost"], problem.limits)


def test_a_proof_is_not_cut_short_by_the_evaluations():
    result = solve(load("lee-h", model=1), evaluations=1)
    assert (result.solver, result.exact, len(result.front)) == ("exact", True, 19)


def test_a_small_simulated_problem_is_enumerated():
    problem = load("lee-b", model=2, stack="hybrid")
    result = solve(problem, evaluations=1)
    assert (result.solver, result.exact) == ("enumerate", True)
    assert points_of(result) == points_of(solve(problem, "enumerate"))
    assert "not a sum" in result.notes[0]


def test_many_machines_go_to_milp():
    problem = many_machines(30, ("cost",))
    with pytest.raises(TooLargeError, match=r"has 30.*solver=.milp"):
        solve(problem, "exact")
    result = auto.exact_result(problem)
    assert (result.solver, result.exact) == ("milp", True)
    assert "machines" in result.notes[0]


def test_past_the_memory_it_runs_annealing_and_says_why(monkeypatch):
    monkeypatch.setattr(auto, "MOST_STEPS", 1e9)
    problem = load(SHOP)
    result = solve(problem, memory=0.001, seed=3, evaluations=500)
    assert (result.solver, result.exact, result.evaluations) == ("annealing", False, 500)
    assert points_of(result) == points_of(solve(problem, memory=0.001, seed=3, evaluations=500))
    assert "annealing" in result.notes[0]
    assert "memory" in result.notes[0]


@pytest.mark.parametrize(
    "problem",
    [
        Problem(generate(100, "coupled").assembly),
        many_machines(30, ("cost", "time")),
        load(SHOP, stack="hybrid"),
    ],
    ids=["exact", "milp", "enumerate"],
)
def test_every_proof_gives_up_after_a_count_of_steps(problem, monkeypatch):
    monkeypatch.setattr(auto, "MOST_STEPS", 1e8)
    result = solve(problem, evaluations=200)
    assert (result.solver, len(result.front) > 0) == ("annealing", True)
    with pytest.raises(TooLargeError, match=r"too much work|too many"):
        auto.exact_result(problem)


def test_seconds_leave_time_for_the_fallback():
    result = solve(Problem(generate(100, "coupled").assembly), seconds=0.3)
    assert (result.solver, len(result.front) > 0) == ("annealing", True)


def test_epsilon_reaches_exact():
    result = solve(load(SHOP), epsilon=0.05)
    assert (result.solver, result.exact) == ("exact", False)
    assert 3 < len(result.front) < 1000


@pytest.mark.parametrize(
    ("problem", "order"),
    [
        (plant(100, 0, 20), ["milp", "exact"]),
        (plant(20, 10, 10), ["milp", "exact"]),
        (plant(60, 10, 3), ["exact", "milp"]),
        (plant(60, 20, 3), ["milp"]),
        (load(SHOP, stack="spotts"), ["exact"]),
        (load("lee-a", stack="hybrid"), ["enumerate"]),
        (job_shop(11), ["milp", "enumerate"]),
        (one_objective(plant(300, 8, 1)), ["exact", "milp"]),
        (one_objective(plant(300, 9, 1)), ["milp", "exact"]),
        (one_objective(plant(300, 8, 2)), ["milp", "exact"]),
    ],
    ids=lambda value: "" if isinstance(value, list) else value.name,
)
def test_the_choice_of_prover(problem, order):
    chosen, _ = provers.choose_provers(problem, Exact())
    assert [each.name for each in chosen] == order
    assert [each.share for each in chosen] == [1, 1 if "enumerate" in order else 0.2][: len(order)]
    assert [bool(each.kernels) for each in chosen] == [name == "exact" for name in order]
    assert all(each.prove.__qualname__.lower().strip("_").startswith(each.name) for each in chosen)


def choose(monkeypatch, *names):
    """Give `auto` these provers. An `exact` never ends, but for the clock or an exception."""

    def endless(problem, budget, steps):
        limit = provers.WorkLimit(budget, "")
        while True:
            time.sleep(0.005)
            limit.spend(0)

    chosen = [provers.Prover(name, endless) for name in names]
    monkeypatch.setattr(auto, "choose_provers", lambda problem, exact: (chosen, []))


def test_the_branch_and_bound_overtakes_a_first_choice_that_was_wrong(monkeypatch):
    choose(monkeypatch, "exact", "milp")
    monkeypatch.setattr(race, "_HEAD_START", 0.001)
    problem = generate(7, "plant", 2)
    result = solve(problem)
    assert (result.solver, result.exact, result.notes) == ("milp", True, ())
    assert points_of(result) == points_of(solve(problem, "enumerate"))


@pytest.mark.parametrize("seed", range(9))
def test_the_gap_of_a_run_that_is_cut_short_is_never_too_small(seed, monkeypatch):
    choose(monkeypatch, "milp")
    monkeypatch.setattr(auto, "MOST_STEPS", 1e7)
    problem = drawn_problem(seed, ("worst-case", "rss", "spotts"))
    result, true = solve(problem, evaluations=8), listed_front(problem)
    if result.exact:
        assert result.front.keys.tolist() == true.keys.tolist()
    elif len(result.front):
        assert result.known_gap >= true_gap(result.front, true)


def test_seconds_give_a_front_with_its_gap_and_steady_progress():
    problem, shares, threads = generate(100, "plant"), [], threading.active_count()
    result = solve(problem, seconds=0.6, progress=shares.append)
    assert (result.solver, result.exact, threading.active_count()) == ("annealing", False, threads)
    assert len(result.front) > 0
    assert shares == sorted(shares)
    assert 0.9 < shares[-1] <= 1
    assert "milp needs more time" in result.notes[0]


@pytest.mark.parametrize("share", [0.0, 0.02])
def test_ctrl_c_keeps_the_start_and_what_was_found(share, monkeypatch):
    monkeypatch.setattr(race, "_HEAD_START", 0.01)
    problem, threads = generate(100, "plant"), threading.active_count()
    start = Front.of(problem, np.zeros((1, 100), dtype=int))

    def interrupt(done):
        if done >= share:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        solve(problem, progress=interrupt, start=start.plans, evaluations=10**9, seconds=30)
    result = stop.value.result
    assert (result.truncated, result.exact, threading.active_count()) == (True, False, threads)
    assert (result.front.keys <= start.keys).all(axis=1).any()


def test_with_no_bound_a_search_that_finds_nothing_new_ends_early(monkeypatch):
    monkeypatch.setattr(race, "_LEAST_STALL", 0.002)
    criteria = {"loose": lambda plans: (plans > 0).sum(axis=1)}
    result = solve(load(BENCHMARKS / "shop-30.csv", minimize="loose", criteria=criteria))
    assert (result.front.points.tolist(), result.exact, result.gap) == ([[0]], False, None)
    assert result.seconds < race.DEFAULT_SECONDS / 2


def test_code_that_is_not_in_the_cache_is_compiled_by_a_child(tmp_path, monkeypatch):
    (tmp_path / "cold_kernel.py").write_text(
        "from tolsel_evo.solvers.exact.compiling import kernel\n"
        "@kernel('i8(i8)')\ndef twice(x):\n    return 2 * x\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    kernels = Kernels()
    assert not kernels.ready("cold_kernel")
    assert kernels.busy and not kernels.ready("cold_kernel")
    kernels.wait()
    assert not kernels.busy
    assert kernels.ready("cold_kernel")
    twice = sys.modules.pop("cold_kernel").twice
    assert (twice(4), len(twice.stats.cache_hits)) == (8, 1)
    assert Kernels().ready("cold_kernel")


def test_a_limit_that_is_not_linear_gets_its_bound_after_the_search(monkeypatch):
    events, start = [], GapSearch.start
    monkeypatch.setattr(GapSearch, "start", lambda self: (events.append("bound"), start(self)))

    def wear(plans):
        events.append("score")
        return (plans == 0).sum(axis=1) ** 1.5

    base = generate(30)
    assembly = dataclasses.replace(base.assembly, criteria={"wear": wear})
    problem = Problem(assembly, base.objectives, {**base.limits, "wear": 8})
    solve(problem, "annealing", evaluations=100)
    events.clear()
    result = solve(problem, seconds=1)
    assert len(result.front) and not result.exact and result.gap > 0
    assert events.index("bound") > 0


@pytest.mark.parametrize(
    ("first", "gap", "epsilon", "hinted"),
    [
        ("exact", 0.05, 0, True),
        ("exact", None, 0, True),
        ("exact", 0.001, 0, False),
        ("exact", 0.05, 0.1, False),
        ("milp", 0.05, 0, False),
    ],
)
def test_epsilon_is_suggested_where_it_could_narrow_the_gap(
    first, gap, epsilon, hinted, monkeypatch
):
    choose(monkeypatch, first)
    found = dataclasses.replace(solve(load("lee-a"), "random", evaluations=1), known_gap=gap)
    monkeypatch.setattr(race.Race, "run", lambda *_: found)
    notes = solve(load("lee-a"), epsilon=epsilon).notes
    assert notes == ("try epsilon=0.01 for a front that is provenly near the best",) * hinted


def test_a_reference_front_leaves_time_for_a_second_prover(clock, monkeypatch):
    def slow(problem, budget, steps):
        given.append((budget.seconds, steps))
        clock.sleep(budget.seconds)
        return budget.result()

    given, chosen = (
        [],
        [provers.Prover(name, slow, at) for name, at in [("a", 1), ("b", 0.25), ("c", 1)]],
    )
    monkeypatch.setattr(auto, "choose_provers", lambda problem, exact: (chosen, []))
    with pytest.raises(TooLargeError, match=r"^a can't prove.*; b can't prove[^;]*$"):
        auto.exact_result(load("lee-a"), seconds=10)
    assert given == [(8, np.inf), (2, np.inf)]


def test_a_reference_front_heeds_the_memory(monkeypatch):
    monkeypatch.setattr(auto, "MOST_STEPS", 1e9)
    with pytest.raises(TooLargeError, match=r"0\.001 GiB"):
        auto.exact_result(load(SHOP, stack="spotts"), memory=0.001)


@pytest.mark.parametrize(("each", "ends"), [(1e-5, True), (1e-2, False)])
def test_listing_is_given_up_once_a_criterion_proves_far_too_slow(each, ends, clock):
    def own(plans):
        clock.sleep(each * len(plans))
        return plans[:, 0]

    problem = load("lee-f", minimize="own", criteria={"own": own})
    (prover,), _ = provers.choose_provers(problem, Exact())
    budget = Budget(problem, seconds=20)
    if ends:
        assert prover.prove(problem, budget, np.inf).exact
    else:
        with pytest.raises(TooLargeError, match="plans are too many"):
            prover.prove(problem, budget, np.inf)
        assert budget.elapsed < 6


def test_a_search_too_short_to_meet_a_limit_leaves_the_plan_that_is_easiest_on_it():
    criteria = {"wear": lambda plans: (plans**2).sum(axis=1) ** 8.0}
    problem = load(
        BENCHMARKS / "shop-30.csv", minimize="cost", criteria=criteria, limits={"wear": 1}
    )
    assert not len(solve(problem, "annealing", evaluations=1).front)
    assert solve(problem, evaluations=1).front.plans.tolist() == [[0] * 30]
