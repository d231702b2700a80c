"""The search under one corner, once every machine is decided.

The knapsack search is far quicker where it works at all. HiGHS's branch and cut copes with many
equal processes and with many separate stacks. Each corner goes to the one that has been cheaper.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.scoring import NO_BOUND
from tolsel_evo.solvers.bounds.knapsacks import Knapsacks
from tolsel_evo.solvers.bounds.model import LinearModel
from tolsel_evo.solvers.bounds.program import minimise
from tolsel_evo.solvers.bounds.relaxation import Relaxed
from tolsel_evo.solvers.highs import Spend

SEARCH_NODES = 2_000_000
_PROGRAM_NODES = 200
_GROWTH = 4
"""A method that runs out of nodes at a corner gets this many times as many on its next try."""

_MOST_SEARCH_NODES = 2**25
"""The compiled search can't be interrupted, so it gets about half a second at most."""

_FIRST_STEPS = 5e7
"""What a corner is taken to cost by the less likely method, until there is experience."""

_LEAST_SHARE = 0.02
"""The dearer method is tried again whenever it has had less than this share of the work."""

_WIDE = 1.01
"""Past this ratio, a search starts from the middle of a corner, so that the plans spread."""


@dataclass(frozen=True)
class Outcome:
    """plans: (count, dimensions), found under the corner. empty: no plan is strictly under this."""

    plans: Ints
    empty: Ints
    too_fine: bool = False


class LeafSearch:
    def __init__(self, model: LinearModel, spend: Spend) -> None:
        self._model, self._spend = model, spend
        # The largest of several rows, as an objective, makes many plans equal.
        equal = (model.row_counts[: model.objectives] > 1).any()
        self._steps, self._settled = [_FIRST_STEPS, 0] if equal else [0, _FIRST_STEPS], [1, 1]
        self._halved: set[bytes] = set()
        self._failures: Counter[tuple[bytes, int]] = Counter()

    @cached_property
    def knapsacks(self) -> Knapsacks:
        return Knapsacks(self._model)

    def search(self, machines: Ints, corner: Ints, ratio: float, relaxed: Relaxed) -> Outcome:
        """Find a plan under a corner, or show that there is none, or none far under it."""
        place = machines.tobytes() + corner.tobytes()
        efforts = [_GROWTH ** self._failures[place, method] for method in (0, 1)]
        costs = [(self._steps[at] + 1e6) / self._settled[at] * efforts[at] for at in (0, 1)]
        method = int(costs[1] < costs[0])
        method ^= self._steps[1 - method] < _LEAST_SHARE * self._steps[method]
        method |= SEARCH_NODES * efforts[0] > _MOST_SEARCH_NODES

        def spend(steps: float) -> None:
            self._steps[method] += steps
            self._spend(steps)

        if method:
            if _WIDE < ratio < math.inf and place not in self._halved:
                self._halved.add(place)
                corner = self._middle(corner, ratio)
            found = self._by_program(machines, corner, _PROGRAM_NODES * efforts[1], spend)
        else:
            found = self._by_knapsacks(machines, corner, relaxed, SEARCH_NODES * efforts[0], spend)
        if len(found.plans) or (found.empty >= corner).all():
            self._settled[method] += 1
        else:
            self._failures[place, method] += 1
        # HiGHS's word on a corner is not taken until the exact search has had its turns.
        unsure = found.too_fine and SEARCH_NODES * efforts[0] <= _MOST_SEARCH_NODES
        return Outcome(found.plans, found.empty) if unsure else found

    def _by_knapsacks(
        self, machines: Ints, corner: Ints, relaxed: Relaxed, nodes: int, spend: Spend
    ) -> Outcome:
        model, scale = self._model, self._model.scale
        found = self.knapsacks.search(machines, model.caps_under(corner), relaxed, nodes, spend)
        if found.least == math.inf:
            return Outcome(found.plans, corner)
        # Shrink the corner until it is under the plane that the search has cleared.
        height = found.least - found.weights @ scale.origins
        if height <= 0 or not found.weights.any():
            return Outcome(found.plans, scale.origins)
        ratio = scale.plane_ratios(scale.sizes(corner[None]), found.weights[None] / height).item()
        box = np.minimum(np.floor(scale.shrunk(corner, max(ratio, 1) * (1 + 1e-9))), NO_BOUND)
        useless = len(found.plans) or found.weights[corner == NO_BOUND].any()
        return Outcome(found.plans, scale.origins if useless else box.astype(np.int64))

    def _by_program(self, machines: Ints, corner: Ints, nodes: int, spend: Spend) -> Outcome:
        model, k = self._model, self._minimised(corner)
        best = minimise(model, k, model.caps_under(corner), machines, nodes, spend)
        box = corner.copy()
        box[k] = min(box[k], best.least)
        plans = np.reshape([] if best.plan is None else best.plan, (-1, len(model.sizes)))
        return Outcome(plans.astype(np.int64), box, best.too_fine)

    def _minimised(self, corner: Ints) -> int:
        """The objective for HiGHS: best is one row with a wide range, which seldom ties."""
        model, k = self._model, self._model.objectives
        order = model.lows[:k] - model.highs[:k], model.row_counts[:k], corner == NO_BOUND
        return int(np.lexsort(order)[0])

    def _middle(self, corner: Ints, ratio: float) -> Ints:
        """The corner, lowered most of the way to its bound in all but the minimised objective."""
        lowered = np.ceil(self._model.scale.shrunk(corner, ratio**0.75)) + 1
        middle, k = np.minimum(lowered, corner).astype(np.int64), self._minimised(corner)
        middle[k] = corner[k]
        return middle
