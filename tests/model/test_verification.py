"""The last guard, shown faults that the scaled integers could have."""

import itertools

import numpy as np
import pytest

import tolsel_evo as ts
from tests.oracle import table_problem
from tolsel_evo.model.criteria.float_sums import FloatSum

TABLE = [[(1, 1, 0.03), (5, 2, 0.01)], [(1, 1, 0.04), (6, 2, 0.02)]]


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("sizes", [[3, 1, 5, 17, 2, 2, 16, 15, 4], [300, 2, 255, 1, 256]])
def test_sums_by_look_up_tables_are_the_plain_sums(sizes, order):
    rng, starts = np.random.default_rng(0), np.cumsum([0, *sizes])
    plans = rng.integers(sizes, size=(40_000, len(sizes)))
    plans = plans.astype(np.min_scalar_type(max(sizes) - 1), order=order)
    values = rng.integers(-999, 999, starts[-1])
    assert np.array_equal(FloatSum(values, starts)(plans), values[starts[:-1] + plans].sum(axis=1))


@pytest.mark.parametrize("model", ["worst-case", "rss", "spotts"])
@pytest.mark.parametrize("solver", ["exact", "enumerate", "random"])
def test_a_plan_past_its_limit_never_leaves(model, solver):
    problem = table_problem(TABLE, ["cost"], {"tolerance": 0.049999}, model)
    problem.scorer.bounds[1] = problem.criterion("tolerance").high
    with pytest.raises(ts.TolselError, match=r"p0, p0 has tolerance .* past its limit of 0.049999"):
        ts.solve(problem, solver, evaluations=50)


def test_a_wrong_objective_never_leaves():
    problem = table_problem(TABLE, ["cost", "time"])
    problem.scorer.terms[0, 0] -= 1
    with pytest.raises(ts.TolselError, match="has cost 2, not 1"):
        ts.solve(problem)


def test_nor_does_a_wrong_total_of_another_criterion():
    problem = table_problem(TABLE, ["cost"])
    problem.criterion("time").terms[0] += 1
    with pytest.raises(ts.TolselError, match="has time 2, not 3"):
        ts.solve(problem).front[0]


def test_a_front_that_a_solver_made_up_is_caught():
    class Boastful(ts.Solver):
        def solve(self, problem, budget, rng):
            front = ts.Front(problem, np.array([[1, 1]]), np.array([[0]]))
            return ts.Result(front, "boastful", True, 1, 0.0)

    with pytest.raises(ts.TolselError, match="has cost 11, not 0"):
        ts.solve(table_problem(TABLE, ["cost"]), Boastful())


def test_so_is_a_function_that_changes_its_mind():
    calls = itertools.count()
    problem = ts.load("lee-a", criteria={"wear": lambda p: p[:, 0] + next(calls)}, minimize="wear")
    with pytest.raises(ts.TolselError, match=r"has wear .*one true value"):
        ts.solve(problem, "enumerate")
