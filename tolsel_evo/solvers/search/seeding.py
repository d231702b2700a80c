"""Guided seeding: the relaxed optimum of many weights.

With the limits priced into the weighted objectives, and a given set of machines open, the best plan
is simply each dimension's cheapest process. Every such plan tried here is an evaluation.
"""

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.memory import Memory
from tolsel_evo.solvers.search.batch import Batch
from tolsel_evo.solvers.search.machines import switched
from tolsel_evo.solvers.search.table import Table, weighted

_PRICING_ROUNDS = 14
_MACHINE_ROUNDS = 28
_LARGEST_LOG_PRICE = 12


def seeding_rounds(limits: int, machines: int) -> int:
    """The most evaluations that seeding spends on one direction."""
    pricing = _PRICING_ROUNDS if limits else 1
    return pricing + (1 + _MACHINE_ROUNDS + pricing // 2 if machines else 0)


class Relaxation:
    """One relaxed problem for each row of `weights`, all solved side by side."""

    def __init__(self, budget: Budget, memory: Memory, table: Table, weights: Floats) -> None:
        self._budget, self._memory, self._table, self._weights = budget, memory, table, weights
        self._scorer = scorer = budget.problem.scorer
        self._limited = np.isin(np.arange(len(scorer.criteria)), scorer.limited)
        self._log_prices = np.zeros_like(weights)
        self._open = np.ones((len(weights), table.machines), dtype=bool)
        self._known: dict[int, Ints] = {}
        self._batches: list[Batch] = []

    @property
    def prices(self) -> Floats:
        """(directions, criteria): what a unit of each limited criterion is worth."""
        return np.exp(self._log_prices) * self._limited

    def seeds(self, choose_machines: bool, rng: np.random.Generator) -> Batch:
        """Every distinct plan that was met, the later ones the better."""
        rounds = _PRICING_ROUNDS if self._limited.any() else 1
        self._settle_prices(rounds, stride=1.0)
        if choose_machines:
            self._choose_machines(rng)
            self._settle_prices(rounds // 2, stride=0.4)
        return Batch.join(*self._batches)

    def _settle_prices(self, rounds: int, stride: float) -> None:
        """A price rises while its limit is passed, and falls otherwise; a turn halves its step."""
        step, last = np.full_like(self._weights, stride), np.zeros_like(self._weights)
        for _ in range(rounds):
            turn = np.where(self._optimum(self._open) > self._scorer.bounds, 1.0, -1.0)
            step *= np.where(turn * last < 0, 0.5, np.where(step < stride, 1.1, 1.3))
            moved, last = self._log_prices + turn * step, turn
            self._log_prices = moved.clip(-_LARGEST_LOG_PRICE, _LARGEST_LOG_PRICE)

    def _choose_machines(self, rng: np.random.Generator) -> None:
        """Open and close machines at random, and keep what lowers the priced total."""
        worth = (self._weights + self.prices) / self._scorer.spans
        best = (self._optimum(self._open) * worth).sum(axis=1)
        for _ in range(_MACHINE_ROUNDS):
            trial = switched(self._open, rng)
            total = (self._optimum(trial) * worth).sum(axis=1)
            better = total <= best
            self._open[better], best[better] = trial[better], total[better]

    def _optimum(self, is_open: Bools) -> Ints:
        """The keys of each direction's relaxed optimum: (directions, criteria)."""
        table = self._table
        prices = weighted(self._weights + self.prices, table.effects)
        plans = table.cheapest(prices + table.barred(~is_open) if table.machines else prices)
        marks, new = self._memory.marks(plans), np.flatnonzero(self._memory.admit(plans))
        scores = self._budget.score(plans[new])
        self._batches.append(Batch(plans[new], scores.sums, scores.keys, new))
        self._known.update(zip(marks[new].tolist(), scores.keys, strict=True))
        return np.array([self._known[mark] for mark in marks.tolist()])
