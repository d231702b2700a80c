"""Hourly rates as people write them, and the rule that all money is in one currency."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from tolsel_evo.files.routes import is_none
from tolsel_evo.files.tables.quantities import Quantity, parse_quantity
from tolsel_evo.files.tables.units import UNITS, convert, kind_of, unit_named
from tolsel_evo.model.errors import InputError

_PER = re.compile(r"(?:/|\b(?:per|pro|je|par|por|an?)\b) ?([^\W\d]+)\.?$", re.IGNORECASE)
_HOURS = ("heure", "hora", "ora", "stunde", "時", "時間", "时", "小时", "小時")
_SIGNS = {
    "$": ("CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN"),
    "¥": ("CNY", "RMB", "元", "円"),
    "kr": ("SEK", "NOK", "DKK"),
}
"""Signs that several currencies share."""


def split_period(text: str) -> tuple[str, str]:
    """Text without its closing `/h` or `per minute`, and that unit of time.

    >>> split_period("95 € per hour"), split_period("95")
    (('95 €', 'h'), ('95', ''))
    """
    if found := _PER.search(text):
        unit = "h" if found[1].lower() in _HOURS else unit_named(found[1]) or ""
        if kind_of(unit) == "time":
            return text[: found.start()].strip(), unit
    return text, ""


def rate_unit(text: str) -> tuple[str, str] | None:
    """The currency and the unit of time of `€/h`. Either may be empty. None if it is no rate."""
    rest, period = split_period(text)
    money = unit_named(rest) or ""
    if kind_of(money) == "money" or not rest:
        return money, period
    return (rest, period) if any(rest in names for names in _SIGNS.values()) else None


def parse_rate(text: str, mark: str, own_unit: str = "") -> tuple[Quantity, ...]:
    """A cell such as `95`, `$95` or `1.60 €/min`. The unit is as `rate_unit` takes it."""
    if is_none(text):
        return ()
    rest, period = split_period(text)
    quantity = parse_quantity(rest, mark)
    return (quantity._replace(unit=f"{quantity.unit}/{period}") if period else quantity,)


def rate_for(unit: str, money: Decimal, period: str) -> Fraction:
    """The money for one `unit` of time, at a rate of so much a `period`; by default an hour."""
    return Fraction(money) * Fraction(UNITS[unit].size) / Fraction(UNITS[period or "h"].size)


def time_in(value: Decimal, unit: str, target: str) -> Decimal:
    """A time in another unit. One without a unit is in that unit already."""
    return convert(value, unit, target) if unit and target else value


def one_currency(found: Mapping[str, str], place: str) -> str:
    """The one currency among those `found`, each with where it stands; or else an error."""
    named: dict[str, tuple[str, str]] = {}
    for text, where in found.items():
        if text:
            named.setdefault(unit_named(text) or text.upper(), (text, where))
    for sign, currencies in _SIGNS.items():
        if named.keys() & currencies and named.get(sign, ("",))[0] == sign:
            del named[sign]
    if len(named) > 1:
        (first, here), (second, there), *_ = named.values()
        raise InputError(
            f"the costs are in two currencies, {first} ({here}) and {second} ({there})",
            "convert them to one",
            place=place,
        )
    return next(iter(named), "")
