"""Which plans a run has scored, so that none is paid for twice."""

import numpy as np

from tolsel_evo.model.numbers import Bools, Plans
from tolsel_evo.model.problem import Problem


class VisitedPlans:
    """Remembers a plan by a 64-bit hash: the sum of a random code for each of its processes."""

    def __init__(self, problem: Problem) -> None:
        self._starts = problem.scorer.starts[:-1]
        self._plan_count = problem.plan_count
        rows = len(problem.scorer.terms)
        self._codes = np.random.default_rng(0).integers(2**64, size=rows, dtype=np.uint64)
        self._seen: set[int] = set()

    @property
    def complete(self) -> bool:
        """Every plan of the problem has been admitted."""
        return len(self._seen) >= self._plan_count

    def admit(self, plans: Plans) -> Bools:
        """(count,): which plans are new, the first only of equal ones. They are remembered."""
        seen, new = self._seen, []
        for code in self._codes.take(plans + self._starts).sum(axis=1).tolist():
            new.append(code not in seen)
            seen.add(code)
        return np.array(new, dtype=bool)
