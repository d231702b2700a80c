"""From a workload to a measured study and its report: the steps that every front end shares."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from tolsel_evo.lab.cluster import Cluster
from tolsel_evo.lab.measures import measure
from tolsel_evo.lab.pool import Pool, Workers
from tolsel_evo.lab.record import Record
from tolsel_evo.lab.runner import Workload, run_tasks
from tolsel_evo.lab.store import Store
from tolsel_evo.views.report.folder import check_folder, write_report
from tolsel_evo.views.report.study import Study, safe_name
from tolsel_evo.views.terminal import progress, tell


def store_for(work: Workload, out: Path | None) -> Store:
    """The store in `out`, by default results/NAME. Raises InputError if that isn't safe to use."""
    store = Store(out or Path("results", safe_name(work.experiment.name) or "experiment"))
    check_folder(store, work.experiment, work.inputs)
    return store


def run_and_report(
    work: Workload, store: Store, workers: int | None = None, scheduler: str | None = None
) -> Study:
    """Do the runs that the store lacks, here or on a Dask cluster, and write the report."""
    with ExitStack() as stack:
        pool = stack.enter_context(Pool(workers))
        runners: Workers = pool
        if scheduler is not None:
            runners = stack.enter_context(Cluster(scheduler, work.sources()))
        stack.enter_context(store.locked(tell))
        store.describe(work.experiment)
        try:
            records = _completed(work, store, runners)
            study = _measured(work, records, store, pool, runners)
            with progress("Drawing") as update:
                write_report(study, store, pool, update)
        except KeyboardInterrupt:
            tell(f"interrupted; {store.folder} keeps what ended, and the same command resumes")
            raise
    return study


def run_in_memory(work: Workload, workers: int | None = None) -> Study:
    """Do every run, and write nothing."""
    with Pool(workers) as pool:
        with progress("Comparing") as update:
            records = run_tasks(work.missing({}), pool, progress=update)
        return _measured(work, records, None, pool, pool)


def report_again(store: Store, workers: int | None = None) -> Study:
    """Write the report from the stored runs alone."""
    store.experiment()  # a wrong folder is refused before anything is written to it
    with Pool(workers) as pool, store.locked(tell):
        experiment = store.experiment()
        with progress("Measuring") as update:
            records = store.records(experiment.names())
            study = Study(experiment, measure(experiment, records, store, pool, update))
        with progress("Drawing") as update:
            write_report(study, store, pool, update, redraw=True)
    return study


def _completed(work: Workload, store: Store, workers: Workers) -> dict[str, Record]:
    """Every record: those that were stored, and those made now."""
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


def _measured(
    work: Workload, records: dict[str, Record], store: Store | None, pool: Pool, runners: Workers
) -> Study:
    """The runs against their references, with the gap of each reference that isn't proven."""
    with progress("Measuring") as update:
        results = measure(work.experiment, records, store, pool, update)
    with progress("Bounding") as update:
        bounds = run_tasks(work.missing_gaps(results, records), runners, store, update)
    for at, each in enumerate(results):
        if bound := bounds.get(each.problem.gap):
            results[at] = replace(each, gap=bound.metadata.gap)
    return Study(work.experiment, results)
