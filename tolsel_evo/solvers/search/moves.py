"""Guided changes: one to three processes of a plan, chosen from the table.

A change is the best of a few drawn at random, by two things that the table tells: its reduced cost,
and whether its size fits the slack that the parent has left. No objective of a child is worked out
here, and none is compared with the archive: that takes an evaluation.
"""

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.scoring import Scorer
from tolsel_evo.solvers.memory import Memory
from tolsel_evo.solvers.search.batch import Draft
from tolsel_evo.solvers.search.compass import Compass
from tolsel_evo.solvers.search.options import SearchOptions
from tolsel_evo.solvers.search.table import BARRED, Table, weighted

_LEADING_SHARES = (0.25, 0.7)
"""The shares of moves with at least two, and at least one, change before the closing one."""
_LEADING_DRAWS = 4
_CLOSING_DRAWS = 32
_CORE = 30
"""About how many of the most promising processes get half of all draws."""
_CORE_WITH_MACHINES = 240
_MISFIT, _MISFIT_PER_SHARE = 10.0, 100.0


class GuidedMoves:
    """prices: (directions, processes), each process's weighted objectives and priced limits."""

    def __init__(
        self,
        scorer: Scorer,
        table: Table,
        compass: Compass,
        memory: Memory,
        options: SearchOptions,
        rng: np.random.Generator,
    ) -> None:
        self._scorer, self._table, self._memory = scorer, table, memory
        self._options, self._rng = options, rng
        self.prices = weighted(compass.weights + compass.prices, table.effects)
        self._setups = weighted(compass.weights + compass.prices, table.setups)
        self._loads = table.effects[scorer.limited]
        self._first_row = table.starts[table.dimension_of]
        self._by_promise = _by_promise(table, self.prices)
        ranks = np.arange(len(table.dimension_of))
        core = _CORE_WITH_MACHINES if table.machines else _CORE
        odds = (ranks + core) ** (-2.0 if options.reduced_cost else 0.0)
        # Drawn once and read at random offsets, which is far quicker than drawing each time.
        self._ranks = rng.choice(ranks, size=2**16, p=odds / odds.sum())
        if table.machines:
            self._groups, group_of = np.unique(table.uses, axis=0, return_inverse=True)
            self._group_of = group_of.ravel()

    def change(self, draft: Draft, rows: Ints, keys: Ints) -> None:
        """Change these rows of the draft, whose parents have `keys`: (rows, criteria)."""
        scorer, options = self._scorer, self._options
        excess = scorer.excess(keys)
        to_fit = np.where((excess > 0).any(axis=1), options.repair, options.pairs)
        if options.pairs and len(scorer.limited):
            length = self._rng.random(len(rows))
            for share in _LEADING_SHARES:
                some = np.flatnonzero(length < share)
                new, old = self._draw(draft, rows[some], _LEADING_DRAWS)
                loss = self._reduced_cost(draft, rows[some], new, old)
                excess[some] += self._make(draft, rows[some], new, old, loss)
        new, old = self._draw(draft, rows, _CLOSING_DRAWS)
        loss = self._reduced_cost(draft, rows, new, old)
        for over, loads in zip(excess.T, self._loads, strict=True):
            misfit = np.maximum((over - 1e-12)[:, None] + loads.take(new) - loads.take(old), 0)
            loss += (_MISFIT * (misfit > 0) + _MISFIT_PER_SHARE * misfit) * to_fit[:, None]
        codes = self._memory.codes
        marks = self._memory.marks(draft.plans[rows])[:, None] + codes.take(new) - codes.take(old)
        loss[self._memory.recalls(marks)] = np.inf
        self._make(draft, rows, new, old, loss)

    def _draw(self, draft: Draft, rows: Ints, count: int) -> tuple[Ints, Ints]:
        """(rows, count) twice: table rows drawn by promise, and those that they would replace."""
        offsets = self._rng.integers(len(self._ranks) - count, size=(len(rows), 1))
        ranks = self._ranks.take(offsets + np.arange(count))
        new = self._by_promise.take(draft.directions[rows, None] * self.prices.shape[1] + ranks)
        places = rows[:, None] * draft.plans.shape[1] + self._table.dimension_of.take(new)
        return new, self._first_row.take(new) + draft.plans.take(places)

    def _reduced_cost(self, draft: Draft, rows: Ints, new: Ints, old: Ints) -> Floats:
        """The new process's price over the old one's, with the set-up of any machine it opens."""
        if not self._options.reduced_cost:
            return np.where(new == old, np.inf, 0.0)
        directions = draft.directions[rows]
        first = directions[:, None] * self.prices.shape[1]
        loss = self.prices.take(first + new) - self.prices.take(first + old)
        if self._table.machines:
            closed = self._table.users(draft.sums[rows]) == 0
            opening = weighted(self._setups[directions] * closed, self._groups.T)
            loss += np.take_along_axis(opening, self._group_of.take(new), axis=1)
        loss[new == old] = np.inf
        return loss

    def _make(self, draft: Draft, rows: Ints, new: Ints, old: Ints, loss: Floats) -> Floats:
        """Make each row's change of least loss. Returns what it adds to each limited criterion."""
        choice = np.arange(len(rows)), loss.argmin(axis=1)
        chosen, replaced = new[choice], old[choice]
        draft.change(rows, self._table.dimension_of[chosen], chosen - self._first_row[chosen])
        return (self._loads[:, chosen] - self._loads[:, replaced]).T


def _by_promise(table: Table, prices: Floats) -> Ints:
    """(directions, processes): table rows in order of reduced cost."""
    reduced = prices - table.least(prices)
    is_best = reduced == 0
    tied = np.add.reduceat(is_best, table.starts, axis=1)[:, table.dimension_of] > 1
    # A dimension's best process is wanted as often as its runner-up, being the way back from it.
    runner_up = table.least(np.where(is_best, BARRED, reduced))
    return np.argsort(np.where(is_best & ~tied, runner_up, reduced), axis=1, kind="stable")
