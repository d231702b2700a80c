"""Does the runs that are missing, on any workers, and keeps each as it ends."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tolsel_evo.lab.audit import rescored
from tolsel_evo.lab.experiment import Experiment, ProblemEntry, Run
from tolsel_evo.lab.imported import ImportedRun
from tolsel_evo.lab.indicators import found_in
from tolsel_evo.lab.measures import ProblemResults, bounds_these
from tolsel_evo.lab.pool import WorkerFailure, Workers
from tolsel_evo.lab.problem_entries import Loaded
from tolsel_evo.lab.record import Metadata, Record, decode, encode
from tolsel_evo.lab.schema import ReferenceKeys
from tolsel_evo.lab.sources import Sources, UserCode, loose_sources
from tolsel_evo.lab.store import Store
from tolsel_evo.lab.tasks import (
    GapTask,
    ImportTask,
    ReferenceTask,
    RunTask,
    SolverSpec,
    Task,
    perform,
)
from tolsel_evo.model.problem import Problem


@dataclass(frozen=True)
class Workload:
    """An experiment with the means to run it.

    `problems` and `solvers` go by their entries' keys, and `imported` by the hash of a run.
    """

    experiment: Experiment
    problems: Mapping[str, Loaded]
    solvers: Mapping[str, SolverSpec]
    imported: Mapping[str, ImportedRun]
    reference: ReferenceKeys
    patience: float | None = None
    inputs: tuple[Path, ...] = ()

    def sources(self) -> Sources:
        """The user's own code that isn't installed, for a cluster."""
        code = [spec.code for spec in self.solvers.values()]
        code += [each for loaded in self.problems.values() for each in loaded.code]
        names = sorted({each.name for each in code})
        return {path: text for name in names for path, text in loose_sources(name).items()}

    def missing(self, records: Mapping[str, Record]) -> dict[str, Task]:
        """By name, the tasks with no record or a failed one. The long reference fronts lead."""
        limits = self.reference.seconds, self.reference.memory
        tasks: dict[str, Task] = {
            entry.reference: ReferenceTask(*self._problem(entry), *limits)
            for entry in self.experiment.problems
            if entry.reference and not is_settled(records.get(entry.reference))
        }
        # Seed by seed, so that an experiment that is stopped early has some of everything.
        for run in sorted(self.experiment.runs(), key=lambda run: run.seed):
            record = records.get(run.name)
            if not is_settled(record) or (record and self._fails_audit(run, record)):
                tasks[run.name] = self._task(run)
        return tasks

    def missing_gaps(
        self, results: list[ProblemResults], records: Mapping[str, Record]
    ) -> dict[str, Task]:
        """By name, a task for each unproven reference front whose gap isn't stored.

        A gap that had fewer seconds than the config now allows is worked out again.
        """
        tasks: dict[str, Task] = {}
        for each in results if self.reference.gap_seconds else []:
            stored = records.get(each.problem.gap)
            if each.exact or not len(each.reference):
                continue
            current = stored and stored.metadata.seconds >= self.reference.gap_seconds
            if stored and current and bounds_these(stored, each.reference):
                continue
            runs = (run for sample in each.samples.values() for run in sample.runs)
            fronts = (run.record.arrays("points", "plans") for run in runs)
            best = [plans[found_in(points, each.reference)] for points, plans in fronts]
            tasks[each.problem.gap] = GapTask(
                *self._problem(each.problem), np.concatenate(best), self.reference.gap_seconds
            )
        return tasks

    def _problem(self, entry: ProblemEntry) -> tuple[Problem, tuple[UserCode, ...]]:
        loaded = self.problems[entry.key]
        return loaded.problem, loaded.code

    def _task(self, run: Run) -> Task:
        solver, problem = run.solver, self._problem(run.problem)
        budget = solver.evaluations, solver.seconds
        if solver.imported:
            content = solver.imported[run.problem.label][run.seed]
            return ImportTask(*problem, self.imported[content], *budget)
        return RunTask(*problem, self.solvers[solver.key], run.seed, *budget, self.patience)

    def _fails_audit(self, run: Run, record: Record) -> bool:
        """Whether a user's run that an earlier release stored unchecked has a false front."""
        if (
            record.metadata.audited
            or record.metadata.status != "done"
            or ":" not in run.solver.name
        ):
            return False
        problem, _ = self._problem(run.problem)
        return bool(rescored(problem, *record.arrays("plans", "points"))[1])


def is_settled(record: Record | None) -> bool:
    """Whether running it again is needless."""
    return record is not None and record.metadata.status != "failed"


def run_tasks(
    tasks: Mapping[str, Task],
    workers: Workers,
    store: Store | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> dict[str, Record]:
    """A record for each task, in the store if there is one and otherwise in memory."""
    records = {}
    for name, outcome in workers.map(perform, tasks):
        data = (
            encode(Metadata("failed", outcome.reason))
            if isinstance(outcome, WorkerFailure)
            else outcome
        )
        record = decode(data, store.keep(name, data) if store else None)
        assert record is not None
        records[name] = record
        progress(len(records) / len(tasks))
    return records
