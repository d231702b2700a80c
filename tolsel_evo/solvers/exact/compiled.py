"""The front of a large problem. Importing this loads numba and the compiled loops."""

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.exact.allowance import Allowance
from tolsel_evo.solvers.exact.cases import Layout
from tolsel_evo.solvers.exact.epsilon import Spacing
from tolsel_evo.solvers.exact.extent import inner_box
from tolsel_evo.solvers.exact.finds import Finds
from tolsel_evo.solvers.exact.pruning import Search
from tolsel_evo.solvers.exact.stages import arrange
from tolsel_evo.solvers.exact.sweep import Sweep

STEPS_A_CELL = 10_000
"""About what a search spends for each cell of epsilon's grid. Merging gets as much, first."""

_ROWS_AT_ONCE = 2**18


def compiled_front(problem: Problem, allowance: Allowance, epsilon: float) -> Front:
    layout = Layout(problem.scorer)
    if layout.only_objectives:
        if not epsilon:
            return _merged(layout, allowance, epsilon)
        with allowance.trial(STEPS_A_CELL / max(epsilon, 1e-9) ** (len(layout.columns) - 1)):
            return _merged(layout, allowance, epsilon)
    return _searched(Layout(problem.scorer, limited_first=True), allowance, epsilon)


def _merged(layout: Layout, allowance: Allowance, epsilon: float) -> Front:
    """One sweep, where every column is an objective."""
    scorer, (case,), sweep = layout.scorer, layout.cases(), Sweep(layout, allowance)
    limited = [k for k in layout.criteria if scorer.criteria[k].high > scorer.bounds[k]]
    room = scorer.bounds[limited] - case.offset[limited]
    stages = arrange(layout, case, case.form[limited], room)
    if stages is None:
        return Finds(layout, allowance).front()
    keys = sweep.run(stages, whole=True)
    keys += case.base[layout.columns]
    rows = np.flatnonzero((keys <= scorer.bounds[: scorer.objectives]).all(axis=1))
    if epsilon and len(rows):
        spacing, parts = Spacing(scorer, keys[rows], epsilon), []
        for part in np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1):
            parts.append(part[spacing.thinned(keys[part])])
            allowance.spend(500 * len(part))
        rows = np.concatenate(parts)
        rows = rows[spacing.thinned(keys[rows])]
    sweep.claim(len(rows))
    return Front(allowance.budget.problem, sweep.plans(rows), keys.take(rows, axis=0))


def _searched(layout: Layout, allowance: Allowance, epsilon: float) -> Front:
    search, finds = Search(layout, allowance), Finds(layout, allowance)
    if epsilon:
        if (box := inner_box(search, layout, allowance)) is None:
            return finds.front()
        spacing = Spacing(layout.scorer, box, epsilon)
        finds = Finds(layout, allowance, spacing.reaches, spacing.drift)
    search.cover(search.top, finds, share=0.95)
    return finds.front()
