"""`tolsel run`."""

from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.cli.report import WorkersFlag, fail_if_any_failed, print_outcome


def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG", help="An experiment file (TOML).")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where runs and report go. Default: results/NAME."),
    ] = None,
    workers: WorkersFlag = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on a Dask cluster, as in tcp://host:8786."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the config and list the work; run nothing.")
    ] = False,
) -> None:
    """Run an experiment and write its report. Runs that are already stored are not repeated.

    Try: tolsel run configs/quick.toml
    """
    from tolsel_evo.lab.config import read_config
    from tolsel_evo.views.report.running import run_and_report, store_for
    from tolsel_evo.views.report.setup_tables import work_table

    work = read_config(config)
    store = store_for(work, out)
    if dry_run:
        records = store.records(work.experiment.names())
        work_table(work.experiment, records, len(work.missing(records))).print()
        return
    study = run_and_report(work, store, workers, scheduler)
    print_outcome(study, store)
    fail_if_any_failed(study)
