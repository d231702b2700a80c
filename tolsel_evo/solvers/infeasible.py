"""Why a front is empty, and how near each limit can be met."""

import numpy as np

from tolsel_evo.model.errors import InfeasibleError
from tolsel_evo.model.numbers import show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.run import solve

_SECONDS_A_LIMIT = 10


def infeasible_error(result: Result) -> InfeasibleError:
    """The message for an empty front: proven or not, and the best of each limited criterion."""
    problem = result.front.problem
    lines, proven, each_reachable = [], result.exact, True
    for name, limit in problem.limits.items():
        best, is_least = _least(problem, name)
        reachable = best <= problem.criterion(name).bound(limit)
        proven |= is_least and not reachable
        each_reachable &= reachable
        unit = f" {problem.assembly.units[name]}" if name in problem.assembly.units else ""
        value = show(problem.criterion(name).values(np.array([best]))[0])
        which = "that can be reached" if is_least else "found"
        lines.append(
            f"  {name}: the limit is {show(limit)}{unit}; the best {which} is {value}{unit}"
        )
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


def _least(problem: Problem, name: str) -> tuple[int, bool]:
    """The lowest key of a criterion when nothing else counts, and whether that is proven."""
    criterion = problem.criterion(name)
    if criterion.additive:
        return criterion.low, True
    alone = Problem(problem.assembly, (name,))
    result = solve(alone, "auto", evaluations=2000, seconds=_SECONDS_A_LIMIT)
    return int(result.front.keys[0, 0]), result.exact
