"""`tolsel report`, and the steps that `run` and `compare` end with too."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tolsel_evo.model.errors import TolselError
from tolsel_evo.views.terminal import progress, tell

if TYPE_CHECKING:
    from tolsel_evo.lab.experiment import Experiment
    from tolsel_evo.lab.pool import Pool
    from tolsel_evo.lab.record import Record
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
    from tolsel_evo.lab.pool import Pool
    from tolsel_evo.lab.store import Store

    store = Store(folder)
    store.experiment()  # a wrong folder is refused before anything is written to it
    with Pool(workers) as pool, store.locked(tell):
        experiment = store.experiment()
        report_on(experiment, store.records(experiment.names()), store, pool, redraw=True)


def report_on(
    experiment: "Experiment",
    records: "Mapping[str, Record]",
    store: "Store",
    pool: "Pool",
    *,
    redraw: bool = False,
) -> "Study":
    """Measure the runs, write the report and print the comparison."""
    from tolsel_evo.lab.measures import measure
    from tolsel_evo.views.report.folder import PAGE, write_report
    from tolsel_evo.views.report.printing import print_study, tell_unfinished
    from tolsel_evo.views.report.study import Study

    with progress("Measuring") as update:
        study = Study(experiment, measure(experiment, records, store, pool, update))
    with progress("Drawing") as update:
        write_report(study, store, pool, update, redraw=redraw)
    print_study(study)
    tell_unfinished(study)
    tell(f"wrote {store.folder / PAGE}, with the tables and figures beside it")
    return study


def fail_if_any_failed(study: "Study") -> None:
    if failed := study.count_unfinished("failed"):
        raise TolselError(f"{failed:,} of the runs failed; the results leave them out")
