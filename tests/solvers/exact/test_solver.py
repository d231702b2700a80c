import csv
import dataclasses
import itertools
import subprocess
import sys
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings

from tests.oracle import (
    BENCHMARKS,
    DATA,
    assert_sound,
    brute_totals,
    points_of,
    problems,
    table_problem,
    totals_of,
)
from tests.parts import assembly_of, point
from tolsel_evo.model.errors import InputError, TooLargeError
from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact import work_limit
from tolsel_evo.solvers.exact.solver import Exact
from tolsel_evo.solvers.run import Interrupted, solve

EVERY_PLAN = table_problem([[(2**at, 0, 0), (0, 2**at, 0)] for at in range(36)], ["cost", "time"])


def true_fronts():
    fronts = defaultdict(list)
    for row in csv.DictReader((DATA / "true-fronts.csv").read_text().splitlines()):
        fronts[row["problem"], row["model"]].append(row)
    return fronts


def assert_stored(path, stored):
    result = solve(load(path), "exact")
    assert result.exact
    assert result.front.points.tolist() == np.loadtxt(stored, delimiter=",", skiprows=1).tolist()
    again = Front.of(result.front.problem, result.front.plans)
    assert again.keys.tolist() == result.front.keys.tolist()


@given(problems())
@settings(max_examples=80)
def test_agrees_with_brute_force_under_every_closed_form(problem):
    result = solve(problem, "exact")
    assert totals_of(result) == brute_totals(problem)
    assert result.exact
    assert_sound(problem, result)


@pytest.mark.parametrize("solver", ["exact", "enumerate"])
def test_every_true_front_of_the_dissertation(solver):
    fronts = true_fronts()
    assert len(fronts) == 28
    for (name, model), rows in fronts.items():
        problem = load(name, model=model)
        true = sorted(tuple(float(row[each]) for each in problem.objectives) for row in rows)
        assert points_of(solve(problem, solver)) == true, (name, model)


@pytest.mark.parametrize("name", ["shop-30-limited", "shop-50-limited", "cell-20", "cell-40"])
def test_fronts_found_by_other_programs(name):
    assert_stored(BENCHMARKS / f"{name}.toml", DATA / "fronts" / f"{name}.front.csv")


@pytest.mark.parametrize("name", ["shop-30-three", "shop-100-two", "shop-100-limited"])
def test_size_and_sums_of_larger_fronts(name):
    rows = csv.reader((DATA / "fronts" / "expected.csv").read_text().splitlines())
    _, count, sums = next(row for row in rows if row[0] == name)
    front = solve(load(BENCHMARKS / f"{name}.toml"), "exact").front
    assert len(front) == int(count)
    assert front.points.sum(axis=0) == pytest.approx(list(map(float, sums.split())), rel=1e-12)


def test_published_knapsack_fronts(shared):
    """All but the two largest, which the benchmark checks."""
    knapsacks = (shared / "public").glob("*kp*.toml")
    paths = [path for path in knapsacks if not path.stem.endswith("00")]
    assert paths
    for path in paths:
        assert_stored(path, path.with_suffix(".front.csv"))


def test_forty_identical_dimensions():
    problem = table_problem([[(2, 1, 1), (1, 2, 2)]] * 40, ["cost", "time"], {"tolerance": 70})
    assert points_of(solve(problem, "exact")) == [(80 - n, 40 + n) for n in range(30, -1, -1)]


def test_an_impossible_limit_is_proven_so_in_a_large_problem():
    """Each limit alone can be met."""
    table = [[(at, 1 + at % 7, 0), (1, 0, 1 + at % 7)] for at in range(200)]
    result = solve(table_problem(table, ["cost"], {"time": 390, "tolerance": 390}), "exact")
    assert (result.exact, len(result.front)) == (True, 0)


def test_a_simulated_stack_is_refused_with_a_solver_that_takes_it():
    with pytest.raises(InputError, match=r"not a sum.*enumerate"):
        solve(load("lee-a", stack="hybrid"), "exact")


@pytest.mark.parametrize(
    ("limit", "named"), [({"memory": 0.02}, "0.02 GiB.*memory="), ({"seconds": 0.02}, "seconds=")]
)
def test_past_a_limit_it_suggests_epsilon_and_a_metaheuristic(limit, named):
    with pytest.raises(TooLargeError, match=named) as error:
        solve(EVERY_PLAN, "exact", **limit)
    assert "epsilon" in str(error.value)
    assert "annealing" in str(error.value)


def test_a_small_machine_lowers_the_memory_limit(monkeypatch):
    monkeypatch.setattr(work_limit, "_installed_memory", lambda: 2**25)
    with pytest.raises(TooLargeError, match="half of this machine's memory"):
        solve(EVERY_PLAN, "exact")


def test_progress_rises_and_ctrl_c_is_heard_between_reports():
    shares = []

    def progress(share):
        shares.append(share)
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        solve(load(BENCHMARKS / "shop-300-two.toml"), "exact", progress=progress)
    assert not stop.value.result.exact
    assert len(set(shares)) > 5
    assert all(a <= b < 0.9 for a, b in itertools.pairwise(shares))


def test_a_small_problem_loads_no_heavy_library():
    code = (
        "import sys, tolsel_evo.problems.loading as files, tolsel_evo.solvers.run as run;"
        "assert run.solve(files.load('lee-h', model=1)).exact;"
        "print([name for name in ('numba', 'scipy', 'moocore') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


def test_epsilon_is_refused_only_for_an_objective_on_an_uneven_scale():
    table = [[point(0.3, 1, "loose"), point(0.1, 2, "tight")]]
    assembly = assembly_of(table, nominals=[5])
    stacks = [dataclasses.replace(assembly.stacks[0], lower=4.8, upper=5.2)]
    assembly = dataclasses.replace(assembly, stacks=stacks)
    assert len(solve(Problem(assembly, ["cost"], {"rejects": 100}), "exact", epsilon=0.1).front)
    assert len(solve(Problem(assembly, ["cost", "rejects"]), "exact").front) == 2
    with pytest.raises(InputError, match="evenly scaled objectives, and rejects is not"):
        solve(Problem(assembly, ["cost", "rejects"]), "exact", epsilon=0.1)


def test_a_proof_that_plainly_needs_too_many_steps_is_given_up_long_before_them(monkeypatch):
    spent, spend = [], work_limit.WorkLimit.spend
    monkeypatch.setattr(
        work_limit.WorkLimit, "spend", lambda *given: spent.append(given[1]) or spend(*given)
    )
    with pytest.raises(TooLargeError, match=r"too much work.*epsilon=0.01 for a near front"):
        Exact().prove(EVERY_PLAN, Budget(EVERY_PLAN), 1e7)
    assert 1e5 < sum(spent) < 3e6


def test_memory_that_the_system_refuses_is_an_error_with_a_cure(monkeypatch):
    monkeypatch.setattr("tolsel_evo.solvers.exact.solver.plain_front", lambda *_: bytearray(2**62))
    with pytest.raises(TooLargeError, match=r"ran out of memory.*use a larger epsilon="):
        solve(load("lee-a"), "exact", epsilon=0.1)
