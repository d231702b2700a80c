"""`tolsel report`, and the steps that `run` and `compare` end with too."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tolsel_evo.model.errors import TolselError
from tolsel_evo.views.terminal import tell

if TYPE_CHECKING:
    from tolsel_evo.lab.store import Store
    from tolsel_evo.views.report.study import Study

WorkersFlag = Annotated[
    int | None, typer.Option(metavar="N", help="Processes on this machine. Default: one a core.")
]


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out folder of tolsel run.")],
    workers: WorkersFlag = None,
) -> None:
    """Make an experiment's report again, from its stored runs."""
    from tolsel_evo.lab.store import Store
    from tolsel_evo.views.report.running import report_again

    store = Store(folder)
    print_outcome(report_again(store, workers), store)


def print_outcome(study: "Study", store: "Store") -> None:
    """Print the comparison, what went wrong, and where the report is."""
    from tolsel_evo.views.report.folder import PAGE
    from tolsel_evo.views.report.printing import print_study, tell_unfinished

    print_study(study)
    tell_unfinished(study)
    tell(f"wrote {store.folder / PAGE}, with the tables and figures beside it")


def fail_if_any_failed(study: "Study") -> None:
    if failed := study.count_unfinished("failed"):
        raise TolselError(f"{failed:,} of the runs failed; the results leave them out")
