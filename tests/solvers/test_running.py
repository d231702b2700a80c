"""The budget, the archive, options, plug-ins and the message for an empty front."""

import moocore
import numpy as np
import pytest

from tests.oracle import points_of, table_problem
from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.budget import Budget, BudgetSpent
from tolsel_evo.solvers.infeasible import infeasible_error
from tolsel_evo.solvers.registry import make_solver
from tolsel_evo.solvers.run import solve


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


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"population": "many"}, 'population is "many"; enter a whole number'),
        ({"population": 2.5}, "whole number"),
        ({"population": True}, "whole number"),
        ({"population": 1}, "2 or more"),
        ({"crossover": "nan"}, "enter a number"),
        ({"crossover": 1.5}, "1 or less"),
        ({"guided": "perhaps"}, "true or false"),
        ({"guidd": False}, 'did you mean "guided"'),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        make_solver("nsga2", options)


def test_options_are_the_same_as_text_or_as_values():
    typed = make_solver("nsga2", {"population": "50", "guided": "False", "crossover": "1"})
    assert (
        typed.options
        == make_solver("nsga2", {"population": 50, "guided": False, "crossover": 1}).options
    )


@pytest.mark.parametrize(
    "budget", [{"seed": -1}, {"evaluations": 0}, {"seconds": 0}, {"seconds": float("nan")}]
)
def test_a_bad_budget_is_named(budget):
    with pytest.raises(InputError, match=next(iter(budget))):
        solve(load("lee-a"), "random", **budget)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nsga", 'did you mean "nsga2"'),
        ("no_such_module:Mine", "can't be loaded"),
        ("json:JSONDecoder", "subclass of tolsel_evo.Solver"),
    ],
)
def test_a_bad_solver_is_named(name, message):
    with pytest.raises(InputError, match=message):
        make_solver(name)


@pytest.mark.parametrize("name", ["auto", "annealing", "slope1"])
def test_an_impossible_limit_is_proven_whichever_solver_ran(name):
    result = solve(load("lee-a", model=1, limits={"tolerance": 0.01}), name)
    message = str(infeasible_error(result))
    assert message.startswith("no feasible plan exists\n")
    assert "the limit is 0.01; the best that can be reached is 0.011" in message


def test_limits_that_clash_are_told_apart_from_one_that_is_impossible():
    result = solve(load("lee-a", limits={"cost": 18, "time": 12}))
    assert "each limit can be met, but not all together" in str(infeasible_error(result))


def test_a_search_that_found_nothing_proves_nothing():
    result = solve(generate(30, slack=0), "random", evaluations=50)
    assert "found no feasible plan, though one may exist" in str(infeasible_error(result))
