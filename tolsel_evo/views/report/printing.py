"""A study on the terminal."""

from tolsel_evo.views.report.comparison_tables import (
    control_table,
    matrix_table,
    ranking_table,
    summary_table,
)
from tolsel_evo.views.report.setup_tables import audit_lines, unfinished_lines
from tolsel_evo.views.report.study import Study
from tolsel_evo.views.report.summary import summary
from tolsel_evo.views.report.table import ReportTable, wrapped
from tolsel_evo.views.terminal import say, tell

_MOST_LINES = 20


def main_tables(study: Study) -> list[ReportTable]:
    """The few tables that stand for the whole report."""
    against = [control_table(study)] if study.control_tests else []
    if len(study.solved) > 1:
        return [*(against or [matrix_table(study, "hypervolume_ratio")]), ranking_table(study)]
    return [*(summary_table(each, "") for each in study.solved), *against]


def print_study(study: Study) -> None:
    """Print the main tables, then the summary, which stays in view."""
    for table in main_tables(study):
        table.print()
        say()
    say("\n\n".join(map(wrapped, summary(study))))


def tell_unfinished(study: Study) -> None:
    """Tell of the runs that failed, then of those that were flagged or skipped."""
    lines = sorted([*audit_lines(study), *unfinished_lines(study)], key=lambda s: s[:6] != "failed")
    for line in lines[:_MOST_LINES]:
        tell(line)
    if len(lines) > _MOST_LINES:
        tell(f"and {len(lines) - _MOST_LINES:,} more")
