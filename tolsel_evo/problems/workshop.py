"""Analysis, allocation and fitting for Python, each from a source as `load` takes it."""

import functools
from collections.abc import Mapping
from typing import Any

from tolsel_evo.files.measurements import read_measurements
from tolsel_evo.files.tables.opening import Reading
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.loading import load_definition
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.run import solve
from tolsel_evo.workshop.allocation.allocating import Allocation, allocate_assembly
from tolsel_evo.workshop.analysis import Analysis, analyze_assembly
from tolsel_evo.workshop.fitting import Fitted, fit_curves
from tolsel_evo.workshop.plans import PlanNames


def analyze(
    source: Any,
    plan: PlanNames | None = None,
    *,
    lower: float | None = None,
    upper: float | None = None,
    **choices: Any,
) -> Analysis:
    """One plan's stack-up. `source` may be a Problem too; further keywords are those of `load`.

    `plan` has process names, as a list or by dimension. `lower` and `upper` are specification
    limits on the first stack's size.
    """
    if isinstance(source, Problem) and choices:
        raise InputError(f"{min(choices)} can't change a Problem; pass it to load() instead")
    read = source if isinstance(source, Problem) else load_definition(source, **choices)
    return analyze_assembly(read.assembly, read.limits, plan, lower, upper)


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
        raise InputError("a Problem has only samples of its curves; pass allocate the file or rows")
    read = load_definition(source, **choices)
    run = functools.partial(solve, solver=solver, seed=seed, seconds=seconds)
    return allocate_assembly(read.assembly, read.limits, method, steps, seconds, run)


def fit(
    source: Any,
    *,
    curve: str | None = None,
    fixed: bool = True,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Fitted]:
    """Cost curves for each process of a table of measured points, the best first."""
    measurements = read_measurements(source, Reading(sheet, columns or {}, decimal, encoding))
    return fit_curves(measurements.processes, curve, fixed)
