"""Why a front is empty, and how near each limit can be met."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal

import numpy as np

from tolsel_evo.model.errors import InfeasibleError
from tolsel_evo.model.numbers import DIGITS, show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.run import solve

_SECONDS_A_LIMIT = 4
_MOST_OTHERS = 4
_ROUNDED_DIGITS = 6


def infeasible_error(result: Result) -> InfeasibleError:
    """The message for an empty front: proven or not, and the best of each limited criterion."""
    problem = result.front.problem
    lines, proven, each_reachable = [], result.exact, True
    for name, limit in problem.limits.items():
        best, is_least = _least(problem, name, {})
        assert best is not None
        reachable = best <= problem.criterion(name).bound(limit)
        proven |= is_least and not reachable
        each_reachable &= reachable
        line = (
            f"  {name}: the limit is {problem.assembly.with_unit(name, show(limit))}; the best "
            f"{'that can be reached' if is_least else 'found'} is {_amount(problem, name, best)}"
        )
        others = {other: at for other, at in problem.limits.items() if other != name}
        if 0 < len(others) <= _MOST_OTHERS:
            held, _ = _least(problem, name, others)
            if held is not None and held > best:
                line += f", or {_amount(problem, name, held)} with the other limits kept"
        lines.append(line)
    if not proven:
        opening = f"{result.solver} found no feasible plan, though one may exist"
        cure = "Try --solver auto, a larger budget or a looser limit."
    elif each_reachable:
        opening = "no feasible plan exists: each limit can be met, but not all together"
        cure = "Loosen one of them with --limit, or add a process."
    else:
        opening = "no feasible plan exists"
        cure = "Loosen the limit with --limit, or add a process."
    return InfeasibleError("\n".join([opening, *lines, cure]))


def _least(problem: Problem, name: str, limits: Mapping[str, Decimal]) -> tuple[int | None, bool]:
    """The lowest key of a criterion within `limits`, if a plan is, and whether that is proven."""
    criterion = problem.criterion(name)
    if criterion.additive and not limits:
        return criterion.low, True
    alone = Problem(problem.assembly, (name,), limits)
    result = solve(alone, "auto", evaluations=2000, seconds=_SECONDS_A_LIMIT)
    return int(result.front.keys[0, 0]) if len(result.front) else None, result.exact


def _amount(problem: Problem, name: str, key: int) -> str:
    """A root is rounded up, so that the number works as a limit."""
    value = Decimal(show(problem.criterion(name).values(np.array([key]))[0]))
    if len(value.as_tuple().digits) > DIGITS:
        value = Context(prec=_ROUNDED_DIGITS, rounding=ROUND_CEILING).plus(value)
    return problem.assembly.with_unit(name, show(value))
