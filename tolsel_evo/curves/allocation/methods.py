"""The six methods: what each can take, and how each reaches its settings."""

from collections.abc import Callable, Mapping
from decimal import Decimal

import numpy as np

from tolsel_evo.curves.allocation.branching import select_by_branching
from tolsel_evo.curves.allocation.lagrange import lagrange
from tolsel_evo.curves.allocation.program import (
    Curves,
    Selection,
    per_dimension,
    separable,
)
from tolsel_evo.curves.allocation.settings import Setting, at_tightest, no_room, rounded_to_fit
from tolsel_evo.curves.allocation.stack_limits import (
    limited_stacks,
    rejects_as_rss,
    stack_limits,
    why_no_sum,
)
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import InfeasibleError
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.problems.curve_sampling import TOLERANCE_MARK, place_of
from tolsel_evo.problems.listing import list_processes
from tolsel_evo.solvers.infeasible import infeasible_error

RULES = ("proportional", "constant-precision")
METHODS = (*RULES, "lagrange", "discrete", "linear", "nonlinear")


def refusal(assembly: Assembly, limits: Mapping[str, Decimal], method: str) -> str | None:
    """Why a method can't take an assembly; None if it can. `discrete` takes any."""
    if method == "discrete":
        return None
    if method in RULES:
        if assembly.pairs:
            return f'it has no rule for sorting pair "{assembly.pairs[0].name}"'
        if others := limits.keys() - stack_limits(assembly, limits).keys() - {"cost"}:
            return f"it looks only at stacks, so it can't keep the limit on {min(others)}"
        return None
    known = {*assembly.processes[0].values, *stack_limits(assembly, limits)}
    if others := limits.keys() - known:
        return f"{min(others)} is neither a column nor a stack"
    assembly, limits = rejects_as_rss(assembly, limits)
    if reason := why_no_sum(assembly, limits):
        return None if method == "nonlinear" else reason
    stacks = [stack for stack, _ in limited_stacks(assembly, limits)]
    for stack in stacks:
        if not separable(stack):
            return f'stack "{stack.name}" is {stack.model}, which is not one sum over dimensions'
    for dimension in assembly.dimensions:
        for process in dimension.processes:
            if process.curve and not process.curve.convex:
                return f"the curve of {place_of(dimension, process)} is not convex"
    if method == "lagrange" and len(stacks) > 1:
        return f"it has one multiplier, and {len(stacks)} stacks are limited"
    return None


def tolerances_by(method: str, curves: Curves, steps: int = 0) -> Floats:
    """The tolerances of chosen rows, by lagrange, linear or nonlinear."""
    if method == "lagrange":
        return lagrange(curves)
    from tolsel_evo.curves.allocation.linear import linear
    from tolsel_evo.curves.allocation.nonlinear import nonlinear

    return linear(curves, steps) if method == "linear" else nonlinear(curves)


def select(
    assembly: Assembly, limits: Mapping[str, Decimal], curves: Curves, seconds: float
) -> Selection:
    """The processes that are cheapest on the true curves."""
    others = {name: limit for name, limit in limits.items() if name not in assembly.stack_criteria}
    setups = any(
        assembly.machines.get(m, {}).get("cost") for p in assembly.processes for m in p.machines
    )
    method = "lagrange" if len(curves.weights) == 1 else "nonlinear"
    if method == "lagrange" and not others and not setups:
        selection = select_by_branching(curves, per_dimension(assembly))
    else:
        from tolsel_evo.curves.allocation.tangents import select_by_tangents

        selection = select_by_tangents(
            assembly, others, curves, lambda chosen: tolerances_by(method, chosen), seconds
        )
    if selection is None:
        raise why_not(assembly, limits) if others or method != "lagrange" else no_room()
    return selection


def searched(assembly: Assembly, limits: Mapping[str, Decimal], seconds: float) -> list[Setting]:
    """The nonlinear method, where formulas, rejects or a loss leave no sums to go by."""
    from tolsel_evo.curves.allocation.separable import search

    found, processes = search(assembly, limits, seconds), assembly.processes
    if found.excess:
        raise why_not(assembly, limits, proven=False)
    chosen = [processes[row] for row in found.rows]
    return rounded_to_fit(assembly, limits, chosen, found.tolerances.tolist())


def discrete(
    assembly: Assembly,
    limits: Mapping[str, Decimal],
    steps: int,
    solve: Callable[[Problem], Result],
) -> tuple[list[Setting], bool]:
    """The cheapest plan of the sampled table, and whether the solver proved it so."""
    curved = any(process.curve for process in assembly.processes)
    problem = Problem(list_processes(assembly, steps if curved else None), ("cost",), limits)
    result = solve(problem)
    if not len(result.front):
        raise infeasible_error(result)
    settings = []
    for at, number in enumerate(result.front.plans[0]):
        sampled = problem.assembly.dimensions[at].processes[number]
        named = {process.name: process for process in assembly.dimensions[at].processes}
        process = named.get(sampled.name) or named[sampled.name.rpartition(TOLERANCE_MARK)[0]]
        settings.append(Setting(process, sampled.tolerance))
    return settings, result.exact


def why_not(
    assembly: Assembly, limits: Mapping[str, Decimal], proven: bool = True
) -> InfeasibleError:
    """No plan fits even with every curve at its tightest: say how near each limit can be met."""
    problem = Problem(at_tightest(assembly), ("cost",), limits)
    nothing = Front.of(problem, np.empty((0, len(assembly.dimensions)), dtype=int))
    return infeasible_error(Result(nothing, "allocate", exact=proven, evaluations=0, seconds=0.0))
