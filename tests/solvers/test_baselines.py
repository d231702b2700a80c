"""Each baseline does what its textbook form promises."""

import itertools
import math
import random

import numpy as np
import pytest

import tolsel_evo as ts
from tests.oracle import points_of, table_problem
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.baselines import local_search, stock_annealing
from tolsel_evo.solvers.baselines.descent import descend
from tolsel_evo.solvers.baselines.weighted_program import WeightedProgram
from tolsel_evo.solvers.baselines.weights import dichotomic_weights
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


def test_a_descent_takes_the_best_changes_first_and_several_at_once():
    """Only two of the four savings fit under the limit."""
    table = [[(9, 0, 0), (9 - saving, 0, 1)] for saving in (1, 4, 2, 3)]
    neighbours = Neighbours(Budget(table_problem(table, ["cost"], {"tolerance": 2})))
    for first in (0, 1):
        reached = descend(neighbours, neighbours.score(np.full(4, first)), np.ones(1))
        assert reached.plan.tolist() == [0, 1, 0, 1]
    assert neighbours.budget.spent <= 2 * (1 + 4 + 3 + 4) + 4


def test_local_search_explores_each_plan_once_and_then_makes_double_changes(monkeypatch):
    explored, widths, attempt = [], [], local_search._try

    def note(budget, archive, members, dimensions, new):
        widths.append(dimensions.shape[1])
        assert (archive.plans[members[:, None], dimensions] != new).all()
        if widths[-1] == 1:
            explored.extend(np.unique(archive.found[members]))
        else:
            assert len({tuple(pair) for pair in dimensions.tolist()}) == 5 * 4
            assert len(set(zip(dimensions[:, 0], new[:, 0], strict=True))) > 12
        attempt(budget, archive, members, dimensions, new)

    monkeypatch.setattr(local_search, "_try", note)
    problem = generate(5)
    found = solve(problem, "local-search", evaluations=3000, starts=1)
    assert len(set(explored)) == len(explored) >= len(found.front)
    assert (widths[0], widths[-1]) == (1, 2)


def test_weights_are_equal_then_each_alone_then_the_normals_of_the_largest_faces():
    points = [(0, 1000), (1, 500), (4, 100), (10, 0), (3, 400)]
    budget = Budget(table_problem([[(*each, 0) for each in points]], ["cost", "time"]))
    budget.score(np.arange(5)[:, None])
    weights = np.array(list(dichotomic_weights(budget, set()))) * budget.problem.scorer.spans
    shares = weights[:, 0] / weights.sum(axis=1)
    assert shares[:3] == pytest.approx([0.5, 1, 0], abs=1e-4)
    assert sorted(shares[3:5]) == pytest.approx([1 / 7, 4 / 7])
    assert shares[5] == pytest.approx(5 / 6)
    assert weights.min() > 0


def test_weighted_sum_goes_on_with_more_time_for_the_solves_that_ran_out(monkeypatch):
    calls, minimise = [], WeightedProgram.minimise

    def slow_at_first(self, weights, start):
        assert problem.totals([start])["tolerance"] <= problem.limits["tolerance"]
        calls.append((self.seconds, tuple(weights)))
        plan = minimise(self, weights, start)
        self.timed_out = len(calls) == 1
        return plan

    monkeypatch.setattr(WeightedProgram, "minimise", slow_at_first)
    problem = generate(5)
    assert not solve(problem, "weighted-sum", seconds=800).truncated
    assert {seconds for seconds, _ in calls[:-1]} == {100}
    assert calls[-1] == (300, calls[0][1])


def test_the_weighted_program_keeps_a_start_that_it_has_no_time_to_better():
    problem = generate(30, "plant")
    start, program = np.zeros(30, dtype=int), WeightedProgram(Budget(problem))
    program.seconds = 0
    assert program.minimise(np.ones(2), start).tolist() == start.tolist()
    assert program.timed_out


@pytest.mark.parametrize("objectives", [2, 3])
def test_stock_chains_reach_each_end_of_the_front(objectives):
    weights = stock_annealing._weights(9, objectives, np.random.default_rng(0))
    assert len(np.unique(weights, axis=0)) == 9
    assert weights.min() > 0 and (weights.max(axis=0) > 0.95 * weights.sum(axis=1).max()).all()
    assert objectives == 3 or np.diff(weights[:, 0]) == pytest.approx(0.12)


def test_stock_annealing_comes_near_the_front_whatever_the_units():
    """A weak baseline would flatter our own solvers."""
    grades = np.arange(4) + np.random.default_rng(0).random((3, 12, 4))
    table = np.stack([1e6 + 1e4 * grades[0], 5 - grades[1], grades[2] ** 2], axis=-1).round(1)
    problem = table_problem(table.tolist(), ["cost", "time"], {"tolerance": 60})
    found, true = solve(problem, "annealing-stock", evaluations=6000), solve(problem, "exact")
    assert ts.hypervolume_ratio(found.front, true.front) > 0.96


def test_the_penalty_of_a_stock_chain_grows_until_it_is_within_the_limit():
    """Only 21 of the 2**20 plans are feasible, and the cost pulls away from them."""
    problem = table_problem([[(9, 0, 0), (0, 0, 1)]] * 20, ["cost"], {"tolerance": 1})
    assert points_of(solve(problem, "annealing-stock", evaluations=1500, chains=1)) == [(171,)]


def test_weighted_sum_reports_each_weight_and_stops_at_the_number_asked_for():
    shares = []
    solve(load("lee-h", model="all"), "weighted-sum", weights=4, progress=shares.append)
    assert shares == [0.25, 0.5, 0.75, 1]
