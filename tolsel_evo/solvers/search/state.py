"""One run's search: its seeds, its memory, and the steps from parents to scored children."""

import numpy as np

from tolsel_evo.model.numbers import Bools, Ints
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.memory import Memory
from tolsel_evo.solvers.search.batch import Batch, Draft
from tolsel_evo.solvers.search.compass import Compass, weight_grid
from tolsel_evo.solvers.search.gaps import Gaps
from tolsel_evo.solvers.search.machines import switch_machines
from tolsel_evo.solvers.search.moves import GuidedMoves
from tolsel_evo.solvers.search.niches import Niches
from tolsel_evo.solvers.search.options import SearchOptions
from tolsel_evo.solvers.search.seeding import Relaxation, score_unseen, seeding_rounds
from tolsel_evo.solvers.search.table import Table

_SEEDING_SHARE = 0.3
_MOST_PRICES = 2**21
_STALE_SHARE = 0.25


class Search:
    """Making one scores `seeds`, the first plans of the run."""

    def __init__(self, budget: Budget, options: SearchOptions, rng: np.random.Generator) -> None:
        self._budget, self.rng = budget, rng
        self.scorer = scorer = budget.problem.scorer
        self._memory, self._table = Memory(budget.problem), Table(scorer)
        self.switches_machines = bool(options.guided and options.machines and self._table.machines)
        rounds = seeding_rounds(len(scorer.limited), self._table.machines)
        most = min(_SEEDING_SHARE * budget.left / rounds, _MOST_PRICES / len(scorer.terms))
        weights = weight_grid(scorer, max(2, int(most)))
        if options.guided and options.seeding:
            relaxation = Relaxation(budget, self._memory, self._table, weights)
            self.seeds, prices = relaxation.seeds(self.switches_machines, rng), relaxation.prices
        else:
            plans, prices = self._random_plans(len(weights)), np.zeros_like(weights)
            self.seeds = score_unseen(budget, self._memory, plans, np.arange(len(plans)))
        # Even the ranges of the criteria are knowledge of the table.
        scale = scorer.spans if options.guided else np.maximum(np.ptp(self.seeds.keys, axis=0), 1.0)
        self.compass = Compass(scorer, weights, prices, scale)
        self.compass.facing(self.seeds.keys, rng)
        self._gaps = Gaps(budget, self.compass) if options.gaps else None
        self._niches = None
        if self.switches_machines and options.gaps and options.niches:
            self._niches = Niches(self._table, self.compass, self.seeds, rng)
        self._moves = None
        if options.guided:
            self._moves = GuidedMoves(scorer, self._table, self.compass, self._memory, options, rng)

    @property
    def running(self) -> bool:
        return bool(self._budget.left) and not self._memory.complete

    def at_gaps(self, count: int, niche_share: float) -> Batch | None:
        """Parents from the archive, and with set-ups a share from the niches.

        None where `gaps` is off, or there are no niches and nothing is feasible yet.
        """
        if self._gaps is None:
            return None
        if self._niches is None:
            return self._gaps.draw(count, self.rng)
        drawn = self._gaps.draw(count - round(count * niche_share), self.rng)
        apart = self._niches.draw(count - len(drawn or ()), self.rng)
        return Batch.join(drawn, apart) if drawn else apart

    def mutate(self, draft: Draft, rows: Ints, keys: Ints, switching: Bools) -> None:
        """Change these rows. `keys` are their parents', and `switching` asks for a machine move."""
        if self._moves is None:
            draft.reset(rows, self.rng)
            draft.reset(rows[self.rng.random(len(rows)) < 0.5], self.rng)
            return
        if switching.any():
            prices = self._moves.prices[draft.directions[rows[switching]]]
            switch_machines(draft, rows[switching], self._table, prices, self.rng)
        self._moves.change(draft, rows[~switching], keys[~switching])

    def unseen(self, draft: Draft) -> Ints:
        """The rows that hold plans never met before, which are now remembered.

        Where many are known, those are changed further, and at last drawn anew, so that a run on
        a small problem goes on to its last plan.
        """
        new = self._memory.admit(draft.plans)
        for last_resort in (False, False, True):
            stale = np.flatnonzero(~new)
            if len(stale) <= _STALE_SHARE * len(new):
                break
            if last_resort:
                draft.replace(stale, self._random_plans(len(stale)))
            else:
                draft.reset(stale, self.rng)
            new[stale] = self._memory.admit(draft.plans[stale])
        return np.flatnonzero(new)

    def evaluate(self, draft: Draft, rows: Ints) -> Batch:
        plans, sums = draft.plans[rows], draft.sums[rows]
        keys = self._budget.score_changed(plans, sums).keys
        batch = Batch(plans, sums, keys, draft.directions[rows])
        if self._niches:
            self._niches.add(batch)
        return batch

    def _random_plans(self, count: int) -> Ints:
        return self.rng.integers(self.scorer.sizes, size=(count, len(self.scorer.sizes)))
