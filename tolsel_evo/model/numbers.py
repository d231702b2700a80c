"""Decimals in, integers for the sums, clean floats out."""

import math
from collections.abc import Sequence
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tolsel_evo.model.errors import InputError

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Plans = NDArray[np.integer[Any]]

DIGITS = 12
"""Significant digits kept of an input. Spreadsheet noise starts at the fifteenth."""

LARGEST_TOTAL = 2**53
"""Every integer total stays under this, so that a float holds it exactly."""

ACCURACY = 1e-6
"""Where a column has too many digits to be held exactly, a total may be off by this share."""

_LARGEST_EXPONENT = 30
_WIDE = Context(prec=80)
_SHORT = Context(prec=7)


def to_decimal(value: object, what: str = "value") -> Decimal:
    """A number as typed, rounded to 12 significant digits but never coarser than 0.01."""
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        raise InputError(f'{what} is "{value}"', "enter a number") from None
    if not number.is_finite() or (number and number.adjusted() > _LARGEST_EXPONENT):
        raise InputError(f'{what} is "{value}"', f"enter a number below 1e{_LARGEST_EXPONENT}")
    if not number or number.adjusted() < -_LARGEST_EXPONENT:
        return Decimal(0)
    last = min(number.adjusted() - DIGITS + 1, -2)
    if int(number.as_tuple().exponent) >= last:
        return number
    return number.quantize(Decimal(1).scaleb(last), context=_WIDE).normalize(_WIDE)


def unrounded(value: Decimal) -> Decimal | Fraction:
    """The fraction that a rounded, endless decimal stands for, or else the value itself.

    Thirds, seconds as minutes or hours, sevenths and millimetres as inches all become short
    decimals when multiplied by 9, 7 or 127.
    """
    _, digits, exponent = value.as_tuple()
    if len(digits) >= DIGITS - 1 and int(exponent) < -4:
        for factor in (9, 7, 127):
            short = _SHORT.multiply(value, factor)
            if abs(short - value * factor) <= abs(short).scaleb(1 - DIGITS):
                return Fraction(short) / factor
    return value


def to_integers(values: Sequence[Decimal | Fraction], largest: Fraction) -> tuple[Ints, Fraction]:
    """Whole multiples of one step, and that step, for values whose sums reach `largest`.

    The step is the greatest that divides every value. Where sums would then pass 2**53, it is the
    power of ten that leaves them 15 digits, and finer digits are rounded down, so that a plan on
    its limit stays within it.
    """
    ratios = {value: value.as_integer_ratio() for value in set(values)}
    step = Fraction(
        math.gcd(*(top for top, _ in ratios.values())) or 1,
        math.lcm(*(bottom for _, bottom in ratios.values())),
    )
    if largest / step >= LARGEST_TOTAL:
        step = power_of_ten_step(float(largest), 15)
    whole = {
        value: top * step.denominator // (bottom * step.numerator)
        for value, (top, bottom) in ratios.items()
    }
    return np.array([whole[value] for value in values], dtype=np.int64), step


def power_of_ten_step(largest: float, digits: int) -> Fraction:
    """The step that counts up to `largest` in at most `digits` digits."""
    return Fraction(10) ** (math.floor(math.log10(largest or 1)) + 1 - digits)


def to_floats(counts: Ints, step: Fraction) -> Floats:
    """The nearest floats to `counts × step`: one division, so 23 steps of 0.001 are 0.023."""
    return counts * float(step.numerator) / float(step.denominator)


def rounded(values: Floats, digits: int = DIGITS) -> Floats:
    """Floats rounded to significant digits."""
    with np.errstate(divide="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(values)))
    scale = 10.0 ** np.clip(places, 0, 22)
    return np.where(places > 22, values, np.rint(values * scale) / scale)


def show(value: float | Decimal, digits: int = 15) -> str:
    """A number for people: no exponent, no trailing zeros, no float noise."""
    if not math.isfinite(value):
        return str(float(value))
    whole_digits = len(str(abs(int(value))))
    return format(Decimal(f"{float(value) + 0.0:.{max(digits, whole_digits)}g}"), "f")
