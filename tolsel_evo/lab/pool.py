"""Worker processes on this machine.

Each has its own pipe and one job at a time, so one that dies takes only that job with it. The
pools of the standard library lose every job in hand, can't stop a job that hangs, and outlive a
parent that is killed.
"""

import ctypes
import math
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import types
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, Protocol, Self, TypeVar

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.settings import setting
from tolsel_evo.solvers.search.threads import usable_cores

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

_THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_MOST_ON_WINDOWS = 60
_PR_SET_PDEATHSIG = 1
_LONGEST_WAIT = 3600.0


@dataclass(frozen=True)
class WorkerFailure:
    """Stands for the outcome of a job whose worker died or was stopped."""

    reason: str


class _Deadline(NamedTuple):
    seconds: float
    reason: str


_to_parent: list[Connection] = []
_starting = threading.Lock()


def set_deadline(seconds: float, reason: str) -> None:
    """From inside a job: have the pool stop it, for `reason`, unless it ends within `seconds`.

    A later call replaces the deadline. Outside a worker nothing happens.
    """
    for pipe in _to_parent:
        pipe.send((_Deadline(seconds, reason), None))


class Workers(Protocol):
    def map(
        self, function: Callable[[Job], Outcome], jobs: Mapping[str, Job]
    ) -> Iterator[tuple[str, Outcome | WorkerFailure]]:
        """Each job's name and outcome, as they end."""


def packed(function: Callable[[Job], Outcome], job: Job) -> bytes:
    """A call as bytes for `call_packed`. Classes and functions from a notebook go by value."""
    import cloudpickle

    return cloudpickle.dumps((function, job))


def call_packed(call: bytes) -> Any:
    """Make a call that `packed` in a process of ours has sent."""
    try:
        function, job = pickle.loads(call)
    except Exception as error:
        return WorkerFailure(f"its worker can't load its code ({type(error).__name__}: {error})")
    return function(job)


class Pool:
    """Starts workers as they are needed, by spawn on every system, and ends them on leaving."""

    def __init__(self, size: int | None = None) -> None:
        if size is not None and (not isinstance(size, int) or size < 1):
            raise InputError(f"{setting('workers', size)} won't do", "enter 1 or more")
        self.size = size or usable_cores()
        if sys.platform == "win32":
            self.size = min(self.size, _MOST_ON_WINDOWS)  # it can wait on no more pipes
        self._processes: dict[Any, multiprocessing.process.BaseProcess] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for pipe in list(self._processes):
            self._end(pipe)

    def map(
        self, function: Callable[[Job], Outcome], jobs: Mapping[str, Job]
    ) -> Iterator[tuple[str, Outcome | WorkerFailure]]:
        """Each job's name and outcome, as they end. What `function` raises is raised here."""
        waiting = list(jobs)[::-1]
        busy: dict[Any, str] = {}
        deadlines: dict[Any, _Deadline] = {}
        ended: list[tuple[str, Outcome | WorkerFailure]] = []
        while waiting or busy or ended:
            for pipe in self._idle(busy, len(waiting)):
                busy[pipe] = waiting.pop()
                call = packed(function, jobs[busy[pipe]])
                with suppress(OSError):  # a dead worker shows when its pipe is read
                    pipe.send_bytes(call)
            # Only now, so that the workers aren't idle while the caller stores what they sent.
            yield from ended
            outcomes = self._wait(list(busy), deadlines) if busy else {}
            ended = [(busy.pop(pipe), outcome) for pipe, outcome in outcomes.items()]

    def _wait(self, busy: list[Any], deadlines: dict[Any, _Deadline]) -> dict[Any, Any]:
        """The outcomes of jobs that end or are overdue. `deadlines` are on the monotonic clock."""
        first = min((each.seconds for each in deadlines.values()), default=math.inf)
        ready = wait(busy, max(0, min(first - time.monotonic(), _LONGEST_WAIT)))
        outcomes = {}
        for pipe in busy:
            if pipe in ready:
                message = self._receive(pipe)
                if isinstance(message, _Deadline):
                    deadlines[pipe] = message._replace(seconds=time.monotonic() + message.seconds)
                else:
                    outcomes[pipe] = message
                    deadlines.pop(pipe, None)
            elif pipe in deadlines and deadlines[pipe].seconds <= time.monotonic():
                self._end(pipe)
                outcomes[pipe] = WorkerFailure(deadlines.pop(pipe).reason)
        return outcomes

    def _idle(self, busy: Mapping[Any, str], wanted: int) -> list[Any]:
        for pipe, process in list(self._processes.items()):
            if pipe not in busy and not process.is_alive():
                self._end(pipe)
        while len(self._processes) < min(self.size, len(busy) + wanted):
            self._start()
        return [pipe for pipe in self._processes if pipe not in busy][:wanted]

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), name="tolsel worker")
        with _starting, _inheritance():
            process.start()
            self._processes[ours] = process
        theirs.close()

    def _receive(self, pipe: Any) -> Any:
        try:
            outcome, error = pipe.recv()
        except (EOFError, OSError):
            self._processes[pipe].join(1)
            status = self._end(pipe)
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            return WorkerFailure(f"its worker {how}")
        if error is not None:
            raise error
        return outcome

    def _end(self, pipe: Any) -> int:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return process.exitcode or 0


@contextmanager
def _inheritance() -> Iterator[None]:
    """What a worker must have before its first import: one BLAS thread, and no Ctrl-C.

    It doesn't get the main module either, so a user's script needs no `__name__` guard.
    """
    main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    before = {name: os.environ.get(name) for name in _THREAD_COUNTS}
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    in_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if in_main else None
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and ends us
    os.dup2(2, 1)  # what a solver prints is no part of the results
    sys.stdout = sys.stderr
    _end_with_parent()
    _to_parent.append(pipe)
    with suppress(EOFError, OSError):
        while True:
            call = pipe.recv_bytes()
            try:
                answer: tuple[object, Exception | None] = (call_packed(call), None)
            except Exception as error:
                answer = (None, error)
            pipe.send(answer)


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    if sys.platform == "linux":
        # The thread can't run while compiled code holds the interpreter, but the kernel can.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
