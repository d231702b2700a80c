"""What one process adds to a stack, in the terms that the stack models are written in."""

from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from typing import Protocol

from tolsel_evo.model.numbers import Floats


class Source(Hashable, Protocol):
    """Repeatable random deviations of at most a few units. Equal sources draw equal numbers."""

    def draw(self, count: int) -> Floats: ...

    def by_bin(self) -> tuple[Floats, Floats]:
        """Sizes, (sizes,), and the share of each bin's parts that is below them, (bins, sizes)."""

    def repeated(self, count: int) -> list[tuple[Decimal, "Source"]]:
        """Factors and sources whose sum is that of `count` independent copies of this one."""


@dataclass(frozen=True, slots=True)
class Spread:
    """For a half-width u, standard deviation σ and mean shift m; all add over a stack's terms.

    Where a process states its σ, the half-width of its own scatter (3σ, if it is normal) takes the
    place of u in `square`, and of (1 − m) u in `unshifted_square`.
    """

    width: Decimal
    """u"""
    square: Decimal
    """u²"""
    three_sigma_squared: Decimal
    """(3σ)²"""
    shift: Decimal
    """m u"""
    unshifted_square: Decimal
    """((1 − m) u)²"""
    offset: Decimal
    """From the nominal to the middle of the band."""
    bias: Decimal
    """From the middle of the band to the true mean."""
    sources: tuple[tuple[Decimal, Source], ...]
    """The simulated deviation from the middle is the sum of each factor times its source."""

    def scaled(self, sensitivity: Decimal) -> "Spread":
        if sensitivity == 1:
            return self
        size, square = abs(sensitivity), sensitivity * sensitivity
        return Spread(
            self.width * size,
            self.square * square,
            self.three_sigma_squared * square,
            self.shift * size,
            self.unshifted_square * square,
            self.offset * sensitivity,
            self.bias * sensitivity,
            tuple((factor * sensitivity, source) for factor, source in self.sources),
        )

    def repeated(self, count: int) -> "Spread":
        """The sum of `count` independent parts with this spread."""
        if count == 1:
            return self
        return Spread(
            self.width * count,
            self.square * count,
            self.three_sigma_squared * count,
            self.shift * count,
            self.unshifted_square * count,
            self.offset * count,
            self.bias * count,
            tuple((f * times, each) for f, s in self.sources for times, each in s.repeated(count)),
        )

    def __add__(self, other: "Spread") -> "Spread":
        return Spread(
            self.width + other.width,
            self.square + other.square,
            self.three_sigma_squared + other.three_sigma_squared,
            self.shift + other.shift,
            self.unshifted_square + other.unshifted_square,
            self.offset + other.offset,
            self.bias + other.bias,
            self.sources + other.sources,
        )


_ZERO = Decimal(0)
NO_SPREAD = Spread(_ZERO, _ZERO, _ZERO, _ZERO, _ZERO, _ZERO, _ZERO, ())
