"""ISO 286 grades, classes and fits, and ISO 2768-1 general tolerances. All sizes are in mm."""

import csv
import re
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import show

GENERAL = "ISO 2768-"
GRADES = ("01", *map(str, range(19)))
_CLASS = re.compile(r"([A-Za-z]+)(\d+)")
_ZERO = Decimal(0)

Deviations = tuple[Decimal, Decimal]


@lru_cache(maxsize=4096)
def deviations(code: str, size: Decimal) -> Deviations:
    """The lower and upper deviation of a size under a standard tolerance.

    Args:
        code: A class (`H7`), a grade (`IT8`), a general tolerance (`ISO 2768-m`), or a fit
            (`H7/g6`), for which the least and the greatest clearance are returned.
        size: The nominal size.

    Raises:
        InputError: The tables have no such value.

    Examples:
        >>> [float(each) for each in deviations("H7/g6", Decimal(25))]
        [0.007, 0.041]
    """
    if code.startswith(GENERAL):
        half = _value("iso2768-1", f"{code[-1]}_mm", size, Decimal("0.5"))
        found = None if half is None else (-half, half)
    elif "/" in code:
        hole, shaft = (deviations(each, size) for each in code.split("/"))
        found = hole[0] - shaft[1], hole[1] - shaft[0]
    else:
        microns = _class(code, size)
        found = microns and (microns[0] / 1000, microns[1] / 1000)
    if found is None:
        name = code if code.startswith(GENERAL) else f"ISO 286 {code}"
        raise InputError(
            f"the tables have no {name} at {show(size)} mm", "enter the deviations as numbers"
        )
    return found


def class_with(lower: Decimal, upper: Decimal, size: Decimal) -> str | None:
    """The ISO 286 class that has these deviations at this size, if there is one."""
    letters = dict.fromkeys(row["letter"].lower() for row in _table("iso286-deviations"))
    codes = (
        spelt + grade
        for grade in GRADES
        if _width(grade, size) == (upper - lower) * 1000
        for letter in letters
        for spelt in (letter, letter.upper())
    )
    return next((c for c in codes if _class(c, size) == (lower * 1000, upper * 1000)), None)


@cache
def _table(name: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _holds(row: dict[str, str], size: Decimal) -> bool:
    return Decimal(row["over_mm"]) < size <= Decimal(row["up_to_mm"])


def _value(table: str, column: str, size: Decimal, least: Decimal | None = None) -> Decimal | None:
    """`least` is the one size that belongs to the range above it."""
    rows = _table(table)
    row = rows[0] if size == least else next((each for each in rows if _holds(each, size)), {})
    return Decimal(row[column]) if row.get(column) else None


def _width(grade: str, size: Decimal) -> Decimal | None:
    """An IT grade, in µm."""
    is_unused = size <= 1 and grade in GRADES[GRADES.index("14") :]
    return None if is_unused else _value("iso286-grades", f"IT{grade}", size)


def _fundamental(letter: str, grade: str, size: Decimal) -> tuple[str, Decimal] | None:
    """Which limit is tabulated (es, ei or ES), and its value in µm."""
    for row in _table("iso286-deviations"):
        if row["letter"] == letter and _holds(row, size):
            first, last = (GRADES.index(row[end][2:]) for end in ("grade_from", "grade_to"))
            if first <= GRADES.index(grade) <= last:
                return row["limit"], Decimal(row["value_um"])
    return None


def _class(code: str, size: Decimal) -> Deviations | None:
    """The deviations in µm."""
    found = _CLASS.fullmatch(code)
    if not found or not (width := _width(found[2], size)):
        return None
    letter, grade = found.groups()
    if letter in ("IT", "js", "JS"):
        return -width / 2, width / 2
    if letter.lower() in ("a", "b") and size <= 1:
        return None
    if letter.islower() or letter == "J":
        if not (tabulated := _fundamental(letter, grade, size)):
            return None
        limit, value = tabulated
        return (value, value + width) if limit == "ei" else (value - width, value)
    shaft = _fundamental(letter.lower(), "7" if letter == "K" else grade, size)
    if not shaft or not letter.isupper():
        return None
    if shaft[0] == "es":
        return 0 - shaft[1], width - shaft[1]
    upper = _hole_upper(letter, int(grade), size, shaft[1])
    return None if upper is None else (upper - width, upper)


def _hole_upper(letter: str, grade: int, size: Decimal, shaft_lower: Decimal) -> Decimal | None:
    """ES of the holes K to ZC: −ei of the shaft, plus Δ in the finer grades."""
    is_middling = 3 < size <= 500
    if grade < 3 or (grade > 8 and ((letter == "K" and size > 3) or (letter == "N" and size <= 1))):
        return None
    if letter == "N" and grade > 8 and is_middling:
        return _ZERO
    if (letter, grade) == ("M", 6) and 250 < size <= 315:
        return Decimal(-9)
    if is_middling and grade <= (8 if letter in ("K", "M", "N") else 7):
        own, finer = (_width(str(each), size) or _ZERO for each in (grade, grade - 1))
        return own - finer - shaft_lower
    return 0 - shaft_lower
