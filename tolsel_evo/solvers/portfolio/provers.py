"""Which solvers may prove a problem's front, in what order, and with how much of the work."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.bounds.abilities import nonlinear_criteria
from tolsel_evo.solvers.budget import Budget, BudgetSpent
from tolsel_evo.solvers.enumeration import Enumerate, count_text
from tolsel_evo.solvers.exact.cases import MOST_MACHINES, machine_columns
from tolsel_evo.solvers.exact.plain import plain_front
from tolsel_evo.solvers.exact.solver import Exact
from tolsel_evo.solvers.exact.work_limit import STEPS_A_SECOND, WorkLimit, WorkLimitExceeded
from tolsel_evo.solvers.milp import Milp

_STEPS_A_PLAN = 2_000
_QUICK_STEPS = STEPS_A_SECOND
"""Listing the plans in this much work is quicker than loading any other prover."""

_HOPELESS_STEPS = 100 * STEPS_A_SECOND
_SECOND_CHOICE = 0.2
_EXACT_KERNELS = "tolsel_evo.solvers.exact.compiled"


@dataclass(frozen=True)
class Prover:
    """A solver that may prove the front.

    Attributes:
        name: The solver's.
        prove: Raises `WorkLimitExceeded` after so many steps, or when the budget's time is up.
        share: How much it gets of the work that a first choice would.
        kernels: The module with its compiled code, if it will need any.
    """

    name: str
    prove: Callable[[Problem, Budget, float], Result]
    share: float = 1.0
    kernels: str = ""


def choose_provers(problem: Problem, exact: Exact) -> tuple[list[Prover], list[str]]:
    """The provers that take a problem, the most promising first, and why `exact` does not."""
    machines, linear = len(machine_columns(problem.scorer)), not nonlinear_criteria(problem)
    if refusal := exact.refusal(problem):
        reason = refusal.partition(";")[0]
    elif plain_front(problem, WorkLimit(Budget(problem), "")) is not None:
        return [Prover("exact", exact.prove)], []
    elif machines > MOST_MACHINES:
        reason = f"exact takes {MOST_MACHINES} machines with set-ups, and there are {machines}"
    elif not linear or exact.options.epsilon or suits_exact(problem):
        first = Prover("exact", exact.prove, 1, _EXACT_KERNELS)
        return [first, *[Prover("milp", Milp().prove, _SECOND_CHOICE)] * linear], []
    else:
        second = Prover("exact", exact.prove, _SECOND_CHOICE, _EXACT_KERNELS)
        return [Prover("milp", Milp().prove), second], []
    if linear and _listing_steps(problem) > _QUICK_STEPS:
        listing = [Prover("enumerate", _enumerated)] * (_listing_steps(problem) < _HOPELESS_STEPS)
        return [Prover("milp", Milp().prove), *listing], [reason]
    return [Prover("enumerate", _enumerated)], [reason]


def suits_exact(problem: Problem) -> bool:
    """Whether the dynamic program is likely to be quicker than branch and bound.

    Its work grows steeply with the limits and doubles with each machine. That of branch and bound
    grows with the points of the front. `experiments/provers.py` measures both.
    """
    objectives, machines = len(problem.objectives), len(machine_columns(problem.scorer))
    limits = len(problem.scorer.binding) - objectives
    if objectives == 1:
        return limits <= 1 and machines <= 8
    return limits <= 3 * objectives


def _listing_steps(problem: Problem) -> int:
    return problem.plan_count * (_STEPS_A_PLAN + int(problem.scorer.work))


def _enumerated(problem: Problem, budget: Budget, steps: float) -> Result:
    reason = f"{count_text(problem.plan_count)} plans are too many for enumerate"
    too_many, report = WorkLimitExceeded(reason, "use a metaheuristic"), budget.progress
    if _listing_steps(problem) > min(steps, 4 * budget.seconds_left * STEPS_A_SECOND):
        raise too_many

    def progress(share: float) -> None:
        # A user's criterion may be far slower than it says: give up once that is plain.
        if budget.seconds and 2 * budget.spent / problem.plan_count < budget.share_spent - 0.1:
            raise too_many
        report(share)

    budget.progress = progress
    if len(problem.objectives) > 2:
        with budget.paused():
            import moocore  # noqa: F401
    try:
        return Enumerate(cap=10**15).solve(problem, budget, np.random.default_rng(0))
    except BudgetSpent:
        raise WorkLimit(budget, "a metaheuristic").out_of_time() from None
