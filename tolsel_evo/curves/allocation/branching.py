"""The choice of processes under one stack, by branch and bound on Lagrangian bounds.

Put any price on the stack's limit. Each process then has a least priced cost, and a plan costs at
least the sum of those less the price. A partial plan carries that sum for a hundred prices, so its
bound is the largest of them, with each dimension still open at its own least.
"""

import math

import numpy as np

from tolsel_evo.curves.allocation.lagrange import LOG_PRICES, lagrange, tolerances_at
from tolsel_evo.curves.allocation.program import FULL, Curves, Selection
from tolsel_evo.model.numbers import Floats, Ints

_GAP = 1e-9
_BEAMS = (2**6, 2**16)
"""The most partial plans made at a stage: first to find a good plan, then to prove it."""
_MOST_TRIED = 20


def select_by_branching(curves: Curves, dimensions: list[Ints]) -> Selection | None:
    """`dimensions` has the rows of each. None if no plan fits."""
    prices = _prices(curves, dimensions)
    # The last column is the least use of the limit, which tells the plans that can't fit.
    table = np.column_stack([_priced(curves, prices), curves.use(curves.low)[0]])
    best, cost, bound = None, math.inf, -math.inf
    for beam in _BEAMS:
        plans, bounds, dropped = _search(table, prices, dimensions, _below(cost), beam)
        for rows, least in zip(plans[:_MOST_TRIED], bounds, strict=False):
            if least >= _below(cost):
                break
            chosen = curves.take(rows)
            if (found := float(chosen.cost(lagrange(chosen)).sum())) < cost:
                best, cost = rows, found
        bound = max(bound, min(cost, dropped, *bounds[_MOST_TRIED : _MOST_TRIED + 1]))
        if bound >= _below(cost):
            break
    return None if best is None else Selection(best, float(bound), bool(bound >= _below(cost)))


def _below(cost: float) -> float:
    return cost - _GAP * abs(cost) if math.isfinite(cost) else cost


def _priced(curves: Curves, prices: Floats) -> Floats:
    """(rows, prices)."""
    tolerances = tolerances_at(curves, prices)
    return (curves.cost(tolerances) + prices[:, None] * curves.use(tolerances)[:, 0]).T


def _prices(curves: Curves, dimensions: list[Ints]) -> Floats:
    """Prices that crowd about the one with the best bound, which is in the middle."""
    starts = [rows[0] for rows in dimensions]
    cheap, dear = LOG_PRICES
    for _ in range(6):
        logs = np.linspace(cheap, dear, 17)
        prices = np.exp(logs)
        least = np.minimum.reduceat(_priced(curves, prices), starts).sum(axis=0)
        at = int((least - prices * FULL).argmax())
        cheap, dear = logs[max(at - 1, 0)], logs[min(at + 1, 16)]
    away = np.geomspace(0.002, 30, 50)
    return np.exp(logs[at] + np.concatenate([-away[::-1], [0], away]))


def _search(
    table: Floats, prices: Floats, dimensions: list[Ints], ceiling: float, beam: int
) -> tuple[Ints, Floats, float]:
    """Plans with a bound under `ceiling`, best first; their bounds; the least bound left out."""
    middle = len(prices) // 2
    # Clear choices go first, so that partial plans multiply only in the last stages.
    margins = [np.diff(np.sort(np.r_[table[rows, middle], np.inf])[:2])[0] for rows in dimensions]
    order = np.argsort(margins, kind="stable")[::-1]
    least = np.array([table[dimensions[at]].min(axis=0) for at in order])
    ahead = np.vstack([least[::-1].cumsum(axis=0)[::-1], np.zeros(table.shape[1])])
    ahead -= np.r_[prices * FULL, FULL]
    mix = np.sqrt(np.arange(2, table.shape[1] + 2)) / (np.abs(table).sum(axis=0) + 1e-300)
    sums, bounds, dropped, links = np.zeros((1, table.shape[1])), np.zeros(1), math.inf, []
    for stage, at in enumerate(order):
        rows = dimensions[at]
        if len(sums) > (room := max(1, beam // len(rows))):
            sums, dropped = sums[:room], min(dropped, bounds[room])
        sums = (sums[:, None] + table[rows]).reshape(-1, table.shape[1])
        whole = sums + ahead[stage + 1]
        bounds = whole[:, :-1].max(axis=1)
        kept = np.flatnonzero((bounds < ceiling) & (whole[:, -1] <= 0))
        # Identical dimensions give the same sums in many orders; one of each is enough.
        kept = kept[np.unique((sums[kept] @ mix).round(12), return_index=True)[1]]
        kept = kept[bounds[kept].argsort(kind="stable")]
        sums, bounds = sums[kept], bounds[kept]
        links.append((at, kept // len(rows), rows[kept % len(rows)]))
    return _plans(links, min(len(sums), _MOST_TRIED)), bounds, dropped


def _plans(links: list[tuple[int, Ints, Ints]], count: int) -> Ints:
    """(count, dimensions): the rows of the first plans, followed back through their parents."""
    plans, states = np.empty((count, len(links)), dtype=np.int64), np.arange(count)
    for at, parents, rows in reversed(links):
        plans[:, at], states = rows[states], parents[states]
    return plans
