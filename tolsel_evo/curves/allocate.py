"""`allocate`: tolerance allocation from a source as `load` takes it."""

import functools
from typing import Any

from tolsel_evo.curves.allocation.allocating import Allocation, allocate_assembly
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.loading import load_definition
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.run import solve


def allocate(
    source: Any,
    method: str | None = None,
    *,
    steps: int | None = None,
    solver: str | Solver = "auto",
    seed: int = 0,
    seconds: float | None = None,
    **choices: Any,
) -> Allocation:
    """Allocate tolerances: choose the least-cost processes and tolerances on cost curves.

    Args:
        source: A table, a problem file, rows or a data frame, as for `load`.
        method: `lagrange`, `nonlinear`, `linear`, `discrete`, `proportional` or
            `constant-precision`. By default `lagrange`, or else the first that takes the problem.
        steps: How many tolerances are sampled on each curve, by the methods that sample.
        solver: The solver of the `discrete` method.
        seed: That solver's seed.
        seconds: The most time for the search.
        **choices: Any keywords of `load`, such as `limits`.

    Returns:
        The `plan`, its `tolerances`, the `totals`, and a `lower_bound` on the cost.

    Raises:
        InputError: The input is bad, or the method can't take the problem.
        InfeasibleError: No allocation meets the limits.

    Examples:
        >>> import tolsel_evo as ts
        >>> curve = {"process": "turn", "curve": "reciprocal"}
        >>> rows = [{"dimension": "pin", "a": 1, **curve}, {"dimension": "bore", "a": 4, **curve}]
        >>> found = ts.allocate(rows, limits={"tolerance": 0.3})
        >>> [round(each, 3) for each in found.tolerances]
        [0.1, 0.2]
    """
    if isinstance(source, Problem):
        raise InputError(
            "a Problem has only samples of its curves", "pass allocate the file or rows"
        )
    read = load_definition(source, **choices)
    run = functools.partial(solve, solver=solver, seed=seed, seconds=seconds)
    return allocate_assembly(read.assembly, read.limits, method, steps, seconds, run)
