"""The best plans of each set of open machines, on the front or not.

A set's first plans are beaten by those of sets that have been polished for longer. Kept apart, a
good set gets the time to catch up.
"""

import numpy as np

from tolsel_evo.solvers.search.batch import Batch
from tolsel_evo.solvers.search.compass import Compass
from tolsel_evo.solvers.search.table import Table

_SECTORS = 10
_MOST_KEPT = 300
_CORE = 10
"""About how many of the leading niches get half of all first visits."""


class Niches:
    """A niche is a set of machines with a sector of the directions, and holds one plan."""

    def __init__(
        self, table: Table, compass: Compass, seeds: Batch, rng: np.random.Generator
    ) -> None:
        self._table, self._compass = table, compass
        self._codes = rng.integers(2**40, size=table.machines) * _SECTORS
        self._batches = [seeds]
        self._visits = np.zeros(0)

    def add(self, batch: Batch) -> None:
        self._batches.append(batch)

    def draw(self, count: int, rng: np.random.Generator) -> Batch:
        """The likelier the nearer to the best in their direction, and the less tried."""
        met = Batch.join(*self._batches)
        visits = np.pad(self._visits, (0, len(met) - len(self._visits)))
        order = np.argsort(self._compass.lag(met), kind="stable")
        sectors = met.directions * _SECTORS // len(self._compass.weights)
        niches = (self._table.users(met.sums) > 0) @ self._codes + sectors
        kept = order[np.sort(np.unique(niches[order], return_index=True)[1])[:_MOST_KEPT]]
        self._batches, self._visits = [met.take(kept)], visits[kept]
        odds = (np.arange(len(kept)) + _CORE) ** -2.0 / (1 + self._visits) ** 1.5
        rows = rng.choice(len(kept), size=count, p=odds / odds.sum())
        np.add.at(self._visits, rows, 1)
        return self._batches[0].take(rows)
