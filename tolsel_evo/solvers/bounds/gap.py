"""The gap: a proven share by which a front may fall short of the best possible.

Every feasible plan is matched by a plan of the front that is at most that share worse in every
objective. It is the multiplicative epsilon indicator against the true front, less 1, or a bound
over that.
"""

import math
import time
from contextlib import suppress
from decimal import ROUND_CEILING, Context

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.bounds.abilities import has_bounds
from tolsel_evo.solvers.bounds.corners import Scale
from tolsel_evo.solvers.budget import Budget, Progress
from tolsel_evo.solvers.enumeration import score_combinations
from tolsel_evo.solvers.exact.plain import plain_front
from tolsel_evo.solvers.exact.work_limit import STEPS_A_SECOND, WorkLimit

DEFAULT_SECONDS = 2
"""The work for a gap, counted in steps so that it is the same on every run."""

_PATIENCE = 10
"""A large problem gets up to this many times the work, if its linear bounds need that."""

_STEPS_A_PLAN = 1_000
_CLOSE_ENOUGH = 0.02
"""Work ends once the gap is known to within this share of itself."""


class Stopped(Exception):
    """Ends the work on a gap."""


def gap_of(
    front: Front, seconds: float | None = None, progress: Progress | None = None
) -> float | None:
    """The gap of any solver's front, or None where no bound is known.

    seconds: the most time to spend. By default the work is fixed, and takes about two seconds.
    """
    problem = front.problem
    if not len(front) or seconds == 0:
        return None
    if (true := _true_front(problem)) is not None:
        return 0.0 if np.array_equal(true.keys, front.keys) else gap_of_part(front, true, 0.0)
    return _bounded_gap(front, seconds, progress) if has_bounds(problem) else None


def gap_of_part(part: Front, whole: Front, gap: float | None) -> float | None:
    """The gap of some plans, such as a shortlist, from that of a front that is no worse."""
    if gap is None or (whole.points < 0).any():
        return None
    plain = Scale(*np.repeat([[0], [1]], whole.keys.shape[1], axis=1))
    return as_gap(plain.epsilon(part.points, whole.points) * (1 + gap))


def as_gap(ratio: float) -> float | None:
    """A ratio less 1, rounded up to four digits after a margin for the rounding of floats."""
    if not math.isfinite(ratio):
        return None
    share = ratio * (1 + 1e-12) - 1 if ratio > 1 else 0.0
    return float(Context(4, ROUND_CEILING).create_decimal_from_float(share))


def _true_front(problem: Problem) -> Front | None:
    """The front of a problem that is small enough to have it at once."""
    budget = Budget(problem)
    monotone = all(each.monotone for each in problem.scorer.criteria)
    if monotone and (front := plain_front(problem, WorkLimit(budget, ""))) is not None:
        return front
    work = problem.plan_count * (_STEPS_A_PLAN + int(problem.scorer.work))
    if work > STEPS_A_SECOND * (0.2 if has_bounds(problem) else DEFAULT_SECONDS):
        return None
    score_combinations(budget, [np.arange(size) for size in problem.sizes])
    return budget.front()


def _bounded_gap(front: Front, seconds: float | None, progress: Progress | None) -> float | None:
    from tolsel_evo.solvers.bounds.model import LinearModel
    from tolsel_evo.solvers.bounds.tree import Tree

    start, spent = time.perf_counter(), 0.0

    def spend(steps: float) -> None:
        nonlocal spent
        spent += steps / STEPS_A_SECOND
        elapsed, most = time.perf_counter() - start, DEFAULT_SECONDS * _PATIENCE
        if seconds:
            share = elapsed / seconds
        else:
            # HiGHS tells of its work only after a solve, so the clock is a backstop.
            share = max(spent / (DEFAULT_SECONDS if tree.searched else most), elapsed / most / 2)
        if share >= 1:
            raise Stopped
        if progress:
            progress(share)

    model = LinearModel(front.problem)
    tree = Tree(model, spend)
    tree.add(front.plans, front.keys)
    with suppress(Stopped):
        lag, measured = 1.0, 0.0
        while not tree.finished and tree.ratio - 1 >= _CLOSE_ENOUGH * (lag - 1):
            tree.step()
            if not model.relative and not np.array_equal(tree.points, front.keys):
                return None
            if spent > 1.2 * measured + 0.05:
                lag, measured = model.scale.epsilon(front.keys, tree.points), spent
    ratio = tree.ratio_of(front.keys)
    return as_gap(ratio) if model.relative or (ratio == 1 and tree.finished) else None
