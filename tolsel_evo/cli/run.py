"""`tolsel run`."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tolsel_evo.cli.report import WorkersFlag, fail_if_any_failed, report_on
from tolsel_evo.views.terminal import progress, tell

if TYPE_CHECKING:
    from tolsel_evo.lab.pool import Workers
    from tolsel_evo.lab.record import Record
    from tolsel_evo.lab.runner import Work
    from tolsel_evo.lab.store import Store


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
    from tolsel_evo.lab.cluster import Cluster
    from tolsel_evo.lab.config import read_config
    from tolsel_evo.lab.pool import Pool
    from tolsel_evo.lab.store import Store
    from tolsel_evo.views.report.folder import check_folder
    from tolsel_evo.views.report.setup_tables import work_table
    from tolsel_evo.views.report.study import safe_name

    pool, work = Pool(workers), read_config(config)
    experiment = work.experiment
    store = Store(out or Path("results", safe_name(experiment.name) or "experiment"))
    check_folder(store, experiment, work.inputs)
    if dry_run:
        records = store.records(experiment.names())
        work_table(experiment, records, len(work.missing(records))).print()
        return
    with ExitStack() as stack:
        stack.enter_context(pool)
        runners: Workers = pool
        if scheduler is not None:
            runners, work = stack.enter_context(Cluster(scheduler)), work.for_cluster()
        stack.enter_context(store.locked(tell))
        store.describe(experiment)
        try:
            study = report_on(experiment, _complete(work, store, runners), store, pool)
        except KeyboardInterrupt:
            tell(f"interrupted; {store.folder} keeps what ended, and the same command resumes")
            raise
    fail_if_any_failed(study)


def _complete(work: "Work", store: "Store", workers: "Workers") -> "dict[str, Record]":
    """Every record: those that were stored, and those made now."""
    from tolsel_evo.lab.runner import run_tasks

    records = store.records(work.experiment.names())
    tasks = work.missing(records)
    runs = [run.name for run in work.experiment.runs()]
    to_do = sum(name in tasks for name in runs)
    fronts = len(tasks.keys() - runs)
    tell(
        f"runs: {len(runs) - to_do:,} stored, {to_do:,} to do"
        + (f"; reference fronts: {fronts:,} to do" if fronts else "")
    )
    with progress("Running") as update:
        return records | run_tasks(tasks, workers, store, update)
