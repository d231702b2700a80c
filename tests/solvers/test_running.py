"""What `solve` checks and adds: options, arguments, plug-ins and the gap."""

import sys
from dataclasses import dataclass
from typing import Literal

import pytest

import tolsel_evo as ts
from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.budget import BudgetSpent
from tolsel_evo.solvers.options import build_options, option
from tolsel_evo.solvers.registry import make_solver, solver_name
from tolsel_evo.solvers.run import Interrupted, solve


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
    "budget",
    [{"seed": -1}, {"seed": 0.5}, {"evaluations": 0}]
    + [{"seconds": each} for each in (0, "1", float("nan"), float("inf"))],
)
def test_a_bad_budget_is_named(budget):
    with pytest.raises(InputError, match=f"{next(iter(budget))} is .*; enter a"):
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


def test_each_kind_of_option_is_converted_and_checked_at_its_ends():
    @dataclass(frozen=True)
    class Options:
        needed: Literal["a", "b"]
        count: int | None = option(3, "a count", least=1, most=5)
        rate: float = 0.5

    assert build_options(Options, {"needed": "b"}) == Options("b", 3, 0.5)
    for count, expected in [("1", 1), (5.0, 5), (None, None)]:
        built = build_options(Options, {"needed": "a", "count": count, "rate": "0.25"})
        assert (built, type(built.count)) == (Options("a", expected, 0.25), type(expected))
    for given, message in [
        ({}, "missing.*needed"),
        ({"needed": "c"}, 'needed is "c"; choose from a, b'),
        ({"count": 0}, 'count is "0"; enter 1 or more'),
        ({"count": 6}, 'count is "6"; enter 5 or less'),
        ({"count": "x"}, 'count is "x"; enter a whole number'),
        ({"rate": [1]}, "rate is .*; enter a number"),
    ]:
        with pytest.raises(InputError, match=message):
            build_options(Options, given)


class Ending(ts.Solver):
    """Scores one plan, and then raises or returns its `end`."""

    def solve(self, problem, budget, rng):
        budget.score([rng.integers(problem.sizes)])
        if isinstance(self.end, type):
            raise self.end
        return self.end or budget.result()


def ending(end=None, stochastic=True):
    solver = Ending()
    solver.end, solver.stochastic = end, stochastic
    return solver


@pytest.mark.parametrize(
    ("problem", "solver", "options", "message"),
    [
        ("lee-a", "auto", {}, "takes a Problem, not str; call load"),
        (load("lee-a"), Ending, {}, "or an instance"),
        (load("lee-a"), ending(), {"rate": 1}, "or an instance"),
        (load("lee-a"), ending([1]), {}, r"Ending returned list; end with budget\.result"),
    ],
)
def test_a_slip_in_a_call_is_named(problem, solver, options, message):
    with pytest.raises(InputError, match=message):
        solve(problem, solver, **options)


@pytest.mark.parametrize(
    ("end", "stochastic", "truncated"),
    [(None, False, False), (BudgetSpent, True, False), (BudgetSpent, False, True)],
)
def test_a_run_has_its_solvers_name_and_a_gap_however_it_ends(end, stochastic, truncated):
    result = solve(load("lee-h"), ending(end, stochastic))
    assert (result.solver, result.truncated) == (f"{__name__}:Ending", truncated)
    assert result.gap > 0
    assert (
        result.front.plans.tolist() == solve(load("lee-h"), ending(), seed=0).front.plans.tolist()
    )


def test_a_run_that_is_interrupted_says_so():
    with pytest.raises(Interrupted) as stop:
        solve(load("lee-a"), ending(KeyboardInterrupt))
    assert (stop.value.result.truncated, len(stop.value.result.front)) == (True, 1)


def test_a_solver_is_found_in_the_working_folder_and_must_be_complete(tmp_path, monkeypatch):
    (tmp_path / "unfinished.py").write_text(
        "from tolsel_evo import Solver\nclass Mine(Solver): ..."
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each])
    with pytest.raises(
        InputError, match='"unfinished:Mine" is not complete; give it a method solve'
    ):
        make_solver("unfinished:Mine")
    assert solver_name(make_solver("slope2")) == "slope2"
