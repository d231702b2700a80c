"""What a limit costs: the least cost at every value that the limit could have."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from tolsel_evo.model.criteria.registry import built_in
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.problems.recorded import RecordedProblem, solvable
from tolsel_evo.solvers.run import solve


def cost_of(problem: Problem | Result, criterion: str = "tolerance", **run: Any) -> Result:
    """Find what a limit costs: the least cost at every value that it could have.

    Args:
        problem: A problem, or a result of it from `solve` or `read_result`. The limit on
            `criterion` is lifted, and all others are kept.
        criterion: A criterion or a stack.
        **run: Keywords of `solve`.

    Returns:
        The front of `criterion` and cost. Each point is the tightest limit that its cost can buy.
        Without a cost, the first objective is the price.

    Raises:
        InputError: The criterion is unknown; or the result is a saved one and needs a criterion
            that a file can't hold, such as your own function or a simulated stack.

    Examples:
        >>> import tolsel_evo as ts
        >>> ts.cost_of(ts.load("lee-b", model=1), "time").front.points[-1].tolist()
        [23.0, 36.0]
    """
    if not isinstance(problem, Problem | Result):
        raise InputError(f"pass a Problem or a Result, not a {type(problem).__name__}")
    if isinstance(problem, Problem):
        return solve(limit_lifted(problem, criterion), **run)
    lifted = limit_lifted(problem.front.problem, criterion)
    whole = solvable(problem.front, (*lifted.objectives, *lifted.limits))
    return solve(replace(whole, objectives=lifted.objectives, limits=lifted.limits), **run)


def limit_lifted(problem: Problem, criterion: str) -> Problem:
    """The problem whose front answers `cost_of`. Without cost, the first objective is the price."""
    criterion = problem.assembly.criterion_for(criterion)
    is_open = built_in(criterion) and not isinstance(problem, RecordedProblem)
    if criterion not in problem.criteria and not is_open:
        raise unknown("criterion", criterion, problem.criteria, "cost of a limit")
    candidates = ("cost", *problem.objectives, *problem.criteria)
    prices = [name for name in candidates if name in problem.criteria and name != criterion]
    if not prices:
        raise InputError(
            f"{problem.name} has only {criterion}", "add a column for it to trade against"
        )
    limits = {name: limit for name, limit in problem.limits.items() if name != criterion}
    return replace(problem, objectives=(criterion, prices[0]), limits=limits)


def row_within(front: Front, limit: Decimal) -> int | None:
    """The cheapest row of such a front that meets a limit, if any does."""
    bound = front.problem.criterion(front.problem.objectives[0]).bound(limit)
    meeting = int((front.keys[:, 0] <= bound).sum())
    return meeting - 1 if meeting else None
