"""What a worker is sent, and what it does. It needs no file and gives back bytes."""

import functools
import platform
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from tolsel_evo.lab.record import Facts, encode, encode_result
from tolsel_evo.lab.sources import Sources, fingerprint, install, sources_of
from tolsel_evo.model.errors import TolselError, TooLargeError
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.registry import make_solver
from tolsel_evo.solvers.run import solve

_LIBRARIES = ("tolsel-evo", "numpy", "scipy", "pymoo", "deap", "moocore", "numba")


@dataclass(frozen=True)
class Setup:
    """How to make a solver, and the code that it must turn out to have.

    `sources` are sent to a cluster only. A local worker imports the files where they lie.
    """

    name: str
    options: dict[str, Any]
    revision: int
    fingerprint: str
    sources: Sources = field(default_factory=dict)


@dataclass(frozen=True)
class RunTask:
    problem: Problem
    setup: Setup
    seed: int
    evaluations: int | None
    seconds: float | None

    def perform(self) -> bytes:
        setup = self.setup
        install(setup.sources)
        solver = make_solver(setup.name, setup.options)
        if solver.revision != setup.revision or not _is_loaded(setup.name, setup.fingerprint):
            raise TolselError(
                f"the worker has another version of {setup.name} than the command started with; "
                "run the command again, on a cluster after updating and restarting its workers"
            )
        result = solve(
            self.problem, solver, seed=self.seed, evaluations=self.evaluations, seconds=self.seconds
        )
        return encode_result(result, versions())


@dataclass(frozen=True)
class ReferenceTask:
    problem: Problem
    seconds: float
    memory: float | None

    def perform(self) -> bytes:
        from tolsel_evo.solvers.auto import exact_result

        result = exact_result(self.problem, seconds=self.seconds, memory=self.memory)
        return encode_result(result, versions(), points_only=True)


Task = RunTask | ReferenceTask


def perform(task: Task) -> bytes:
    """The task's record, whatever its solver raises."""
    try:
        return task.perform()
    except TooLargeError as error:
        return encode(Facts("skipped", str(error)))
    except (Exception, SystemExit) as error:
        return encode(Facts("failed", _reason(error)))


@functools.cache
def versions() -> dict[str, str]:
    found = {"Python": platform.python_version(), "system": platform.platform(terse=True)}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found


@functools.cache
def _is_loaded(solver: str, expected: str) -> bool:
    """Asked once, as the module is imported: a later edit doesn't change what this process runs."""
    return fingerprint(sources_of(solver)) == expected


def _reason(error: BaseException) -> str:
    """The error, with the last line outside this package and its libraries that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = (str(Path(__file__).parents[1]), "site-packages", "dist-packages", "<")
    theirs = [frame for frame in frames if not any(part in frame.filename for part in ours)]
    if isinstance(error, TolselError) and not theirs:
        return str(error)
    frame = (theirs or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
