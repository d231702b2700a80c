"""Stacks and the eight stack models (Lee 2002, section 2.2).

A closed-form model is a sum, the root of a sum, or one of each added together. A simulated model
is a statistic of simulated assemblies. A new model is one entry in `STACK_MODELS`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.fields import set_decimals
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.spread import Spread


@dataclass(frozen=True)
class Stack:
    """A chain of dimensions. `terms` gives each one's signed sensitivity.

    `factor` is the C of `modified-rss`. `lower` and `upper` are specification limits on the
    stack's size, for yield; the limit on its ± tolerance belongs to the problem.
    """

    name: str
    terms: Mapping[str, Decimal]
    model: str = "worst-case"
    factor: Decimal = Decimal("1.5")
    lower: Decimal | None = None
    upper: Decimal | None = None

    def __post_init__(self) -> None:
        place = f'stack "{self.name}"'
        set_decimals(self, place, "terms", "factor", "lower", "upper")
        if self.model not in STACK_MODELS:
            raise unknown("stack model", self.model, STACK_MODELS, place)
        if not self.terms:
            raise InputError(f"{place} has no terms", "name at least one dimension")
        if self.factor <= 0:
            raise InputError(f"factor is {self.factor}", "enter a number above 0", place=place)
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise InputError(
                f"lower is {self.lower} and upper is {self.upper}",
                "lower must be less",
                place=place,
            )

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
    """± tolerance = `statistic` of each row of simulated sizes: (count, samples) → (count,)."""

    summary: str
    samples: int
    statistic: Callable[[Floats], Floats]


def _central_half_width(sizes: Floats) -> Floats:
    """Half the distance between the 0.135% and 99.865% points. Reorders `sizes`."""
    tail = round(sizes.shape[1] * 0.00135) - 1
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
        "half the central 99.73% of 50,000 simulated assemblies", 50_000, _central_half_width
    ),
    "hybrid": Simulation(
        "three sample standard deviations of 1,000 simulated assemblies",
        1_000,
        lambda sizes: 3 * np.std(sizes, axis=1, ddof=1),
    ),
}
