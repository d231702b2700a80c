"""The limits that tolerances decide, and which of them are limits on a sum over dimensions."""

import dataclasses
import math
from collections.abc import Mapping
from decimal import Decimal

from tolsel_evo.model.assembly import Assembly, Process
from tolsel_evo.model.stacks import Stack

Limits = Mapping[str, Decimal]

_HALVINGS = 60
_SPARE = 1 - 1e-9


def limited_stacks(assembly: Assembly, limits: Limits) -> list[tuple[Stack, Decimal]]:
    """The stacks whose ± tolerance is limited."""
    return [
        (each, limits[name]) for name, each in assembly.stack_criteria.items() if name in limits
    ]


def limited_rejects(assembly: Assembly, limits: Limits) -> dict[str, list[Stack]]:
    """Each limit on rejects, with the stacks that it is about."""
    own = {*assembly.processes[0].values, *assembly.stack_criteria, *assembly.criteria}
    names = [name for name in limits if name.partition(":")[0] == "rejects" and name not in own]
    if not names:
        return {}
    from tolsel_evo.model.criteria.rejects import specified_stacks

    return {name: specified_stacks(assembly, *name.split(":", 1)[1:]) for name in names}


def stack_limits(assembly: Assembly, limits: Limits) -> dict[str, Decimal]:
    """The limits on a stack's tolerance or on rejects."""
    names = {*assembly.stack_criteria, *limited_rejects(assembly, limits)}
    return {name: limit for name, limit in limits.items() if name in names}


def why_no_sum(assembly: Assembly, limits: Limits) -> str | None:
    """What a loss, rejects or a formula do to keep a problem from being one of sums."""
    if lossy := [each.name for each in assembly.stacks if each.loss]:
        return f'stack "{lossy[0]}" has a loss'
    if rejects := limited_rejects(assembly, limits):
        return f"{min(rejects)} is not one sum over dimensions"
    for stack, _ in limited_stacks(assembly, limits):
        if stack.curved:
            from tolsel_evo.model.criteria.formula_tolerance import goes_by_sensitivities

            if not goes_by_sensitivities(assembly, stack):
                return f'the formula of stack "{stack.name}" is not one sum over dimensions'
    return None


def rejects_as_rss(assembly: Assembly, limits: Limits) -> tuple[Assembly, dict[str, Decimal]]:
    """The same problem, with a further rss stack in place of each limit on rejects that is one.

    That is so for one straight chain of normal parts, whose mean no choice can move.
    """
    stacks, limits = list(assembly.stacks), dict(limits)
    for name, (stack, *others) in limited_rejects(assembly, limits).items():
        margins = [] if others or stack.curved else _margins(assembly, stack)
        if margins and min(margins) > 0 and 0 < limits[name] < 400_000:
            twin = Stack(f"{stack.name}, for {name}", stack.terms, "rss")
            sigma = _most_sigma(margins, float(limits.pop(name)) / 1e6)
            stacks.append(twin)
            limits[twin.name] = Decimal(f"{3 * sigma * _SPARE:.11g}")
    return dataclasses.replace(assembly, stacks=tuple(stacks)), limits


def _margins(assembly: Assembly, stack: Stack) -> list[float]:
    """How far the mean is within each specification limit; none if a plan can change its shape."""
    own = [each for each in assembly.dimensions if each.name in stack.terms]
    for dimension in own:
        for each in dimension.processes:
            is_normal = type(each) is Process and each.distribution == "normal"
            if not is_normal or each.offset != dimension.processes[0].offset:
                return []
    mean = sum((each.middle * stack.terms[each.name] for each in own), stack.constant)
    sides = (stack.lower, -1), (stack.upper, 1)
    return [float(sign * (end - mean)) for end, sign in sides if end is not None]


def _most_sigma(margins: list[float], share: float) -> float:
    low, high = 0.0, 10 * max(margins)
    for _ in range(_HALVINGS):
        sigma = (low + high) / 2
        outside = sum(math.erfc(each / sigma / math.sqrt(2)) / 2 for each in margins)
        low, high = (sigma, high) if outside <= share else (low, sigma)
    return low
