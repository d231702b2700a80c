"""The tables that say what was run, on what, and what gave no result."""

from collections.abc import Mapping

from tolsel_evo.choosing.front_words import counted
from tolsel_evo.lab.experiment import Experiment, SolverEntry, runs_of
from tolsel_evo.lab.labels import option_text
from tolsel_evo.lab.measures import Sample
from tolsel_evo.lab.record import Record
from tolsel_evo.lab.runner import is_settled
from tolsel_evo.model.numbers import show
from tolsel_evo.views.report.study import OVERALL, Study
from tolsel_evo.views.report.table import ABSENT, ReportTable, gap_text, listed, reference_note


def problems_table(study: Study) -> ReportTable:
    rows = [
        [
            each.problem.label,
            ", ".join(each.problem.objectives),
            ", ".join(f"{name} ≤ {show(at)}" for name, at in each.problem.limits.items()) or ABSENT,
            each.reference_kind + f", gap {gap_text(each)}" * (not each.exact),
            f"{each.problem.dimensions:,}",
            each.problem.plans,
            f"{len(each.reference):,}",
        ]
        for each in study.results
    ]
    headers = ["problem", "objectives", "limits", "reference", "dimensions", "plans", "points"]
    note = f"Points are those of the reference front. {reference_note(study.results)}"
    return ReportTable(f"{OVERALL}-problems", "Problems", note, headers, rows, left=range(4))


def solvers_table(experiment: Experiment) -> ReportTable:
    rows = [
        [
            solver.label,
            solver.name + f", revision {solver.revision}" * (not solver.imported),
            budget_text(solver),
            f"0 to {solver.seeds - 1}" if solver.stochastic else "deterministic",
            ", ".join(f"{k}={option_text(v)}" for k, v in solver.options.items()) or ABSENT,
        ]
        for solver in experiment.solvers
    ]
    note = "A run is repeated by solve with the same solver, options, budget and seed."
    headers = ["label", "solver", "budget", "seeds", "options"]
    return ReportTable(f"{OVERALL}-solvers", "Solvers", note, headers, rows, left=range(5))


def unfinished_table(study: Study) -> ReportTable:
    rows = [
        [each.problem.label, missing.solver, missing.status, _seeds(missing.seeds), missing.reason]
        for each in study.results
        for missing in each.unfinished
    ]
    return ReportTable(
        f"{OVERALL}-unfinished",
        "Runs without a result",
        "These count in no table. Running the config again does those that failed or were not run.",
        ["problem", "solver", "status", "seeds", "reason"],
        rows,
        left=range(5),
    )


def audit_table(study: Study) -> ReportTable:
    rows = [
        [each.problem.label, label, _seeds([run.seed for run in sample.flagged]), _found(sample)]
        for each, label, sample in study.flagged()
    ]
    return ReportTable(
        f"{OVERALL}-audit",
        "Runs that disagree with their audit",
        "Every returned plan is scored again, and only the true totals of feasible plans count. "
        "The finding is that of the first such seed; runs.csv has them all.",
        ["problem", "solver", "seeds", "finding"],
        rows,
        left=range(4),
    )


def audit_lines(study: Study) -> list[str]:
    """The same for the terminal."""
    return [
        f"warning: {solver} on {problem} (seed {seeds}): {found}"
        for problem, solver, seeds, found in audit_table(study).rows
    ]


def _found(sample: Sample) -> str:
    return "; ".join(sample.flagged[0].record.metadata.discrepancies)


def unfinished_lines(study: Study) -> list[str]:
    """The runs without a result, for the terminal: one line for each solver and reason."""
    places: dict[tuple[str, str, str], list[str]] = {}
    for each in study.results:
        for solver, status, seeds, reason in each.unfinished:
            which = f" (seed {_seeds(seeds)})" if status == "failed" and seeds else ""
            places.setdefault((status, solver, reason), []).append(each.problem.label + which)
    return [f"{s}: {solver} on {listed(on)}: {why}" for (s, solver, why), on in places.items()]


def work_table(experiment: Experiment, records: Mapping[str, Record], tasks: int) -> ReportTable:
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
    return ReportTable(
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
    if solver.imported:
        return "made elsewhere, " + (
            f"stated as {' and '.join(parts)}" if parts else "effort unknown"
        )
    return " or ".join(parts) or "to its end"


def _seeds(seeds: list[int]) -> str:
    if len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1:
        return f"{seeds[0]} to {seeds[-1]}"
    return listed(map(str, seeds)) or "all"
