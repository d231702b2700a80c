"""An allocation in decimals: a process and a tolerance for each dimension, scored as any plan."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal
from typing import NamedTuple

import numpy as np

from tolsel_evo.analysis.named_plans import cut_down, score_alone, with_processes
from tolsel_evo.analysis.shares import stack_shares
from tolsel_evo.curves.allocation.program import per_dimension
from tolsel_evo.curves.allocation.stack_limits import limited_stacks, stack_limits
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.criteria.registry import make_criterion
from tolsel_evo.model.criteria.stack_tolerance import stack_criterion
from tolsel_evo.model.errors import InfeasibleError
from tolsel_evo.model.numbers import show
from tolsel_evo.model.settings import setting
from tolsel_evo.model.stacks import UnboundedError
from tolsel_evo.problems.curve_sampling import at_tolerance, place_of

_DIGITS = 7
_MOST_NAMED = 5
_CUTS = (0, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1)


class Setting(NamedTuple):
    """A process of the table, and the tolerance that it is held to."""

    process: Process
    tolerance: Decimal | None

    @property
    def cost(self) -> float:
        curve = self.process.curve
        own = float(self.process.values["cost"])
        return own + curve.cost(float(self.tolerance or 0)) if curve else own

    def costed(self, dimension: Dimension) -> Process:
        if self.process.curve is None or self.tolerance is None:
            return self.process
        return at_tolerance(dimension, self.process, self.tolerance)

    def uncosted(self) -> Process:
        """Enough for a stack, even at a tolerance where the curve has no finite cost."""
        return dataclasses.replace(self.process, tolerance=self.tolerance, curve=None)


def held_to(process: Process, tolerance: float, rounding: str = ROUND_HALF_EVEN) -> Setting:
    """A curve process at a short decimal within its range. A point process keeps its own."""
    curve = process.curve
    if curve is None:
        return Setting(process, process.tolerance)
    short = Context(prec=_DIGITS, rounding=rounding).create_decimal_from_float(tolerance)
    within = min(max(short, curve.min_tolerance), curve.max_tolerance or short)
    return Setting(process, within.normalize())


def costed(assembly: Assembly, settings: Sequence[Setting]) -> Assembly:
    """The assembly cut down to these settings, with the curves' costs worked out."""
    pairs = zip(assembly.dimensions, settings, strict=True)
    return cut_down(assembly, [each.costed(dimension) for dimension, each in pairs])


def fits(assembly: Assembly, limits: Mapping[str, Decimal], settings: Sequence[Setting]) -> bool:
    """Whether every stack is within its limit, in the arithmetic that scores all plans."""
    held = cut_down(assembly, [each.uncosted() for each in settings])
    try:
        checked = stack_limits(assembly, limits).items()
        return all(score_alone(make_criterion(held, name), most)[1] for name, most in checked)
    except UnboundedError:
        return False


def rounded_to_fit(
    assembly: Assembly,
    limits: Mapping[str, Decimal],
    processes: Sequence[Process],
    tolerances: Sequence[float],
) -> list[Setting]:
    """Short decimals: the nearest where they fit, or else lower ones."""
    tries = [(1.0, ROUND_HALF_EVEN), *((1 - cut, ROUND_DOWN) for cut in _CUTS)]
    for kept, rounding in tries:
        settings = [
            held_to(process, tolerance * kept, rounding)
            for process, tolerance in zip(processes, tolerances, strict=True)
        ]
        if all(math.isfinite(each.cost) for each in settings) and fits(assembly, limits, settings):
            return settings
    raise no_room()


def no_room() -> InfeasibleError:
    return InfeasibleError(
        "no allocation meets all the limits together at a finite cost",
        f"loosen one of them with {setting('limits')}, or add a process",
    )


def at_tightest(assembly: Assembly) -> Assembly:
    """Every curve as a point at the low end of its range, without the curve's cost."""
    return with_processes(
        assembly, lambda p: Setting(p, p.curve.min_tolerance).uncosted() if p.curve else p
    )


def check_reachable(assembly: Assembly, limits: Mapping[str, Decimal]) -> None:
    """Refuse a limit below the tightest that its stack can reach, and name what holds it up."""
    tight = at_tightest(assembly)
    for stack, limit in limited_stacks(assembly, limits):
        criterion = stack_criterion(tight, stack)
        if not criterion.monotone or criterion.low <= criterion.bound(limit):
            continue
        plan = [int(criterion.guide[rows].argmin()) for rows in per_dimension(tight)]
        chosen = cut_down(
            tight, [d.processes[p] for d, p in zip(tight.dimensions, plan, strict=True)]
        )
        shares = stack_shares(tight, stack, plan)
        causes = [
            f"{place_of(tight.dimensions[at], chosen.processes[at])} goes no tighter than "
            f"±{show(chosen.processes[at].tolerance or 0)}, which is {shares[at]:.0%} of that"
            for at in np.argsort(-shares, kind="stable")[:_MOST_NAMED]
            if shares[at]
        ]
        name = assembly.criterion_for(stack.name)
        tightest = show(score_alone(stack_criterion(chosen, stack))[0], _DIGITS)
        asked, best = (assembly.with_unit(name, each) for each in (show(limit), tightest))
        opening = (
            f'no allocation exists: the limit on stack "{stack.name}" is {asked}, '
            f"and the tightest that can be reached is {best}"
        )
        cure = f"Loosen the limit with {setting('limits')}, or add a tighter process."
        raise InfeasibleError("\n  ".join([opening, *causes]) + f"\n{cure}")
