"""The tables that say what was run, on what, and what gave no result."""

from collections.abc import Mapping

from tolsel_evo.choosing.front_words import counted
from tolsel_evo.lab.experiment import Experiment, SolverEntry, runs_of
from tolsel_evo.lab.labels import option_text
from tolsel_evo.lab.record import Record
from tolsel_evo.lab.runner import is_settled
from tolsel_evo.model.numbers import show
from tolsel_evo.views.report.study import OVERALL, Study
from tolsel_evo.views.report.table import ABSENT, Table, listed, reference_note


def problems_table(study: Study) -> Table:
    rows = [
        [
            each.problem.label,
            ", ".join(each.problem.objectives),
            ", ".join(f"{name} ≤ {show(at)}" for name, at in each.problem.limits.items()) or ABSENT,
            each.reference_kind,
            f"{each.problem.dimensions:,}",
            each.problem.plans,
            f"{len(each.reference):,}",
        ]
        for each in study.results
    ]
    headers = ["problem", "objectives", "limits", "reference", "dimensions", "plans", "points"]
    note = f"Points are those of the reference front. {reference_note(study.results)}"
    return Table(f"{OVERALL}-problems", "Problems", note, headers, rows, left=range(4))


def solvers_table(experiment: Experiment) -> Table:
    rows = [
        [
            solver.label,
            f"{solver.name}, revision {solver.revision}",
            budget_text(solver),
            f"0 to {solver.seeds - 1}" if solver.stochastic else "deterministic",
            ", ".join(f"{k}={option_text(v)}" for k, v in solver.options.items()) or ABSENT,
        ]
        for solver in experiment.solvers
    ]
    note = "With these options and budget, tolsel solve --solver NAME --seed N repeats any run."
    headers = ["label", "solver", "budget", "seeds", "options"]
    return Table(f"{OVERALL}-solvers", "Solvers", note, headers, rows, left=range(5))


def unfinished_table(study: Study) -> Table:
    rows = [
        [each.problem.label, gap.solver, gap.status, _seeds(gap.seeds), gap.reason]
        for each in study.results
        for gap in each.unfinished
    ]
    return Table(
        f"{OVERALL}-unfinished",
        "Runs without a result",
        "These count in no table. Running the config again does those that failed or were not run.",
        ["problem", "solver", "status", "seeds", "reason"],
        rows,
        left=range(5),
    )


def unfinished_lines(study: Study) -> list[str]:
    """The same for the terminal, with one line for each solver and reason."""
    places: dict[tuple[str, str, str], list[str]] = {}
    for each in study.results:
        for gap in each.unfinished:
            seeds = f" (seed {_seeds(gap.seeds)})" if gap.status == "failed" and gap.seeds else ""
            key = gap.status, gap.solver, gap.reason
            places.setdefault(key, []).append(each.problem.label + seeds)
    return [f"{s}: {solver} on {listed(on)}: {why}" for (s, solver, why), on in places.items()]


def work_table(experiment: Experiment, records: Mapping[str, Record], tasks: int) -> Table:
    """What a run of the config would do. `tasks` counts reference fronts too."""
    rows = []
    for problem in experiment.problems:
        batches = {"reference front": ([problem.reference], "")} if problem.reference else {}
        for solver in experiment.solvers:
            refusal = solver.refusals.get(problem.label)
            names = [run.name for run in runs_of(problem, solver)]
            batches[solver.label] = names, f"skipped: {refusal}" if refusal else budget_text(solver)
        for label, (names, budget) in batches.items():
            stored = sum(is_settled(records.get(name)) for name in names)
            counts = (len(names), stored, len(names) - stored)
            rows.append([problem.label, label, *(f"{count:,}" for count in counts), budget])
    runs = sum(1 for _ in experiment.runs())
    return Table(
        "work",
        f"{experiment.name}: {counted(runs, 'run')} of "
        f"{counted(len(experiment.solvers), 'solver')} on "
        f"{counted(len(experiment.problems), 'problem')}",
        f"{tasks:,} to do, reference fronts included. Nothing was run or written.",
        ["problem", "solver", "runs", "stored", "to do", "budget"],
        rows,
        left=(0, 1, 5),
    )


def budget_text(solver: SolverEntry) -> str:
    parts = [counted(solver.evaluations, "evaluation")] if solver.evaluations else []
    parts += [f"{show(solver.seconds)} s"] if solver.seconds else []
    return " or ".join(parts) or "to its end"


def _seeds(seeds: list[int]) -> str:
    if len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1:
        return f"{seeds[0]} to {seeds[-1]}"
    return listed(map(str, seeds)) or "all"
