"""Why a front is empty, and how near each limit can be met."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal

import numpy as np

from tolsel_evo.model.errors import InfeasibleError
from tolsel_evo.model.numbers import DIGITS, Plans, show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.settings import setting
from tolsel_evo.solvers.run import solve

_SECONDS_A_LIMIT = 4
_MOST_OTHERS = 4
_ROUNDED_DIGITS = 6


def infeasible_error(result: Result) -> InfeasibleError:
    """The error for an empty front: proven or not, and the best of each limited criterion."""
    problem = result.front.problem
    lines, proven, each_reachable = [], result.exact, True
    for name, limit in problem.limits.items():
        plan, is_least = _best_plan(problem, name, {})
        assert plan is not None
        scorer, k = problem.scorer, problem.scorer.names.index(name)
        reachable = bool(scorer.keys(scorer.sums(plan))[0, k] <= scorer.bounds[k])
        proven |= is_least and not reachable
        each_reachable &= reachable
        best = problem.totals(plan, [name])[name][0]
        line = (
            f"  {name}: the limit is {problem.assembly.with_unit(name, show(limit))}; the best "
            f"{'that can be reached' if is_least else 'found'} is {_amount(problem, name, best)}"
        )
        others = {other: at for other, at in problem.limits.items() if other != name}
        if 0 < len(others) <= _MOST_OTHERS:
            plan, _ = _best_plan(problem, name, others)
            if plan is not None and (held := problem.totals(plan, [name])[name][0]) > best:
                line += f", or {_amount(problem, name, held)} with the other limits kept"
        lines.append(line)
    if not proven:
        opening = f"{result.solver} found no feasible plan, though one may exist"
        cure = f"Try {setting('solver', 'auto')}, a larger budget or a looser limit."
    elif each_reachable:
        opening = "no feasible plan exists: each limit can be met, but not all together"
        cure = f"Loosen one of them with {setting('limits')}, or add a process."
    else:
        opening = "no feasible plan exists"
        cure = f"Loosen the limit with {setting('limits')}, or add a process."
    return InfeasibleError("\n".join([opening, *lines, cure]))


def _best_plan(
    problem: Problem, name: str, limits: Mapping[str, Decimal]
) -> tuple[Plans | None, bool]:
    """(1, dimensions): the lowest plan in a criterion within `limits`, and whether it is proven."""
    criterion, alone = problem.criterion(name), Problem(problem.assembly, (name,), limits)
    if (criterion.additive and not limits) or alone.criterion(name).range_fault:
        guides = np.split(criterion.guide, criterion.starts[1:-1])
        plan = np.array([[each.argmin() for each in guides]])
        return (None, False) if limits else (plan, criterion.additive)
    result = solve(alone, "auto", evaluations=2000, seconds=_SECONDS_A_LIMIT)
    return result.front.plans[:1] if len(result.front) else None, result.exact


def _amount(problem: Problem, name: str, total: float) -> str:
    """A total with its unit. A root is rounded up, so that the number works as a limit."""
    value = Decimal(show(total))
    if len(value.as_tuple().digits) > DIGITS:
        value = Context(prec=_ROUNDED_DIGITS, rounding=ROUND_CEILING).plus(value)
    return problem.assembly.with_unit(name, show(value))
