"""Moves that open or close a whole machine, which single changes can't pay for one at a time."""

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.search.batch import Draft
from tolsel_evo.solvers.search.table import Table


def switched(is_open: Bools, rng: np.random.Generator) -> Bools:
    """(count, machines) → the same, with one machine closed, one opened, or both."""
    each = np.arange(len(is_open))
    to_close = (rng.random(is_open.shape) + is_open).argmax(axis=1)
    to_open = (rng.random(is_open.shape) + ~is_open).argmax(axis=1)
    kind = np.where(is_open.all(axis=1), 0, rng.integers(3, size=len(is_open)))
    opens, closes = kind > 0, kind < 2
    result = is_open.copy()
    result[each[opens], to_open[opens]] = True
    result[each[closes], to_close[closes]] = False
    return result


def switch_machines(
    draft: Draft, rows: Ints, table: Table, prices: Floats, rng: np.random.Generator
) -> None:
    """Move the dimensions that lose their machine, and those that are best made on the new one.

    prices: (rows, processes).
    """
    before = table.users(draft.sums[rows]) > 0
    after = switched(before, rng)
    shut_out, newly_open = table.barred(~after), table.barred(after & ~before)
    now, best = draft.plans[rows], table.cheapest(prices + shut_out)
    displaced = np.take_along_axis(shut_out, now + table.starts, axis=1) > 0
    attracted = np.take_along_axis(newly_open, best + table.starts, axis=1) > 0
    draft.replace(rows, np.where(displaced | attracted, best, now))
