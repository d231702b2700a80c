"""Ties in a large problem: of the plans for each point, the best by `Problem.tie_order`.

A sweep breaks its own ties. Dominance prefers what is lower in the limited criteria, and tie
columns order the states that are equal. That is all it takes with one case and one limit at most.
Otherwise a better plan may lie in another sweep, so each point of the front is searched again.
"""

from collections.abc import Collection

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.scoring import Scorer
from tolsel_evo.solvers.exact.cases import MOST_MACHINES, StateLayout, machine_columns
from tolsel_evo.solvers.exact.incumbents import TiedPlans
from tolsel_evo.solvers.exact.pruning import CornerSearch
from tolsel_evo.solvers.exact.work_limit import STEPS_A_SECOND, WorkLimit

LEAST_STEPS = 2 * STEPS_A_SECOND
"""Ties may take this much work, or twice what the front took."""


def tie_terms(problem: Problem, held: Collection[str]) -> Ints:
    """(processes, columns): a tie column for each criterion that a state doesn't hold.

    It is the criterion's sum without set-ups, or else its additive estimate.
    """
    criteria = [problem.criterion(name) for name in problem.tie_order if name not in held]
    columns = [
        each.terms[:, 0] if each.monotone_sums == 1 else np.rint(each.guide) for each in criteria
    ]
    return np.array(columns, dtype=np.int64).reshape(-1, len(problem.scorer.terms)).T


def with_ties_broken(
    front: Front, layout: StateLayout, search: CornerSearch | None, work_limit: WorkLimit
) -> tuple[Front, tuple[str, ...]]:
    """The same points with the best plans, and a note if that was too much work to prove."""
    problem, wider = front.problem, _wider_layout(front.problem, layout)
    limits = len(layout.criteria) - len(problem.objectives)
    one_sweep_is_enough = not search or (
        search.case_count == 1 and limits <= 1 and not layout.roots
    )
    if not problem.tie_order or (one_sweep_is_enough and not wider):
        return front, ()
    tied, finished = TiedPlans(wider or layout, work_limit, front), False
    if len((wider or layout).machines) <= MOST_MACHINES:
        with work_limit.trial(max(LEAST_STEPS, 2 * work_limit.steps)):
            if wider or not search:
                search = CornerSearch(wider or layout, work_limit)
            search.cover(front.keys, tied, widen=False)
            finished = True
    note = (
        "every point is proven, but another plan for the same point may be better in "
        f"{' or '.join(problem.tie_order)}: there were too many to compare"
    )
    return tied.front(), () if finished else (note,)


def _wider_layout(problem: Problem, layout: StateLayout) -> StateLayout | None:
    """States that also hold the tie criteria for which one tie column is not enough, if any is.

    Those are a sum plus a root, and a total with set-ups that no case tells apart.
    """
    held = [layout.scorer.names[k] for k in layout.criteria]
    machines, waiting, added = machine_columns(layout.scorer), [], []
    for name in problem.tie_order:
        criterion = problem.criterion(name)
        if not criterion.monotone:
            break
        if name not in held:
            waiting.append(name)
            if criterion.monotone_sums > 1 or set(criterion.machines) - machines.keys():
                added = list(waiting)
    if not added:
        return None
    criteria = {name: problem.criterion(name) for name in (*held, *added)}
    scorer = Scorer(layout.scorer.starts, criteria, len(problem.objectives), problem.limits)
    return StateLayout(scorer, True, tie_terms(problem, criteria), range(len(criteria)))
