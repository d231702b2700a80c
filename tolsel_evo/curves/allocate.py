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
    """Least-cost processes and tolerances on cost curves. Further keywords are those of `load`.

    The default method is lagrange, or else the first that can take the problem. `solver` and
    `seed` are for the discrete method.
    """
    if isinstance(source, Problem):
        raise InputError(
            "a Problem has only samples of its curves", "pass allocate the file or rows"
        )
    read = load_definition(source, **choices)
    run = functools.partial(solve, solver=solver, seed=seed, seconds=seconds)
    return allocate_assembly(read.assembly, read.limits, method, steps, seconds, run)
