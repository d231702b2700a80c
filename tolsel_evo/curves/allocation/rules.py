"""The two rules that ignore cost: proportional scaling and constant precision.

Each asks a dimension for one factor times its own base, and takes the largest factor that fits.
"""

import math
from collections.abc import Mapping
from decimal import Decimal

from tolsel_evo.analysis.named_plans import some_of
from tolsel_evo.curves.allocation.settings import Setting, fits, held_to
from tolsel_evo.curves.allocation.stack_limits import limited_rejects, limited_stacks
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.errors import InfeasibleError, InputError, warn
from tolsel_evo.model.settings import setting

_LOG_FACTORS = (-30.0, 30.0)
_HALVINGS = 36


def given(dimension: Dimension) -> Setting | None:
    """A dimension as the table has it now: a fixed part, or a curve that has a tolerance too."""
    if _is_fixed(dimension):
        return Setting(dimension.processes[0], dimension.processes[0].tolerance)
    stated = [
        (not each.curve.holds(each.tolerance), Setting(each, each.tolerance))
        for each in dimension.processes
        if each.curve and each.tolerance
    ]
    return min(stated, key=lambda each: (each[0], each[1].cost))[1] if stated else None


def by_rule(assembly: Assembly, limits: Mapping[str, Decimal], method: str) -> list[Setting]:
    stacks = [stack for stack, _ in limited_stacks(assembly, limits)]
    stacks += (stack for each in limited_rejects(assembly, limits).values() for stack in each)
    limited = {name for stack in stacks for name, s in stack.terms.items() if s or stack.curved}
    scaled = [each for each in assembly.dimensions if each.name in limited and not _is_fixed(each)]
    if method == "proportional" and (blank := [each.name for each in scaled if not given(each)]):
        warn(f"no tolerance is given for {some_of(blank)}, so each starts mid-range")
    base = _start if method == "proportional" else _cube_root
    bases = {each.name: base(each) for each in scaled}

    def at(log_factor: float) -> list[Setting]:
        return [
            _cheapest(each, bases[each.name] * math.exp(log_factor))
            if each.name in bases
            else given(each) or _cheapest(each, _reach(each)[1])
            for each in assembly.dimensions
        ]

    low, high = _LOG_FACTORS
    if not fits(assembly, limits, at(low)):
        raise InfeasibleError(
            f"the {method} rule found no allocation within the limits",
            f"try {setting('method', 'discrete')}",
        )
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(assembly, limits, at(middle)) else (low, middle)
    return at(low)


def _is_fixed(dimension: Dimension) -> bool:
    return len(dimension.processes) == 1 and not dimension.processes[0].curve


def _start(dimension: Dimension) -> float:
    now = given(dimension)
    return float(now.tolerance or 0) if now else sum(_reach(dimension)) / 2


def _cube_root(dimension: Dimension) -> float:
    if not dimension.nominal:
        raise InputError(
            f'constant-precision goes by size, and dimension "{dimension.name}" has no nominal',
            "enter one other than 0 in a nominal column",
        )
    return math.cbrt(abs(dimension.nominal))


def _range(process: Process) -> tuple[float, float]:
    if process.curve:
        return float(process.curve.min_tolerance), float(process.curve.max_tolerance or math.inf)
    return float(process.tolerance or 0), float(process.tolerance or 0)


def _reach(dimension: Dimension) -> tuple[float, float]:
    lows, highs = zip(*map(_range, dimension.processes), strict=True)
    if math.isinf(max(highs)):
        raise InputError(
            f'dimension "{dimension.name}" has neither a tolerance nor a max_tolerance to start '
            "from",
            "enter one",
        )
    return min(lows), max(highs)


def _cheapest(dimension: Dimension, wanted: float) -> Setting:
    """The cheapest process that can hold the tolerance, or else the tightest."""
    wanted = max(wanted, min(_range(each)[0] for each in dimension.processes))
    able = (held_to(each, wanted) for each in dimension.processes if _range(each)[0] <= wanted)
    return min(able, key=lambda each: each.cost)
