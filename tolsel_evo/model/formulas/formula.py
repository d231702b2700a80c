"""The formula of a stack: its text, its function, and its sensitivities."""

from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property, lru_cache

import numpy as np

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.formulas.expression import Expression, Linear, constant_of
from tolsel_evo.model.formulas.function import AssemblyFunction
from tolsel_evo.model.formulas.intervals import Interval
from tolsel_evo.model.formulas.parser import parse
from tolsel_evo.model.numbers import Floats, to_decimal

_ROUNDING = 1e-12


class Formula(AssemblyFunction):
    """A parsed formula. `named` has every dimension in its text, even one that cancels out."""

    def __init__(self, text: str, dimensions: tuple[str, ...]) -> None:
        expression, self.named = parse(text, dimensions)
        super().__init__(expression)
        if not self.names:
            cure = "name at least one, in backticks if its name is a number"
            raise InputError("it depends on no dimension", cure, place="formula")

    def terms(self, sizes: Mapping[str, Decimal]) -> dict[str, Decimal]:
        """The sensitivity to each dimension at these sizes, to 12 digits.

        At a kink or a flat spot, the rough size of the slopes around it stands in, without a sign.

        Raises:
            InputError: The formula has no value there.
        """
        at = self.ordered(sizes)
        if self.undefined(self.forms(at)) or not np.all(np.abs(self(self.forms(at))) < 1e30):
            shown = ", ".join(f"{name} = {sizes[name]:f}" for name in self.named[:6])
            raise InputError(
                f"it has no value at the middle sizes ({shown}{', ...' * (len(self.named) > 6)})",
                "check the nominal of each dimension, and that angles are in radians",
                place="formula",
            )
        slopes = self.sensitivities(at)[0]
        if self.without_sensitivities(at, 0 * at):
            around = at + np.random.default_rng(0).normal(0, 1e-6, (256, len(self.names)))
            slopes = np.sqrt((self.sensitivities(around).clip(-1e20, 1e20) ** 2).mean(axis=0))
            slopes = np.array([float(f"{each:.1g}") for each in slopes])
        slopes = np.nan_to_num(slopes, posinf=0, neginf=0)
        slopes[np.abs(slopes) > 1e29] = 0
        found = dict(zip(self.names, map(to_decimal, slopes.tolist()), strict=True))
        return {name: found.get(name, Decimal(0)).normalize() + 0 for name in self.named}

    def without_sensitivities(self, sizes: Floats, moves: Floats) -> str:
        """Why sensitivities say nothing at `sizes` ± `moves`, (1, names); or "" if they hold."""
        if self.linear:
            return ""
        near = self.boxes(sizes, moves + _ROUNDING * np.abs(sizes) + 1e-30)
        if kinks := self.kinks(near):
            return f"has a kink ({', '.join(kinks)})"
        slopes = self.with_gradient(near)[1]
        flat = all(np.all(Interval.of(each).holds(0)) for each in slopes)
        return "is flat" if flat or not self.sensitivities(sizes).any() else ""

    @cached_property
    def is_length(self) -> bool:
        """Whether its value is in the unit of the sizes, unlike an angle or a ratio."""
        return _degree(self.expression) == 1


@lru_cache(maxsize=1024)
def formula_of(text: str, dimensions: tuple[str, ...]) -> Formula:
    return Formula(text, dimensions)


def _degree(expression: Expression) -> float:
    """The power of a length that an expression is; NaN if that is unclear."""
    if isinstance(expression, Linear):
        is_angle = all(abs(abs(each) * 180 / np.pi - 1) < 1e-9 for _, each in expression.terms)
        return 0 if is_angle else 1
    degrees = [_degree(each) for each in expression.arguments]
    match expression.operation:
        case "*":
            return degrees[0] + degrees[1]
        case "/":
            return degrees[0] - degrees[1]
        case "sqrt":
            return degrees[0] / 2
        case "power" | "whole power":
            return degrees[0] * (constant_of(expression.arguments[1]) or 0)
        case "+" | "abs" | "hypot" | "min" | "max":
            pairs = zip(degrees, expression.arguments, strict=True)
            kinds = {degree for degree, each in pairs if constant_of(each) is None}
            return kinds.pop() if len(kinds) == 1 else np.nan
    return 0
