import pytest
from hypothesis import given, settings

from tests.oracle import assert_sound, brute_front, points_of, problems, table_problem
from tolsel_evo.model.errors import TooLargeError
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
