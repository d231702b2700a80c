"""The tables that a config asks for with `slices` and `series`."""

import numpy as np

from tolsel_evo.lab.measures import ProblemResults
from tolsel_evo.lab.slices import hidden, shown_by, within_limits
from tolsel_evo.views.report.study import OVERALL, Study, by_size
from tolsel_evo.views.report.table import (
    ABSENT,
    Cell,
    ReportTable,
    marks,
    marks_note,
    problem_cell,
    reference_note,
    value_text,
)

ENOUGH = 0.99
"""The hypervolume ratio that counts as good enough, where a line must be drawn."""


def with_slices(study: Study) -> list[ProblemResults]:
    return [each for each in study.results if each.problem.slices and len(each.reference)]


def slices_table(study: Study) -> ReportTable:
    problems = with_slices(study)
    labels = list(dict.fromkeys(view.label for each in problems for view in each.problem.slices))
    counts = []
    for each in problems:
        shown = {view.label: shown_by(each, view).sum() for view in each.problem.slices}
        allowed = np.any([within_limits(each, view) for view in each.problem.slices], axis=0)
        unseen = hidden(each)
        by_slice = [shown.get(label, 0) for label in labels]
        counts.append([len(unseen), *by_slice, unseen.sum(), (unseen & allowed).sum()])
    names = [problem_cell(each) for each in problems]
    if len(problems) > 1:
        names, counts = [*names, "all"], [*counts, np.sum(counts, axis=0).tolist()]
    rows: list[list[Cell | str]] = [
        [
            name,
            *(f"{count:,}" for count in (total, *by_slice)),
            Cell(f"{unseen:,}", f"{unseen / total:.0%}"),
            f"{allowed:,}",
        ]
        for name, (total, *by_slice, unseen, allowed) in zip(names, counts, strict=True)
    ]
    return ReportTable(
        f"{OVERALL}-slices",
        "Efficient points that fewer objectives show and hide",
        "A slice shows the points that meet its limits and are efficient in its own objectives. "
        "A point is hidden if no slice shows it. The last column counts the hidden points that "
        f"meet the limits of at least one slice. {reference_note(problems)}",
        ["problem", "efficient", *(f"in {label}" for label in labels), "hidden", "within limits"],
        rows,
    )


def enough_up_to(series: list[ProblemResults], solver: str, least: float = ENOUGH) -> int | None:
    """The largest size up to which every median ratio reaches `least`."""
    reached = None
    for size, ratio in by_size(series, solver, "hypervolume_ratio").items():
        if ratio < least:
            break
        reached = size
    return reached


def series_table(study: Study) -> ReportTable:
    names = ("hypervolume_ratio", "evaluations", "seconds")
    rows = []
    for name, series in study.series.items():
        for solver in study.solvers:
            if sizes := by_size(series, solver, "points"):
                largest = max(sizes)
                reach = (enough_up_to(series, solver, least) for least in (0.999, ENOUGH, 0.9))
                values = (value_text(n, by_size(series, solver, n)[largest]) for n in names)
                cut = marks(e.samples[solver] for e in series if solver in e.samples)
                rows.append(
                    [
                        name,
                        solver + cut,
                        *(str(r or ABSENT) for r in reach),
                        str(largest),
                        *values,
                    ]
                )
    problems = [each for series in study.series.values() for each in series]
    marked = marks_note(sample for each in problems for sample in each.samples.values())
    headers = ["0.999 up to", f"{ENOUGH} up to", "0.9 up to", "largest", "ratio there"]
    return ReportTable(
        f"{OVERALL}-series",
        "How far each solver scales",
        "The number of dimensions up to which the median hypervolume ratio stays at or above each "
        f"level ({ABSENT} if it is lower from the start); then the largest problem that the solver "
        f"ran, with its medians there.{marked} " + reference_note(problems),
        ["series", "solver", *headers, "evaluations", "seconds"],
        rows,
        left=(0, 1),
    )
