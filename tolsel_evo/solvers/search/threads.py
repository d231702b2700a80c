"""Running a compiled kernel on many chains: in parts, on threads, until it is told to stop."""

import os
import sys
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from tolsel_evo.model.numbers import Ints

_NANOSECONDS_A_PART = 1e7


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def run_in_parts(
    kernel: Callable[[Ints], None], work: np.ndarray, threads: int, going: Callable[[], bool]
) -> None:
    """Call `kernel` with the numbers of a few chains at a time, while `going()` is true.

    Parts are short, so that the clock and Ctrl-C are heeded. Only this thread calls `going`.

    Args:
        work: (chains,), about how many nanoseconds each takes.
    """
    part_of = (np.cumsum(work) - work) // _NANOSECONDS_A_PART
    parts = deque(np.split(np.arange(len(work)), np.flatnonzero(np.diff(part_of)) + 1))

    def take_parts(going: Callable[[], bool]) -> None:
        while parts and going():
            part = None
            with suppress(IndexError):  # another thread took the last
                part = parts.popleft()
            if part is not None:
                kernel(part)

    helpers = min(threads, len(parts)) - 1
    if not helpers:
        return take_parts(going)
    with ThreadPoolExecutor(helpers) as pool:
        running = [pool.submit(take_parts, lambda: True) for _ in range(helpers)]
        try:
            take_parts(going)
        finally:
            parts.clear()
        for each in running:
            each.result()
    return None
