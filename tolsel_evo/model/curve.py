"""A process known as a cost curve over a range of tolerance (Lee 2002, section 2.3)."""

from dataclasses import dataclass
from decimal import Decimal

CURVE_PARAMETERS = {
    "reciprocal": ("a",),
    "reciprocal-square": ("a",),
    "sutherland": ("a", "b"),
    "exponential": ("a", "b"),
    "michael-siddall": ("a", "b", "d"),
}


@dataclass(frozen=True)
class Curve:
    """cost = fixed + a function of the tolerance, named by `kind`, within a range."""

    kind: str
    min_tolerance: Decimal
    max_tolerance: Decimal
    a: Decimal
    b: Decimal = Decimal(0)
    d: Decimal = Decimal(0)
    fixed: Decimal = Decimal(0)
