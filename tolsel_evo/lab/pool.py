"""Worker processes on this machine.

Each has its own pipe and one job at a time, so one that dies takes only that job with it. The
pools of the standard library lose every job in hand, and outlive a parent that is killed.
"""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol, Self, TypeVar

from tolsel_evo.model.errors import InputError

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


@dataclass(frozen=True)
class Lost:
    """Stands for the outcome of a job whose worker died."""

    reason: str


class Workers(Protocol):
    def map(
        self, function: Callable[[Job], Outcome], jobs: Mapping[str, Job]
    ) -> Iterator[tuple[str, Outcome | Lost]]:
        """Each job's name and outcome, as they end."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


class Pool:
    """Starts workers as they are needed, by spawn on every system, and ends them on leaving."""

    def __init__(self, size: int | None = None) -> None:
        if size is not None and size < 1:
            raise InputError(f"--workers is {size}", "enter a whole number of 1 or more")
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
    ) -> Iterator[tuple[str, Outcome | Lost]]:
        """Each job's name and outcome, as they end. What `function` raises is raised here."""
        waiting = list(jobs)[::-1]
        busy: dict[Any, str] = {}
        ended: list[tuple[str, Outcome | Lost]] = []
        while waiting or busy or ended:
            for pipe in self._idle(busy, len(waiting)):
                busy[pipe] = waiting.pop()
                with suppress(OSError):  # a dead worker shows when its pipe is read
                    pipe.send((function, jobs[busy[pipe]]))
            # Only now, so that the workers aren't idle while the caller stores what they sent.
            yield from ended
            ended = [(busy.pop(pipe), self._receive(pipe)) for pipe in wait(busy)] if busy else []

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
        with _inheritance():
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
            return Lost(f"its worker {how}")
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
    """What a worker must have before its first import: one BLAS thread, and no Ctrl-C."""
    before = {name: os.environ.get(name) for name in _THREAD_COUNTS}
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    in_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if in_main else None
    try:
        yield
    finally:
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
    with suppress(EOFError, OSError):
        while True:
            function, job = pipe.recv()
            try:
                answer: tuple[object, Exception | None] = (function(job), None)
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
