"""Scalarization: the single-objective subproblems that chains work on.

A subproblem minimises a weighted sum of the objectives, with a penalty on each that is over its
reference point and on each limit that is broken. The reference point lets it reach the dents of
a front, which no weighted sum does.
"""

import itertools
import math
from dataclasses import dataclass, fields

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.model.scoring import Scorer
from tolsel_evo.solvers.search.arrays import Subproblems
from tolsel_evo.solvers.search.sparse_model import SparseModel

_HIGHEST_PRICE = 300.0
_VIOLATION_PENALTY = 3.0
_OVER_PRICE, _LEAST_PENALTY = 3.0, 0.5


@dataclass(frozen=True)
class Solutions:
    """Plans, each with the subproblem that it is being improved for.

    Attributes:
        plans: (count, dimensions).
        keys: (count, criteria), on the scale of `Scorer.scaled`; NaN for a plan not yet scored.
        directions: (count,), the number of each one's weights among all that the search uses.
        weights, references: (count, objectives). A reference may be infinite.
        prices: (count, rows), the Lagrange multipliers of the linear model's rows.
        machines: (count, machines), the set that the next chain tries. If that is the set that
            the plan uses, it keeps to it.
    """

    plans: Ints
    keys: Floats
    directions: Ints
    weights: Floats
    references: Floats
    prices: Floats
    machines: Bools

    def __len__(self) -> int:
        return len(self.plans)

    def arrays(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)]

    def take(self, rows: np.ndarray) -> "Solutions":
        return Solutions(*(each[rows] for each in self.arrays()))

    @staticmethod
    def join(*parts: "Solutions") -> "Solutions":
        return Solutions(*map(np.concatenate, zip(*(part.arrays() for part in parts), strict=True)))


def weight_grid(objectives: int, most: int) -> Floats:
    """(count, objectives): evenly spread weights that add up to 1 (Das and Dennis 1998)."""
    if objectives == 1:
        return np.ones((min(most, 8), 1))
    steps = max(1, most - 1 if objectives == 2 else math.isqrt(2 * most) - 2)
    cuts = list(itertools.combinations_with_replacement(range(steps + 1), objectives - 1))
    # No weight is quite zero, so that the ends of the front are efficient too.
    return np.diff(np.array(cuts), prepend=0, append=steps) / steps + 1e-4


class Scalarization:
    """Turns weights and reference points into energies, and into the rows of `Subproblems`.

    Attributes:
        scales: (objectives,), what each objective is divided by.
        maxima: The objectives that are the largest of several rows, such as a bottleneck.
    """

    def __init__(self, model: SparseModel, scorer: Scorer) -> None:
        self._model, self.scales, self._spans = model, model.scales, scorer.spans
        table = model.table
        self._objective_rows = slice(len(table.objective_of))
        # The largest of several rows is held down by caps on all of them, not by a weight.
        self._is_sum = np.bincount(table.objective_of)[table.objective_of] == 1
        self.maxima = np.unique(table.objective_of[~self._is_sum])

    def energy(self, solutions: Solutions, keys: Floats) -> Floats:
        """keys: (count, ..., criteria) → (count, ...): the energy in each solution's subproblem."""
        shape = (len(solutions), *[1] * (keys.ndim - 2), len(self.scales))
        weights, references = solutions.weights.reshape(shape), solutions.references.reshape(shape)
        objectives = keys[..., : len(self.scales)]
        over = np.maximum(objectives - references, 0) * self._reference_penalties(weights)
        energy = ((weights * objectives + over) / self.scales).sum(axis=-1)
        if keys.shape[-1] < len(self._spans):
            return energy
        return energy + _VIOLATION_PENALTY * self.violation(keys)

    def violation(self, keys: Floats) -> Floats:
        """keys: (..., criteria) → (...): the sum of the limits' excesses, each over its range."""
        return (np.maximum(keys - self._model.limits, 0) / self._spans).sum(axis=-1)

    def subproblems(self, solutions: Solutions, offsets: Floats) -> Subproblems:
        """Their penalties are the highest prices that make sense."""
        table, rows = self._model.table, self._objective_rows
        weights = np.zeros_like(offsets)
        weights[:, rows] = (solutions.weights / self.scales)[:, table.objective_of]
        caps = np.tile(table.limits, (len(offsets), 1))
        caps[:, rows] = np.minimum(caps[:, rows], solutions.references[:, table.objective_of])
        penalties = np.tile(_HIGHEST_PRICE * table.unit_prices, (len(offsets), 1))
        soft = self._reference_penalties(solutions.weights) / self.scales
        is_soft = self._is_sum & (caps[:, rows] < table.limits[rows])
        penalties[:, rows] = np.where(is_soft, soft[:, table.objective_of], penalties[:, rows])
        weights[:, rows] *= self._is_sum
        return Subproblems(offsets, weights, caps, penalties)

    def priced(self, subproblems: Subproblems, prices: Floats, known: bool) -> Subproblems:
        """With penalties a little over the prices, so that a chain may cross a limit."""
        unit = self._model.table.unit_prices
        penalties = _OVER_PRICE * prices + _LEAST_PENALTY * unit if known else 3 * unit
        is_soft = subproblems.penalties < _HIGHEST_PRICE * unit
        return subproblems._replace(penalties=np.where(is_soft, subproblems.penalties, penalties))

    @staticmethod
    def _reference_penalties(weights: Floats) -> Floats:
        return weights + 0.1
