import pytest
from hypothesis import given, settings

from tests.oracle import assert_sound, brute_front, points_of, problems, table_problem
from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers import enumeration
from tolsel_evo.solvers.run import solve


@given(problems())
@settings(max_examples=300)
def test_agrees_with_brute_force_under_every_closed_form(problem):
    result = solve(problem, "enumerate")
    assert points_of(result) == brute_front(problem)
    assert result.exact
    assert_sound(problem, result)


def test_too_many_plans_points_to_exact():
    with pytest.raises(TooLargeError, match=r"1,099,511,627,776 plans.*solver=.exact"):
        solve(table_problem([[(2, 1, 1), (1, 2, 2)]] * 40), "enumerate")


def test_a_run_cut_short_is_not_exact():
    result = solve(table_problem([[(2, 1, 1), (1, 2, 2)]] * 8), "enumerate", evaluations=100)
    assert (result.exact, result.truncated, result.evaluations) == (False, True, 100)


def test_blocks_of_any_size_give_the_same_front_and_even_progress(monkeypatch):
    monkeypatch.setattr(enumeration, "_NUMBERS_AT_ONCE", 20)
    table = [[(2**at, 0, 0), (0, 2**at, 0), (99, 99, 0)] for at in range(4)]
    problem, shares = table_problem(table, ["cost", "time"]), []
    assert points_of(solve(problem, "enumerate", progress=shares.append)) == brute_front(problem)
    assert shares == pytest.approx([done / 9 for done in range(1, 10)])


def test_the_cap_counts_a_slow_plan_as_many():
    assert solve(load("lee-a"), "enumerate", cap=36).exact
    with pytest.raises(TooLargeError, match=r"stops at 35.*raise cap="):
        solve(load("lee-a"), "enumerate", cap=35)
    slow = load("lee-a", minimize="own", criteria={"own": lambda plans: plans[:, 0]})
    with pytest.raises(TooLargeError, match=r'stops at 35.*solver="annealing'):
        solve(slow, "enumerate", cap=36 * 40 - 1)
    assert enumeration.count_text(3 * 10**20) == "about 10^20"
