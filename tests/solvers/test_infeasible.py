"""The message for an empty front."""

import pytest

from tests.oracle import BENCHMARKS, table_problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.infeasible import infeasible_error
from tolsel_evo.solvers.run import solve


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


def lines_for(limits, model="worst-case"):
    table = [[(1, 5, 3), (2, 3, 2), (4, 1, 1)]] * 2
    return str(infeasible_error(solve(table_problem(table, ["cost"], limits, model)))).splitlines()


def test_each_limit_gets_its_best_alone_and_with_the_others_kept():
    best = "the limit is 4; the best that can be reached is 2, or 6 with the other limits kept"
    assert lines_for({"cost": 4, "time": 4}) == [
        "no feasible plan exists: each limit can be met, but not all together",
        f"  cost: {best}",
        f"  time: {best}",
        "Loosen one of them with limits=, or add a process.",
    ]


def test_one_impossible_limit_among_others_is_no_clash():
    assert lines_for({"cost": 1, "time": 10})[:3] == [
        "no feasible plan exists",
        "  cost: the limit is 1; the best that can be reached is 2",
        "  time: the limit is 10; the best that can be reached is 2",
    ]


def test_the_best_of_a_root_is_rounded_up_so_that_it_works_as_a_limit():
    assert lines_for({"tolerance": 1}, "rss")[1].endswith("can be reached is 1.41422")


def test_the_best_that_a_search_found_is_not_called_the_best_there_is():
    criteria = {"wear": lambda plans: 1 + plans.sum(axis=1) ** 0.5}
    problem = load(
        BENCHMARKS / "shop-30.csv", minimize="cost", criteria=criteria, limits={"wear": 0.5}
    )
    assert str(infeasible_error(solve(problem, "random", evaluations=5))).splitlines() == [
        "random found no feasible plan, though one may exist",
        "  wear: the limit is 0.5; the best found is 1",
        'Try solver="auto", a larger budget or a looser limit.',
    ]
