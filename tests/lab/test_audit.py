"""Solvers that misreport, by mistake or not, get the scores that they earned."""

import time
from dataclasses import replace

import numpy as np
import pytest

import tolsel_evo as ts
from tests.labs import InProcess, config, own_solver
from tolsel_evo.lab import record, tasks
from tolsel_evo.lab.audit import audited_run
from tolsel_evo.lab.config import config_from, read_config
from tolsel_evo.lab.measures import measure
from tolsel_evo.lab.runner import run_tasks
from tolsel_evo.views.report.study import Study
from tolsel_evo.views.report.summary import summary

PROBLEM = ts.load("lee-h", model=1)
PLANS = np.random.default_rng(0).integers(PROBLEM.sizes, size=(300, len(PROBLEM.sizes)))
TRUE = ts.Front.of(PROBLEM, PLANS)


def solver(body):
    class Suspect(ts.Solver):
        def solve(self, problem, budget, rng):
            return body(problem, budget) or budget.result()

    return Suspect()


def audited(body, evaluations=300, seconds=None):
    return audited_run(PROBLEM, solver(body), 0, evaluations, seconds)


def halving(problem, budget):
    budget.score(PLANS)
    front = budget.front()
    return budget.result(front=ts.Front(problem, front.plans, front.keys // 2), exact=True)


def test_an_honest_solver_may_look_at_its_own_plans_again():
    def honest(problem, budget):
        budget.score(PLANS)
        list(budget.front())
        return budget.result(front=ts.Front.of(problem, PLANS))

    result, found = audited(honest)
    assert (found, result.evaluations) == ([], 300)
    assert result.front.points.tolist() == TRUE.points.tolist()


def test_false_totals_are_replaced_in_the_front_and_the_trace():
    result, (found,) = audited(halving)
    assert f"{len(TRUE)} of its {len(TRUE)} plans had false totals, such as cost" in found
    assert result.front.points.tolist() == result.trace[0].points.tolist() == TRUE.points.tolist()
    assert not result.exact


def test_plans_that_break_a_limit_are_dropped():
    def heedless(problem, budget):
        scores = budget.score(PLANS)
        return budget.result(front=ts.Front(problem, PLANS, scores.keys[:, :2]))

    result, (found,) = audited(heedless)
    loose = (PROBLEM.totals(PLANS)["tolerance"] > float(PROBLEM.limits["tolerance"])).sum()
    assert found.startswith(f"{loose} of its 300 plans broke a limit")
    assert result.front.points.tolist() == TRUE.points.tolist()


@pytest.mark.parametrize(
    "peek",
    [
        lambda problem: problem.totals(PLANS),
        lambda problem: ts.Budget(problem).score(PLANS),
        lambda problem: ts.Front.of(problem, PLANS),
    ],
)
def test_plans_scored_outside_the_budget_are_counted_and_flagged(peek):
    def peeking(problem, budget):
        peek(problem)
        budget.score(PLANS[:10])

    result, found = audited(peeking, evaluations=10)
    distinct = len(set(zip(*PROBLEM.totals(PLANS).values(), strict=True)))
    assert result.evaluations == distinct
    assert found == [
        f"it scored at least {distinct - 10} plans outside the budget",
        f"it made {distinct} evaluations on a budget of 10",
    ]


def test_repeats_inside_the_budget_hide_no_plan_scored_outside_it():
    def repeating(problem, budget):
        problem.totals(PLANS[:5])
        budget.score(PLANS[[0] * 100])

    result, found = audited(repeating)
    assert (result.evaluations, found) == (104, ["it scored at least 4 plans outside the budget"])


def test_a_solver_cant_state_its_own_effort():
    def modest(problem, budget):
        budget.score(PLANS)
        with budget.paused():
            time.sleep(0.6)
        return replace(budget.result(), evaluations=1)

    result, (found,) = audited(modest, seconds=0.05)
    assert (result.evaluations, result.seconds >= 0.6) == (300, True)
    assert found.endswith("s on a budget of 0.05 s")


def studied_with(*solvers):
    blocks = [{"name": each} for each in solvers]
    work = config_from({"seeds": 1, "problem": {"source": PROBLEM}, "solver": blocks})
    return work.experiment, run_tasks(work.missing({}), InProcess())


def test_the_report_shows_the_true_score_and_tells_of_the_false_one():
    experiment, records = studied_with(solver(halving), "slope1")
    study = Study(experiment, measure(experiment, records))
    true = ts.hypervolume_ratio(TRUE, ts.solve(PROBLEM).front)
    assert study.results[0].samples["Suspect"].median() == true < 1
    assert "The audit found fault with runs of Suspect" in summary(study)[0]


def test_a_front_that_beats_the_proven_one_is_a_failure():
    experiment, records = studied_with("slope1")
    wrong = replace(ts.solve(PROBLEM), front=TRUE)
    records[experiment.problems[0].reference] = record.decode(record.encode_result(wrong, {}))
    (results,) = measure(experiment, records)
    ((_, status, _, reason),) = results.unfinished
    assert (results.samples, status, "beats the proven one" in reason) == ({}, "failed", True)


def test_a_false_run_that_was_stored_unchecked_is_made_again(tmp_path):
    _, name = own_solver(tmp_path)
    work = read_config(config(tmp_path, "", 'source = "lee-h"\nmodel = 1', [f'name = "{name}"']))
    honest, false = (run.name for run in work.experiment.runs())
    fronts = {honest: TRUE, false: ts.Front(PROBLEM, TRUE.plans, TRUE.keys // 2)}
    stored = {
        name: record.decode(record.encode_result(ts.Result(front, "", False, 1, 0.1), {}))
        for name, front in fronts.items()
    }
    assert work.missing(stored).keys() & fronts.keys() == {false}


def test_the_first_run_pays_for_no_compiling_in_any_phase():
    compiled = set()

    def compiling(problem, budget):
        for phase in range(2):
            budget.score(PLANS[:5])
            if phase not in compiled:
                compiled.add(phase)
                time.sleep(0.45)
            budget.score(PLANS[:5])

    kind = type(solver(compiling))
    experiment, records = studied_with(kind)
    (run,) = experiment.runs()
    assert records[run.name].metadata.seconds < 0.45


def test_scoring_puts_off_the_deadline_only_of_a_run_without_seconds(monkeypatch):
    deadlines, clock = [], iter(range(0, 10**6, 5))
    monkeypatch.setattr(tasks, "set_deadline", lambda seconds, why: deadlines.append(seconds))
    monkeypatch.setattr(tasks.time, "monotonic", lambda: next(clock))
    spec = tasks.SolverSpec(tasks.UserCode("mine:Mine", ""))
    for seconds, expected in ((None, [30, 30, 30]), (8, [38])):
        deadlines.clear()
        progress = tasks.RunTask(PROBLEM, (), spec, 0, 100, seconds)._watchdog(seconds)
        for share in (0.1, 0.2, 0.2, 0.2):
            progress(share)
        assert deadlines == expected
