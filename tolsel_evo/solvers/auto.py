"""Exact where that fits, and otherwise a metaheuristic."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget, BudgetSpent, Progress
from tolsel_evo.solvers.enumeration import Enumerate, count_text
from tolsel_evo.solvers.exact.cases import MOST_MACHINES, machine_columns
from tolsel_evo.solvers.exact.solver import Exact
from tolsel_evo.solvers.exact.work_limit import STEPS_A_SECOND, WorkLimit, WorkLimitExceeded
from tolsel_evo.solvers.registry import make_solver

MOST_STEPS = 30 * STEPS_A_SECOND
"""What each proving solver gets when no seconds are set: about half a minute."""

_FALLBACK = "annealing"
_PROOF_SHARE = 0.5
_STEPS_A_PLAN = 2_000

Prover = Callable[[Problem, Budget, float], Result]


class Auto(Solver):
    """Proves the front by exact, milp or enumerate where that fits, and else runs annealing."""

    @dataclass(frozen=True)
    class Options(Exact.Options):
        pass

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        exact = Exact(**dataclasses.asdict(self.options))
        proof = _Proof(problem, budget.seconds and budget.seconds * _PROOF_SHARE, budget.progress)
        with budget.paused():
            if result := proof.attempt(exact):
                return result
            fallback = make_solver(_FALLBACK)
        # The fallback starts on a fresh clock, so that it cools over the time that is left.
        budget.solver = _FALLBACK
        if budget.seconds:
            budget.seconds = max(budget.seconds - proof.seconds, budget.seconds * _PROOF_SHARE / 2)
        try:
            result = fallback.solve(problem, budget, rng)
        except BudgetSpent:
            result = budget.result()
        hint = "Try --set epsilon=0.01 for a front with a proven distance from the true one"
        hinted = not (exact.options.epsilon or exact.refusal(problem) or proof.many_machines)
        note = f"auto used {_FALLBACK}, so the front is not proven: {'; '.join(proof.reasons)}"
        return _after(proof.seconds, f"{note}. {hint}" if hinted else note, result)


def exact_result(
    problem: Problem, *, seconds: float | None = None, memory: float | None = None
) -> Result:
    """The proven front, by exact, milp or enumerate. Raises TooLargeError if none of them fits.

    Without `seconds` each gets a fixed amount of work, so the outcome is the same on every run.
    """
    proof = _Proof(problem, seconds)
    if result := proof.attempt(Exact() if memory is None else Exact(memory=memory)):
        return result
    raise TooLargeError("; ".join(proof.reasons))


class _Proof:
    """Tries the proving solvers in turn. `reasons` says why those that failed did."""

    def __init__(
        self, problem: Problem, seconds: float | None, progress: Progress | None = None
    ) -> None:
        self._problem, self._most_seconds, self._progress = problem, seconds, progress
        self.many_machines = len(machine_columns(problem.scorer)) > MOST_MACHINES
        self.reasons: list[str] = []
        self.seconds = 0.0

    def attempt(self, exact: Exact) -> Result | None:
        for name, prove in self._provers(exact):
            left = self._most_seconds and self._most_seconds - self.seconds
            if left is not None and left <= 0:
                break
            budget = Budget(self._problem, name, seconds=left, progress=self._progress)
            try:
                result = prove(self._problem, budget, math.inf if left else MOST_STEPS)
            except WorkLimitExceeded as error:
                self.reasons.append(error.found)
            else:
                if result.exact or name == "exact":
                    why = f"auto used {name}: {'; '.join(self.reasons)}"
                    return _after(self.seconds, why, result) if self.reasons else result
                self.reasons.append(f"{name} can't prove a front with so many digits")
            self.seconds += budget.elapsed
        return None

    def _provers(self, exact: Exact) -> Iterator[tuple[str, Prover]]:
        problem = self._problem
        if refusal := exact.refusal(problem):
            self.reasons.append(refusal.partition(";")[0])
        else:
            yield "exact", exact.prove
        from tolsel_evo.solvers.milp import Milp

        # Where exact runs out of work on a front, a solve for each point would too.
        promising = self.many_machines or len(problem.objectives) == 1
        if promising and not Milp().refusal(problem):
            yield "milp", Milp().prove
        if refusal or self.many_machines:
            yield "enumerate", partial(_enumerated, _STEPS_A_PLAN + problem.scorer.work)


def _enumerated(each: int, problem: Problem, budget: Budget, steps: float) -> Result:
    if problem.plan_count > min(steps, 4 * budget.seconds_left * STEPS_A_SECOND) / each:
        reason = f"{count_text(problem.plan_count)} plans are too many for enumerate"
        raise WorkLimitExceeded(reason, "use a metaheuristic")
    if len(problem.objectives) > 2:
        with budget.paused():
            import moocore  # noqa: F401
    try:
        return Enumerate(cap=10**15).solve(problem, budget, np.random.default_rng(0))
    except BudgetSpent:
        raise WorkLimit(budget, "a metaheuristic").out_of_time() from None


def _after(seconds: float, note: str, result: Result) -> Result:
    """A result with the time that went on failed proofs, and a note on the choice."""
    trace = tuple(dataclasses.replace(at, seconds=at.seconds + seconds) for at in result.trace)
    notes = (note, *result.notes)
    return dataclasses.replace(result, seconds=result.seconds + seconds, notes=notes, trace=trace)
