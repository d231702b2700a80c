"""What the report holds, in the order in which it is read."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from tolsel_evo.choosing.front_words import counted
from tolsel_evo.lab.indicators import INDICATORS
from tolsel_evo.lab.measures import ProblemResults
from tolsel_evo.views.report.comparison_tables import (
    control_table,
    matrix_table,
    pairs_table,
    ranking_table,
    summary_table,
    wins_table,
)
from tolsel_evo.views.report.drawing import (
    Drawing,
    map_drawings,
    problem_drawings,
    ranking_drawings,
    series_drawings,
)
from tolsel_evo.views.report.published_tables import (
    efficiency_table,
    errata_table,
    points_table,
    with_published,
)
from tolsel_evo.views.report.setup_tables import (
    audit_table,
    problems_table,
    solvers_table,
    unfinished_table,
)
from tolsel_evo.views.report.study import Study
from tolsel_evo.views.report.study_tables import series_table, slices_table, with_slices
from tolsel_evo.views.report.table import ReportTable, listed

_MOST_NOTES = 6


@dataclass(frozen=True)
class Section:
    """The page shows `tables`, then `drawings`, then `folded` tables that open on a click."""

    anchor: str
    title: str
    tables: list[ReportTable]
    drawings: list[Drawing] = field(default_factory=list)
    folded: list[ReportTable] = field(default_factory=list)
    gist: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def all_tables(self) -> list[ReportTable]:
        return [table for table in (*self.tables, *self.folded) if table.rows]


def overall_sections(study: Study) -> Iterator[Section]:
    yield Section("unfinished", "Missing runs", [unfinished_table(study)])
    yield Section("audit", "Audit", [audit_table(study)])
    if drawings := map_drawings(study):
        yield Section("map", "Which solver where", [], drawings)
    if study.control_tests:
        yield Section("control", "Against the control", [control_table(study)])
    if with_published(study):
        tables = [efficiency_table(study), errata_table(study)]
        yield Section("published", "Against the dissertation", tables)
    if with_slices(study):
        yield Section("slices", "What fewer objectives hide", [slices_table(study)])
    if study.series:
        yield Section("series", "Scaling", [series_table(study)], series_drawings(study))
    if study.solved:
        wins = [wins_table(study)] if len(study.solvers) > 1 else []
        yield Section("ranking", "Ranking", [ranking_table(study)], ranking_drawings(study), wins)
    if len(study.solved) > 1:
        first, *rest = (matrix_table(study, n) for n in (*INDICATORS, "evaluations", "seconds"))
        yield Section("indicators", "Indicators", [first], folded=rest)


def setup_section(study: Study) -> Section:
    return Section(
        "setup", "Set-up", [solvers_table(study.experiment)], folded=[problems_table(study)]
    )


def problem_section(study: Study, results: ProblemResults) -> Section:
    problem = results.problem
    stem = study.stems[problem.label]
    tables = [summary_table(results, stem)]
    if problem.published and len(results.reference):
        tables.append(points_table(results, stem))
    notes = dict.fromkeys(
        f"{label}: {note}"
        for label, sample in results.samples.items()
        for run in sample.runs
        for note in run.record.metadata.notes
    )
    reference = [] if results.exact else [f"No exact front: {results.why_inexact}"]
    return Section(
        f"problem-{stem}",
        problem.label,
        tables,
        problem_drawings(study, results),
        [pairs_table(results, study.pairwise_tests[problem.label], stem)],
        gist=_gist(results),
        notes=[*reference, *list(notes)[:_MOST_NOTES]],
    )


def _gist(results: ProblemResults) -> str:
    size = counted(results.problem.dimensions, "dimension")
    if not len(results.reference) or not results.samples:
        return f"{size}; no run with a feasible plan"
    ratios = {label: sample.median() for label, sample in results.samples.items()}
    best = [label for label, ratio in ratios.items() if ratio == max(ratios.values())]
    who = "equal medians" if 1 < len(best) == len(ratios) else f"best median: {listed(best, 4)}"
    covered = "; the budget covers every plan" * results.enumerable
    return f"{size}, {counted(len(results.reference), 'point')}; {who}{covered}"
