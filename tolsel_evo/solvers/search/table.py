"""The process table as guidance sees it: every criterion as a share of its range."""

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.model.scoring import Scorer

BARRED = 1e9
"""A price that no process reaches, yet finite: a dimension with no other choice keeps one."""


def weighted(weights: Floats, values: np.ndarray) -> Floats:
    """`weights @ values` for a short inner side. BLAS could round differently on more threads."""
    return np.einsum("ik,kj->ij", weights, values)


class Table:
    """effects: (criteria, processes), about what each process adds to each criterion.

    setups: (criteria, machines), what opening a machine adds.
    uses: (processes, machines).
    """

    def __init__(self, scorer: Scorer) -> None:
        self.starts = scorer.starts[:-1]
        self.dimension_of = np.repeat(np.arange(len(scorer.sizes)), scorer.sizes)
        self.effects = np.array([each.guide for each in scorer.criteria]) / scorer.spans[:, None]
        columns: dict[str, int] = {}
        setups: dict[str, Floats] = {}
        for k, criterion in enumerate(scorer.criteria):
            if criterion.linear:
                for at, machine in enumerate(criterion.machines):
                    columns[machine] = scorer.columns[k].start + 1 + at
                    setup = setups.setdefault(machine, np.zeros(len(scorer.criteria)))
                    setup[k] = criterion.linear.setups[0, at] / scorer.spans[k]
        self.machines = len(columns)
        self.setups = np.array(list(setups.values())).reshape(-1, len(scorer.criteria)).T
        self._machine_columns = np.array(list(columns.values()), dtype=np.int64)
        self.uses = scorer.terms[:, self._machine_columns].astype(np.float64)

    def users(self, sums: Ints) -> Ints:
        """(count, machines): how many of a plan's processes run on each machine."""
        return sums[:, self._machine_columns]

    def barred(self, closed: Bools) -> Floats:
        """(count, processes): a prohibitive price for each closed machine that a process needs."""
        return BARRED * weighted(closed.astype(np.float64), self.uses.T)

    def least(self, prices: Floats) -> Floats:
        """(count, processes) → the same shape: the least price in each process's dimension."""
        return np.minimum.reduceat(prices, self.starts, axis=1)[:, self.dimension_of]

    def cheapest(self, prices: Floats) -> Ints:
        """(count, processes) → (count, dimensions): the plans of least price."""
        rows = np.where(prices == self.least(prices), np.arange(prices.shape[1]), prices.shape[1])
        return np.minimum.reduceat(rows, self.starts, axis=1) - self.starts
