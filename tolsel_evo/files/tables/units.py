"""Units: how they are spelt, and how they convert."""

import math
import re
import statistics
from collections.abc import Sequence
from decimal import ROUND_DOWN, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

from tolsel_evo.model.numbers import DIGITS

CLOCK = "m:ss"
"""Seconds that were written as `1:30`, which in a column of hours means hours and minutes."""
DURATION = "h:mm:ss"
"""Seconds that were written as `0:01:30`, or stored as a time."""


class Unit(NamedTuple):
    """Units of one `kind` convert by their sizes. `usual` is what a bare number is likely in."""

    kind: str
    size: str = "1"
    usual: str = ""
    spellings: str = ""


UNITS = {
    "nm": Unit("length", "1e-6", "mm"),
    "µm": Unit(
        "length", "0.001", "mm", "um µ mu micron micrometre micrometer mikrometer мкм 微米 ㎛"
    ),
    "mm": Unit("length", "1", "mm", "millimetre millimeter millimètre milímetro мм 毫米 ミリ ㎜"),
    "cm": Unit("length", "10", "mm", "centimetre centimeter"),
    "m": Unit("length", "1000", "mm", "metre meter"),
    "µin": Unit("length", "0.0000254", "in", "uin microinch"),
    "thou": Unit("length", "0.0254", "in", "mil"),
    "in": Unit("length", "25.4", "in", "inch inches zoll pouce pulgada 英寸 インチ \" ″ ” ''"),
    "ms": Unit("time", "0.001", "min"),
    "s": Unit("time", "1", "min", "sec second sek sekunden seg 秒"),
    "min": Unit(
        "time",
        "60",
        "min",
        "minute minuten minuto minuti 分 分钟 分鐘 мин m:ss mm:ss min:sec h:mm:ss hh:mm:ss",
    ),
    "h": Unit("time", "3600", "min", "hr hour std stunden heure hora ore 小时 小時 h:mm hh:mm"),
    "day": Unit("time", "86400", "min"),
    "g": Unit("mass", "1", "", "gram"),
    "kg": Unit("mass", "1000", "", "kilogram"),
    "lb": Unit("mass", "453.59237"),
    "J": Unit("energy"),
    "kJ": Unit("energy", "1000"),
    "MJ": Unit("energy", "1000000"),
    "Wh": Unit("energy", "3600"),
    "kWh": Unit("energy", "3600000"),
    "°": Unit("angle", "3600", "", "deg degree grad degré grado gradi grau 度 º"),
    "arcmin": Unit("angle", "60", "°", "' ′"),
    "arcsec": Unit("angle", "1", "°"),
    "rad": Unit("angle", "206264.80624709635516", "", "radian"),
    "mrad": Unit("angle", "206.26480624709635516"),
    "%": Unit("share", spellings="percent pct"),
}
_MONEY = {"$": "usd us$ dollar", "€": "eur euro", "£": "gbp", "¥": "jpy yen ￥ 円", "₹": "inr rs"}
_MONEY |= {"PLN": "zł", "CZK": "kč", "BRL": "r$", "KRW": "₩", "RUB": "₽ руб", "CHF": "fr sfr"}
_MONEY |= dict.fromkeys(["CAD", "AUD", "NZD", "CNY", "RMB", "SEK", "NOK", "DKK", "kr", "MXN"], "")
_MONEY |= dict.fromkeys(["HUF", "TRY", "ZAR", "SGD", "HKD", "TWD"], "")
_MONEY["CNY"] = "元"
UNITS |= {name: Unit("money", spellings=spellings) for name, spellings in _MONEY.items()}

_SPELLINGS = {
    spelling.casefold(): name
    for name, unit in UNITS.items()
    for spelling in (name, *unit.spellings.split())
}
PER_PART = re.compile(
    r"(?:/ ?|[ _](?:per|pro|je)[ _])(?:part|piece|pcs?|unit|item|ea|each|stk|stück)\.?$| each$",
    re.IGNORECASE,
)
_WIDE = Context(prec=60)


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str | None:
    """The unit that `text` spells: `microns`, `[mm]`, `EUR/pc` and `in min` are all known."""
    word = PER_PART.sub("", text.strip("()[] ")).casefold().removeprefix("in ").strip(" .")
    return _SPELLINGS.get(word) or (_SPELLINGS.get(word[:-1]) if word[2:].endswith("s") else None)


def kind_of(unit: str) -> str:
    if unit in (CLOCK, DURATION):
        return "time"
    return UNITS[unit].kind if unit in UNITS else ""


def usual_unit(unit: str) -> str:
    """mm for a metric length, in for an imperial one, min for a time, and else the unit itself."""
    return (UNITS[unit].usual or unit) if unit in UNITS else unit


def converts(unit: str, target: str) -> bool:
    return unit == target or (kind_of(unit) == kind_of(target) not in ("", "money"))


def convert(value: Decimal, unit: str, target: str, rounding: str = ROUND_DOWN) -> Decimal:
    """`value` in another unit of the same kind.

    What has no end as a decimal, as 40 s in minutes, is rounded down, so that a plan on its limit
    stays within it.
    """
    if unit == target:
        return value
    exact = _WIDE.divide(value * Decimal(UNITS[unit].size), Decimal(UNITS[target].size))
    return Context(prec=DIGITS, rounding=rounding).plus(exact) + 0


def likeliest_unit(bare: Sequence[Decimal], named: Sequence[tuple[Decimal, str]]) -> str:
    """The unit that brings bare numbers nearest in size to their neighbours that name one."""
    first = named[0][1]
    alike = [(value, unit) for value, unit in named if converts(unit, first)]
    units = dict.fromkeys([*(usual_unit(unit) for _, unit in alike), *(unit for _, unit in alike)])
    sizes = [abs(value) * Decimal(UNITS[unit].size) for value, unit in alike if value]
    numbers = [abs(value) for value in bare if value]
    if not sizes or not numbers:
        return next(iter(units))
    ratio = statistics.median(sizes) / statistics.median(numbers)
    return min(units, key=lambda unit: abs(math.log(ratio / Decimal(UNITS[unit].size))))
