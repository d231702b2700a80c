"""Which machine to branch on: pseudocosts (Bénichou et al., 1971) with the product rule."""

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.bounds.model import FREE

_LEAST_CHANGE = 0.01


class Pseudocosts:
    """How much closing or opening each machine has narrowed the gap, for each unit of its share."""

    def __init__(self, machines: int) -> None:
        self._gains, self._trials = np.zeros((2, 2, machines))

    def record(self, machine: int, state: int, change: float, gain: float) -> None:
        if change > _LEAST_CHANGE and np.isfinite(gain):
            self._gains[state, machine] += max(gain, 0) / change
            self._trials[state, machine] += 1

    def best(self, machines: Ints, changes: Floats, setups: Floats) -> int:
        """The free machine whose two branches promise most.

        changes: (2, machines), how far closing and opening move each one's share.
        setups: (machines,), their weighted set-ups, which stand in for pseudocosts not yet known.
        """
        usual = (self._gains.sum(axis=1) + 1e-9) / (self._trials.sum(axis=1) + 1e-9)
        guesses = usual[:, None] * (setups + 1e-300) / (setups.mean() + 1e-300)
        gains = (self._gains + guesses / 2) / (self._trials + 1 / 2) * changes
        return int(np.where(machines == FREE, (gains + 1e-9).prod(axis=0), -1).argmax())
