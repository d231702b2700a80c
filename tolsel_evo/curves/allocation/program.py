"""Allocation as a mathematical program: convex costs, and limits that are sums over dimensions."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from tolsel_evo.curves.allocation.stack_limits import limited_stacks
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.criteria.base import first_rows
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.stacks import STACK_MODELS, ClosedForm, Stack, Term
from tolsel_evo.problems.curve_sampling import place_of

FULL = 1 + 1e-12
"""The use of a limit that still meets it, allowing for the rounding of floats."""

_HALVINGS = 50


@dataclass(frozen=True)
class Curves:
    """Processes as arrays, (rows,). A point process is a flat curve whose range is 1 to 1.

    At a tolerance t from `low` to `high`, a row costs fixed + a·t^−power·e^(−rate·t), and uses
    the share weights[k]·t^exponents[k] of limited stack k. Those two are (stacks, rows).
    """

    fixed: Floats
    a: Floats
    power: Floats
    rate: Floats
    low: Floats
    high: Floats
    weights: Floats
    exponents: Floats

    def take(self, rows: Ints) -> "Curves":
        return Curves(*(getattr(self, field.name)[..., rows] for field in dataclasses.fields(self)))

    def variable_cost(self, tolerances: Floats) -> Floats:
        return self.a * tolerances**-self.power * np.exp(-self.rate * tolerances)

    def cost(self, tolerances: Floats) -> Floats:
        return self.fixed + self.variable_cost(tolerances)

    def slope(self, tolerances: Floats) -> Floats:
        return -self.variable_cost(tolerances) * (self.power / tolerances + self.rate)

    def use(self, tolerances: Floats) -> Floats:
        """tolerances: (..., rows) → (..., stacks, rows)."""
        return self.weights * tolerances[..., None, :] ** self.exponents

    def fits(self, tolerances: Floats) -> bool:
        """Whether these rows, one for each dimension, keep every stack within its limit."""
        return bool((self.use(tolerances).sum(axis=-1) <= FULL).all())

    def shrunk(self, tolerances: Floats) -> Floats:
        """The tolerances, moved toward the low ends just as far as it takes to fit."""
        tolerances = tolerances.clip(self.low, self.high)
        if self.fits(tolerances):
            return tolerances
        kept, room = 0.0, tolerances - self.low
        for halving in range(1, _HALVINGS):
            if self.fits(self.low + (kept + 0.5**halving) * room):
                kept += 0.5**halving
        return self.low + kept * room


class Selection(NamedTuple):
    """A row for each dimension, and a cost that no choice of rows and tolerances can go below."""

    rows: Ints
    lower_bound: float
    proven: bool


def separable(stack: Stack) -> tuple[Term, int] | None:
    """A stack's one term and its exponent, if its limit is a limit on one sum."""
    model = STACK_MODELS[stack.model]
    if not isinstance(model, ClosedForm):
        return None
    terms = [(term, power) for power, term in enumerate((model.linear, model.squared), 1) if term]
    return terms[0] if len(terms) == 1 else None


def curves_of(assembly: Assembly, limits: Mapping[str, Decimal]) -> Curves:
    """Every process as a row. Each limited stack must be `separable`."""
    rows = [(each, process) for each in assembly.dimensions for process in each.processes]
    fixed, a, power, rate, low, high = np.array([_numbers(process) for _, process in rows]).T
    stacks = [_weights(rows, *each) for each in limited_stacks(assembly, limits)]
    weights, exponents = (np.array(each, dtype=float) for each in zip(*stacks, strict=True))
    with np.errstate(divide="ignore"):
        high = np.minimum(high, (weights ** (-1 / exponents)).min(axis=0))
    if np.isinf(high).any():
        raise InputError(
            f"{place_of(*rows[int(high.argmax())])} is in no limited stack and has no "
            "max_tolerance, so nothing bounds its tolerance",
            "enter one",
        )
    # Most curves have no value at 0.
    low = np.where(low > 0, low, high * 1e-13)
    return Curves(fixed, a, power, rate, low, np.maximum(low, high), weights, exponents)


def per_dimension(assembly: Assembly) -> list[Ints]:
    """The rows of each dimension."""
    starts = first_rows(assembly)
    return np.split(np.arange(starts[-1]), starts[1:-1])


def _numbers(process: Process) -> tuple[float, ...]:
    cost, curve = float(process.values["cost"]), process.curve
    if curve is None:
        return cost, 0, 0, 0, 1, 1
    ends = float(curve.min_tolerance), float(curve.max_tolerance or math.inf)
    return cost + float(curve.fixed), float(curve.a), curve.power, curve.rate, *ends


def _weights(
    rows: list[tuple[Dimension, Process]], stack: Stack, limit: Decimal
) -> tuple[list[float], list[int]]:
    form = separable(stack)
    assert form is not None
    term, exponent = form
    capacity = float(limit) ** exponent or 1e-100

    def weight(dimension: Dimension, process: Process) -> float:
        if dimension.name not in stack.terms:
            return 0.0
        unit = dataclasses.replace(process, tolerance=Decimal(1)) if process.curve else process
        spread = dimension.spread(unit).scaled(stack.terms[dimension.name])
        return float(term(spread, stack)) / capacity

    return [weight(each, process) for each, process in rows], [exponent] * len(rows)
