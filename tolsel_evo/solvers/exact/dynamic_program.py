"""The dynamic program: drives the compiled loop, gives it memory, and reads out the plans."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tolsel_evo.model.numbers import Ints, Plans
from tolsel_evo.solvers.exact import merging
from tolsel_evo.solvers.exact.cases import StateLayout
from tolsel_evo.solvers.exact.merging import COUNT, KEPT, NODES, STAGE, STEPS, STREAMS
from tolsel_evo.solvers.exact.stages import Stages
from tolsel_evo.solvers.exact.work_limit import WorkLimit

FIRST_ROOM = 1024
STEPS_AT_ONCE = 20_000_000
_GROWTH = 1.25
_LEAST_STEPS_A_STATE = 20


class DynamicProgram:
    """Finds the nondominated states of some `Stages`. Each run, or *sweep*, reuses its tables."""

    def __init__(self, layout: StateLayout, work_limit: WorkLimit) -> None:
        self._work_limit, self._columns = work_limit, len(layout.columns)
        self._plan_type = work_limit.budget.problem.plan_type
        width, streams = max(self._columns, 2), int(layout.scorer.sizes.max())
        with_ties = width + layout.tie_terms.shape[1]
        self._states = [np.zeros((FIRST_ROOM, with_ties), dtype=np.int64) for _ in range(2)]
        self._links = np.zeros(FIRST_ROOM, dtype=np.uint32)
        self._nodes = np.zeros((FIRST_ROOM, 3 if width <= 3 else 2 * width), dtype=np.int64)
        self._heap = np.zeros(streams, dtype=np.int64)
        self._heads = np.zeros((streams, with_ties + 1), dtype=np.int64)
        self._buckets = np.zeros((2, merging.BUCKETS), dtype=np.int64)
        self._box = np.zeros((merging.BOX_ROWS, width), dtype=np.int64)

    def run(self, stages: Stages, whole: bool = False) -> Ints:
        """The last stage's states, sorted: (count, columns). They last until the next run.

        whole: this run is all of the work, and it reports progress.
        """
        count = len(stages.starts) - 1
        self._stages, self._firsts = stages, np.zeros(count + 1, dtype=np.int64)
        terms, cuts, delta = map(self._two_wide, (stages.terms, stages.cuts, stages.delta))
        place = np.zeros(STEPS + 1, dtype=np.int64)
        place[COUNT], place[STREAMS], self._states[0][0] = 1, -1, 0
        while True:
            merging.advance(
                terms, stages.starts, cuts, stages.ceilings, delta, *self._states, self._links,
                self._firsts, self._heap, self._heads, self._nodes, self._buckets, self._box,
                place, STEPS_AT_ONCE,
            )  # fmt: skip
            stage, states = int(place[STAGE]), int(place[COUNT])
            share = 0.9 * (stage / count) ** (self._columns + 1) if whole else 0
            self._work_limit.spend(int(place[STEPS]), share)
            place[STEPS] = 0
            if stage == count or not states:
                return self._states[stage % 2][:states, : self._columns]
            if place[STREAMS] < 0:
                raise self._work_limit.out_of_steps()
            if whole and not len(cuts):
                # Without cuts no stage has fewer states than the last, so the end is foreseen.
                self.reserve_front(states)
                self._work_limit.foresee(_LEAST_STEPS_A_STATE * states * (count - stage))
                links = int(self._firsts[stage]) + states * (count - stage)
                self._work_limit.hold((self, "links"), max(4 * links, self._links.nbytes))
            self._make_room(stage, int(place[KEPT]), int(place[NODES]))

    def reserve_front(self, points: int) -> None:
        """Hold the memory for a front: its plans, and a few copies of its keys."""
        each = len(self._stages.fixed) * self._plan_type.itemsize + 32 * self._columns
        self._work_limit.hold("front", points * each)

    def plans(self, states: Ints) -> Plans:
        """The plans of the last run's states with these numbers: (count, dimensions)."""
        stages, at = self._stages, states.astype(np.uint32)
        # A row a dimension, so that reads and writes both run through memory in order.
        chosen = np.empty((len(stages.fixed), len(states)), dtype=self._plan_type)
        fixed = np.ones(len(chosen), dtype=bool)
        fixed[stages.dimensions] = False
        chosen[fixed] = stages.fixed[fixed, None]
        starts, firsts = stages.starts.tolist(), self._firsts.tolist()
        for stage, dimension in reversed(list(enumerate(stages.dimensions.tolist(), 1))):
            numbers = stages.numbers[starts[stage] : starts[stage + 1]]
            merging.step_back(self._links[firsts[stage] :], numbers, at, chosen[dimension])
            self._work_limit.spend(2 * len(at))
        return chosen.T

    def _make_room(self, stage: int, kept: int, nodes: int) -> None:
        side = 1 - stage % 2
        self._grow(f"states {side}", self._states[side], kept)
        self._grow("links", self._links, int(self._firsts[stage]) + kept)
        self._grow("nodes", self._nodes, nodes)

    def _grow(self, name: str, table: NDArray[Any], used: int) -> None:
        """In place, so that the old and the new table are never held together."""
        if used == len(table):
            rows = min(int(used * _GROWTH) + 8 * FIRST_ROOM, used + 2**23)
            self._work_limit.hold((self, name), rows * table[:1].nbytes)
            table.resize((rows, *table.shape[1:]), refcheck=False)

    def _two_wide(self, table: NDArray[Any]) -> NDArray[Any]:
        """The loop takes two columns or more; a second of zeros changes nothing."""
        return np.ascontiguousarray(
            np.insert(table, 1, 0, axis=-1) if self._columns == 1 else table
        )
