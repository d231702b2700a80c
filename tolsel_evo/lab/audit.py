"""Checks what a solver claims: its totals, its limits, and how much it spent."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tolsel_evo.choosing.front_words import counted
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats, Ints, Plans, show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Checkpoint, Result
from tolsel_evo.model.scoring import Scorer, Scores
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget, BudgetSpent, Progress
from tolsel_evo.solvers.registry import SOLVERS, solver_name
from tolsel_evo.solvers.run import solve

_OVERRUN_FACTOR, _OVERRUN_SECONDS = 1.25, 0.5


def audited_run(
    problem: Problem,
    solver: Solver,
    seed: int,
    evaluations: int | None,
    seconds: float | None,
    progress: Progress | None = None,
) -> tuple[Result, list[str]]:
    """Run a solver, and score the plans that it returns again.

    A user's solver is also timed from outside, and plans that it has the problem score behind
    the budget's back count as evaluations. Those with the same totals count once.

    Returns:
        The corrected result, and a sentence for each discrepancy.
    """
    built_in = solver_name(solver) in SOLVERS
    metered = _MeteredProblem(problem.assembly, problem.objectives, problem.limits)
    unaudited, found = solver.solve, []

    def audited(problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        start, budget.verifies = time.perf_counter(), False
        if not built_in:
            metered.meter(budget)
        try:
            result = unaudited(problem, budget, rng)
        except BudgetSpent:
            result = budget.result(truncated=not solver.stochastic)
        if not isinstance(result, Result):
            return result  # `solve` has the error for this
        took = result.seconds if built_in else time.perf_counter() - start
        outside = 0 if built_in else metered.scored_outside()
        front, faults = rescored(problem, result.front.plans, result.front.points)
        found.extend(faults)
        spent = result.evaluations if built_in else budget.spent + outside
        if outside:
            found.append(f"it scored at least {counted(outside, 'plan')} outside the budget")
        if evaluations and spent > evaluations:
            found.append(f"it made {spent:,} evaluations on a budget of {evaluations:,}")
        if seconds and took > seconds * _OVERRUN_FACTOR + _OVERRUN_SECONDS:
            found.append(f"it took {show(took, 2)} s on a budget of {show(seconds)} s")
        if faults or len(front) != len(result.front):
            result = replace(result, front=front, trace=(Checkpoint(spent, took, front.points),))
        return replace(result, evaluations=spent, seconds=took, exact=result.exact and not faults)

    # Inside `solve`, whose own check would refuse a false front instead of correcting it.
    object.__setattr__(solver, "solve", audited)
    terms = {"seed": seed, "evaluations": evaluations, "seconds": seconds, "progress": progress}
    return solve(problem if built_in else metered, solver, **terms), found  # type: ignore[arg-type]


def rescored(
    problem: Problem, plans: Plans, claimed: Floats, tolerance: Floats | float = 0.0
) -> tuple[Front, list[str]]:
    """The true front of some plans, and a sentence for each way in which the claim was wrong.

    plans: (count, dimensions). claimed: (count, objectives), NaN where nothing is claimed.
    """
    scorer, found = problem.scorer, []
    scores = scorer.scores(scorer.sums(problem.checked(plans)))
    true, total = scores.objectives, counted(len(plans), "plan")
    if np.shape(claimed) != true.shape:
        found.append(f"it gave totals of the shape {np.shape(claimed)} for {total}")
    elif len(wrong := np.argwhere(np.abs(claimed - true) > tolerance + 1e-9 * np.abs(true))):
        row, column = wrong[0]
        found.append(
            f"{len(set(wrong[:, 0])):,} of its {total} had false totals, such as "
            f"{problem.objectives[column]} {show(claimed[row, column])} for "
            f"{show(true[row, column])}; the true ones are used"
        )
    if broken := int((~scores.feasible).sum()):
        found.append(f"{broken:,} of its {total} broke a limit, and are left out")
    return Front.of(problem, plans), found


class _MeteredProblem(Problem):
    """A problem that keeps a hash of the sums of every plan that it scores."""

    @cached_property
    def scorer(self) -> Scorer:
        scorer = Problem(self.assembly, self.objectives, self.limits).scorer
        unmetered = scorer.keys

        def keys(sums: Ints) -> Ints:
            self._record(sums)
            return unmetered(sums)

        scorer.keys = keys  # type: ignore[method-assign]
        return scorer

    def totals(self, plans: ArrayLike, criteria: Iterable[str] = ()) -> dict[str, Floats]:
        self._record(self.scorer.sums(self.checked(plans)))
        return super().totals(plans, criteria)

    def meter(self, budget: Budget) -> None:
        """Count what is scored inside this budget's own methods as paid for."""

        def paid(method: Callable[..., Scores], *given: Any, **named: Any) -> Scores:
            first = len(self._unpaid)
            try:
                return method(*given, **named)
            finally:
                self._paid.extend(self._unpaid[first:])
                del self._unpaid[first:]

        for name in ("score_changed", "probe"):
            setattr(budget, name, partial(paid, getattr(budget, name)))

    def scored_outside(self) -> int:
        """How many distinct sums were scored, but never through the budget."""
        return len(np.setdiff1d(np.concatenate(self._unpaid), np.concatenate(self._paid)))

    def _record(self, sums: Ints) -> None:
        self._unpaid.append(np.asarray(sums) @ self._multipliers)

    @cached_property
    def _paid(self) -> list[Ints]:
        return [np.zeros(0, dtype=np.int64)]

    @cached_property
    def _unpaid(self) -> list[Ints]:
        return [np.zeros(0, dtype=np.int64)]

    @cached_property
    def _multipliers(self) -> Ints:
        return np.random.default_rng(0).integers(0, 2**62, self.scorer.terms.shape[1:]) | 1
