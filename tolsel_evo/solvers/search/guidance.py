"""Reduced costs: which changes are worth trying, and the plan that the prices themselves choose."""

from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.search.arrays import SparseTable


@dataclass(frozen=True)
class Guidance:
    """Some rows, each for one set of weights, prices and open machines.

    Attributes:
        reduced_costs: (rows, processes), each one's priced cost over the least of its dimension.
            It is infinite on a closed machine.
        by_promise: (rows, processes), the processes from the most worth trying to the least. A
            dimension's cheapest process ranks with its second cheapest.
        allowed: (rows,), how many of those are on open machines, and have an alternative.
    """

    reduced_costs: Floats
    by_promise: Ints
    allowed: Ints

    @classmethod
    def of(cls, table: SparseTable, costs: Floats) -> "Guidance":
        """costs: (rows, processes), priced."""
        reduced = costs - _least_of_dimension(table, costs)
        cheapest = _cheapest(table, reduced)
        promise = reduced.astype(np.float32)
        np.put_along_axis(promise, cheapest, np.inf, axis=1)
        runner_up = np.minimum.reduceat(promise, table.starts[:-1], axis=1)
        np.put_along_axis(promise, cheapest, runner_up, axis=1)
        # One sort of whole numbers is quicker than a stable sort, and as portable.
        keyed = promise.view(np.int32).astype(np.int64) << 32 | np.arange(costs.shape[1])
        order = np.sort(keyed, axis=1) & (2**32 - 1)
        return cls(reduced, order, np.maximum(np.isfinite(promise).sum(axis=1), 1))


def cheapest_choices(
    table: SparseTable, costs: Floats, noise: float, rng: np.random.Generator
) -> Ints:
    """(rows, dimensions): each dimension's cheapest process, after noise of this size."""
    noisy = costs + noise * rng.gumbel(size=costs.shape)
    return _cheapest(table, noisy - _least_of_dimension(table, noisy))


def moved_to_machines(
    table: SparseTable, choices: Ints, cheapest: Ints, costs: Floats, opened: Bools
) -> Ints:
    """Choices after a change of machines: those on a closed one move, and so do those whose
    cheapest process is on a machine that was `opened`: (rows, machines)."""
    displaced = np.isinf(np.take_along_axis(costs, choices, axis=1))
    rows = np.arange(len(choices))[:, None, None]
    attracted = np.pad(opened, ((0, 0), (0, 1)))[rows, table.machines[cheapest]].any(axis=2)
    return np.where(displaced | attracted, cheapest, choices)


def _least_of_dimension(table: SparseTable, costs: Floats) -> Floats:
    least = np.minimum.reduceat(costs, table.starts[:-1], axis=1)
    return least.repeat(np.diff(table.starts), axis=1)


def _cheapest(table: SparseTable, reduced: Floats) -> Ints:
    numbers = (reduced == 0) * np.arange(reduced.shape[1])
    return np.maximum.reduceat(numbers, table.starts[:-1], axis=1)
