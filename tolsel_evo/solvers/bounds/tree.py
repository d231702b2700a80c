"""Branch and bound over which machines run, for all objectives at once.

Each step takes the subproblem and the corner of the front that together set the gap. It tightens
that subproblem's bounds there by a linear program, or branches on a machine, or, once every machine
is decided, searches under the corner. The front is proven when no subproblem is left.
"""

import heapq
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Ints, Plans
from tolsel_evo.model.scoring import NO_BOUND
from tolsel_evo.solvers.bounds.branching import Pseudocosts
from tolsel_evo.solvers.bounds.corners import LowerBounds, Ratios, corners_of
from tolsel_evo.solvers.bounds.diving import Diver
from tolsel_evo.solvers.bounds.leaves import LeafSearch
from tolsel_evo.solvers.bounds.model import CLOSED, FREE, OPEN, LinearModel
from tolsel_evo.solvers.bounds.relaxation import Relaxation, Relaxed
from tolsel_evo.solvers.highs import Spend

_NEAR = 0.5
"""A solve serves other corners whose direction differs by less than this share of their gap."""

_WORTH_DIVING = 1.01
"""Rounding loses about so much, so under this ratio a dive seldom finds a better plan."""

_SOLVES_KEPT = 8
_NEWTON_STEPS = 4
_MOST_REFRESHED = 500
_MOST_RATIOS = 2**21
_STEPS_A_VISIT = 200_000


@dataclass(frozen=True)
class Branch:
    """How a node left its parent: the machine, its change in share, and the corner at stake."""

    machine: int
    change: float
    corner: Ints
    ratio: float


@dataclass(eq=False)
class Node:
    """A subproblem: the plans that use the open machines, and none of the closed ones.

    solves: its latest linear programs, each with the corner that it was aimed at.
    seen: the ratios of the corners when it was last seen.
    """

    machines: Ints
    bounds: LowerBounds
    basis: Any = None
    solves: list[tuple[Ints, Relaxed]] = field(default_factory=list)
    branch: Branch | None = None
    seen: Ratios | None = None


