"""Each stored run against its problem's reference front."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tolsel_evo.lab.experiment import Experiment, ProblemEntry, Run, SolverEntry, runs_of
from tolsel_evo.lab.hashing import digest
from tolsel_evo.lab.indicators import INDICATORS, Reference
from tolsel_evo.lab.pool import WorkerFailure, Workers
from tolsel_evo.lab.record import Metadata, Record
from tolsel_evo.lab.statistics import Quartiles, quartiles
from tolsel_evo.lab.store import Store
from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Floats

EXACT, BEST_KNOWN = "exact", "best of all runs"

_REVISION = 2
"""Raise it when an indicator changes, so that cached values are worked out again."""

_PAIRS_WORTH_SHARING = 10**8
_BEATS_THE_PROOF = (
    "its front beats the proven one, so its totals or the proof are wrong; "
    "check that each criterion always gives a plan the same value"
)


@dataclass(frozen=True)
class MeasuredRun:
    """A run that ended. `curve`: evaluations, seconds and hypervolume ratio at each checkpoint."""

    seed: int
    record: Record
    indicators: Mapping[str, float]
    curve: list[list[float]]

    def value(self, name: str) -> float:
        """An indicator, `evaluations`, `seconds` or `points`."""
        return self.indicators[name] if name in INDICATORS else getattr(self.record.metadata, name)

    def points(self) -> Floats:
        return self.record.arrays("points")[0]


@dataclass(frozen=True)
class Sample:
    """The runs that one solver finished on one problem: one or more."""

    solver: SolverEntry
    runs: list[MeasuredRun]

    def values(self, name: str) -> list[float]:
        return [run.value(name) for run in self.runs]

    def quartiles(self, name: str) -> Quartiles:
        return quartiles(self.values(name))

    def median(self, name: str = "hypervolume_ratio") -> float:
        return self.quartiles(name).median

    @property
    def median_run(self) -> MeasuredRun:
        """By hypervolume ratio; of two in the middle, the worse."""
        ordered = sorted(self.runs, key=lambda run: run.value("hypervolume_ratio"))
        return ordered[(len(ordered) - 1) // 2]

    @property
    def whole(self) -> int:
        """How many runs found every reference point."""
        return self.values("coverage").count(1)

    @property
    def proved(self) -> bool:
        """Whether this is a built-in solver, and every run proved the front."""
        return ":" not in self.solver.name and all(run.record.metadata.exact for run in self.runs)

    @property
    def empty(self) -> int:
        return self.values("points").count(0)

    @property
    def truncated(self) -> int:
        return sum(run.record.metadata.truncated for run in self.runs)

    @property
    def flagged(self) -> list[MeasuredRun]:
        """The runs whose audit found a discrepancy."""
        return [run for run in self.runs if run.record.metadata.discrepancies]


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
    `gap` is a proven bound on how far an inexact reference is from the true front, if one is known.
    `proof_seconds` is the time that an exact one took.
    """

    problem: ProblemEntry
    reference: Floats
    why_inexact: str
    samples: dict[str, Sample]
    unfinished: list[Unfinished]
    stamp: str
    gap: float | None = None
    proof_seconds: float | None = None

    @property
    def exact(self) -> bool:
        return not self.why_inexact

    @property
    def reference_kind(self) -> str:
        return EXACT if self.exact else BEST_KNOWN

    @property
    def enumerable(self) -> bool:
        """Whether a stochastic solver could score every plan within its budget."""
        budgets = (
            sample.median("evaluations") if sample.solver.seconds else sample.solver.evaluations
            for sample in self.samples.values()
            if sample.solver.stochastic
        )
        return any((each or 0) >= self.problem.plan_count for each in budgets)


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
    done = [(run, record) for run, record in found if record and record.metadata.status == "done"]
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
    outcomes = {run.name: record.metadata for run, record in found if record}
    for run, record in done:
        indicators, curve, beats_reference = values[record.checksum]
        if beats_reference and not why_inexact:
            outcomes[run.name] = Metadata("failed", _BEATS_THE_PROOF)
            continue
        sample = samples.setdefault(run.solver.label, Sample(run.solver, []))
        sample.runs.append(MeasuredRun(run.seed, record, indicators, curve))
    unfinished = _unfinished(experiment, problem, runs, outcomes, attempt)
    bound = records.get(problem.gap)
    gap = bound.metadata.gap if bound and bounds_these(bound, points) else None
    stamp = digest(stamp, [(run.solver.label, record.checksum) for run, record in done])
    gap, took = (gap, None) if why_inexact else (0.0, basis[0].metadata.seconds)
    return ProblemResults(problem, points, why_inexact, samples, unfinished, stamp, gap, took)


