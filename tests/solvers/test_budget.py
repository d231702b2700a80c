"""The budget and its archive: counting, the clock, the trace and the result."""

import dataclasses

import moocore
import numpy as np
import pytest

from tests.oracle import points_of, table_problem
from tolsel_evo.model.errors import InputError, TolselError
from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.budget import Budget, BudgetSpent


def test_an_archive_of_100_000_points_loses_none():
    # Every one of the 2**17 plans is efficient.
    problem = table_problem([[(2**at, 0, 0), (0, 2**at, 0)] for at in range(17)], ["cost", "time"])
    plans = np.random.default_rng(0).permutation(2**17)[:, None] >> np.arange(17) & 1
    budget = Budget(problem)
    for batch in np.array_split(plans, 1000):
        budget.score(batch)
    assert budget.result().front.points[:, 0].tolist() == list(range(2**17))


def test_the_archive_is_the_front_of_all_that_was_scored():
    problem = load("lee-g")
    plans = np.random.default_rng(1).integers(problem.sizes, size=(9000, len(problem.sizes)))
    budget = Budget(problem)
    points = np.concatenate([budget.score(batch).objectives for batch in np.split(plans, 90)])
    expected = sorted(moocore.filter_dominated(points).tolist())
    assert budget.result().front.points.tolist() == expected


def test_the_last_batch_is_cut_and_kept():
    budget = Budget(load("lee-a"), evaluations=1)
    with pytest.raises(BudgetSpent):
        budget.score([[0, 0, 0, 0], [1, 1, 1, 1]])
    assert (budget.spent, points_of(budget.result())) == (1, [(31, 11, 0.011)])


@pytest.mark.parametrize(
    ("plans", "message"),
    [
        ([0, 0, 0, 0], "one row a plan"),
        ([[0, 2, 0, 0]], 'dimension "2"; use 0 to 1'),
        ([[0, 0, -1, 0]], 'dimension "3"'),
        ([[0.5, 0, 0, 0]], "whole process numbers"),
    ],
)
def test_a_solver_that_scores_a_bad_plan_is_told_why(plans, message):
    with pytest.raises(InputError, match=message):
        Budget(load("lee-a")).score(plans)


def test_plans_wait_for_the_archive_only_in_small_numbers():
    budget, waiting = Budget(load("lee-a")), []
    scores = budget.probe(budget.problem.scorer.sums(np.zeros((500, 4), dtype=int)))
    for _ in range(20):
        budget.keep(np.zeros((500, 4), dtype=int), scores.sums, scores.keys)
        waiting.append(sum(len(batch.plans) for batch in budget.archive._batches))
    assert 1000 < max(waiting) < 3000


def test_the_clock_stops_in_a_pause_and_ends_the_run_after_one_evaluation(clock):
    budget = Budget(load("lee-a"), evaluations=8, seconds=2)
    clock.sleep(0.5)
    with budget.paused():
        clock.sleep(100)
    assert (budget.elapsed, budget.seconds_left, budget.share_spent) == (0.5, 1.5, 0.25)
    budget.score(np.zeros((4, 4), dtype=int))
    clock.sleep(0.25)
    assert (budget.share_spent, budget.left) == (0.5, 4)
    clock.sleep(0.75)
    assert (budget.share_spent, budget.left) == (0.75, 4)
    clock.sleep(0.5)
    assert budget.left == 0
    late = Budget(budget.problem, seconds=1)
    assert late.share_spent == 0
    clock.sleep(5)
    assert (late.share_spent, late.left > 0) == (1, True)


@pytest.mark.parametrize(("each", "most"), [(1e-3, 256), (1e-6, 65_536)])
def test_a_large_batch_is_scored_in_slices_that_heed_the_clock(each, most, clock):
    def slow(plans):
        calls.append(len(plans))
        clock.sleep(each * len(plans))
        return plans[:, 0]

    calls, assembly = [], load("lee-a").assembly
    problem = Problem(dataclasses.replace(assembly, criteria={"slow": slow}), ["slow"])
    budget = Budget(problem, seconds=0.3)
    with pytest.raises(BudgetSpent):
        budget.probe(problem.scorer.sums(np.zeros((400_000, 4), dtype=int)))
    assert most / 8 < max(calls) <= most
    assert 0.3 <= budget.elapsed < 0.3 + each * most


def test_checkpoints_thin_out_and_hold_each_point_once():
    problem = table_problem([[(2**at, 0, 0), (0, 2**at, 0)] for at in range(8)], ["cost", "time"])
    budget = Budget(problem)
    for plan in np.ndindex(*problem.sizes):
        budget.score([plan])
    trace = budget.result().trace
    assert [at.evaluations for at in trace] == [10, 15, 23, 35, 53, 80, 120, 180, 256]
    assert np.cumsum([len(at.points) for at in trace]).tolist() == [at.evaluations for at in trace]


def test_a_result_claims_only_what_the_solver_does(clock):
    problem = load("lee-a", minimize="cost,time")
    budget, own = Budget(problem, "mine"), Front.of(problem, [[0, 0, 0, 0]])
    budget.start_from([[1, 1, 1, 1]])
    clock.sleep(2)
    result = budget.result(front=own, notes=("a note",))
    assert dataclasses.astuple(dataclasses.replace(result, front=None, trace=()))[1:7] == (
        ("mine", False, 0, 2, False, ("a note",))
    )
    ((evaluations, seconds, points),) = map(dataclasses.astuple, result.trace)
    assert (evaluations, seconds, points.tolist()) == (0, 2, result.front.points.tolist())
    assert (len(result.front), len(budget.result(front=own, exact=True).front)) == (2, 1)


def test_a_front_with_false_totals_is_not_returned():
    problem = load("lee-a")
    true = Front.of(problem, [[0, 0, 0, 0]])
    with pytest.raises(TolselError, match="cost"):
        Budget(problem).result(front=Front(problem, true.plans, true.keys - 1))
