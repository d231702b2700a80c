"""What a limit costs: the least cost at every value that the limit could have."""

from decimal import Decimal
from typing import Any

from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.run import solve


def cost_of(problem: Problem, criterion: str = "tolerance", **run: Any) -> Result:
    """The front of `criterion` and cost, with the limit on `criterion` lifted and others kept.

    Each point is the tightest limit that its cost can buy. Keywords are those of `solve`.
    """
    return solve(limit_lifted(problem, criterion), **run)


def limit_lifted(problem: Problem, criterion: str) -> Problem:
    """The problem whose front answers `cost_of`. Without cost, the first objective is the price."""
    criterion = problem.assembly.criterion_for(criterion)
    if criterion not in problem.criteria:
        raise unknown("criterion", criterion, problem.criteria, "cost of a limit")
    candidates = ("cost", *problem.objectives, *problem.criteria)
    prices = [name for name in candidates if name in problem.criteria and name != criterion]
    if not prices:
        raise InputError(
            f"{problem.name} has only {criterion}", "add a column for it to trade against"
        )
    limits = {name: limit for name, limit in problem.limits.items() if name != criterion}
    return Problem(problem.assembly, (criterion, prices[0]), limits)


def row_within(front: Front, limit: Decimal) -> int | None:
    """The cheapest row of such a front that meets a limit, if any does."""
    bound = front.problem.criterion(front.problem.objectives[0]).bound(limit)
    meeting = int((front.keys[:, 0] <= bound).sum())
    return meeting - 1 if meeting else None