def bounds_these(record: Record, points: Floats) -> bool:
    """Whether a stored gap was worked out for this reference front."""
    return record.metadata.status == "done" and np.array_equal(record.arrays("points")[0], points)


def _basis(
    problem: ProblemEntry, attempt: Record | None, done: list[tuple[Run, Record]]
) -> tuple[list[Record], str]:
    """The records whose best points make the reference, and why that is not proven, if not."""
    if attempt and attempt.metadata.exact:
        return [attempt], ""
    for run, record in done:
        # A user's own solver is compared with the reference; it doesn't get to prove it.
        if record.metadata.exact and ":" not in run.solver.name:
            return [record], ""
    if attempt:
        reason = attempt.metadata.reason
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
    pairs = len(reference.points) * sum(record.metadata.points for record in records)
    shared = dict(workers.map(_values, jobs)) if workers and pairs > _PAIRS_WORTH_SHARING else {}
    found = {name: each for name, each in shared.items() if not isinstance(each, WorkerFailure)}
    return {name: found.get(name) or _values(job) for name, job in jobs.items()}


def _values(job: tuple[Record, Reference]) -> list[Any]:
    """A run's indicators, its curve, and whether it has a point beyond the reference."""
    record, reference = job
    points, checkpoints, trace = record.arrays("points", "checkpoints", "trace")
    joined: Any = np.concatenate([reference.points, points + 1e-9 * np.abs(points)])
    beyond = bool((nondominated(joined) >= len(reference.points)).any())
    if not len(reference.points):
        points = trace = points[:0]
    indicators = {name: getattr(reference, name)(points) for name in INDICATORS}
    curve, ratio, reached = [], 0.0, 0
    for evaluations, seconds, end in checkpoints[:-1].tolist():
        if end > reached:
            ratio, reached = reference.hypervolume_ratio(trace[: int(end)]), end
        curve.append([evaluations, seconds, ratio])
    metadata = record.metadata
    curve.append([metadata.evaluations, metadata.seconds, indicators[INDICATORS[0]]])
    return [indicators, curve, beyond]


def _unfinished(
    experiment: Experiment,
    problem: ProblemEntry,
    runs: list[Run],
    outcomes: Mapping[str, Metadata],
    attempt: Record | None,
) -> list[Unfinished]:
    seeds: dict[tuple[str, str, str], list[int]] = {}
    if attempt and attempt.metadata.status == "failed":
        seeds["the reference front", "failed", attempt.metadata.reason] = []
    for solver in experiment.solvers:
        if reason := solver.refusals.get(problem.label):
            seeds[solver.label, "skipped", reason] = []
    for run in runs:
        metadata = outcomes.get(run.name)
        if metadata is None:
            key = (run.solver.label, "not run", "the command was stopped before them")
            seeds.setdefault(key, []).append(run.seed)
        elif metadata.status != "done":
            seeds.setdefault((run.solver.label, metadata.status, metadata.reason), []).append(
                run.seed
            )
    return [Unfinished(label, status, each, why) for (label, status, why), each in seeds.items()]
