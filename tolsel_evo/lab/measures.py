"""Each stored run against its problem's reference front."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tolsel_evo.lab.experiment import Experiment, ProblemEntry, Run, SolverEntry, runs_of
from tolsel_evo.lab.indicators import INDICATORS, Reference
from tolsel_evo.lab.naming import digest
from tolsel_evo.lab.pool import Lost, Workers
from tolsel_evo.lab.record import Facts, Record
from tolsel_evo.lab.statistics import Quartiles, quartiles
from tolsel_evo.lab.store import Store
from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Floats

EXACT, BEST_KNOWN = "exact", "best of all runs"

_REVISION = 1
"""Raise it when an indicator changes, so that cached values are worked out again."""

_PAIRS_WORTH_SHARING = 10**8


@dataclass(frozen=True)
class Measured:
    """A run that ended. `curve`: evaluations, seconds and hypervolume ratio at each checkpoint."""

    seed: int
    record: Record
    indicators: Mapping[str, float]
    curve: list[list[float]]

    def value(self, name: str) -> float:
        """An indicator, `evaluations`, `seconds` or `points`."""
        return self.indicators[name] if name in INDICATORS else getattr(self.record.facts, name)

    def points(self) -> Floats:
        return self.record.arrays("points")[0]


@dataclass(frozen=True)
class Sample:
    """The runs that one solver finished on one problem: one or more."""

    solver: SolverEntry
    runs: list[Measured]

    def values(self, name: str) -> list[float]:
        return [run.value(name) for run in self.runs]

    def quartiles(self, name: str) -> Quartiles:
        return quartiles(self.values(name))

    def median(self, name: str = "hypervolume_ratio") -> float:
        return self.quartiles(name).median

    @property
    def median_run(self) -> Measured:
        """By hypervolume ratio; of two in the middle, the worse."""
        ordered = sorted(self.runs, key=lambda run: run.value("hypervolume_ratio"))
        return ordered[(len(ordered) - 1) // 2]

    @property
    def whole(self) -> int:
        """How many runs found every reference point."""
        return self.values("coverage").count(1)

    @property
    def empty(self) -> int:
        return self.values("points").count(0)

    @property
    def truncated(self) -> int:
        return sum(run.record.facts.truncated for run in self.runs)


class Unfinished(NamedTuple):
    """Runs that gave no front, for one reason. `status` is skipped, failed or not run."""

    solver: str
    status: str
    seeds: list[int]
    reason: str


@dataclass(frozen=True)
class ProblemResults:
    """reference: (count, objectives). `why_inexact` is empty if it is the exact front.

    `samples` go by solver label. `stamp` changes whenever a run or the reference does.
    """

    problem: ProblemEntry
    reference: Floats
    why_inexact: str
    samples: dict[str, Sample]
    unfinished: list[Unfinished]
    stamp: str

    @property
    def exact(self) -> bool:
        return not self.why_inexact

    @property
    def reference_kind(self) -> str:
        return EXACT if self.exact else BEST_KNOWN


def measure(
    experiment: Experiment,
    records: Mapping[str, Record],
    store: Store | None = None,
    workers: Workers | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> list[ProblemResults]:
    """The results of each problem. Large fronts are slow: `store` caches, and `workers` share."""
    results = []
    for problem in experiment.problems:
        results.append(_measure_problem(experiment, problem, records, store, workers))
        progress(len(results) / len(experiment.problems))
    return results


def _measure_problem(
    experiment: Experiment,
    problem: ProblemEntry,
    records: Mapping[str, Record],
    store: Store | None,
    workers: Workers | None,
) -> ProblemResults:
    runs = [run for solver in experiment.solvers for run in runs_of(problem, solver)]
    found = [(run, records.get(run.name)) for run in runs]
    done = [(run, record) for run, record in found if record and record.facts.status == "done"]
    attempt = records.get(problem.reference or "")
    basis, why_inexact = _basis(problem, attempt, done)
    stamp = digest(_REVISION, problem.ranges, [record.checksum for record in basis])

    cache = store.cached(problem.key) if store else {}
    cache = cache if cache.get("stamp") == stamp else {}
    if cache.get("points"):
        points = np.array(cache["points"])
    else:
        points = _best_points(basis, len(problem.objectives))
    reference, known = Reference(points, problem.ranges), cache.get("values", {})
    values = {r.checksum: known[r.checksum] for _, r in done if r.checksum in known}
    values |= _all_values([r for _, r in done if r.checksum not in known], reference, workers)
    if store and values != known:
        joined = points.tolist() if len(basis) > 1 else None
        store.cache(problem.key, {"stamp": stamp, "points": joined, "values": values})

    samples: dict[str, Sample] = {}
    for run, record in done:
        sample = samples.setdefault(run.solver.label, Sample(run.solver, []))
        sample.runs.append(Measured(run.seed, record, *values[record.checksum]))
    unfinished = _unfinished(experiment, problem, found, attempt)
    stamp = digest(stamp, [(run.solver.label, record.checksum) for run, record in done])
    return ProblemResults(problem, points, why_inexact, samples, unfinished, stamp)


def _basis(
    problem: ProblemEntry, attempt: Record | None, done: list[tuple[Run, Record]]
) -> tuple[list[Record], str]:
    """The records whose best points make the reference, and why that is not proven, if not."""
    if attempt and attempt.facts.exact:
        return [attempt], ""
    for run, record in done:
        # A user's own solver is compared with the reference; it doesn't get to prove it.
        if record.facts.exact and ":" not in run.solver.name:
            return [record], ""
    if attempt:
        reason = attempt.facts.reason
    else:
        reason = "it has not been worked out yet" if problem.reference else "none was asked for"
    return [record for _, record in done], reason


def _best_points(records: list[Record], objectives: int) -> Floats:
    best: Any = np.empty((0, objectives))
    for start in range(0, len(records), 32):
        fronts = [record.arrays("points")[0] for record in records[start : start + 32]]
        best = np.concatenate([best, *fronts])
        best = best[nondominated(best)]
    return best


def _all_values(
    records: list[Record], reference: Reference, workers: Workers | None
) -> dict[str, Any]:
    """By checksum."""
    jobs = {record.checksum: (record, reference) for record in records}
    pairs = len(reference.points) * sum(record.facts.points for record in records)
    shared = dict(workers.map(_values, jobs)) if workers and pairs > _PAIRS_WORTH_SHARING else {}
    found = {name: each for name, each in shared.items() if not isinstance(each, Lost)}
    return {name: found.get(name) or _values(job) for name, job in jobs.items()}


def _values(job: tuple[Record, Reference]) -> list[Any]:
    record, reference = job
    points, checkpoints, trace = record.arrays("points", "checkpoints", "trace")
    if not len(reference.points):
        points = trace = points[:0]
    indicators = {name: getattr(reference, name)(points) for name in INDICATORS}
    curve, ratio, reached = [], 0.0, 0
    for evaluations, seconds, end in checkpoints[:-1].tolist():
        if end > reached:
            ratio, reached = reference.hypervolume_ratio(trace[: int(end)]), end
        curve.append([evaluations, seconds, ratio])
    facts = record.facts
    return [indicators, [*curve, [facts.evaluations, facts.seconds, indicators[INDICATORS[0]]]]]


def _unfinished(
    experiment: Experiment,
    problem: ProblemEntry,
    found: list[tuple[Run, Record | None]],
    attempt: Record | None,
) -> list[Unfinished]:
    seeds: dict[tuple[str, str, str], list[int]] = {}
    if attempt and attempt.facts.status == "failed":
        seeds["the reference front", "failed", attempt.facts.reason] = []
    for solver in experiment.solvers:
        if reason := solver.refusals.get(problem.label):
            seeds[solver.label, "skipped", reason] = []
    for run, record in found:
        facts: Facts | None = record.facts if record else None
        if facts is None:
            key = (run.solver.label, "not run", "the command was stopped before them")
            seeds.setdefault(key, []).append(run.seed)
        elif facts.status != "done":
            seeds.setdefault((run.solver.label, facts.status, facts.reason), []).append(run.seed)
    return [Unfinished(label, status, each, why) for (label, status, why), each in seeds.items()]
