"""The front of a large problem. Importing this loads numba and the compiled loops."""

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.exact.cases import StateLayout
from tolsel_evo.solvers.exact.dynamic_program import DynamicProgram
from tolsel_evo.solvers.exact.epsilon import EpsilonGrid
from tolsel_evo.solvers.exact.front_range import inner_box
from tolsel_evo.solvers.exact.incumbents import Incumbents
from tolsel_evo.solvers.exact.pruning import CornerSearch
from tolsel_evo.solvers.exact.stages import arrange
from tolsel_evo.solvers.exact.ties import tie_terms, with_ties_broken
from tolsel_evo.solvers.exact.work_limit import WorkLimit

STEPS_A_CELL = 10_000
"""About what a search spends for each cell of epsilon's grid. Merging gets as much, first."""

_ROWS_AT_ONCE = 2**18


def compiled_front(
    problem: Problem, work_limit: WorkLimit, epsilon: float
) -> tuple[Front, tuple[str, ...]]:
    """The front, or with `epsilon` one near it, and any note for the user."""
    ties = tie_terms(problem, [problem.scorer.names[k] for k in problem.scorer.binding])
    front = search = None
    layout = StateLayout(problem.scorer, tie_terms=ties)
    if layout.only_objectives and not epsilon:
        front = _merged(layout, work_limit, epsilon)
    elif layout.only_objectives:
        with work_limit.trial(STEPS_A_CELL / max(epsilon, 1e-9) ** (len(layout.columns) - 1)):
            front = _merged(layout, work_limit, epsilon)
    if front is None:
        layout = StateLayout(problem.scorer, limited_first=True, tie_terms=ties)
        search = CornerSearch(layout, work_limit)
        front = _searched(search, layout, work_limit, epsilon)
    if epsilon or not len(front):
        return front, ()
    return with_ties_broken(front, layout, search, work_limit)


def _merged(layout: StateLayout, work_limit: WorkLimit, epsilon: float) -> Front:
    """One sweep, where every column is an objective."""
    scorer, (case,), program = layout.scorer, layout.cases(), DynamicProgram(layout, work_limit)
    limited = [k for k in layout.criteria if scorer.criteria[k].high > scorer.bounds[k]]
    room = scorer.bounds[limited] - case.offset[limited]
    stages = arrange(layout, case, case.form[limited], room)
    if stages is None:
        return Incumbents(layout, work_limit).front()
    keys = program.run(stages, whole=True)
    keys += case.base[layout.columns]
    rows = np.flatnonzero((keys <= scorer.bounds[: scorer.objectives]).all(axis=1))
    if epsilon and len(rows):
        grid, parts = EpsilonGrid(scorer, keys[rows], epsilon), []
        for part in np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1):
            parts.append(part[grid.thinned(keys[part])])
            work_limit.spend(500 * len(part))
        rows = np.concatenate(parts)
        rows = rows[grid.thinned(keys[rows])]
    program.reserve_front(len(rows))
    return Front(work_limit.budget.problem, program.plans(rows), keys.take(rows, axis=0))


def _searched(
    search: CornerSearch, layout: StateLayout, work_limit: WorkLimit, epsilon: float
) -> Front:
    """Many narrow sweeps, where there are limits, set-ups or a sum plus a root."""
    incumbents = Incumbents(layout, work_limit)
    if epsilon:
        if (box := inner_box(search, layout, work_limit)) is None:
            return incumbents.front()
        grid = EpsilonGrid(layout.scorer, box, epsilon)
        incumbents = Incumbents(layout, work_limit, grid.reaches, grid.merge_error)
    search.cover(search.top[None], incumbents, share=0.95)
    return incumbents.front()
