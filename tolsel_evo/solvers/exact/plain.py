"""The dynamic program in plain NumPy, for problems too small to be worth loading the compiler."""

import numpy as np

from tolsel_evo.model.front import MOST_PAIRED, Front, dominated_by_earlier, nondominated_with_ties
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.exact.cases import machine_columns
from tolsel_evo.solvers.exact.work_limit import STEPS_A_SECOND, WorkLimit

MOST_ROWS = 150_000
"""Partial plans, over all dimensions, past which the compiled code takes over."""

_MOST_WIDE = 1_500
_MOST_NUMBERS = 2**22
_MOST_TIE_STEPS = 2 * STEPS_A_SECOND


def plain_front(problem: Problem, work_limit: WorkLimit) -> Front | None:
    """Add a dimension at a time, keeping the nondominated partial sums. None if too large."""
    scorer, states = problem.scorer, _States(problem, work_limit)
    tables, width = np.split(states.terms, scorer.starts[1:-1]), scorer.terms.shape[1]
    rest = np.minimum.reduceat(scorer.terms, scorer.starts[:-1]).sum(axis=0)
    sums, links, rows = np.zeros_like(states.terms[:1]), [], 0
    for done, table in enumerate(tables):
        count = len(sums) * len(table)
        foreseen = rows + len(sums) * (len(scorer.terms) - scorer.starts[done])
        if foreseen > MOST_ROWS or count > states.most:
            return None
        rows += count
        rest = rest - table[:, :width].min(axis=0)
        sums = (sums[:, None] + table).reshape(-1, table.shape[1])
        sums[:, states.flags] = sums[:, states.flags] > 0
        kept = np.flatnonzero(scorer.scores(sums[:, :width] + rest).feasible)
        links.append(kept[states.needed(sums[kept])])
        sums = sums[links[-1]]
        work_limit.spend(0)
    keys = scorer.keys(sums[:, :width])
    best, first = nondominated_with_ties(keys[:, : scorer.objectives])
    if (~first).sum() * states.tie_work > _MOST_TIE_STEPS:
        return None
    at, plans = best, np.empty((len(best), len(tables)), dtype=problem.plan_type)
    for dimension in reversed(range(len(tables))):
        at, plans[:, dimension] = np.divmod(links[dimension][at], len(tables[dimension]))
    return Front.of_feasible(problem, plans, keys[best])


class _States:
    """Which partial plans may still lead to the best plan for a point of the front.

    Attributes:
        terms: (processes, columns): the scorer's, then those of the criteria that only break ties.
        flags: The columns that say whether a machine is used.
        most: How many states can be compared at once.
        tie_work: The steps that it takes to score one tied plan.
    """

    def __init__(self, problem: Problem, work_limit: WorkLimit) -> None:
        scorer, self._budget = problem.scorer, work_limit.budget
        held = scorer.binding
        self.flags = [column for columns in machine_columns(scorer).values() for column in columns]
        columns = np.r_[tuple(scorer.columns[k] for k in held)]
        self._sums = [column for column in columns.tolist() if column not in self.flags]
        names = [scorer.names[k] for k in held]
        ties = [problem.criterion(name) for name in problem.tie_order if name not in names]
        self.terms = np.hstack([scorer.terms, *(each.terms for each in ties)])
        self._ties = slice(scorer.terms.shape[1], None)
        # Only plain sums keep their order as further dimensions are added.
        self._ties_ordered = all(each.additive for each in ties)
        self.tie_work = sum(each.work for each in ties)
        self._pairwise = bool(self.flags) or len(self._sums) > 3
        self.most = _MOST_WIDE if self._pairwise else _MOST_NUMBERS // self.terms.shape[1]

    def needed(self, states: Ints) -> Ints:
        """The indices of the states to keep."""
        sums, ties = states[:, self._sums], states[:, self._ties]
        if len(self._sums) == 3 and len(states) > MOST_PAIRED and not self._pairwise:
            with self._budget.paused():
                import moocore  # noqa: F401
        if not self._pairwise:
            rows, first = nondominated_with_ties(sums)
            rows = rows[np.lexsort([*ties[rows].T[::-1], first.cumsum()])]
            if not self._ties_ordered:
                first[1:] |= (ties[rows[1:]] != ties[rows[:-1]]).any(axis=1)
            return rows[first]
        # A machine that one state has spared may be needed later, so between equal sums it
        # counts only after the ties.
        flags = states[:, self.flags]
        order = np.lexsort(np.hstack([sums, ties, flags]).T[::-1])
        beaten = dominated_by_earlier(np.hstack([sums[:, 1:], flags])[order].T)
        if not self._ties_ordered:
            same_sums = _run_numbers(sums[order])
            same_ties = _run_numbers(np.hstack([sums, ties])[order])
            beaten &= (same_sums != same_sums[:, None]) | (same_ties == same_ties[:, None])
        return order[~beaten.any(axis=1)]


def _run_numbers(rows: Ints) -> Ints:
    """A number for each of some sorted rows, the same for those that are equal."""
    return np.diff(rows, axis=0, prepend=rows[:1]).any(axis=1).cumsum()
