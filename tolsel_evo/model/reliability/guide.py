"""About what each process adds to the index of a system's failures, for guided search."""

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.reliability.indices import compressed, index_of, share_at
from tolsel_evo.model.reliability.system import System

_PRICES = np.geomspace(1e-4, 1e4, 65)
_ROUNDS = 30


def linearised(system: System, costs: Floats, share: float) -> Floats:
    """(processes,): a sum that follows the index among cheap plans that fail this often.

    Each mode's own index is measured by changing one dimension at a time. The modes are then
    weighted by their shares of the failures, averaged over the plans that the weights lead to, so
    that every mode that a cheap plan would run into has its say.
    """
    starts, sigma = system.sizes.starts, system.sizes.rows.sigma
    sizes = np.diff(starts)
    least = np.minimum.reduceat(sigma, starts[:-1]).repeat(sizes)
    most = np.maximum.reduceat(sigma, starts[:-1]).repeat(sizes).clip(min=1e-300)
    looseness = (sigma**2 - least**2) / most**2
    costs = costs if np.ptp(costs) else -np.sqrt(looseness)
    path = _cheap_plans(costs, looseness, starts)[::2]
    anchor = path[np.abs(index_of(system.estimate(path, True).total) - _index(share)).argmin()]
    own = _by_mode(system, anchor)
    # Where the anchor can't fail at all, a tighter process is still the safer one.
    own += 0.01 * _index(share) * (looseness / len(sizes))[:, None]
    weights = np.full(own.shape[1], 1 / own.shape[1])
    for turn in range(_ROUNDS):
        rows = starts[:-1] + _cheap_plans(costs, own @ weights, starts)
        shares = share_at(own[rows].sum(axis=1))
        found = shares[np.abs(index_of(shares.sum(axis=1)) - _index(share)).argmin()]
        if found.any():
            weights += (found / found.sum() - weights) / (turn + 2)
    guide = own @ weights
    level = index_of(system.estimate(anchor[None], True).total).clip(max=1)[0]
    return guide + (level - guide[starts[:-1] + anchor].sum()) / len(sizes)


def _index(share: float) -> float:
    return float(index_of(np.array(share)))


def _cheap_plans(costs: Floats, loads: Floats, starts: Ints) -> Ints:
    """(prices, dimensions): the plans of least cost + price × load."""
    sizes = np.diff(starts)
    rows = starts[:-1, None] + np.minimum(np.arange(sizes.max()), sizes[:, None] - 1)
    prices = _PRICES * (np.ptp(costs[rows], axis=1).sum() or 1)
    prices /= np.ptp(loads[rows], axis=1).sum() or 1
    return np.array([(costs + price * loads)[rows].argmin(axis=1) for price in prices])


def _by_mode(system: System, anchor: Ints) -> Floats:
    """(processes, modes): sums that give each mode's index at the anchor and one change from it."""
    starts = system.sizes.starts
    dimensions = np.arange(len(anchor)).repeat(np.diff(starts))
    used = np.unique(np.concatenate([mode.columns for mode in system.modes]))
    rows = np.flatnonzero(np.isin(dimensions, used))
    plans = np.tile(anchor.astype(np.int32), (len(rows) + 1, 1))
    plans[np.arange(len(rows)), dimensions[rows]] = rows - starts[dimensions[rows]]
    indices = compressed(index_of(system.estimate(plans, rough=True).by_mode))
    found = np.tile(indices[-1] / len(anchor), (len(dimensions), 1))
    found[rows] += indices[:-1] - indices[-1]
    return found
