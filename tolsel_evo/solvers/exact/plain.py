"""The method in plain NumPy, for problems too small to be worth loading the compiler."""

import numpy as np

from tolsel_evo.model.front import Front, nondominated
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.exact.cases import binding, machine_columns
from tolsel_evo.solvers.exact.work_limit import WorkLimit

MOST_ROWS = 150_000
"""Partial plans, over all dimensions, past which the compiled code takes over."""

_MOST_PAIRED = 600
_MOST_WIDE = 1_500


def plain_front(problem: Problem, work_limit: WorkLimit) -> Front | None:
    """Add a dimension at a time, keeping the nondominated partial sums. None if too large."""
    scorer = problem.scorer
    tables = np.split(scorer.terms, scorer.starts[1:-1])
    carried = np.r_[tuple(scorer.columns[k] for k in binding(scorer))]
    flags = [column for columns in machine_columns(scorer).values() for column in columns]
    rest = np.minimum.reduceat(scorer.terms, scorer.starts[:-1]).sum(axis=0)
    sums, links, rows = np.zeros_like(scorer.terms[:1]), [], 0
    for done, table in enumerate(tables):
        count = len(sums) * len(table)
        foreseen = rows + len(sums) * (len(scorer.terms) - scorer.starts[done])
        if foreseen > MOST_ROWS or (len(carried) > 3 and count > _MOST_WIDE):
            return None
        rows += count
        rest = rest - table.min(axis=0)
        sums = (sums[:, None] + table).reshape(-1, table.shape[1])
        sums[:, flags] = sums[:, flags] > 0
        kept = np.flatnonzero(scorer.scores(sums + rest).feasible)
        links.append(kept[_unbeaten(sums[kept][:, carried], work_limit)])
        sums = sums[links[-1]]
        work_limit.spend(0)
    keys = scorer.keys(sums)[:, : scorer.objectives]
    at = best = _unbeaten(keys, work_limit)
    plans = np.empty((len(best), len(tables)), dtype=problem.plan_type)
    for dimension in reversed(range(len(tables))):
        at, plans[:, dimension] = np.divmod(links[dimension][at], len(tables[dimension]))
    return Front(problem, plans, keys[best])


def _unbeaten(rows: Ints, work_limit: WorkLimit) -> Ints:
    """`nondominated`, but a few rows are compared pair by pair, which saves loading moocore."""
    if rows.shape[1] <= 2:
        return nondominated(rows)
    if rows.shape[1] == 3 and len(rows) > _MOST_PAIRED:
        with work_limit.budget.paused():
            import moocore  # noqa: F401
        return nondominated(rows)
    order = np.lexsort(rows.T[::-1])
    beaten = np.tri(len(rows), k=-1, dtype=bool)
    for column in rows[order].T[1:]:
        beaten &= column <= column[:, None]
    return order[~beaten.any(axis=1)]
