import itertools

import pytest
from hypothesis import given, settings

from tests.oracle import BENCHMARKS, assert_sound, brute_front, points_of, problems, table_problem
from tolsel_evo.model.errors import InputError, TooLargeError
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers import highs
from tolsel_evo.solvers.run import Interrupted, solve


@given(problems(models=("worst-case", "rss", "modified-rss", "moment"), objectives=(1, 2)))
@settings(max_examples=60)
def test_agrees_with_brute_force(problem):
    result = solve(problem, "milp")
    assert points_of(result) == brute_front(problem)
    assert result.exact
    assert_sound(problem, result)


def test_agrees_with_exact_on_set_ups_and_three_stacks():
    problem = generate(7, "coupled")
    assert points_of(solve(problem, "milp")) == points_of(solve(problem, "exact"))


def test_a_plan_past_its_limit_by_less_than_highs_can_see_is_barred():
    table = [[(1, 0, "1.0000000001"), (5, 0, "0.5")], [(1, 0, 1), (3, 0, "0.25")]]
    result = solve(table_problem(table, ["cost"], {"tolerance": 2}), "milp")
    assert (points_of(result), result.exact) == ([(4,)], True)


def test_objectives_too_fine_to_prove_are_not_marked_exact():
    table = [[("1.000000001", 2, 0), (2, "1.000000001", 0)], [(1, 3, 0), (3, 1, 0)]]
    problem = table_problem(table, ["cost", "time"])
    result = solve(problem, "milp")
    assert not result.exact
    assert "not proven" in result.notes[0]
    assert_sound(problem, result)


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        ({"model": "all"}, "exact"),
        ({"model": 2, "stack": "spotts"}, "exact"),
        ({"model": 2, "stack": "hybrid"}, "enumerate"),
    ],
)
def test_a_refusal_names_a_solver_that_takes_the_problem(asked, named):
    problem = load("lee-a", **asked)
    with pytest.raises(InputError, match=f"--solver {named}"):
        solve(problem, "milp")
    assert solve(problem, named).exact


def test_past_its_seconds_it_suggests_what_else_to_use():
    with pytest.raises(TooLargeError, match=r"0\.2 s.*epsilon.*annealing"):
        solve(load(BENCHMARKS / "cell-40.toml"), "milp", seconds=0.2)


def test_ctrl_c_ends_a_solve_and_the_next_run_is_whole(capfd):
    def interrupt(share):
        if next(reports) == 2:
            raise KeyboardInterrupt

    reports = itertools.count()
    with pytest.raises(Interrupted):
        solve(generate(150, "coupled"), "milp", progress=interrupt)
    assert len(solve(load("lee-b", model=1), "milp").front) == 7
    assert capfd.readouterr() == ("", "")


def test_what_highs_prints_reaches_neither_standard_output_nor_the_answer(capfd):
    solver = highs.borrow()
    answer = solver.milp(lambda: None, c=[-1], integrality=1, bounds=(0, 1), options={"disp": True})
    highs.give_back(solver)
    assert answer.x.tolist() == [1]
    assert capfd.readouterr().out == ""
