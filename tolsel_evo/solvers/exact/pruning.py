"""The front under limits: Lagrangian bounds and reduced-cost fixing around each corner.

Multipliers m ≥ 0 on the criteria give a bound: no plan has m @ keys under the sum of each
dimension's least. A plan under a corner and within the limits has m @ keys at most m @ (corner,
limits). The difference is the corner's *slack*, and the plan's reduced costs add up to no more.
So one sweep that keeps the states within some gap of the bound settles every corner with no more
slack than that. Each corner goes to the multipliers that leave it the least; their gap widens
until none of their corners is left.
"""

from dataclasses import dataclass, field

import numpy as np

from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.exact.cases import Case, StateLayout
from tolsel_evo.solvers.exact.dynamic_program import DynamicProgram
from tolsel_evo.solvers.exact.incumbents import Incumbents
from tolsel_evo.solvers.exact.multipliers import priced, weight_grid
from tolsel_evo.solvers.exact.stages import MARGIN, arrange
from tolsel_evo.solvers.exact.work_limit import WorkLimit

_FIRST_GAP = 4.0
"""In typical spans, over the number of dimensions: it leaves some twenty processes to choose."""

_WIDENING = 1.5
_CHEAP_WIDENING = 2.5
"""After a sweep that took little more work than preparing it did."""

_LEAP = 1.3
"""A gap this near to the slack widens to it at once."""

_TILTS = (0.03, 0.15)
"""Multipliers tilted by this much give further cuts, which hem a sweep in around its corners."""

_DIVISIONS_A_CHOICE = 0.12
_MOST_DIVISIONS = {1: 1, 2: 500, 3: 100}
_ROUNDING = 1 + 1e-13
"""Far inside the sweep's `MARGIN`: a corner that rounding puts past a ceiling was still swept."""

_FIRST_BATCH = 100
_SWEEP_STEPS = 300_000
_VISIT_STEPS = 150_000
_NUMBERS_AT_ONCE = 2**20


@dataclass(frozen=True)
class _Bounds:
    """multipliers: (count, criteria), for keys; least: (count,), the bound that each gives."""

    multipliers: Floats
    least: Floats


@dataclass
class _Open:
    """A case's unsettled corners. They allow for the first `seen` points found."""

    case: Case
    corners: Ints
    first_gap: float
    seen: int = 0
    gaps: dict[int, float] = field(default_factory=dict)


