"""Our NSGA-II and annealing. Their quality targets are in experiments/metaheuristics.py."""

import random

import numpy as np
import pytest
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize

from tests.oracle import assert_sound, points_of
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.annealing.chains import Energy, metropolis
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.nsga2.adapter import PymooSolver, as_pymoo
from tolsel_evo.solvers.run import solve
from tolsel_evo.solvers.search import state
from tolsel_evo.solvers.search.batch import Draft
from tolsel_evo.solvers.search.machines import switched
from tolsel_evo.solvers.search.options import SearchOptions

BOTH = pytest.mark.parametrize("name", ["nsga2", "annealing"])
SWITCHES = ["guided", "seeding", "reduced_cost", "pairs", "repair", "machines", "gaps", "niches"]


@BOTH
@pytest.mark.parametrize("model", [1, 2, "all"])
def test_the_whole_front_of_the_largest_dissertation_problem(name, model):
    problem = load("lee-h", model=model)
    found = solve(problem, name, evaluations=8000)
    assert points_of(found) == points_of(solve(problem, "exact"))


@BOTH
@pytest.mark.parametrize("guided", [True, False])
def test_no_plan_is_scored_twice(name, guided, monkeypatch):
    scored, score = [], Budget.score_changed

    def watched(budget, plans, sums):
        assert np.array_equal(sums, budget.problem.scorer.sums(plans))
        scored.extend(map(tuple, plans.tolist()))
        return score(budget, plans, sums)

    monkeypatch.setattr(Budget, "score_changed", watched)
    solve(generate(7, "coupled"), name, evaluations=3000, guided=guided)
    assert len(set(scored)) == len(scored) >= 3000


@BOTH
@pytest.mark.parametrize("switch", SWITCHES)
def test_each_switch_changes_the_search_and_keeps_it_sound(name, switch):
    problem = generate(30, "coupled", 2)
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
def test_unguided_runs_never_read_the_table(name, monkeypatch):
    problem = generate(12, "coupled", slack=0.5)
    before = solve(problem, name, evaluations=1000, guided=False)
    table = state.Table(problem.scorer)
    table.effects = table.setups = table.uses = None
    monkeypatch.setattr(state, "Table", lambda scorer: table)
    assert points_of(solve(problem, name, evaluations=1000, guided=False)) == points_of(before)


@BOTH
def test_global_random_state_is_neither_used_nor_moved(name):
    state_before = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    solve(generate(10), name, evaluations=600)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == state_before  # noqa: NPY002


def test_seeds_without_limits_are_on_the_true_front():
    problem = load("lee-g", minimize=["cost", "tolerance"])
    search = state.Search(
        Budget(problem, evaluations=5000), SearchOptions(), np.random.default_rng(0)
    )
    true = set(map(tuple, solve(problem, "enumerate").front.keys.tolist()))
    assert len(search.seeds) > 5
    assert set(map(tuple, search.seeds.keys.tolist())) <= true


def test_a_machine_move_changes_the_machines_in_use():
    problem = generate(30, "coupled")
    search = state.Search(
        Budget(problem, evaluations=9000), SearchOptions(), np.random.default_rng(0)
    )
    parents = search.at_gaps(100, 0)
    draft = Draft(problem.scorer, parents)
    search.mutate(draft, np.arange(100), parents.keys, np.ones(100, dtype=bool))
    users = state.Table(problem.scorer).users
    assert ((users(draft.sums) > 0) != (users(parents.sums) > 0)).any(axis=1).mean() > 0.8


def test_niches_keep_sets_of_machines_that_the_front_has_lost():
    problem = generate(30, "coupled")
    budget = Budget(problem, evaluations=9000)
    search = state.Search(budget, SearchOptions(), np.random.default_rng(0))
    users = state.Table(problem.scorer).users

    def sets(batch):
        return set(map(tuple, users(batch.sums) > 0))

    on_front = sets(budget.archive.members())
    assert sets(search.at_gaps(200, 0)) <= on_front
    assert on_front < sets(search.at_gaps(2000, 1)) <= sets(search.seeds)


def test_a_switch_closes_one_machine_or_opens_one_or_both():
    rng = np.random.default_rng(0)
    before = np.tile([True, True, False, False], (200, 1))
    after = switched(before, rng)
    closed, opened = (before & ~after).sum(axis=1), (after & ~before).sum(axis=1)
    assert set(zip(closed.tolist(), opened.tolist(), strict=True)) == {(1, 0), (0, 1), (1, 1)}


def test_metropolis_takes_a_rise_with_boltzmann_probability():
    rng = np.random.default_rng(0)
    assert metropolis(rng, np.full(50_000, 2.0), 4.0).mean() == pytest.approx(
        np.exp(-0.5), abs=0.01
    )
    assert metropolis(rng, np.array([-1.0, 1e-9]), 0.0).tolist() == [True, False]


def test_lower_energy_is_the_better_deap_fitness():
    assert Energy(1.0) > Energy(2.0)
    assert Energy(1.5).values == (1.5,)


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
