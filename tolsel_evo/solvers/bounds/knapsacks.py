"""With every machine decided, the plans under some caps: a knapsack for each limit.

The relaxation's multipliers rule out most processes, and share each remaining one's cost among the
limits that it is in. Each limit alone is then a multiple-choice knapsack, solved by dynamic
programming, and the sum of those bounds a depth-first search (Lagrangian decomposition, Guignard
and Kim, 1987). Whether a plan fits is decided in integers.
"""

import math
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.bounds.model import OPEN, LinearModel
from tolsel_evo.solvers.bounds.relaxation import ROUNDING, Relaxed
from tolsel_evo.solvers.highs import Spend

_TABLE_BITS = 9
_MOST_PLANS = 64
_CEILINGS = (0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 1.0)
"""Shares of the way from the bound to the caps. Low ceilings come first, to find the best plan."""

_STEPS_A_SEARCH = 1_000_000
_STEPS_A_NODE = 10
_STEPS_A_TERM = 6


@dataclass(frozen=True)
class Searched:
    """plans: (count, dimensions), some of those within the caps.

    Every other plan within them has `weights @ keys >= least`, which is infinite if there is none.
    """

    plans: Ints
    weights: Floats
    least: float


class Knapsacks:
    def __init__(self, model: LinearModel) -> None:
        self._model = model
        # An objective that is one row goes into the cost. Every other row is a knapsack.
        self._weighed = (model.owners < model.objectives) & (model.row_counts[model.owners] == 1)
        dense = model.rows.toarray().T
        self._setups = dense[model.processes :]
        members = np.maximum.reduceat(dense[: model.processes], model.starts[:-1]) > 0
        self._order = _search_order(members[:, ~self._weighed])
        self._rank = np.argsort(self._order)[model.dimension_of]
        self._processes = np.argsort(self._rank, kind="stable")
        self._loads = dense[self._processes]

    def search(
        self,
        machines: Ints,
        caps: Ints,
        relaxed: Relaxed,
        nodes: int,
        spend: Spend,
        every: bool = False,
    ) -> Searched:
        """Find the best plan by the relaxation's weights, or `every` plan, within `caps`."""
        from tolsel_evo.solvers.bounds.depth_first import descend, tabulate

        model, weighed = self._model, self._weighed
        spend(_STEPS_A_SEARCH + 10 * self._loads.size)
        weights = relaxed.weights * (model.row_counts[: model.objectives] == 1)
        none = Searched(np.empty((0, len(model.sizes)), dtype=np.int64), weights, math.inf)
        caps = np.minimum(caps, model.highs)
        room = caps[model.owners] - model.offsets - (machines == OPEN) @ self._setups
        prices = relaxed.multipliers.copy()
        prices[weighed] += weights[model.owners[weighed]]
        margin = ROUNDING * prices @ (abs(room) + self._loads.sum(axis=0))

        # Drop the processes that alone pass a cap, or whose reduced cost alone is too high.
        options = np.flatnonzero(model.allowed(machines)[self._processes])
        loads = self._loads[options]
        while True:
            ranks = self._rank[self._processes[options]]
            starts = np.searchsorted(ranks, np.arange(len(model.sizes) + 1))
            if not np.diff(starts).all():
                return none
            least = np.minimum.reduceat(loads, starts[:-1])
            loads, room = loads - least[ranks], room - least.sum(axis=0)
            priced = loads @ prices
            cheapest = np.minimum.reduceat(priced, starts[:-1])
            slack = prices @ room - cheapest.sum() + margin
            kept = (priced - cheapest[ranks] <= slack) & (loads <= room).all(axis=1)
            if kept.all():
                break
            options, loads = options[kept], loads[kept]

        most = np.maximum.reduceat(loads, starts[:-1])
        rows = np.flatnonzero(~weighed & (most.sum(axis=0) > room))
        members = most[:, rows] > 0
        term_ranks, term_rows = map(np.ascontiguousarray, np.nonzero(members))
        term_starts = np.searchsorted(term_ranks, np.arange(len(starts)))
        costs = loads[:, weighed] @ weights[model.owners[weighed]]
        cheapest = np.minimum.reduceat(costs, starts[:-1])
        costs -= cheapest[ranks]
        ceiling = room[weighed] @ weights[model.owners[weighed]] - cheapest.sum()
        charges = loads[:, rows] * prices[rows]
        evenly = (costs + charges.sum(axis=1)) / np.maximum(members.sum(axis=1), 1)[ranks]
        shares = np.ascontiguousarray(evenly[:, None] - charges)
        shifts = np.maximum(np.frexp(room[rows])[1] - _TABLE_BITS, 0).astype(np.int64)
        columns = np.r_[rows, np.flatnonzero(weighed)]
        loads, room = np.ascontiguousarray(loads[:, columns]), room[columns]
        tables = np.empty((len(term_rows) + 1, 2**_TABLE_BITS))
        tables[-1] = 0
        after = np.empty(len(term_rows) + len(rows), dtype=np.int64)
        layout = starts, term_starts, term_rows, loads
        tabulate(*layout, shares, room[: len(rows)], shifts, tables, after)
        spend(tables.size)
        bounds = np.empty(len(starts))
        bounds[0] = tables[after[len(term_rows) :], room[: len(rows)] >> shifts].sum()

        found = np.empty((_MOST_PLANS, len(model.sizes)), dtype=np.int64)
        chosen, cleared = found[0].copy(), bounds[0]
        for share in _CEILINGS[-1 if every or ceiling <= bounds[0] else 0 :]:
            height = ceiling - (1 - share) * (ceiling - bounds[0])
            gain = -1 if every else 2 * margin + 1e-300
            count, spent = descend(
                *layout,
                costs,
                room.copy(),
                shifts,
                tables,
                after,
                bounds,
                height + margin,
                gain,
                nodes,
                chosen,
                found,
            )
            spend(spent * (_STEPS_A_NODE + _STEPS_A_TERM * len(term_rows) / len(model.sizes)))
            nodes -= spent
            if nodes < 0 or (count and not every):
                break
            cleared = height if share < 1 else math.inf
        plans = np.empty_like(found[:count])
        plans[:, self._order] = self._processes[options[found[:count]]]
        below = ceiling - cleared + margin + ROUNDING * weights @ abs(caps[: model.objectives])
        return Searched(
            plans - model.starts[:-1], weights, weights @ caps[: model.objectives] - below
        )


def _search_order(members: np.ndarray) -> Ints:
    """Dimensions, a row at a time: always the row with the fewest left, so that rows close early.

    members: (dimensions, rows), whether each dimension is in each row.
    """
    order: list[int] = []
    placed, left = np.zeros(len(members), dtype=bool), members.sum(axis=0)
    while left.any():
        new = np.flatnonzero(members[:, np.where(left, left, len(members) + 1).argmin()] & ~placed)
        order += new[np.argsort(-members[new].sum(axis=1), kind="stable")].tolist()
        placed[new], left = True, left - members[new].sum(axis=0)
    return np.array([*order, *np.flatnonzero(~placed)], dtype=np.int64)
