"""Which plans a run has scored, so that none is paid for twice."""

import numpy as np
from numpy.typing import NDArray

from tolsel_evo.model.numbers import Bools, Ints, Plans
from tolsel_evo.model.problem import Problem

Marks = NDArray[np.uint64]

_SLOTS = 2**17


class Memory:
    """Remembers a plan by a 64-bit mark: the sum of a random code for each of its processes."""

    def __init__(self, problem: Problem) -> None:
        self._starts = problem.scorer.starts[:-1]
        self._plan_count = problem.plan_count
        rows = len(problem.scorer.terms)
        self.codes: Marks = np.random.default_rng(0).integers(2**64, size=rows, dtype=np.uint64)
        self._seen: set[int] = set()
        self._recent: Marks = np.zeros(_SLOTS, dtype=np.uint64)

    @property
    def complete(self) -> bool:
        """Every plan of the problem has been admitted."""
        return len(self._seen) >= self._plan_count

    def marks(self, plans: Plans) -> Marks:
        return self.codes.take(plans + self._starts).sum(axis=1)

    def recalls(self, marks: Marks) -> Bools:
        """A quick look at many marks. It can miss a known plan, but never claims a new one."""
        return self._recent.take(_slots(marks)) == marks

    def admit(self, plans: Plans) -> Bools:
        """(count,): which plans are new, the first only of equal ones. They are remembered."""
        marks = self.marks(plans)
        self._recent[_slots(marks)] = marks
        seen, new = self._seen, []
        for mark in marks.tolist():
            new.append(mark not in seen)
            seen.add(mark)
        return np.array(new, dtype=bool)


def _slots(marks: Marks) -> Ints:
    return marks.view(np.int64) & (_SLOTS - 1)
