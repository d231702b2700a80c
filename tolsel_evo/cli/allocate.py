"""`tolsel allocate`."""

import dataclasses
from typing import Annotated

import typer

from tolsel_evo.cli.output import Delivery
from tolsel_evo.cli.problem_flags import ProblemFlags
from tolsel_evo.cli.solver_flags import SolverFlags
from tolsel_evo.curves.allocation.allocating import allocate_assembly
from tolsel_evo.curves.allocation.methods import METHODS
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.results.plan_formats import allocation_record, allocation_rows
from tolsel_evo.views.allocation_table import print_allocation

_METHOD_HELP = f"{', '.join(METHODS)}. Default: lagrange, or one that can take the problem."


def command(
    problem_flags: ProblemFlags,
    delivery: Delivery,
    solver_flags: SolverFlags,
    method: Annotated[str | None, typer.Option(metavar="NAME", help=_METHOD_HELP)] = None,
) -> None:
    """Least-cost processes and tolerances on cost curves.

    --steps (default 50) is for the discrete and linear methods, and the solver's flags are for
    discrete. --seconds also bounds the search for a proof (default 30).

    Try: tolsel allocate configs/problems/clutch.toml
    """
    if method != "discrete" and dataclasses.replace(solver_flags, seconds=None) != SolverFlags():
        raise InputError("only the discrete method runs a solver", "add --method discrete")
    if problem_flags.minimize not in (None, "cost"):
        warn("allocate minimises cost alone; put limits on the other criteria")
    definition = problem_flags.definition()
    delivery.check(problem_flags.inputs)
    allocation = allocate_assembly(
        definition.assembly,
        definition.limits,
        method,
        problem_flags.steps,
        solver_flags.seconds,
        solver_flags.solve,
    )
    delivery.deliver(
        allocation_record(allocation),
        allocation_rows(allocation),
        lambda: print_allocation(allocation),
    )
