"""A cost curve as a list of point processes."""

import dataclasses
from decimal import Decimal
from numbers import Integral

import numpy as np

from tolsel_evo.model.assembly import Dimension, Process
from tolsel_evo.model.curve import Curve
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.numbers import show, to_decimal

DEFAULT_STEPS = 10
MOST_STEPS = 10_000
TOLERANCE_MARK = " ±"
_COST_DIGITS = 7


def check_steps(steps: int | None) -> int:
    if steps is None:
        return DEFAULT_STEPS
    if not isinstance(steps, Integral) or not 2 <= steps <= MOST_STEPS:
        raise InputError(f"steps is {steps}", f"enter a whole number from 2 to {MOST_STEPS:,}")
    return int(steps)


def place_of(dimension: Dimension, process: Process) -> str:
    return f'process "{process.name}" of dimension "{dimension.name}"'


def at_tolerance(dimension: Dimension, process: Process, tolerance: Decimal) -> Process:
    """A curve process held to one tolerance, and named for it: `grind ±0.012`."""
    assert process.curve is not None
    if not process.curve.holds(tolerance):
        warn(
            f"{place_of(dimension, process)}: ±{show(tolerance)} is outside the curve's range, "
            "so its cost there is extrapolated"
        )
    cost = to_decimal(
        f"{process.curve.cost(float(tolerance)):.{_COST_DIGITS}g}",
        f"{place_of(dimension, process)}: the curve's cost at ±{show(tolerance)}",
    )
    return dataclasses.replace(
        process.with_curve_cost(cost),
        name=f"{process.name}{TOLERANCE_MARK}{show(tolerance)}",
        tolerance=tolerance,
    )


def sample_curves(dimension: Dimension, steps: int) -> Dimension:
    """The dimension with each curve process at `steps` tolerances."""
    processes: list[Process] = []
    for process in dimension.processes:
        if process.curve is None:
            processes.append(process)
            continue
        tolerances = _tolerances(process.curve, steps, place_of(dimension, process))
        processes += (at_tolerance(dimension, process, each) for each in tolerances)
    return dataclasses.replace(dimension, processes=tuple(processes))


def _tolerances(curve: Curve, steps: int, place: str) -> list[Decimal]:
    """Both ends and short decimals between them, in equal ratios: closest where cost is steep."""
    low, high = curve.min_tolerance, curve.max_tolerance
    if high is None or (not low and curve.power > 0):
        raise InputError(
            "the curve can't be sampled without both ends of its range",
            "enter a min_tolerance above 0 and a max_tolerance",
            place=place,
        )
    grid = (np.geomspace if low else np.linspace)(float(low), float(high), steps)
    gaps = np.diff(grid).tolist()
    inner = (_shortest(t, gap / 5) for t, gap in zip(grid[1:-1].tolist(), gaps, strict=False))
    return sorted({low, high, *(each for each in inner if low < each < high)})


def _shortest(value: float, slack: float) -> Decimal:
    """The decimal of fewest digits within `slack` of the value."""
    near = (Decimal(f"{value:.{digits}g}") for digits in range(1, 12))
    return next((each for each in near if abs(float(each) - value) <= slack), to_decimal(value))
