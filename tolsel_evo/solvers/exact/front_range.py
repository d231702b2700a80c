"""A proven lower bound on each objective's range over the true front, without finding the front.

A plan that is nearly the best in one objective has a true point at least as good. In each other
objective that point is no better than the best plan that is as good in the first. So the front
reaches at least that far, and it begins no later than any plan.
"""

import numpy as np

from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.scoring import Scorer
from tolsel_evo.solvers.exact.cases import StateLayout
from tolsel_evo.solvers.exact.incumbents import Incumbents
from tolsel_evo.solvers.exact.pruning import CornerSearch
from tolsel_evo.solvers.exact.work_limit import WorkLimit

_FIRST_ERROR = 0.001
_RANGE_OVER_ERROR = 16


def inner_box(search: CornerSearch, layout: StateLayout, work_limit: WorkLimit) -> Ints | None:
    """(2, objectives): low and high keys within the front's range. None if no plan is feasible."""
    problem, scorer = work_limit.budget.problem, layout.scorer
    singles = []
    for name in problem.objectives:
        criteria = {each: problem.criterion(each) for each in (name, *problem.limits)}
        alone = StateLayout(Scorer(scorer.starts, criteria, 1, problem.limits), limited_first=True)
        singles.append((CornerSearch(alone, work_limit), alone))
    errors = (scorer.spans[: scorer.objectives] * _FIRST_ERROR).astype(np.int64)
    while True:
        low, far = [], []
        for axis, (single, alone) in enumerate(singles):
            nearly_best = _least(single, alone, work_limit, single.top, errors[[axis]])
            if nearly_best is None:
                return None
            corner = search.top.copy()
            corner[axis] = nearly_best[0]
            low.append(nearly_best[0])
            far.append(_least(search, layout, work_limit, corner, errors))
        high = np.maximum(np.max(np.array(far), axis=0) - errors, low)
        coarse = high - low < _RANGE_OVER_ERROR * errors
        if not coarse.any():
            return np.array([low, high])
        errors = np.where(coarse, errors // _RANGE_OVER_ERROR, errors)


def _least(
    search: CornerSearch, layout: StateLayout, work_limit: WorkLimit, corner: Ints, errors: Ints
) -> Ints | None:
    """Each objective's least over the feasible plans under a corner, to within `errors`."""
    incumbents = Incumbents(layout, work_limit, lambda keys: keys - errors, errors // 3)
    search.cover(corner[None], incumbents)
    return incumbents.keys().min(axis=0) if len(incumbents) else None
