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
    return pricing + 1 + (1 + _MACHINE_ROUNDS + pricing // 2 if machines else 0)


def score_unseen(budget: Budget, memory: Memory, plans: Ints, directions: Ints) -> Batch:
    new = memory.admit(plans)
    scores = budget.score(plans[new])
    return Batch(plans[new], scores.sums, scores.keys, directions[new])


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
        met = Batch.join(*self._batches)
        return Batch.join(self._blends(met, rng), met)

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

    def _blends(self, met: Batch, rng: np.random.Generator) -> Batch:
        """Mixtures of neighbouring plans that differ in many dimensions.

        Alike dimensions all change process at the same weights, which leaves a hole between two
        relaxed optima that single changes are slow to cross.
        """
        met = met.take(np.lexsort(met.keys.T[::-1]))
        between = np.maximum((met.plans[1:] != met.plans[:-1]).sum(axis=1) - 1, 0)
        if not between.any():
            return met.take(np.arange(0))
        pairs = rng.choice(len(between), size=len(self._weights), p=between / between.sum())
        first = rng.random(met.plans[pairs].shape) < rng.random((len(pairs), 1))
        plans = np.where(first, met.plans[pairs], met.plans[pairs + 1])
        return score_unseen(self._budget, self._memory, plans, met.directions[pairs])

    def _optimum(self, is_open: Bools) -> Ints:
        """The keys of each direction's relaxed optimum: (directions, criteria)."""
        table = self._table
        prices = weighted(self._weights + self.prices, table.effects)
        plans = table.cheapest(prices + table.barred(~is_open) if table.machines else prices)
        marks = self._memory.marks(plans)
        new = score_unseen(self._budget, self._memory, plans, np.arange(len(plans)))
        self._batches.append(new)
        self._known.update(zip(marks[new.directions].tolist(), new.keys, strict=True))
        return np.array([self._known[mark] for mark in marks.tolist()])
