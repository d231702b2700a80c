"""Stacks and the eight stack models (Lee 2002, section 2.2).

A closed-form model is a sum, the root of a sum, or one of each added together. A simulated model
is a statistic of simulated assemblies. A new model is one entry in `STACK_MODELS`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.fields import set_decimals
from tolsel_evo.model.numbers import Floats, to_decimal
from tolsel_evo.model.spread import Spread

if TYPE_CHECKING:
    from tolsel_evo.model.formulas.formula import Formula


class UnboundedError(InputError):
    """A formula has no greatest or no least value within the tolerances."""


@dataclass(frozen=True)
class Stack:
    """A tolerance stack-up: a chain of dimensions, or a formula of them (an assembly function).

    Args:
        name: What results and limits call it.
        terms: Each dimension's signed sensitivity. With a `formula`, the assembly works them out.
        model: The stack model that gives its ± tolerance. A limit on that belongs to the problem.
        factor: The C of `modified-rss`.
        lower: The lower specification limit on its size. An assembly below it is a reject.
        upper: The upper one.
        formula: Its size in terms of the dimensions, such as `"hypot(x, y)"`.
        loss: The money lost by an assembly at a specification limit. It grows with the square of
            the distance from `target`, and its mean is added to the cost.
        target: The size at which nothing is lost. By default, midway between the limits.

    Raises:
        InputError: The model is unknown, or the numbers contradict each other.

    Examples:
        >>> import tolsel_evo as ts
        >>> ts.Stack("position", formula="2 * hypot(x, y)", upper=0.2).specified
        True
    """

    name: str
    terms: Mapping[str, Decimal] = field(default_factory=dict)
    model: str = "worst-case"
    factor: Decimal = Decimal("1.5")
    lower: Decimal | None = None
    upper: Decimal | None = None
    formula: str | None = None
    loss: Decimal | None = None
    target: Decimal | None = None

    def __post_init__(self) -> None:
        place = f'stack "{self.name}"'
        set_decimals(self, place, "terms", "factor", "lower", "upper", "loss", "target")
        if self.model not in STACK_MODELS:
            raise unknown("stack model", self.model, STACK_MODELS, place)
        if not isinstance(self.formula, str | None):
            raise InputError(f"formula is {self.formula!r}", "pass it as text", place=place)
        if not self.terms and self.formula is None:
            raise InputError(f"{place} has no terms", "name at least one dimension")
        if self.factor <= 0:
            raise InputError(f"factor is {self.factor}", "enter a number above 0", place=place)
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise InputError(
                f"lower is {self.lower} and upper is {self.upper}",
                "lower must be less",
                place=place,
            )
        if self.loss is not None and self.loss < 0:
            raise InputError(f"loss is {self.loss}", "enter 0 or more", place=place)
        if self.loss and not self.loss_scale[1]:
            cure = "give it a lower and an upper, or one of them and a different target"
            raise InputError("loss needs the size at which it is lost", cure, place=place)

    @property
    def loss_scale(self) -> tuple[Decimal, Decimal]:
        """The target, and the distance from it at which an assembly loses `loss`."""
        if self.lower is not None and self.upper is not None:
            middle = (self.lower + self.upper) / 2
            return middle if self.target is None else self.target, self.upper - middle
        limit = self.upper if self.lower is None else self.lower
        if limit is None or self.target is None:
            return Decimal(0), Decimal(0)
        return self.target, abs(limit - self.target)

    @property
    def function(self) -> "Formula | None":
        """The parsed formula, if it has one and is part of an assembly."""
        if self.formula is None:
            return None
        from tolsel_evo.model.formulas.formula import formula_of

        return formula_of(self.formula, tuple(self.terms))

    @property
    def curved(self) -> bool:
        """Whether its size is anything other than a constant plus its terms."""
        return self.function is not None and not self.function.linear

    @property
    def constant(self) -> Decimal:
        """What a straight chain adds to the sum of its terms."""
        return to_decimal(self.function.constants[0]) if self.function else Decimal(0)

    @property
    def specified(self) -> bool:
        """Whether it has a specification limit on either side."""
        return self.lower is not None or self.upper is not None


Term = Callable[[Spread, Stack], Decimal]


@dataclass(frozen=True)
class ClosedForm:
    """± tolerance = Σ linear + √Σ squared. Either part may be absent."""

    summary: str
    linear: Term | None = None
    squared: Term | None = None


@dataclass(frozen=True)
class Simulation:
    """± tolerance = `statistic` of each row of simulated sizes: (count, samples) → (count,).

    A `tail` says that the statistic is half the range that leaves that share out on each side.
    """

    summary: str
    samples: int
    statistic: Callable[[Floats], Floats]
    tail: float = 0.0


_TAIL = 0.00135


def _central_half_width(sizes: Floats) -> Floats:
    """Half the distance between the 0.135% and 99.865% points. Reorders `sizes`."""
    tail = round(sizes.shape[1] * _TAIL) - 1
    # Two single selections are several times faster in NumPy than one with two ranks.
    sizes.partition(tail, axis=1)
    low = sizes[:, tail].copy()
    sizes.partition(-1 - tail, axis=1)
    return (sizes[:, -1 - tail] - low) / 2


STACK_MODELS: dict[str, ClosedForm | Simulation] = {
    "worst-case": ClosedForm("the sum of the tolerances", linear=lambda term, _: term.width),
    "rss": ClosedForm(
        "the root of the sum of squares, weighted by distribution",
        squared=lambda term, _: term.three_sigma_squared,
    ),
    "spotts": ClosedForm(
        "halfway between worst case and the plain root sum of squares",
        linear=lambda term, _: term.width / 2,
        squared=lambda term, _: term.square / 4,
    ),
    "modified-rss": ClosedForm(
        "rss times the stack's factor, 1.5 unless set",
        squared=lambda term, stack: term.three_sigma_squared * stack.factor**2,
    ),
    "mean-shift": ClosedForm(
        "each mean shift as worst case, the rest as a root sum of squares",
        linear=lambda term, _: term.shift,
        squared=lambda term, _: term.unshifted_square,
    ),
    "moment": ClosedForm(
        "three standard deviations of the sum, about the true mean",
        squared=lambda term, _: term.three_sigma_squared,
    ),
    "monte-carlo": Simulation(
        "half the central 99.73% of 50,000 simulated assemblies", 50_000, _central_half_width, _TAIL
    ),
    "hybrid": Simulation(
        "three sample standard deviations of 1,000 simulated assemblies",
        1_000,
        lambda sizes: 3 * np.std(sizes, axis=1, ddof=1),
    ),
}
