import dataclasses

import pytest

from tests.oracle import BENCHMARKS, points_of
from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers import auto
from tolsel_evo.solvers.run import solve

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


def test_past_the_memory_it_runs_annealing_as_if_asked_to_and_says_why():
    problem = load(SHOP)
    result = solve(problem, memory=0.001, seed=3, evaluations=500)
    assert (result.solver, result.exact, result.evaluations) == ("annealing", False, 500)
    assert points_of(result) == points_of(solve(problem, "annealing", seed=3, evaluations=500))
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
    monkeypatch.setattr(auto, "MOST_STEPS", 2e8)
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