class CornerSearch:
    """Searches under corners (local upper bounds), in all of a problem's cases, to the last.

    Attributes:
        top: (objectives,), the corner over every feasible plan.
    """

    def __init__(self, layout: StateLayout, work_limit: WorkLimit) -> None:
        self._layout, self._work_limit = layout, work_limit
        self._program, scorer = DynamicProgram(layout, work_limit), layout.scorer
        highest = [min(scorer.criteria[k].high, scorer.bounds[k]) for k in layout.criteria]
        self.top, self._limits = np.split(np.array(highest, dtype=np.int64), [scorer.objectives])
        self._cases = _listed(layout, work_limit)
        typical = self._cases[0 if layout.machines else len(self._cases) // 2]
        self._scales = _typical_spans(self._values(typical), typical.starts)
        choices = max(1, (scorer.sizes > 1).sum(), (scorer.sizes - 1).sum() / 4)
        self._first_gap = _FIRST_GAP / choices / max(1, len(self._limits))
        divisions = max(4, int(np.minimum(scorer.sizes - 1, 6).sum() * _DIVISIONS_A_CHOICE))
        self._weights = weight_grid(
            scorer.objectives, min(divisions, _MOST_DIVISIONS[scorer.objectives])
        )
        axes = np.eye(len(highest))
        self._tilts = np.vstack([0 * axes[0], *(s * t * axes for t in _TILTS for s in (1, -1))])
        self._priced = {typical: self._price(typical)}
        self._shared = self._priced[typical].multipliers
        middle = self._shared.mean(axis=0, keepdims=True)
        self._cases.sort(key=lambda c: (self._bounds(c, middle).least + middle @ c.offset).item())

    @property
    def case_count(self) -> int:
        return len(self._cases)

    def cover(
        self, corners: Ints, incumbents: Incumbents, share: float = 0.0, widen: bool = True
    ) -> None:
        """Add to `incumbents` until they stand for every feasible plan at or under a corner.

        Args:
            corners: (count, objectives).
            incumbents: The points so far.
            share: The progress to have reported by the end.
            widen: Whether to begin with narrow gaps, which pays if new points split the corners.
        """
        # Points that reach far need few neighbours.
        gap = self._first_gap / (3 if incumbents.merge_error.any() else 1) if widen else np.inf
        waiting = [_Open(case, corners, gap) for case in self._cases]
        # The most promising cases go first: their points settle most others at a glance.
        active, most = 1, 1
        while waiting:
            for each in waiting[:active]:
                self._visit(each, incumbents)
            waiting = [each for each in waiting if len(each.corners)]
            active += active // 3 + 1
            left = sum(len(each.corners) for each in waiting)
            most = max(most, left)
            self._work_limit.hold("corners", 200 * left)
            self._work_limit.spend(0, share * (1 - left / most))

    def _visit(self, state: _Open, incumbents: Incumbents) -> None:
        """One sweep for each of the case's multipliers that has corners."""
        case, corners = state.case, self._caught_up(state, incumbents)
        self._work_limit.spend(_VISIT_STEPS)
        if not len(corners):
            return
        if case not in self._priced:
            self._priced[case] = self._price(case)
            self._work_limit.hold((self, "prices"), len(self._priced) * 2 * self._shared.nbytes)
        bounds = self._priced[case]
        corners, owners = self._assign(case, corners[nondominated(-corners)], bounds)
        left = [corners[:0]]
        for owner in np.unique(owners).tolist():
            group = incumbents.applied(corners[owners == owner], state.seen, len(incumbents))
            multipliers, gap = bounds.multipliers[owner], state.gaps.get(owner, state.first_gap)
            cheap = self._work_limit.steps + 3 * _SWEEP_STEPS
            left.append(
                self._settle(case, group, multipliers, bounds.least[owner], gap, incumbents)
            )
            widening = _WIDENING if self._work_limit.steps > cheap else _CHEAP_WIDENING
            state.gaps[owner] = gap * widening
        state.corners = np.concatenate(left)

    def _caught_up(self, state: _Open, incumbents: Incumbents) -> Ints:
        """Split the corners by the points found since, in growing batches: few may be enough."""
        bounds = self._priced.get(state.case) or self._bounds(state.case, self._shared)
        while len(state.corners) and state.seen < len(incumbents):
            until = min(len(incumbents), 3 * state.seen + _FIRST_BATCH)
            corners, state.seen = incumbents.applied(state.corners, state.seen, until), until
            state.corners, _ = self._assign(state.case, corners, bounds)
        return state.corners

    def _settle(
        self,
        case: Case,
        corners: Ints,
        multipliers: Floats,
        least: float,
        gap: float,
        incumbents: Incumbents,
    ) -> Ints:
        """Sweep within about `gap` of the bound. Returns the corners that are still open."""
        room = self._room(case, corners)
        possible = (room >= 0).all(axis=1) & (room @ multipliers * MARGIN >= least)
        corners, room = corners[possible], room[possible]
        if not len(corners):
            return corners
        tilted = np.maximum(multipliers + self._tilts / self._scales, 0)
        cuts = np.vstack([tilted, np.eye(len(multipliers))])
        reached = room @ cuts.T
        if not (final := reached[:, 0].max() <= least + gap * _LEAP):
            # Only corners within the gap will be settled. Those are lower in every cut that
            # weighs the objectives no less than the first does.
            steeper = (cuts >= multipliers)[:, : len(self.top)].all(axis=1)
            reached -= np.outer(np.maximum(reached[:, 0] - least - gap, 0), steeper)
        ceilings = reached.max(axis=0)
        stages = arrange(
            self._layout, case, cuts @ case.form, ceilings, incumbents.column_merge_error
        )
        self._work_limit.spend(_SWEEP_STEPS + 10 * len(case.rows) * len(cuts))
        if stages is not None:
            corners = incumbents.gather(self._program, case, stages, corners)
        if final:
            return corners[:0]
        return corners[(self._room(case, corners) @ cuts.T > ceilings * _ROUNDING).any(axis=1)]

    def _assign(self, case: Case, corners: Ints, bounds: _Bounds) -> tuple[Ints, Ints]:
        """The corners that no bound rules out, and for each the bound that leaves least slack."""
        room = self._room(case, corners)
        possible, owners = room.min(axis=1) >= 0, np.empty(len(corners), dtype=np.int64)
        chunk = _NUMBERS_AT_ONCE // len(bounds.least)
        for at in range(0, len(corners), chunk):
            part = slice(at, at + chunk)
            slack = room[part] * MARGIN @ bounds.multipliers.T - bounds.least
            owners[part] = slack.argmin(axis=1)
            possible[part] &= slack.min(axis=1) >= 0
            self._work_limit.spend(3 * slack.size)
        return corners[possible], owners[possible]

    def _room(self, case: Case, corners: Ints) -> Floats:
        """(count, criteria): the most that a plan's linear form may reach, under each corner."""
        room = np.empty((len(corners), len(case.offset)))
        room[:, : len(self.top)], room[:, len(self.top) :] = corners, self._limits
        return room - case.offset

    def _values(self, case: Case) -> Floats:
        return self._layout.terms[case.rows] @ case.form.T

    def _price(self, case: Case) -> _Bounds:
        room = (self._room(case, self.top[None])[0] / self._scales)[len(self.top) :]
        values = self._values(case) / self._scales
        found = priced(values, case.starts, room, self._weights, self._work_limit)
        return self._bounds(case, found / self._scales)

    def _bounds(self, case: Case, multipliers: Floats) -> _Bounds:
        values, least = self._values(case), []
        parts = 1 + len(values) * len(multipliers) // _NUMBERS_AT_ONCE
        for part in np.array_split(multipliers, parts):
            least.append(np.minimum.reduceat(values @ part.T, case.starts[:-1]).sum(axis=0))
            self._work_limit.spend(5 * len(values) * len(part))
        return _Bounds(multipliers, np.concatenate(least))


def _listed(layout: StateLayout, work_limit: WorkLimit) -> list[Case]:
    cases, size = [], 0
    for case in layout.cases():
        cases.append(case)
        size += case.rows.nbytes + case.starts.nbytes + 1000
        work_limit.hold((layout, "cases"), size)
        work_limit.spend(_VISIT_STEPS + 50 * len(case.rows))
    return cases


def _typical_spans(values: Floats, starts: Ints) -> Floats:
    """(criteria,): what a dimension adds to each range, but for a few far larger than the rest."""
    spans = np.maximum.reduceat(values, starts[:-1])
    scales = np.ones(spans.shape[1])
    for at, column in enumerate(spans.T):
        if len(varied := column[column > 0]):
            scales[at] = np.minimum(varied, 10 * np.median(varied)).mean()
    return scales
