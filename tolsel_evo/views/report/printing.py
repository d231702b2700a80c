"""A study on the terminal."""

from tolsel_evo.views.report.comparison_tables import matrix_table, ranking_table, summary_table
from tolsel_evo.views.report.setup_tables import unfinished_lines
from tolsel_evo.views.report.study import Study
from tolsel_evo.views.report.summary import finding
from tolsel_evo.views.report.table import wrapped
from tolsel_evo.views.terminal import say, tell

_MOST_LINES = 20


def print_study(study: Study) -> None:
    """The tables, then the finding, which stays in view."""
    if len(study.solved) > 1:
        tables = [matrix_table(study, "hypervolume_ratio"), ranking_table(study)]
    else:
        tables = [summary_table(each, "") for each in study.solved]
    for table in tables:
        table.print()
        say()
    say("\n\n".join(map(wrapped, finding(study))))


def tell_unfinished(study: Study) -> None:
    """Failures come first."""
    lines = sorted(unfinished_lines(study), key=lambda line: not line.startswith("failed"))
    for line in lines[:_MOST_LINES]:
        tell(line)
    if len(lines) > _MOST_LINES:
        tell(f"and {len(lines) - _MOST_LINES:,} more")
