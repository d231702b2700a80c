"""What a worker is sent, and what it does. It needs no file and gives back bytes."""

import copy
import functools
import importlib
import math
import platform
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from tolsel_evo.lab.audit import audited_run, rescored
from tolsel_evo.lab.imported import ImportedRun
from tolsel_evo.lab.pool import set_deadline
from tolsel_evo.lab.record import Metadata, encode, encode_result
from tolsel_evo.lab.sources import UserCode, code_named
from tolsel_evo.model.errors import TolselError, TooLargeError
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Plans, show
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.bounds.gap import gap_of
from tolsel_evo.solvers.budget import Progress
from tolsel_evo.solvers.registry import SOLVERS, make_solver
from tolsel_evo.solvers.run import solve

PATIENCE, LONG_PATIENCE = 30.0, 600.0
"""Seconds until a silent run is stopped: a user's solver that has a budget, and any other."""

_LIBRARIES = ("tolsel-evo", "numpy", "scipy", "pymoo", "deap", "moocore", "numba", "highspy")
_WARM_UP_EVALUATIONS, _WARM_UP_SECONDS, _WARM_UP_ROUNDS = 1000, 0.2, 3
_CURE = "if it only needs longer, raise patience"

_warmed_up: set[str] = set()


@dataclass(frozen=True)
class SolverSpec:
    """How a worker makes a solver: by its name, or from a class or instance that was `given`."""

    code: UserCode
    options: dict[str, Any] = field(default_factory=dict)
    revision: int = 0
    given: Any = None

    def make(self) -> Solver:
        """A new instance, which shares no state with any other."""
        if self.given is None:
            return make_solver(self.code.name, self.options)
        if isinstance(self.given, type):
            return self.given(**self.options)
        return copy.deepcopy(self.given)


@dataclass(frozen=True)
class _Task:
    """`code` is that of the problem's own criteria."""

    problem: Problem
    code: tuple[UserCode, ...]


@dataclass(frozen=True)
class RunTask(_Task):
    """One solver with one seed."""

    solver: SolverSpec
    seed: int
    evaluations: int | None
    seconds: float | None
    patience: float | None = None

    def perform(self) -> bytes:
        solver = self.solver.make()
        _check_version(self.solver.code, solver.revision == self.solver.revision)
        self._warm_up()
        progress = self._watchdog(self.seconds)
        clock, processor = time.perf_counter(), time.process_time()
        result, found = audited_run(
            self.problem, solver, self.seed, self.evaluations, self.seconds, progress
        )
        share = (time.process_time() - processor) / (time.perf_counter() - clock)
        return encode_result(result, versions(), found, core_share=round(share, 2))

    def _warm_up(self) -> None:
        """Make short untimed runs, so that the timed one pays for no import and no compiling.

        A worker does this once for each solver and kind of problem.
        """
        problem = self.problem
        criteria = [type(each).__name__ for each in problem.scorer.criteria]
        size = len(problem.objectives), len(problem.dimensions).bit_length()
        kind = repr((self.solver.code, self.solver.options, self.code, sorted(set(criteria)), size))
        if kind in _warmed_up:
            return
        _warmed_up.add(kind)
        seconds = min(self.seconds or math.inf, _WARM_UP_SECONDS)
        most = self.evaluations and min(self.evaluations, _WARM_UP_EVALUATIONS)
        for _ in range(_WARM_UP_ROUNDS):
            start = time.perf_counter()
            self._watchdog(self.seconds)
            with suppress(Exception):  # the timed run reports it
                solve(
                    problem, self.solver.make(), seed=self.seed, evaluations=most, seconds=seconds
                )
            # A round that compiling cut short may not have reached all that needs compiling.
            if time.perf_counter() - start < 2 * _WARM_UP_SECONDS:
                break

    def _watchdog(self, seconds: float | None) -> Progress:
        """Set the run's deadline. Without `seconds`, progress puts it off."""
        own = self.solver.code.name not in SOLVERS and (self.seconds or self.evaluations)
        patience = self.patience or (PATIENCE if own else LONG_PATIENCE)
        after = "its time was up" if seconds else "it last scored a plan"
        reason = f"it was stopped {show(patience)} s after {after}; {_CURE}"
        set_deadline((seconds or 0) + patience, reason)
        told, reached = time.monotonic(), 0.0

        def progress(share: float) -> None:
            nonlocal told, reached
            if not seconds and share > reached and time.monotonic() > told + patience / 30:
                told, reached = time.monotonic(), share
                set_deadline(patience, reason)

        return progress


@dataclass(frozen=True)
class ReferenceTask(_Task):
    """An attempt to prove the front."""

    seconds: float
    memory: float | None

    def perform(self) -> bytes:
        from tolsel_evo.solvers.auto import exact_result

        set_deadline(self.seconds + LONG_PATIENCE, "it was stopped long after its time was up")
        result = exact_result(self.problem, seconds=self.seconds, memory=self.memory)
        return encode_result(result, versions(), points_only=True)


@dataclass(frozen=True)
class ImportTask(_Task):
    """Scores a run that another tool made, with the effort that the config states for it."""

    run: ImportedRun
    evaluations: int | None
    seconds: float | None

    def perform(self) -> bytes:
        front, found = rescored(self.problem, self.run.plans, self.run.claimed, self.run.rounding)
        ended = Metadata(
            "done",
            evaluations=self.evaluations or math.nan,
            seconds=self.seconds or math.nan,
            points=len(front),
            audited=True,
            discrepancies=found,
        )
        untraced = {"checkpoints": np.zeros((0, 3)), "trace": front.points[:0]}
        return encode(ended, {"points": front.points, "plans": front.plans, **untraced})


@dataclass(frozen=True)
class GapTask(_Task):
    """Bounds how far the front of `plans` is from the true one."""

    plans: Plans
    seconds: float

    def perform(self) -> bytes:
        set_deadline(self.seconds + LONG_PATIENCE, "it was stopped long after its time was up")
        front = Front.of(self.problem, self.plans)
        ended = Metadata("done", seconds=self.seconds, gap=gap_of(front, self.seconds))
        return encode(ended, {"points": front.points})


Task = RunTask | ReferenceTask | ImportTask | GapTask


def perform(task: Task) -> bytes:
    """The task's record, whatever its solver raises."""
    try:
        for code in task.code:
            _check_version(code)
        return task.perform()
    except TooLargeError as error:
        return encode(Metadata("skipped", str(error)))
    except (Exception, SystemExit) as error:
        return encode(Metadata("failed", _reason(error)))


@functools.cache
def versions() -> dict[str, str]:
    found = {"Python": platform.python_version(), "system": platform.platform(terse=True)}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found


@functools.cache
def _check_version(code: UserCode, same_revision: bool = True) -> None:
    """Checked once, on import: a later edit doesn't change what this process runs."""
    if code.by_name and ":" in code.name:
        importlib.import_module(code.name.partition(":")[0])
    if not same_revision or (code.by_name and code_named(code.name) != code):
        raise TolselError(
            f"the worker has another version of {code.name} than the command started with",
            "run the command again, on a cluster after updating and restarting its workers",
        )


def _reason(error: BaseException) -> str:
    """The error, with the last line outside this package and its libraries that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = (str(Path(__file__).parents[1]), "site-packages", "dist-packages", "<")
    theirs = [frame for frame in frames if not any(part in frame.filename for part in ours)]
    if isinstance(error, TolselError) and not theirs:
        return str(error)
    frame = (theirs or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
