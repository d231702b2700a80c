"""Workers of a Dask cluster, behind the same `map` as the local pool."""

import itertools
import logging
import multiprocessing
import queue
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any, Self

from tolsel_evo.lab.pool import Job, Outcome, Pool, WorkerFailure, call_packed, packed
from tolsel_evo.lab.sources import Sources, write_sources
from tolsel_evo.model.errors import InputError, TolselError, warn
from tolsel_evo.model.settings import setting

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 120.0
"""How long a cluster may be without any worker."""

_LOOK_SECONDS = 2.0
_JOBS_A_THREAD = 8

_of_this_thread = threading.local()


class Cluster:
    """Runs jobs on Dask workers, which are sent the user's `sources` to import.

    The scheduler gives a dead worker's jobs to the others.
    """

    def __init__(self, address: str, sources: Sources) -> None:
        self._address, self._sources = address, sources
        self._client: Any = None
        self._threads = 1

    def __enter__(self) -> Self:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a cluster needs Dask",
                'in the project\'s folder, run pip install ".[dask]"',
                place=setting("scheduler"),
            ) from None
        # We report each failure once, in our own words.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(
                f"no Dask scheduler answers at {self._address} ({error})",
                "start one with `dask scheduler`, and give the address that it prints, as "
                "tcp://host:8786",
                place=setting("scheduler"),
            ) from error
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def map(
        self, function: Callable[[Job], Outcome], jobs: Mapping[str, Job]
    ) -> Iterator[tuple[str, Outcome | WorkerFailure]]:
        """Each job's name and outcome, as they end. Only a few are sent ahead of the workers."""
        waiting = iter(jobs)
        sent: dict[str, tuple[str, Any]] = {}
        ended: queue.Queue[Any] = queue.Queue()
        looked = -_LOOK_SECONDS
        for _ in jobs:
            future = None
            while future is None:
                if time.monotonic() > looked + _LOOK_SECONDS:
                    self._wait_for_a_worker()
                    looked = time.monotonic()
                room = max(0, _JOBS_A_THREAD * self._threads - len(sent))
                for name in itertools.islice(waiting, room):
                    # Given as arguments, Dask would look through them for tasks of its own.
                    call = partial(_in_subprocess, self._sources, packed(function, jobs[name]))
                    key = f"tolsel-{uuid.uuid4().hex}"
                    sent[key] = name, self._client.submit(call, key=key)
                    sent[key][1].add_done_callback(ended.put)
                with suppress(queue.Empty):
                    future = ended.get(timeout=_LOOK_SECONDS)
            yield sent.pop(future.key)[0], self._outcome(future)

    def _outcome(self, future: Any) -> Any:
        try:
            return future.result()
        except Exception as error:
            self._count_threads()
            return WorkerFailure(f"the cluster lost it ({type(error).__name__}: {error})")
        finally:
            future.release()

    def _wait_for_a_worker(self) -> None:
        start = time.monotonic()
        while not self._count_threads():
            if time.monotonic() > start + WORKER_SECONDS:
                raise TolselError(
                    f"the scheduler at {self._address} has had no worker for {WORKER_SECONDS:g} s; "
                    "start some with `dask worker`, and run the same command again"
                )
            if time.monotonic() > start + _LOOK_SECONDS:
                warn(f"waiting for a worker; start one with `dask worker {self._address}`")
            time.sleep(_LOOK_SECONDS / 10)

    def _count_threads(self) -> int:
        try:
            if self._client.status != "running":
                raise ConnectionError
            threads = self._client.nthreads().values()
        except Exception as error:
            raise TolselError(
                f"the scheduler at {self._address} stopped answering; "
                "start it again and run the same command, which keeps the runs that ended"
            ) from error
        if any(count > 1 for count in threads):
            warn(
                "a worker has several threads, so its runs slow each other down; "
                "start workers with dask worker --nworkers auto --nthreads 1"
            )
        self._threads = sum(threads)
        return self._threads


def _in_subprocess(sources: Sources, call: bytes) -> Any:
    """On a Dask worker: make the call in a process that can be stopped, which a thread can't be.

    The process is kept for the next call, unless that comes with other sources.
    """
    mine = _of_this_thread
    if getattr(mine, "sources", None) != sources:
        if hasattr(mine, "close"):
            mine.close()
        multiprocessing.current_process().daemon = False  # or it may start no process
        stack = ExitStack()
        mine.folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="tolsel-sources-"))
        write_sources(sources, Path(mine.folder))
        mine.sources, mine.pool = sources, stack.enter_context(Pool(1))
        # At exit too, and before multiprocessing would wait for the process.
        mine.close = Finalize(None, stack.close, exitpriority=0)
    ((_, outcome),) = mine.pool.map(partial(_call_from, mine.folder), {"": call})
    return outcome


def _call_from(folder: str, call: bytes) -> Any:
    if folder not in sys.path:
        sys.path.insert(0, folder)
    return call_packed(call)
