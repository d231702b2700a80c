"""What must hold for every solver in the registry, a new one included."""

import dataclasses
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import assume, given, settings

from tests.oracle import assert_sound, brute_front, points_of, problems, table_problem
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.front import Front, nondominated
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.registry import SOLVERS, make_solver, solver_class
from tolsel_evo.solvers.run import Interrupted, solve
from tolsel_evo.solvers.search import metropolis

STOCHASTIC = ["nsga2", "nsga2-stock", "annealing", "annealing-stock", "local-search", "random"]
COMPILED = ["nsga2", "annealing"]
HEURISTIC = [*STOCHASTIC, "weighted-sum", "slope1", "slope2", "slope3", "univariate"]


def suited(name, problem):
    """The problem, with one objective for the solver that takes no more."""
    if name == "univariate":
        return Problem(problem.assembly, problem.objectives[:1], problem.limits)
    return problem


def run(name, problem, evaluations=400, **options):
    if name == "nsga2-stock":
        options["population"] = 8
    budget = evaluations if name in STOCHASTIC else None
    return solve(problem, name, evaluations=budget, **options)


@pytest.mark.parametrize("name", HEURISTIC)
@given(problem=problems())
@settings(max_examples=30)
def test_fronts_are_sound_and_never_claimed_exact(name, problem):
    problem = suited(name, problem)
    assume(not make_solver(name).refusal(problem))
    result = run(name, problem, evaluations=24 if name == "nsga2-stock" else 150)
    assert_sound(problem, result)
    assert not result.exact


@pytest.mark.parametrize("name", ["nsga2", "annealing", "random"])
@given(problem=problems(most_dimensions=4))
@settings(max_examples=25)
def test_a_tiny_problem_is_scored_once_through_and_the_run_ends(name, problem):
    result = solve(problem, name)
    # The metaheuristics leave out the processes that another beats in everything.
    assert result.evaluations == problem.plan_count or name != "random"
    assert result.evaluations <= problem.plan_count
    assert points_of(result) == brute_front(problem)


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize(
    "table",
    [
        [[(3, 2, 0.1)]],
        [[(3, 2, 0.1)], [(0, 0, 0)]],
        [[(3, 2, 0.1)], [(1, 5, 0.2), (4, 1, 0.1)]],
        [[(1, 1, 0.1), (1, 1, 0.1)], [(2, 4, 0.2), (9, 9, 0.9), (5, 1, 0.1)]],
    ],
    ids=["one plan", "bought parts", "one free dimension", "twins and a dominated process"],
)
def test_degenerate_tables_give_the_whole_front(name, table):
    problem = suited(name, table_problem(table, ["cost", "time"]))
    assert points_of(run(name, problem)) == brute_front(problem)


@pytest.mark.parametrize("name", [name for name in SOLVERS if name != "enumerate"])
def test_forty_identical_dimensions(name):
    table = [[(5, 1, 0.1), (3, 2, 0.2)]] * 40
    problem = suited(name, table_problem(table, ["cost", "time"], {"tolerance": 7}))
    result = run(name, problem, evaluations=3000 if name in ("nsga2", "annealing") else 100)
    assert_sound(problem, result)
    whole = [(200 - 2 * loose, 40 + loose) for loose in range(30, -1, -1)]
    if name in ("random", "nsga2-stock", "annealing-stock", "local-search", "weighted-sum"):
        assert set() < set(points_of(result)) <= set(whole)
    else:
        assert points_of(result) == ([(140,)] if name == "univariate" else whole)


@pytest.mark.parametrize("name", [name for name in SOLVERS if name not in STOCHASTIC])
def test_the_order_of_processes_changes_no_front(name):
    problem = suited(name, load("lee-d", model=1))
    turned = [
        dataclasses.replace(d, processes=d.processes[::-1]) for d in problem.assembly.dimensions
    ]
    assembly = dataclasses.replace(problem.assembly, dimensions=tuple(turned))
    other = Problem(assembly, problem.objectives, problem.limits)
    assert points_of(run(name, other)) == points_of(run(name, problem))


@pytest.mark.parametrize("name", [name for name in HEURISTIC if name not in COMPILED])
@pytest.mark.parametrize("evaluations", [1, 7, 130, 1234])
def test_every_scored_plan_is_counted_and_within_budget(name, evaluations, monkeypatch):
    problem = suited(name, generate(14, "coupled", 1))
    scored, keys = [], problem.scorer.keys
    monkeypatch.setattr(problem.scorer, "keys", lambda sums: scored.append(len(sums)) or keys(sums))
    result = solve(problem, name, evaluations=evaluations)
    assert sum(scored) == result.evaluations <= evaluations
    if name in STOCHASTIC:
        assert result.evaluations == evaluations


