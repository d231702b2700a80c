"""Greedy repair and descent on a weighted sum of the objectives, for any criteria."""

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.neighbours import Moves, Neighbours, Scored


def weighted_sum(values: Floats | Ints, weights: Floats) -> Floats:
    """The weighted sum of the leading columns, (..., columns) → (...).

    A matrix product would round differently on different processors, and so break ties differently.
    """
    total = values[..., 0] * weights[0]
    for column in range(1, len(weights)):
        total += values[..., column] * weights[column]
    return total


def greedy_plan(neighbours: Neighbours, weights: Floats) -> Scored:
    """The plan whose processes each add least to the weighted sum, by the criteria's guides.

    weights: (objectives,), for keys as `Scorer.scaled` gives them.
    """
    scorer = neighbours.scorer
    guides = np.column_stack([each.guide for each in scorer.criteria[: len(weights)]])
    best_first = np.lexsort((weighted_sum(guides, weights), neighbours.dimension_of))
    return neighbours.score(neighbours.process_of[best_first[scorer.starts[:-1]]])


def descend(neighbours: Neighbours, current: Scored, weights: Floats) -> Scored:
    """Make single changes until none helps, and archive each feasible plan on the way.

    Past a limit, the changes are those that remove violation at the least price in the weighted
    sum. Within the limits, they are those that lower that sum most. The plan that is reached may
    still be infeasible.
    """

    def weighted(keys: Ints) -> Floats:
        return weighted_sum(neighbours.scorer.scaled(keys), weights)

    def weighted_if_feasible(keys: Ints) -> Floats:
        return np.where((keys <= neighbours.bounds).all(axis=-1), weighted(keys), np.inf)

    while True:
        keep_if_feasible(neighbours, current)
        others = np.flatnonzero(neighbours.process_of != current.plan[neighbours.dimension_of])
        moves = neighbours.moves(current, others)
        feasible = (current.keys <= neighbours.bounds).all()
        merit = weighted_if_feasible if feasible else neighbours.violation
        level = merit(current.keys)
        gains = level - merit(moves.keys)
        helping = np.flatnonzero(gains > 1e-12 * abs(level))
        if not len(helping):
            return current
        rises = (weighted(moves.keys) - weighted(current.keys))[helping]
        order = helping[np.argsort(rises if feasible else rises / gains[helping], kind="stable")]
        order = order[np.sort(np.unique(moves.dimensions[order], return_index=True)[1])]
        # The best changes are made together, for as long as each gains about what it did alone.
        sums, keys = _in_sequence(neighbours, moves.where(order))
        levels = np.minimum(merit(keys), level)
        holding = -np.diff(levels, prepend=level) >= 0.9 * gains[order]
        count = int(np.r_[holding, False].argmin()) or 1
        plan = current.plan.copy()
        plan[moves.dimensions[order[:count]]] = moves.processes[order[:count]]
        current = Scored(plan, sums[count - 1], keys[count - 1])


def keep_if_feasible(neighbours: Neighbours, reached: Scored) -> None:
    """Archive a plan if it meets every limit."""
    if (reached.keys <= neighbours.bounds).all():
        neighbours.keep(reached)


def _in_sequence(neighbours: Neighbours, moves: Moves) -> tuple[Ints, Ints]:
    """The sums and keys after the first move, the first two, and so on."""
    sums = moves.origin.sums + np.cumsum(moves.sums - moves.origin.sums, axis=0)
    return sums, np.vstack([moves.keys[:1], neighbours.budget.probe(sums[1:]).keys])
