"""Each baseline does what its textbook form promises."""

import itertools
import math
import random

import numpy as np
import pytest

from tests.oracle import points_of
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.baselines import stock_annealing
from tolsel_evo.solvers.baselines.descent import descend
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.neighbours import Neighbours
from tolsel_evo.solvers.run import solve


def single_changes(problem, plan):
    for at, size in enumerate(problem.sizes):
        for process in range(size):
            yield [*plan[:at], process, *plan[at + 1 :]]


def scored(problem, plans):
    return Budget(problem).score(list(plans))


@pytest.mark.parametrize(
    "problem",
    [
        load("lee-e", model="all"),
        load("lee-e", model=2),
        generate(6, "coupled", 2),
        Problem(generate(6, "plant", 1).assembly, ("time", "bottleneck")),
    ],
    ids=["separable", "a limit", "set-ups", "bottleneck"],
)
def test_weighted_sum_has_the_best_plan_for_any_weights(problem):
    every = scored(problem, itertools.product(*map(range, problem.sizes)))
    feasible = every.objectives[every.feasible]
    weights = np.random.default_rng(0).dirichlet(np.ones(feasible.shape[1]), 300)
    weights /= np.ptp(feasible, axis=0)
    result = solve(problem, "weighted-sum", weights=1000)
    assert not result.truncated
    best = (result.front.points @ weights.T).min(axis=0)
    assert best == pytest.approx((feasible @ weights.T).min(axis=0))


def test_weighted_sum_says_when_it_had_weights_left():
    result = solve(load("lee-h", model="all"), "weighted-sum", weights=3)
    assert (len(result.front), result.truncated) == (3, True)


@pytest.mark.parametrize("name", ["weighted-sum", "local-search", "annealing-stock"])
def test_a_users_criterion_is_minimised_under_a_limit(name):
    def wear(plans):
        return (plans.sum(axis=1) - 3.0) ** 2

    problem = load("lee-b", criteria={"wear": wear}, minimize=["wear"], limits={"time": 21})
    found = solve(problem, name, evaluations=600)
    assert points_of(found) == points_of(solve(problem, "enumerate")) != []


@pytest.mark.parametrize("seed", range(4))
def test_descent_repairs_a_plan_and_ends_where_no_single_change_helps(seed):
    problem, weights = generate(15, "coupled", seed), np.array([1.0, 3.0])
    neighbours = Neighbours(Budget(problem))
    loosest = neighbours.score(problem.sizes - 1)
    assert (loosest.keys > neighbours.bounds).any()
    reached = descend(neighbours, loosest, weights)
    own = scored(problem, [reached.plan])
    assert own.feasible[0]
    assert np.array_equal(own.keys[0], reached.keys)
    near = scored(problem, single_changes(problem, reached.plan))
    assert (near.keys[near.feasible, :2] @ weights).min() == reached.keys[:2] @ weights


@pytest.mark.parametrize("starts", [0, 200])
def test_local_search_leaves_no_neighbour_that_its_front_does_not_cover(starts):
    problem = generate(12, "coupled", 3)
    front = solve(problem, "local-search", evaluations=20_000, starts=starts).front
    near = scored(problem, (p for plan in front.plans for p in single_changes(problem, plan)))
    points = near.objectives[near.feasible]
    assert (front.points[:, None] <= points).all(axis=2).any(axis=0).all()


def test_a_stock_move_changes_one_or_two_genes_that_have_a_choice():
    random.seed(0)
    toolbox = stock_annealing._toolbox([3, 1, 2, 4])
    plan = toolbox.individual()
    moved = np.array([toolbox.neighbour(plan) for _ in range(300)])
    assert set((moved != plan).sum(axis=1)) == {1, 2}
    assert [len(set(column)) for column in moved.T] == [3, 1, 2, 4]


@pytest.mark.parametrize(("spent", "chance"), [(0, 0.5), (0.5, 0.25), (1, 0.0625)])
def test_stock_annealing_takes_a_typical_rise_at_the_rate_of_its_schedule(spent, chance):
    annealing = stock_annealing.StockAnnealing(acceptance=0.5, cooling=0.25)
    taken = annealing.accepts(np.tile([1.0, -1.0], (20_000, 1)), spent, np.random.default_rng(0))
    assert math.isclose(taken[:, 0].mean(), chance, abs_tol=0.01)
    assert taken[:, 1].all()


def test_stock_annealing_beats_random_search_under_a_tight_limit():
    problem = generate(20, slack=0.2)
    ours, drawn = (solve(problem, s, evaluations=3000).front for s in ("annealing-stock", "random"))
    assert (ours.points.min(axis=0) < drawn.points.min(axis=0, initial=np.inf)).all()
