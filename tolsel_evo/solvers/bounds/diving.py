"""Diving: whole machines from a linear program, by fixing a few at a time and solving again.

Best-first search reaches whole machines late, and until then has only poor plans to prune with.
"""

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.bounds.model import CLOSED, OPEN, LinearModel
from tolsel_evo.solvers.bounds.relaxation import Relaxation, Relaxed
from tolsel_evo.solvers.highs import Spend

_WHOLE = 0.01
_FIXED_AT_ONCE = 0.25
_MOST_SHARE, _LEAST_SHARE = 0.8, 0.03
"""Of all work. Between those, dives get the share of the latest ones that found a better plan."""


class Diver:
    def __init__(self, model: LinearModel, relaxation: Relaxation, spend: Spend) -> None:
        self._model, self._relaxation, self._spend = model, relaxation, spend
        self._credit, self._success = 0.0, 1.0

    @property
    def due(self) -> bool:
        return self._credit >= 0

    def earn(self, steps: float) -> None:
        """Count work of any kind, that of dives too."""
        self._credit = min(self._credit, 0) + steps * max(_MOST_SHARE * self._success, _LEAST_SHARE)

    def record(self, improved: bool) -> None:
        self._success += (improved - self._success) / 4

    def dive(self, machines: Ints, relaxed: Relaxed, direction: Floats) -> Relaxed:
        """A solve with whole machines, near the point of one with these machine states."""
        machines, target = machines.copy(), relaxed.point
        while True:
            shares = relaxed.shares[self._model.processes :]
            split = np.flatnonzero((machines < 0) & (abs(shares - 0.5) < 0.5 - _WHOLE))
            if not len(split):
                return relaxed
            split = split[np.argsort(-abs(shares[split] - 0.5), kind="stable")]
            fixed = split[: max(1, int(_FIXED_AT_ONCE * len(split)))]
            for states in (np.where(shares[fixed] < 0.5, CLOSED, OPEN), OPEN):
                machines[fixed] = states
                found = self._relaxation.solve(
                    machines, target, direction, relaxed.basis, self._charge
                )
                if found:
                    break
            else:
                return relaxed
            relaxed = found

    def _charge(self, steps: float) -> None:
        self._spend(steps)
        self._credit -= steps
