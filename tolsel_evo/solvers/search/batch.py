"""Plans on their way through a search, before and after they are scored."""

from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.numbers import Ints, Plans
from tolsel_evo.model.scoring import Scorer


@dataclass(frozen=True)
class Batch:
    """Scored plans. plans: (count, dimensions); sums: (count, columns); keys: (count, criteria).

    directions: (count,), the row of `Compass.weights` that each plan is being improved along.
    """

    plans: Plans
    sums: Ints
    keys: Ints
    directions: Ints

    def __len__(self) -> int:
        return len(self.plans)

    def take(self, rows: np.ndarray) -> "Batch":
        return Batch(self.plans[rows], self.sums[rows], self.keys[rows], self.directions[rows])

    @staticmethod
    def join(*batches: "Batch") -> "Batch":
        return Batch(
            np.concatenate([each.plans for each in batches]),
            np.concatenate([each.sums for each in batches]),
            np.concatenate([each.keys for each in batches]),
            np.concatenate([each.directions for each in batches]),
        )


class Draft:
    """Copies of scored plans that are being changed, with their sums kept in step."""

    def __init__(self, scorer: Scorer, parents: Batch) -> None:
        self.scorer, self.directions = scorer, parents.directions
        self.plans, self.sums = parents.plans.copy(), parents.sums.copy()

    def change(self, rows: Ints, dimensions: Ints, processes: Ints) -> None:
        """One change in each of these distinct rows."""
        self.sums[rows] += self.scorer.change(dimensions, self.plans[rows, dimensions], processes)
        self.plans[rows, dimensions] = processes

    def replace(self, rows: Ints, plans: Ints) -> None:
        self.plans[rows], self.sums[rows] = plans, self.scorer.sums(plans)

    def reset(self, rows: Ints, rng: np.random.Generator) -> None:
        """Give one random dimension of each row another of its processes, all equally likely."""
        sizes = self.scorer.sizes
        free = np.flatnonzero(sizes > 1)
        dimensions = free[rng.integers(len(free), size=len(rows))]
        onward = rng.integers(1, sizes[dimensions])
        self.change(rows, dimensions, (self.plans[rows, dimensions] + onward) % sizes[dimensions])
