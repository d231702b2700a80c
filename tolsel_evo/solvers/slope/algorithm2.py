"""Algorithm 2 (Lee 2002, section 4.1.2): enumerate the processes that Algorithm 1 used."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Ints
from tolsel_evo.solvers.enumeration import affordable, score_combinations
from tolsel_evo.solvers.neighbours import Scored
from tolsel_evo.solvers.options import option
from tolsel_evo.solvers.slope.algorithm1 import Slope1
from tolsel_evo.solvers.slope.walk import Walk


class Slope2(Slope1):
    """Lee's Algorithm 2: every combination of the processes on Algorithm 1's front."""

    @dataclass(frozen=True)
    class Options(Slope1.Options):
        cap: int = option(
            2_000_000, "the most combinations; past it, windows that fit", least=1, most=10**12
        )

    def search(self, walk: Walk) -> list[Scored]:
        reached = super().search(walk)
        if not reached:
            return reached
        front = nondominated(np.array([each.keys[:2] for each in reached]))
        plans = np.array([reached[at].plan for at in front[::-1]])
        cap = affordable(walk.budget.problem, self.options.cap)
        windows = list(_windows(plans, cap))
        if len(windows) > 1:
            walk.truncated = True
            if walk.scorer.objectives == 3:
                windows = list(_windows(plans, cap // self.options.sweep))
        for done, choices in enumerate(windows):
            score_combinations(walk.budget, choices)
            walk.progress((done + 1) / len(windows))
        return reached


def _windows(plans: Ints, cap: int) -> Iterator[list[Ints]]:
    """Each dimension's processes in the longest runs of consecutive plans that fit the cap.

    A window starts on the last plan of the one before, where the two fit together.
    """
    rows = plans.tolist()
    choices = [{process} for process in rows[0]]
    for previous, plan in pairwise(rows):
        candidates = (
            [each | {process} for each, process in zip(choices, plan, strict=True)],
            [set(both) for both in zip(previous, plan, strict=True)],
            [{process} for process in plan],
        )
        fitting = next(c for c in candidates if math.prod(map(len, c)) <= max(cap, 1))
        if fitting is not candidates[0]:
            yield [np.array(sorted(each)) for each in choices]
        choices = fitting
    yield [np.array(sorted(each)) for each in choices]
