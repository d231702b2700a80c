import json

import numpy as np
import pytest

import tolsel_evo as ts
from tolsel_evo.results.starting import start_plans

PROBLEM = ts.load("lee-e", model=1)
BEST = ts.solve(PROBLEM)
NAMES = BEST.front[1]["plan"]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_saved_front_is_never_lost(suffix, tmp_path, tolsel):
    path = tmp_path / f"front{suffix}"
    ts.save_result(BEST, path)
    flags = "--model", 1, "--solver", "random", "--evaluations", 1, "--format", "json"
    printed = json.loads(tolsel("solve", "lee-e", *flags, "--start", path).out)
    assert (printed["front"], printed["gap"]) == (list(BEST.front), 0)
    assert start_plans(PROBLEM, path).tolist() == BEST.front.plans.tolist()


def test_a_plan_may_be_typed_in_a_table_in_any_order(tmp_path):
    rows = [f"{d};{p}" for d, p in zip(PROBLEM.dimensions, NAMES, strict=True)]
    (tmp_path / "now.csv").write_text("\n".join(["Dimension;Process", *rows[::-1]]))
    assert start_plans(PROBLEM, tmp_path / "now.csv").tolist() == BEST.front.plans[1:2].tolist()


@pytest.mark.parametrize(
    "start",
    [
        NAMES,
        [NAMES],
        BEST.front[1],
        BEST.front.plans[1],
        BEST.front.take([1]),
        dict(zip(PROBLEM.dimensions, NAMES, strict=True)),
    ],
)
def test_python_takes_a_plan_in_every_form(start):
    assert BEST.front[1] in list(ts.solve(PROBLEM, "random", evaluations=1, start=start).front)


def test_a_solver_with_a_front_of_its_own_is_no_worse_either():
    assert len(ts.solve(PROBLEM, "exact", epsilon=0.5).front) < len(BEST.front)
    assert list(ts.solve(PROBLEM, "exact", epsilon=0.5, start=BEST).front) == list(BEST.front)


def test_an_infeasible_plan_reaches_the_solver_but_not_the_front():
    class Idle(ts.Solver):
        def solve(self, problem, budget, rng):
            seen.extend(budget.start.tolist())
            budget.score(budget.start)
            return budget.result()

    seen, problem = [], ts.generate(6)
    assert len(ts.solve(problem, Idle(), start=problem.sizes - 1).front) == 0
    assert seen == [(problem.sizes - 1).tolist()]


def test_plans_with_a_process_that_has_gone_are_left_out(tmp_path):
    rows = [PROBLEM.dimensions, NAMES, ["laser", *NAMES[1:]]]
    (tmp_path / "old.csv").write_text("\n".join(map(",".join, rows)))
    with pytest.warns(ts.TolselWarning, match=r"1 of the 2 plans.*laser"):
        assert len(start_plans(PROBLEM, tmp_path / "old.csv")) == 1


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("nowhere.csv", "can't be read"),
        (["laser", *NAMES[1:]], "laser"),
        (NAMES[1:], "give one for each"),
        ({PROBLEM.dimensions[0]: NAMES[0]}, "no process for dimension"),
        ({"bore": "turn"}, 'no dimension "bore"'),
        (np.full(len(NAMES), 9), "process number 9"),
        (3, "can't be read from int"),
    ],
)
def test_a_bad_start_is_named(start, message):
    with pytest.raises(ts.InputError, match=message):
        ts.solve(PROBLEM, start=start)
