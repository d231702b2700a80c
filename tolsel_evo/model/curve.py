"""A process known as a cost curve over a range of tolerance (Lee 2002, section 2.3)."""

import math
from dataclasses import dataclass
from decimal import Decimal

from tolsel_evo.model.errors import InputError, unknown

CURVE_PARAMETERS = {
    "reciprocal": ("a",),
    "reciprocal-square": ("a",),
    "sutherland": ("a", "b"),
    "exponential": ("a", "b"),
    "michael-siddall": ("a", "b", "d"),
}

_FIXED_POWERS = {"reciprocal": 1, "reciprocal-square": 2}


@dataclass(frozen=True)
class Curve:
    """cost = fixed + a function of the tolerance t, named by `kind`, within a range.

    The fields are a table's columns; leave out those whose cells are blank. The functions are
    `reciprocal` a/t, `reciprocal-square` a/t², `sutherland` a·t^−b, `exponential` a·e^(−bt) and
    `michael-siddall` a·t^−b·e^(−dt). A curve doesn't know its process, so whoever builds one puts
    the process's name in front of any error.
    """

    kind: str
    a: Decimal
    b: Decimal | None = None
    d: Decimal | None = None
    fixed: Decimal = Decimal(0)
    min_tolerance: Decimal = Decimal(0)
    max_tolerance: Decimal | None = None

    def __post_init__(self) -> None:
        if self.kind not in CURVE_PARAMETERS:
            raise unknown("curve", self.kind, CURVE_PARAMETERS)
        self._check_parameters()
        self._check_range()
        self._check_falling()

    @property
    def power(self) -> float:
        """Every curve is fixed + a·t^−power·e^(−rate·t)."""
        return (
            0.0 if self.kind == "exponential" else float(_FIXED_POWERS.get(self.kind, self.b or 0))
        )

    @property
    def rate(self) -> float:
        """See `power`."""
        return float((self.b if self.kind == "exponential" else self.d) or 0)

    @property
    def convex(self) -> bool:
        """Only a michael-siddall curve with a negative b can fail this, at its tight end."""
        fall = self.power + self.rate * float(self.min_tolerance)
        return not self.a or fall**2 + self.power >= 0

    def holds(self, tolerance: Decimal) -> bool:
        """Whether a tolerance is within the range."""
        return self.min_tolerance <= tolerance <= (self.max_tolerance or tolerance)

    def cost(self, tolerance: float) -> float:
        """The cost at a tolerance; infinite where the curve has no finite value."""
        try:
            shape = tolerance**-self.power * math.exp(-self.rate * tolerance) if self.a else 0.0
        except (ZeroDivisionError, OverflowError):
            return math.inf
        return float(self.fixed) + float(self.a) * shape

    def _check_parameters(self) -> None:
        for name, value in (("a", self.a), ("b", self.b), ("d", self.d)):
            if name in CURVE_PARAMETERS[self.kind]:
                if value is None:
                    raise InputError(f"the {self.kind} curve has no {name}", "enter a number")
            elif value and (name, value) != ("b", _FIXED_POWERS.get(self.kind)):
                raise InputError(
                    f"{name} is {value}, but the {self.kind} curve doesn't use it",
                    "clear that cell or choose another curve",
                )

    def _check_range(self) -> None:
        low, high = self.min_tolerance, self.max_tolerance
        if low < 0:
            raise InputError(f"min_tolerance is {low}", "enter 0 or more")
        if high is not None and (high < low or not high):
            raise InputError(
                f"the range of tolerance is empty: min_tolerance is {low} and max_tolerance is "
                f"{high}",
                "enter a max_tolerance above min_tolerance",
            )

    def _check_falling(self) -> None:
        # The slope is −a·(power + rate·t) times something positive, so the range's ends decide.
        ends = (self.min_tolerance, self.max_tolerance or math.inf)
        falls = [self.power + (self.rate and self.rate * float(end)) for end in ends]
        if any(float(self.a) * fall < 0 for fall in falls):
            given = ", ".join(f"{n} is {getattr(self, n)}" for n in CURVE_PARAMETERS[self.kind])
            raise InputError(
                f"the {self.kind} curve rises with tolerance ({given})",
                "a looser tolerance can't cost more, so enter parameters of 0 or more",
            )
        if self.a < 0:
            raise InputError(f"a is {self.a}", "enter 0 or more")
