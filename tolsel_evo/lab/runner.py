"""Does the runs that are missing, on any workers, and keeps each as it ends."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from tolsel_evo.lab.experiment import Experiment
from tolsel_evo.lab.pool import Lost, Workers
from tolsel_evo.lab.record import Facts, Record, decode, encode
from tolsel_evo.lab.sources import loose_sources
from tolsel_evo.lab.store import Store
from tolsel_evo.lab.tasks import ReferenceTask, RunTask, Setup, Task, perform
from tolsel_evo.model.problem import Problem


@dataclass(frozen=True)
class Work:
    """An experiment with the means to run it. `problems` and `setups` go by their entries' keys."""

    experiment: Experiment
    problems: Mapping[str, Problem]
    setups: Mapping[str, Setup]
    reference_seconds: float
    reference_memory: float | None = None
    inputs: tuple[Path, ...] = ()

    def for_cluster(self) -> "Work":
        """The same work, with the code of the user's own solvers packed in."""
        setups = {k: replace(s, sources=loose_sources(s.name)) for k, s in self.setups.items()}
        return replace(self, setups=setups)

    def missing(self, records: Mapping[str, Record]) -> dict[str, Task]:
        """By name, the tasks with no record or a failed one. The long reference fronts lead."""
        tasks: dict[str, Task] = {
            entry.reference: ReferenceTask(
                self.problems[entry.key], self.reference_seconds, self.reference_memory
            )
            for entry in self.experiment.problems
            if entry.reference
        }
        # Seed by seed, so that an experiment that is stopped early has some of everything.
        for run in sorted(self.experiment.runs(), key=lambda run: run.seed):
            problem, solver = self.problems[run.problem.key], run.solver
            tasks[run.name] = RunTask(
                problem, self.setups[solver.key], run.seed, solver.evaluations, solver.seconds
            )
        return {name: task for name, task in tasks.items() if not is_settled(records.get(name))}


def is_settled(record: Record | None) -> bool:
    """Whether running it again is needless."""
    return record is not None and record.facts.status != "failed"


def run_tasks(
    tasks: Mapping[str, Task],
    workers: Workers,
    store: Store | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> dict[str, Record]:
    """A record for each task, in the store if there is one and otherwise in memory."""
    records = {}
    for name, outcome in workers.map(perform, tasks):
        data = encode(Facts("failed", outcome.reason)) if isinstance(outcome, Lost) else outcome
        record = decode(data, store.keep(name, data) if store else None)
        assert record is not None
        records[name] = record
        progress(len(records) / len(tasks))
    return records
