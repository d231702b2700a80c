"""A stored number with what its number format adds: a unit, a percent sign, a date or a time."""

import datetime as dt
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from tolsel_evo.files.tables.records import cell_of
from tolsel_evo.files.tables.sheet import Cell, Typed
from tolsel_evo.files.tables.units import unit_named

GENERAL = "General"
BUILT_IN = (
    {1: "0", 2: "0.00", 46: "[h]:mm:ss"}
    | dict.fromkeys([5, 6, 7, 8, 42, 44], "$#,##0")
    | dict.fromkeys([9, 10, 67, 68], "0%")
    | dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59), *range(71, 82)], "d-m-y")
    | dict.fromkeys([18, 20, 32], "h:mm")
    | dict.fromkeys([19, 21, 33, 45, 47], "h:mm:ss")
)
"""Excel's numbered formats, as far as they change what a cell means. Those from 27 to 36 and 50 to
58 are East Asian dates and times, and those from 59 on are Thai."""

_EPOCH = dt.datetime(1899, 12, 30)
_LAST_DAY = 2_958_465
_LITERAL = re.compile(
    r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|((?:\\.)+)|([$€£¥Øø⌀∅]|^-)|\[(?![hms]+\])[^\]]*\]|[_*].'
)
_NO_VALUE = (
    "this formula has no stored value, so open the workbook in Excel or LibreOffice and save it"
)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class Style(NamedTuple):
    number_format: str = GENERAL
    struck: bool = False


def error_cell(error: str | int) -> Typed:
    """From its text, or from its code in a binary workbook."""
    text = error if isinstance(error, str) else _ERRORS.get(error, "#N/A")
    return Typed(text, None, remark="mend the formula or enter a value")


def uncalculated_cell(formula: str) -> Typed:
    return Typed(f"={formula or '...'}", None, remark=_NO_VALUE)


def number_cell(value: float, number_format: str) -> Cell:
    """A stored number as its format shows it, but with all its digits."""
    cell = cell_of(value)
    if isinstance(cell, str) or cell.value is None or number_format == GENERAL:
        return cell
    digits, literal = _format_parts(number_format)
    if re.search("[dmyhs]", digits):
        return _date_or_time(value, digits)
    if "%" in digits:
        percent = (cell.value * 100).normalize()
        return Typed(f"{percent:f}%", percent, "%")
    if literal.startswith(tuple("Øø⌀∅")):
        # With its exponent, 1.125 can't be taken for 1125.
        exponent = "e0" if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell.text) else ""
        return f"Ø{cell.text}{exponent} {unit_named(literal[1:]) or ''}".strip()
    if literal.startswith("-") and value > 0 and digits:
        return number_cell(-value, f'General"{literal[1:]}"')
    if padded := re.fullmatch(r"(0+)(?:\.(0+))?", digits):
        places = len(padded[2] or "")
        if round(value, places) == value:
            cell = cell._replace(text=f"{Decimal(str(value)):0{len(digits)}.{places}f}")
    return cell._replace(unit=unit_named(literal.strip("±+- ")) or "")


def _date_or_time(days: float, digits: str) -> Cell:
    if not abs(days) < _LAST_DAY // 5:
        return cell_of(dt.date.max)
    span = dt.timedelta(milliseconds=round(days * 86_400_000))
    is_time = "[" in digits or (0 <= days < 1 and not re.search("[dy]", digits))
    cell = cell_of(span if is_time else _EPOCH + span)
    if is_time and "s" not in digits and isinstance(cell, Typed):
        return cell._replace(remark="the workbook stores it as hours and minutes")
    return cell


@lru_cache(maxsize=1024)
def _format_parts(number_format: str) -> tuple[str, str]:
    """The format of positive numbers, parted into its codes and its literal text."""
    positive = number_format.split(";")[0]
    literal = "".join("".join(parts) for parts in _LITERAL.findall(positive)).replace("\\", "")
    digits = _LITERAL.sub("", positive).strip().lower()
    return digits.replace("standard", "general"), literal.strip()