@pytest.mark.parametrize("name", COMPILED)
@pytest.mark.parametrize("evaluations", [1, 7, 130, 1234])
def test_every_step_of_a_compiled_chain_is_counted(name, evaluations, monkeypatch):
    steps, run_chains = [], metropolis.run_chains

    def counting(table, subproblems, chains, moves, front, space, which):
        steps.extend(chains.steps[which])
        run_chains(table, subproblems, chains, moves, front, space, which)

    monkeypatch.setattr(metropolis, "run_chains", counting)
    result = solve(generate(14, "coupled", 1), name, evaluations=evaluations)
    assert sum(steps) == result.evaluations == evaluations


@pytest.mark.parametrize("name", ["nsga2", "annealing", "slope1", "slope2", "slope3"])
@pytest.mark.parametrize("stack", ["monte-carlo", "hybrid"])
def test_simulated_stacks_are_scored_alike_by_changes_and_afresh(name, stack):
    problem = load(
        "lee-b", minimize=["cost", "tolerance"], limits={"tolerance": 0.011}, stack=stack
    )
    front = run(name, problem).front
    assert len(front) > 2
    assert front.points.max(axis=0)[1] <= 0.011
    assert np.array_equal(Front.of(problem, front.plans).keys, front.keys)


def plans_elsewhere(code, names, **variables):
    """What the code prints for each solver, in a process with these environment variables."""
    printed = subprocess.check_output(
        [sys.executable, "-c", code, *names], env=os.environ | variables
    )
    return zip(names, json.loads(printed), strict=True)


def test_a_seed_gives_the_same_plans_in_another_process():
    code = (
        "import json, sys; from tolsel_evo.problems.generator import generate;"
        "from tolsel_evo.solvers.run import solve; problem = generate(15, 'coupled', slack=0.6);"
        "print(json.dumps([solve(problem, name, seed=5, evaluations=900).front.plans.tolist()"
        " for name in sys.argv[1:]]))"
    )
    there = plans_elsewhere(code, STOCHASTIC, PYTHONHASHSEED="123", OPENBLAS_NUM_THREADS="1")
    problem = generate(15, "coupled", slack=0.6)
    for name, plans in there:
        if name != "local-search":  # its first phase draws nothing, and may settle the front
            assert solve(problem, name, seed=6, evaluations=900).front.plans.tolist() != plans
        assert solve(problem, name, seed=5, evaluations=900).front.plans.tolist() == plans


def test_ties_are_broken_alike_on_an_older_processor():
    problem = load("lee-h", model="all")
    names = [name for name in HEURISTIC if not make_solver(name).refusal(problem)]
    code = (
        "import json, sys, tolsel_evo as ts; problem = ts.load('lee-h', model='all');"
        "print(json.dumps([ts.solve(problem, name, evaluations=3000).front.plans.tolist()"
        " for name in sys.argv[1:]]))"
    )
    # These kernels have no fused multiply-add, so their products round differently.
    for name, plans in plans_elsewhere(code, names, OPENBLAS_CORETYPE="Nehalem"):
        assert solve(problem, name, evaluations=3000).front.plans.tolist() == plans, name


@pytest.mark.parametrize("name", STOCHASTIC)
def test_ctrl_c_keeps_the_front_so_far(name):
    def press(share):
        if share > 0.03:
            raise KeyboardInterrupt

    problem = generate(12, slack=0.7)
    with pytest.raises(Interrupted) as caught:
        solve(problem, name, progress=press)
    result = caught.value.result
    assert 600 < result.evaluations < (2500 if name in COMPILED else 1000)
    assert len(result.front)
    assert_sound(problem, result)


@pytest.mark.parametrize("name", STOCHASTIC)
def test_a_budget_of_seconds_alone_ends_the_run(name):
    assert solve(generate(30), name, seconds=0.05).evaluations > 0


@pytest.mark.parametrize("name", [*STOCHASTIC, "slope2", "slope3", "enumerate"])
def test_the_trace_adds_up_to_the_front(name):
    result = run(name, load("lee-e", model=1))
    points = np.concatenate([at.points for at in result.trace])
    assert np.array_equal(points[nondominated(points.astype(int))], result.front.points)
    spent = [at.evaluations for at in result.trace]
    assert spent == sorted(spent)
    assert spent[-1] == result.evaluations


@pytest.mark.parametrize("name", SOLVERS)
def test_an_unknown_option_is_named(name):
    with pytest.raises(InputError, match=f'solver {name}: unknown option "populaton"'):
        solve(load("lee-a"), name, populaton=3)
    assert solver_class(name).__doc__


@pytest.mark.parametrize(
    ("name", "minimize", "instead"),
    [("slope2", ["cost"], "univariate"), ("univariate", ["cost", "time"], "slope3")],
)
def test_a_refusal_names_a_solver_that_can(name, minimize, instead):
    problem = load("lee-a", minimize=minimize)
    with pytest.raises(InputError, match=instead):
        solve(problem, name)
    assert len(solve(problem, instead).front)
