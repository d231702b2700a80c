"""Workers of a Dask cluster, behind the same `map` as the local pool."""

import itertools
import logging
import queue
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, Self

from tolsel_evo.lab.pool import Job, Lost, Outcome
from tolsel_evo.model.errors import InputError, TolselError, warn

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 120.0
"""How long a cluster may be without any worker."""

_LOOK_SECONDS = 2.0
_JOBS_A_THREAD = 8


class Cluster:
    """The scheduler gives a dead worker's jobs to the others. A job that keeps killing is lost."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._threads = 1

    def __enter__(self) -> Self:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask", 'in the project\'s folder, run pip install ".[dask]"'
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
                place="--scheduler",
            ) from error
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def map(
        self, function: Callable[[Job], Outcome], jobs: Mapping[str, Job]
    ) -> Iterator[tuple[str, Outcome | Lost]]:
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
                    # Given as an argument, Dask would take the job's dataclasses apart.
                    call, key = partial(function, jobs[name]), f"tolsel-{uuid.uuid4().hex}"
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
            return Lost(f"the cluster lost it ({type(error).__name__}: {error})")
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
                "start workers with --nworkers auto --nthreads 1"
            )
        self._threads = sum(threads)
        return self._threads
