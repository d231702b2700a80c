"""Of the plans at each point of a proven front, the best by the problem's other criteria."""

import copy
import math

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.bounds.leaves import SEARCH_NODES
from tolsel_evo.solvers.bounds.model import FREE, LinearModel
from tolsel_evo.solvers.bounds.program import minimise
from tolsel_evo.solvers.bounds.relaxation import Relaxed
from tolsel_evo.solvers.bounds.tree import Node, Tree

_PROGRAM_NODES = 10_000


def break_ties(problem: Problem, tree: Tree) -> Front:
    """The front of a finished tree, with the first plan at each point by `problem.tie_order`."""
    if not problem.tie_order or not len(tree.plans):
        return Front.of(problem, tree.plans)
    search, plans = _TieSearch(tree), [tree.plans]
    while len(search.corners) and not search.finished:
        plans.append(search.step())
    if search.crowded:
        model = LinearModel(problem, problem.tie_order)
        order = [model.names.index(name) for name in problem.tie_order if name in model.names]
        plans += [_least(model, order, corner, tree) for corner in search.crowded]
    return Front.of(problem, np.vstack(plans))


class _TieSearch(Tree):
    """Goes over a finished tree's subproblems again, and lists every plan at each point.

    crowded: the corners just over the points whose plans are too many or too hard to list.
    """

    def __init__(self, tree: Tree) -> None:
        vars(self).update(vars(tree), _heap=[], closed=[], corners=tree.points + 1, rounded={})
        self.crowded: list[Ints] = []
        self._listed = 0
        self._push(map(copy.copy, tree.closed), math.inf)

    def _dive(self, node: Node, relaxed: Relaxed) -> Ints:
        return self.plans[:0]

    def _safely_rounded(self, relaxed: Relaxed) -> Ints:
        return self.plans[:0]

    def _search(self, node: Node, corner: Ints, ratio: float, relaxed: Relaxed) -> Ints:
        caps, knapsacks = self.model.caps_under(corner), self._leaves.knapsacks
        # Where listing keeps failing, it gets few nodes.
        nodes = SEARCH_NODES // (1 if len(self.crowded) <= self._listed + 2 else 20)
        found = knapsacks.search(node.machines, caps, relaxed, nodes, self.spend, every=True)
        if found.least == math.inf:
            self._listed += 1
            node.bounds = node.bounds.with_box(corner)
        else:
            self.crowded.append(corner)
            self.corners = self.corners[(self.corners != corner).any(axis=1)]
        return found.plans


def _least(model: LinearModel, order: list[int], corner: Ints, tree: Tree) -> Ints:
    """Minimise the criteria of `order` in turn under a corner. Returns each plan on the way."""
    caps, free, plans = model.caps_under(corner), np.full(model.machines, FREE), []
    for k in order:
        if (plan := minimise(model, k, caps, free, _PROGRAM_NODES, tree.spend).plan) is not None:
            caps[k] = model.keys(plan[None])[0, k]
            plans.append(plan)
    return np.array(plans, dtype=np.int64).reshape(-1, len(model.sizes))
