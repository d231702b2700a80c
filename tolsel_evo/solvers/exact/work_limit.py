"""The memory, time and work that a proof may take."""

import math
import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.settings import setting
from tolsel_evo.solvers.budget import Budget

DEFAULT_MEMORY = 4.0
STEPS_A_SECOND = 1e9
"""Work is counted in steps of about a nanosecond, so that a cap on it gives repeatable runs."""

_GIB = 2**30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class WorkLimitExceeded(TooLargeError):
    """A proof was given up for lack of memory, time or steps."""


class WorkLimit:
    """Counts a proof's memory, time and steps, and raises `WorkLimitExceeded` at a limit.

    Args:
        budget: The run's clock and progress.
        instead: What the error advises to use.
        memory: The most GiB, though never over half of what the machine has.
        steps: The most steps of work.
    """

    def __init__(
        self, budget: Budget, instead: str, memory: float = DEFAULT_MEMORY, steps: float = math.inf
    ) -> None:
        self.budget, self.instead = budget, instead
        self.most_steps, self.steps = steps, 0.0
        self._memory = min(memory, _installed_memory() / 2 / _GIB)
        self._can_rise = self._memory == memory
        self._held: dict[Hashable, int] = {}
        self._share = 0.0

    def spend(self, steps: float, share: float = 0.0) -> None:
        """Count work that was done, look at the clock, and report the share that is finished."""
        self.steps += steps
        if self.budget.seconds_left <= 0:
            raise self.out_of_time()
        self.foresee(0)
        self._share = max(self._share, share)
        self.budget.progress(self._share)

    def foresee(self, steps: float) -> None:
        """Give up now if work that is sure to come can't be afforded."""
        if self.steps + steps > self.most_steps:
            raise self.out_of_steps()

    def hold(self, name: Hashable, size: int) -> None:
        """Claim `size` bytes for a table, in place of its earlier claim."""
        self._held[name] = size
        if sum(self._held.values()) > self._memory * _GIB:
            raise self.out_of_memory()

    @contextmanager
    def trial(self, steps: float) -> Iterator[None]:
        """Work that is dropped, with its memory, if it takes more than `steps` or won't fit."""
        before = self.most_steps, dict(self._held), self._share
        self.most_steps = min(self.steps + steps, (self.steps + self.most_steps) / 2)
        with suppress(WorkLimitExceeded):
            yield
        self.most_steps, self._held, self._share = before

    def out_of_memory(self) -> WorkLimitExceeded:
        amount = f"more than {self._memory:.3g} GiB"
        if self._can_rise:
            return self._needs(f"{amount} of memory", f", or raise {setting('memory')}")
        return self._needs(f"{amount}, half of this machine's memory,")

    def out_of_time(self) -> WorkLimitExceeded:
        return self._needs(
            f"more than {self.budget.seconds:.3g} s", f", or raise {setting('seconds')}"
        )

    def out_of_steps(self) -> WorkLimitExceeded:
        return self._needs("too much work")

    def _needs(self, amount: str, further: str = "") -> WorkLimitExceeded:
        budget = self.budget
        reason = f"{budget.solver} needs {amount} for the front of {budget.problem.name}"
        return WorkLimitExceeded(reason, f"use {self.instead}{further}")


def _installed_memory() -> float:
    """Bytes, or infinity on Windows, which refuses memory rather than kill a process."""
    sizes = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            sizes.append(int(Path(path).read_text(encoding="ascii")))
    return min(size for size in sizes if size > 0)
