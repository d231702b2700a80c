"""The incumbents: the feasible points that a search has found so far, with their plans."""

from collections.abc import Callable, Iterator

import numpy as np

from tolsel_evo.model.front import Front, nondominated
from tolsel_evo.model.numbers import Ints, Plans
from tolsel_evo.solvers.exact.cases import Case, StateLayout
from tolsel_evo.solvers.exact.corners import split
from tolsel_evo.solvers.exact.dynamic_program import DynamicProgram
from tolsel_evo.solvers.exact.stages import Stages
from tolsel_evo.solvers.exact.work_limit import WorkLimit

_STATES_AT_ONCE = 2**18


class Incumbents:
    """Collects the feasible points under a search's corners, and splits the corners by them.

    Args:
        layout: What the states hold.
        work_limit: Counts the work.
        reach: The least keys that each point stands for. By default its own, so that it stands
            for those that it dominates.
        merge_error: (objectives,), how much of that reach a sweep may use up by thinning.
    """

    def __init__(
        self,
        layout: StateLayout,
        work_limit: WorkLimit,
        reach: Callable[[Ints], Ints] = lambda keys: keys,
        merge_error: Ints | None = None,
    ) -> None:
        self._layout, self._work_limit, self._reach = layout, work_limit, reach
        scorer = layout.scorer
        self.merge_error = np.zeros(scorer.objectives, dtype=np.int64)
        if merge_error is not None:
            # A limit must be met exactly, and a sum plus a root has no column of its own.
            thinned = [k not in (*scorer.limited, *layout.roots) for k in range(scorer.objectives)]
            self.merge_error = merge_error * thinned
        self.column_merge_error = np.array(
            [self.merge_error[k] if k < scorer.objectives else 0 for k in layout.owners]
        )
        self._plans: list[Plans] = []
        self._keys: list[Ints] = []
        self._reaches, self._count = np.empty((0, scorer.objectives), dtype=np.int64), 0

    def __len__(self) -> int:
        return self._count

    def _add(self, plans: Plans) -> None:
        """Feasible plans. They are scored again, as a case charges for machines left idle."""
        scorer = self._layout.scorer
        keys = scorer.keys(scorer.sums(plans))[:, : scorer.objectives]
        self._work_limit.spend(5 * plans.size)
        end = self._count + len(plans)
        if end > len(self._reaches):
            self._reaches = np.resize(self._reaches, (2 * end, keys.shape[1]))
        self._reaches[self._count : end], self._count = self._reach(keys), end
        self._plans.append(plans)
        self._keys.append(keys)

    def applied(self, corners: Ints, since: int, until: int) -> Ints:
        """What is left of `corners` after the points numbered from `since` up to `until`."""
        reaches = self._reaches[since:until]
        return split(corners, reaches, reaches, self._work_limit)[0] if len(reaches) else corners

    def gather(self, program: DynamicProgram, case: Case, stages: Stages, corners: Ints) -> Ints:
        """Sweep, and keep the feasible points that are under a corner. Returns the corners left."""
        for rows, keys in self._feasible(program, case, stages):
            best = nondominated(keys)
            rows, keys = rows[best], keys[best]
            tests = keys - self.merge_error
            corners, taken = split(corners, tests, self._reach(keys), self._work_limit)
            if taken.any():
                program.reserve_front(3 * (self._count + int(taken.sum())))
                self._add(program.plans(rows[taken]))
        return corners

    def _feasible(
        self, program: DynamicProgram, case: Case, stages: Stages
    ) -> Iterator[tuple[Ints, Ints]]:
        """Sweep, and yield the numbers and objectives of the feasible states, in batches."""
        scorer, states = self._layout.scorer, program.run(stages)
        for first in range(0, len(states), _STATES_AT_ONCE):
            part = states[first : first + _STATES_AT_ONCE]
            scores = scorer.scores(self._layout.sums(case, part))
            rows = np.flatnonzero(scores.feasible)
            self._work_limit.spend(300 * len(part))
            yield first + rows, scores.keys[rows, : scorer.objectives]

    def keys(self) -> Ints:
        """(count, objectives), in the order found."""
        return np.concatenate([self._reaches[:0], *self._keys])

    def front(self) -> Front:
        problem = self._work_limit.budget.problem
        empty = np.empty((0, len(problem.dimensions)), dtype=problem.plan_type)
        return Front.of_feasible(problem, np.concatenate([empty, *self._plans]), self.keys())


class TiedPlans(Incumbents):
    """Collects further plans for the points of a proven front. It splits no corner."""

    def __init__(self, layout: StateLayout, work_limit: WorkLimit, front: Front) -> None:
        super().__init__(layout, work_limit)
        self._plans, self._keys = [front.plans], [front.keys]
        self._points = set(map(tuple, front.keys.tolist()))

    def gather(self, program: DynamicProgram, case: Case, stages: Stages, corners: Ints) -> Ints:
        for rows, keys in self._feasible(program, case, stages):
            tied = [point in self._points for point in map(tuple, keys.tolist())]
            self._work_limit.spend(200 * len(keys))
            if any(tied):
                program.reserve_front(3 * (sum(map(len, self._keys)) + sum(tied)))
                plans = program.plans(rows[tied])
                self._plans.append(plans)
                self._keys.append(keys[tied])
        return corners
