"""The dissertation's printed points beside those recomputed here and the true ones."""

from collections import Counter

from tolsel_evo.lab.measures import ProblemResults, Sample
from tolsel_evo.model.numbers import show
from tolsel_evo.problems.published import Point
from tolsel_evo.views.report.study import OVERALL, Study, points_found
from tolsel_evo.views.report.table import (
    ABSENT,
    Cell,
    ReportTable,
    listed,
    problem_cell,
    reference_note,
)

EFFICIENT, UNPRINTED = "efficient", "efficient, but not printed"


def with_published(study: Study) -> list[ProblemResults]:
    return [each for each in study.solved if each.problem.published]


def printed_points(results: ProblemResults) -> dict[str, set[Point]]:
    """By solver name."""
    printed: dict[str, set[Point]] = {}
    for each in results.problem.published:
        printed.setdefault(each.solver, set()).add(each.point)
    return printed


def verdicts(results: ProblemResults) -> dict[Point, str]:
    """What each printed point and each reference point turns out to be."""
    found = dict.fromkeys(map(tuple, results.reference.tolist()), UNPRINTED)
    true = set(found)
    for each in results.problem.published:
        otherwise = "dominated" if each.standing == "feasible" else each.standing
        found[each.point] = EFFICIENT if each.point in true else otherwise
    return dict(sorted(found.items()))


def efficiency_table(study: Study) -> ReportTable:
    """The dissertation's tables of "efficiency", for each solver that it has and those it lacks."""
    problems = with_published(study)
    names = {solver.label: solver.name for solver in study.experiment.solvers}
    printed_for = sorted({name for each in problems for name in printed_points(each)})
    columns: list[tuple[str, bool]] = []
    for name in printed_for:
        columns += [(name, True), *((s, False) for s in study.solvers if names[s] == name)]
    columns += [(s, False) for s in study.solvers if names[s] not in printed_for]
    rows: list[list[Cell | str]] = []
    for each in problems:
        true, printed = set(map(tuple, each.reference.tolist())), printed_points(each)
        row: list[Cell | str] = [problem_cell(each), str(len(true))]
        for label, is_printed in columns:
            if is_printed:
                points = printed.get(label, set())
                row.append(_count(len(points & true), len(true), len(points - true)))
            elif sample := each.samples.get(label):
                wrong = len(set(map(tuple, sample.median_run.points().tolist())) - true)
                row.append(_count(points_found(each, sample), len(true), wrong))
            else:
                row.append(ABSENT)
        rows.append(row)
    return ReportTable(
        f"{OVERALL}-published",
        "Efficient points found: as published, and here",
        "The number of true points and their share, which Lee (2002) calls efficiency. +n counts "
        "further points given that are not efficient. A stochastic solver counts by its median. "
        + reference_note(problems),
        ["problem", "true", *(f"{s} published" if printed else s for s, printed in columns)],
        rows,
    )


def errata_table(study: Study) -> ReportTable:
    rows = []
    for each in with_published(study):
        found = verdicts(each)
        for verdict in dict.fromkeys(v for v in found.values() if v != EFFICIENT):
            points = (_point_text(point) for point, v in found.items() if v == verdict)
            objectives = ", ".join(each.problem.objectives)
            rows.append([problem_cell(each), objectives, verdict, listed(points, most=100)])
    return ReportTable(
        f"{OVERALL}-errata",
        "Where the published points and the true fronts differ",
        "A point is past the limit if only plans that break the limit have it. "
        + reference_note(with_published(study)),
        ["problem", "objectives", "finding", "points"],
        rows,
        left=range(4),
    )


def points_table(results: ProblemResults, stem: str) -> ReportTable:
    """Every point that is true, printed or recomputed, and who has it."""
    printed, known = printed_points(results), verdicts(results)
    counts = {label: _runs_by_point(sample) for label, sample in results.samples.items()}
    for label, sample in results.samples.items():
        if not sample.solver.stochastic:
            known = dict.fromkeys(counts[label], "dominated") | known
    columns: dict[str, dict[Point, str]] = {}
    for label, sample in results.samples.items():
        if (name := sample.solver.name) in printed:
            columns[f"{name} published"] = dict.fromkeys(printed[name], "•")
        runs = len(sample.runs)
        columns[label] = {p: f"{n}/{runs}" if runs > 1 else "•" for p, n in counts[label].items()}
    columns |= {f"{name} published": dict.fromkeys(printed[name], "•") for name in printed}
    rows: list[list[Cell | str]] = [
        [
            _point_text(point),
            Cell(verdict, tone="" if verdict in (EFFICIENT, UNPRINTED) else "worse"),
            *(column.get(point, "") for column in columns.values()),
        ]
        for point, verdict in sorted(known.items())
    ]
    return ReportTable(
        f"{stem}-points",
        f"{problem_cell(results)}: published, recomputed and true points",
        "A stochastic solver's column counts the runs that found the point. "
        + reference_note([results]),
        [", ".join(results.problem.objectives), "in truth", *columns],
        rows,
        left=(0, 1),
    )


def _runs_by_point(sample: Sample) -> Counter[Point]:
    return Counter(tuple(point) for run in sample.runs for point in run.points().tolist())


def _count(found: int, true: int, wrong: int) -> Cell:
    text = f"{found} +{wrong}" if wrong else str(found)
    return Cell(text, f"{found / true:.0%}", tone="whole" if found == true and not wrong else "")


def _point_text(point: Point) -> str:
    return f"({', '.join(map(show, point))})"