class Tree:
    """Call `step` until `finished`. An exception from `spend` leaves the bounds valid.

    Attributes:
        plans, points: The best plans found or added, and their keys in the model.
        rounded: A plan rounded from a linear program for each set of whole machines met.
        closed: The subproblems that hold no better plan, though they may hold equal ones.
        doubt: The largest ratio of a corner that could not be decided, or 0.
        searched: Whether any subproblem's linear bounds have been exhausted.
    """

    def __init__(self, model: LinearModel, spend: Spend) -> None:
        self.model, self._spend = model, spend
        self.plans = np.empty((0, len(model.sizes)), dtype=np.int64)
        self.points = np.empty((0, model.objectives), dtype=np.int64)
        self.corners = corners_of(self.points)
        self.rounded: dict[bytes, Ints] = {}
        self.closed: list[Node] = []
        self.doubt, self.searched = 0.0, False
        self._relaxation, self._leaves = Relaxation(model), LeafSearch(model, self.spend)
        self._diver = Diver(model, self._relaxation, self.spend)
        self._pseudocosts = Pseudocosts(model.machines)
        self._heap: list[tuple[float, int, Node]] = []
        self._recent: dict[Node, None] = {}
        self._arrivals = itertools.count(0, -1)
        bounds = LowerBounds.of_lows(model.scale, model.lows[: model.objectives])
        self._push([Node(np.full(model.machines, FREE, dtype=np.int8), bounds)], math.inf)

    @property
    def finished(self) -> bool:
        return not self._heap

    @property
    def ratio(self) -> float:
        """Every feasible plan is matched by one of `points` within this factor."""
        return max(-self._heap[0][0] if self._heap else 0.0, self.doubt, 1.0)

    def spend(self, steps: float) -> None:
        self._diver.earn(steps)
        self._spend(steps)

    def ratio_of(self, points: Ints) -> float:
        """`ratio` for any front, from the bounds so far. points: (count, objectives), sorted."""
        lag = self.model.scale.epsilon(points, self.points)
        worst, corners = lag * max(self.doubt, 1), corners_of(points)
        for stale, _, node in sorted(self._heap):
            if -stale * lag <= worst:
                break
            worst = max(worst, min(-stale * lag, node.bounds.ratios(corners).max()))
        return worst

    def add(self, plans: Plans, points: Ints | None = None) -> None:
        """Take feasible plans as incumbents, at `points` or else at their keys in the model."""
        if points is None:
            points = self.model.keys(plans)[:, : self.model.objectives]
        keys = np.vstack([self.points, points])
        best = nondominated(keys)
        if (best >= len(self.points)).any():
            self.plans, self.points = np.vstack([self.plans, plans])[best], keys[best]
            self.corners = corners_of(self.points)

    def refresh(self) -> None:
        """Bring `ratio` up to date with the plans added, without any search."""
        for _ in range(min(len(self._heap), _MOST_REFRESHED)):
            stale, _, node = self._heap[0]
            if (ratio := node.bounds.ratios(self.corners).max()) >= -stale:
                break
            heapq.heapreplace(self._heap, (-ratio, next(self._arrivals), node))

    def step(self) -> Ints:
        """Work on the subproblem that sets the gap. Returns the plans found, often none.

        A node's place in the heap is by its ratio when last seen, which can only have fallen.
        """
        stale, _, node = self._heap[0]
        ratio, corner = self._worst_corner(node)
        ratio = min(ratio, -stale)
        children, found = [node], self.plans[:0]
        if not ratio:
            self.closed.append(Node(node.machines, node.bounds))
            children = []
        elif ratio >= -min(self._heap[1:3], default=(0.0,))[0]:
            if (relaxed := self._solved_near(node, corner, ratio)) is None:
                children = [node] if self._relax(node, corner, ratio) else []
                found = self._safely_rounded(node.solves[-1][1]) if children else found
            elif (node.machines == FREE).any():
                if ratio > _WORTH_DIVING and self._diver.due:
                    found = self._dive(node, relaxed)
                self.searched, children = True, self._branch(node, corner, ratio, relaxed)
            else:
                self.searched = True
                found = self._search(node, corner, ratio, relaxed)
        heapq.heappop(self._heap)
        self._push(children, ratio)
        return found

    def _worst_corner(self, node: Node) -> tuple[float, Ints]:
        seen = node.seen
        if seen is None or seen.corners is not self.corners or seen.bounds is not node.bounds:
            seen = node.seen = (seen.updated if seen else Ratios.of)(self.corners, node.bounds)
            self.spend(_STEPS_A_VISIT + 5 * seen.work)
            self._remember(node, seen)
        worst = seen.values.argmax()
        return seen.values[worst], self.corners[worst].copy()

    def _remember(self, node: Node, seen: Ratios) -> None:
        """Only the nodes that were seen last keep their ratios, which take much memory."""
        self._recent.pop(node, None)
        self._recent[node] = None
        while len(self._recent) > max(_MOST_RATIOS // len(seen.values), 1):
            oldest = next(iter(self._recent))
            oldest.seen = None
            del self._recent[oldest]

    def _push(self, nodes: Iterable[Node], ratio: float) -> None:
        for node in nodes:
            heapq.heappush(self._heap, (-ratio, next(self._arrivals), node))

    def _solved_near(self, node: Node, corner: Ints, ratio: float) -> Relaxed | None:
        finite, sizes = corner < NO_BOUND, self.model.scale.sizes
        for other, relaxed in reversed(node.solves):
            if (finite == (other < NO_BOUND)).all():
                turn = ((sizes(corner) + 1) / (sizes(other) + 1))[finite]
                if not len(turn) or turn.max() / turn.min() - 1 <= _NEAR * min(ratio - 1, 0.1):
                    return relaxed
        return None

    def _relax(self, node: Node, corner: Ints, ratio: float) -> bool:
        """Add the plane that best bounds a corner. False if the subproblem has no plan."""
        model, scale = self.model, self.model.scale
        aim = corner if (corner < NO_BOUND).any() else model.highs[: model.objectives] + 1
        for _ in range(_NEWTON_STEPS):
            target = scale.shrunk(aim, ratio if ratio < math.inf else 1)
            direction = scale.powers * np.maximum(target - scale.origins, 1).astype(float)
            relaxed = self._relaxation.solve(
                node.machines, target, direction, node.basis, self.spend
            )
            if relaxed is None:
                self._record_branch(node, empty=True)
                return False
            node.bounds = node.bounds.with_plane(relaxed.weights, relaxed.least)
            node.basis = relaxed.basis
            # Newton's method on the ratio: done once the relaxation reaches what the plane allows.
            before, ratio = ratio, node.bounds.ratios(aim[None])[0]
            sizes = np.maximum(relaxed.point - scale.origins, 1e-9)
            reached = ((scale.sizes(aim) / sizes) ** (1 / scale.powers))[aim < NO_BOUND].min()
            if not 0 < ratio < before or ratio - 1 <= 1.05 * (reached - 1) + 1e-4:
                break
        assert relaxed
        node.solves = [*node.solves[1 - _SOLVES_KEPT :], (corner, relaxed)]
        self._record_branch(node)
        return True

    def _dive(self, node: Node, relaxed: Relaxed) -> Ints:
        scale = self.model.scale
        direction: np.ndarray = np.maximum(relaxed.point - scale.origins, 1.0) * scale.powers
        relaxed = self._diver.dive(node.machines, relaxed, direction)
        self._suggest(relaxed)
        found = self._safely_rounded(relaxed)
        self._diver.record(len(found) > 0)
        return found

    def _suggest(self, relaxed: Relaxed) -> None:
        model, plan = self.model, self.model.rounded_down(relaxed.shares)
        self.rounded.setdefault(model.uses[plan + model.starts[:-1]].any(axis=0).tobytes(), plan)

    def _safely_rounded(self, relaxed: Relaxed) -> Ints:
        """A feasible plan near a linear program's, if it betters the front. Else no plan."""
        model, before = self.model, self.points
        plans = model.rounded_down(relaxed.shares)[None]
        keys = model.keys(plans)
        point = keys[:, : model.objectives]
        if (keys <= model.caps).all() and not (before <= point).all(axis=1).any():
            self.add(plans, point)
        return plans[: int(self.points is not before)]

    def _record_branch(self, node: Node, empty: bool = False) -> None:
        if branch := node.branch:
            ratio = 1.0 if empty else max(float(node.bounds.ratios(branch.corner[None])[0]), 1)
            state, node.branch = node.machines[branch.machine], None
            self._pseudocosts.record(
                branch.machine, state, branch.change, float(branch.ratio) - ratio
            )

    def _branch(self, node: Node, corner: Ints, ratio: float, relaxed: Relaxed) -> list[Node]:
        shares = relaxed.shares[self.model.processes :].clip(0, 1)
        changes, setups = np.array([shares, 1 - shares]), relaxed.weights @ self.model.setups
        machine = self._pseudocosts.best(node.machines, changes, setups)
        children = []
        for state in (CLOSED, OPEN):
            child = Node(node.machines.copy(), node.bounds, node.basis)
            child.machines[machine] = state
            if changes[state, machine] < 1e-6:
                child.solves = [(corner, relaxed)]
            else:
                child.branch = Branch(machine, changes[state, machine], corner, ratio)
            children.append(child)
        return children

    def _search(self, node: Node, corner: Ints, ratio: float, relaxed: Relaxed) -> Ints:
        self._suggest(relaxed)
        found = self._leaves.search(node.machines, corner, ratio, relaxed)
        node.bounds = node.bounds.with_box(found.empty)
        if found.too_fine:
            self.doubt = max(self.doubt, node.bounds.ratios(corner[None])[0])
            node.bounds = node.bounds.with_box(corner)
        if len(found.plans):
            self.spend(_STEPS_A_VISIT + 60 * self.model.objectives**3 * len(self.corners))
            self.add(found.plans)
        return found.plans
