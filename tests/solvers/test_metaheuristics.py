"""Our NSGA-II and annealing. Their quality targets are in experiments/metaheuristics.py."""

import random
from dataclasses import replace

import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize

import tolsel_evo as ts
from tests.linear_cases import drawn_problem
from tests.oracle import assert_sound, points_of
from tolsel_evo.problems.generator import generate, plant
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.nsga2.adapter import PymooSolver, as_pymoo
from tolsel_evo.solvers.run import solve
from tolsel_evo.solvers.search.local_search import LocalSearch
from tolsel_evo.solvers.search.pricing import Pricing

BOTH = pytest.mark.parametrize("name", ["nsga2", "annealing"])
SWITCHES = ["guided", "seeding", "reduced_cost", "pairs", "repair", "machines", "gaps", "niches"]


@BOTH
@pytest.mark.parametrize("model", [1, 2, "all"])
def test_the_whole_front_of_the_largest_dissertation_problem(name, model):
    problem = load("lee-h", model=model)
    found = solve(problem, name, evaluations=8000)
    assert points_of(found) == points_of(solve(problem, "exact"))


@BOTH
def test_the_search_alone_finds_whole_fronts_with_machines_and_a_bottleneck(name, monkeypatch):
    monkeypatch.setattr(LocalSearch, "keeps_going", lambda search: search.budget.left > 0)
    found = wanted = 0
    for seed in range(12):
        problem = drawn_problem(seed)
        result = solve(problem, name, evaluations=5000)
        true = set(points_of(solve(problem, "enumerate")))
        found, wanted = found + len(true & set(points_of(result))), wanted + len(true)
    assert found >= 0.98 * wanted > 20


@BOTH
def test_a_budget_that_covers_every_plan_is_not_overspent(name):
    problem = load("lee-c", model=1)
    result = solve(problem, name)
    assert result.evaluations <= problem.plan_count
    assert points_of(result) == points_of(solve(problem, "enumerate"))


@BOTH
def test_the_right_machines_of_a_plant_are_found(name):
    problem = plant(16, 9, 3, seed=4)
    assert points_of(solve(problem, name)) == points_of(solve(problem, "milp"))


@BOTH
def test_repeated_and_dominated_rows_change_nothing(name):
    problem = generate(15, "coupled", 3)

    def padded(each):
        dearer = [
            replace(
                p, name=f"{p.name} {more}", values={**p.values, "cost": p.values["cost"] + more}
            )
            for p in each.processes
            for more in (0, 1)
        ]
        return replace(each, processes=(*each.processes, *dearer))

    dimensions = tuple(map(padded, problem.assembly.dimensions))
    wide = replace(problem, assembly=replace(problem.assembly, dimensions=dimensions))
    first, second = (solve(each, name, evaluations=1500) for each in (problem, wide))
    assert points_of(first) == points_of(second)


@BOTH
@pytest.mark.parametrize("guided", [True, False])
def test_a_function_is_called_once_for_each_plan_that_is_counted(name, guided):
    scored = []

    def wear(plans):
        scored.extend(map(tuple, plans.tolist()))
        return np.abs(np.diff(plans, axis=1)).sum(axis=1)

    problem = load("lee-h", criteria={"wear": wear}, minimize=["cost", "wear"])
    assert problem.scorer.spans.all()  # this measures the function's guide
    scored.clear()
    result = solve(problem, name, evaluations=2000, guided=guided)
    searched = scored[: -len(result.front)]  # the last guard scores the front again
    assert len(set(searched[:2000])) == result.evaluations == 2000


@BOTH
def test_a_function_that_is_no_sum_gets_its_front(name):
    def variety(plans):
        return [len(set(plan)) + 0.1 * abs(plan[0] - plan[-1]) for plan in plans.tolist()]

    problem = load("lee-g", criteria={"variety": variety}, minimize=["cost", "variety"])
    assert problem.plan_count > 5 * 6000
    found, true = solve(problem, name, evaluations=6000), solve(problem, "enumerate")
    assert ts.hypervolume_ratio(found.front, true.front) > 0.97


@BOTH
def test_a_plan_to_start_from_is_improved_though_it_breaks_a_limit(name):
    problem = generate(200, slack=0.05)
    best = solve(problem, "annealing", evaluations=1000).front.plans[-1].copy()
    loosest = np.argmax([p.tolerance for p in problem.assembly.dimensions[0].processes])
    best[0] = loosest
    blind = {"evaluations": 6000, "guided": False}
    assert not problem.scorer.scores(problem.scorer.sums(best[None])).feasible[0]
    assert not len(solve(problem, name, **blind).front)
    assert len(solve(problem, name, start=[best], **blind).front)


def test_threads_give_the_same_plans():
    problem = plant(30, 10, 6)
    one, three = (solve(problem, "annealing", evaluations=310_000, threads=n) for n in (1, 3))
    assert one.front.plans.tolist() == three.front.plans.tolist()


@BOTH
@pytest.mark.parametrize("switch", SWITCHES)
def test_each_switch_changes_the_search_and_keeps_it_sound(name, switch):
    problem = plant(60, 14, 10, seed=2)
    default, without = (solve(problem, name, evaluations=2500, **o) for o in ({}, {switch: False}))
    assert points_of(default) != points_of(without)
    assert_sound(problem, without)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("nsga2", {"population": 2}),
        ("nsga2", {"crossover": 0}),
        ("nsga2", {"crossover": 1}),
        ("annealing", {"chains": 1, "epoch": 1}),
        ("annealing", {"acceptance": 0, "cooling": 0}),
    ],
)
def test_options_at_their_ends(name, options):
    problem = generate(9, "coupled", slack=0.5)
    result = solve(problem, name, evaluations=300, **options)
    assert result.evaluations == 300
    assert_sound(problem, result)


@BOTH
def test_unguided_runs_never_price_the_table(name, monkeypatch):
    problem = generate(12, "coupled", slack=0.5)
    monkeypatch.setattr(Pricing, "_relax", None)
    assert len(solve(problem, name, evaluations=1000, guided=False).front)
    with pytest.raises(TypeError):
        solve(problem, name, evaluations=1000)


@BOTH
def test_global_random_state_is_left_as_it_was(name):
    state_before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    solve(generate(10), name, evaluations=600)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == state_before  # noqa: NPY002


def test_any_pymoo_algorithm_runs_under_the_budget_and_the_seed():
    class Sms(PymooSolver):
        def algorithm(self, problem):
            return SMSEMOA(pop_size=20)

    problem = load("lee-e", model=1)
    first, again = (solve(problem, Sms(), seed=3, evaluations=130) for _ in range(2))
    assert first.evaluations == 130
    assert first.front.plans.tolist() == again.front.plans.tolist() != []
    assert_sound(problem, first)


def test_a_problem_can_be_handed_to_pymoo_itself():
    problem = load("lee-a", model=1)
    found = minimize(as_pymoo(problem), SMSEMOA(pop_size=30), ("n_gen", 15), seed=0)
    assert set(map(tuple, found.F.tolist())) == set(points_of(solve(problem, "enumerate")))
