"""Numbers as people write them: `1.234,50 €`, `±20 µm`, `+0.1/-0`, `1/64"`, `1:30`."""

import re
from decimal import ROUND_UP, Decimal
from typing import NamedTuple

from tolsel_evo.files.tables.units import CLOCK, DURATION, convert, converts, kind_of, unit_named
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import to_decimal
from tolsel_evo.model.settings import setting

DIAMETER_SIGNS = "Øø⌀∅ΦφϕФф"
_LONGEST = 80
PLAIN = re.compile(r"\d{1,9}|0\.\d{1,12}|\d{1,9}\.\d{1,2}", re.ASCII)
_SIGNS = str.maketrans(
    {chr(0xFF01 + at): chr(0x21 + at) for at in range(94)}
    | dict.fromkeys("−–‐‑‒—", "-")
    | dict.fromkeys("\u2009\u202f\u2007\u3000", " ")
    | {"’": "'", "º": "°", "˚": "°", "∓": "±"}
)
_PLUS_MINUS = re.compile(r"\+ ?/? ?-|- ?/ ?\+|%%[pP]")
_NUMBER = re.compile(
    r"(?P<sign>[-+±]?) *(?P<before>[^\d\s.,+±-]*)(?:(?<=[A-Za-z])\. )? *(?P<late_sign>[-+]?)"
    r"(?P<digits>\d[\d.,' ]*(?<![' ])|[.,]\d+)(?:[eE](?P<power>[-+]?\d{1,3}))? *(?P<after>\D*)"
)
_FRACTION = re.compile(r"([-+±]?) *(?:(\d+)[ -])?(\d*[13579])/(2|4|8|16|32|64|128)\b *(\D*)")
_ANGLE = re.compile(
    r"([-+±]?) ?(\d+) ?° ?([0-5]?\d(?:[.,]\d+)?) ?['′](?: ?([0-5]?\d) ?(?:[\"″]|''))?"
)
_CLOCK = re.compile(r"(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]\d(?:[.,]\d+)?) *(\D*)")
_SPAN = re.compile(r"(?:(\d+) ?h[a-z]* ?)?(?:(\d+) ?m(?:in[a-z]*)? ?)?(?:(\d+) ?s[a-z]*)?")
_BAND = re.compile(
    r"([-+]? ?[\d.,]+(?:[eE]-?\d+)?[^\d/+;-]*?) *(?:[/;] *|(?=[-+]))([-+]? ?[\d.,].*)"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,' ])\d{3})(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DIGIT_RUN = re.compile(r"[\d.,]*\d")


class CellError(Exception):
    """A cell that can't be read. The caller knows the place.

    Attributes:
        cure: What to enter instead.
        otherwise: The setting that would make the cell readable as it stands, if there is one.
    """

    def __init__(self, cure: str, otherwise: str = "") -> None:
        super().__init__(f"{cure}, or set {otherwise}" if otherwise else cure)
        self.cure, self.otherwise = cure, otherwise


class Quantity(NamedTuple):
    """A signed value. `sign` is as written: nothing, +, - or ±."""

    value: Decimal
    unit: str = ""
    sign: str = ""


def reads_either_way(text: str) -> bool:
    """Whether the text holds a number like 1,250, whose mark may be either kind."""
    return bool(_EITHER_WAY.search(text)) and any(
        map(_EITHER_WAY.fullmatch, _DIGIT_RUN.findall(text))
    )


def decimal_marks(text: str) -> set[str]:
    """The decimal marks that the numbers in a text prove to be in use."""
    marks = set()
    for digits in _DIGIT_RUN.findall(text):
        if _EITHER_WAY.fullmatch(digits):
            marks |= {"."} if text.startswith(("$", "£")) else set()
        elif last := _last_mark(digits):
            marks.add(last if digits.count(last) == 1 else ".,".replace(last, ""))
    return marks


def parse_quantity(text: str, mark: str = ".", own_unit: str = "") -> Quantity:
    """One number with its sign and unit.

    `mark` is the decimal mark, or empty if unknown; it decides only numbers such as 1,250.
    `own_unit` is the column's, which may follow a number even if it is no unit that we know.
    """
    if PLAIN.fullmatch(text):
        return Quantity(Decimal(text))
    text = normalised(text).lstrip(DIAMETER_SIGNS + " ")
    if found := _ANGLE.fullmatch(text):
        degrees, minutes, seconds = (
            Decimal((n or "0").replace(",", ".")) for n in found.groups()[1:]
        )
        return _signed(degrees + minutes / 60 + seconds / 3600, "°", found[1])
    if found := _NUMBER.fullmatch(re.sub(r"(?<=\d)[.,]-(?=\D*$)", "", text)):
        sign, before, after = found["sign"] + found["late_sign"], found["before"], found["after"]
        if len(sign) > 1 or (before and kind_of(unit_named(before) or "") != "money"):
            raise CellError("enter a number")
        units = {_unit(each, own_unit) for each in (before, after) if each} - {""}
        if len(units) > 1:
            raise CellError("enter a number with one unit")
        digits = _without_marks(found["digits"], mark)
        return _signed(f"{digits}e{found['power'] or 0}", units.pop() if units else "", sign)
    if found := _FRACTION.fullmatch(text):
        sign, whole, top, bottom, unit = found.groups()
        return _signed(int(whole or 0) + Decimal(top) / int(bottom), _unit(unit, own_unit), sign)
    return _duration(text)


def parse_band(text: str, mark: str = ".", own_unit: str = "") -> tuple[Quantity, ...]:
    """A tolerance: one quantity, or the two deviations of `+0.1/-0`."""
    if PLAIN.fullmatch(text):
        return (Quantity(Decimal(text)),)
    text = normalised(text).lstrip(DIAMETER_SIGNS + " ")
    # On a drawing the zero of a one-sided tolerance has no sign, and stands on a line of its own.
    text = re.sub(r"^([-+][\d.,]+) (?=0$|0[.,]0+$)", r"\1/", text)
    found = _BAND.fullmatch(text)
    if not found or _FRACTION.fullmatch(text) or _NUMBER.fullmatch(text):
        return (parse_quantity(text, mark, own_unit),)
    first, second = (parse_quantity(part.strip(" ,"), mark, own_unit) for part in found.groups())
    if (
        any(each.value and not each.sign for each in (first, second))
        or first.value == second.value != 0
    ):
        raise CellError("enter ±0.05, or two different deviations with their signs, as +0.1/-0")
    return first._replace(unit=first.unit or second.unit), second._replace(
        unit=second.unit or first.unit
    )


def in_unit(quantity: Quantity, target: str) -> Decimal:
    """The value in a column's unit. A bare number is in that unit already."""
    value, unit = settled(quantity, target)
    if unit and not converts(unit, target):
        raise CellError(f"this column is in {target or 'plain numbers'}, so enter it that way")
    return convert(value, unit or target, target)


def settled(quantity: Quantity, target: str) -> tuple[Decimal, str]:
    """What `1:30` and `2 m` mean depends on the column's unit; with none, times are minutes."""
    value, unit, _ = quantity
    if unit in (CLOCK, DURATION):
        seconds = value * 60 if (unit, target) == (CLOCK, "h") else value
        return (seconds, "s") if target else (convert(seconds, "s", "min"), "min")
    return value, "min" if unit == "m" and kind_of(target) == "time" else unit


def parse_amount(value: object, unit: str, what: str) -> Decimal:
    """A limit or a set-up: a number in `unit`, or text that may name another, as `20 µm`."""
    if not isinstance(value, str):
        return to_decimal(value, what)
    try:
        quantity = parse_quantity(value.strip(), "" if "," in value else ".", unit)
    except CellError as error:
        raise InputError(f'{what} is "{value}"', error.cure) from None
    number, named = settled(quantity, unit)
    if not named or (not unit and kind_of(named) == "money"):
        return number
    if not unit:
        raise InputError(
            f'{what} is "{value}", but the table names no unit to convert it to',
            'leave the unit out, or put one in the header, as in "tolerance (mm)"',
        )
    if not converts(named, unit):
        raise InputError(f'{what} is "{value}", but the table is in {unit}', f"enter it in {unit}")
    return convert(number, named, unit, ROUND_UP)


def normalised(text: str) -> str:
    """Text with one spelling of each sign and digit."""
    if len(text) > _LONGEST:
        raise CellError("enter a number")
    text = text.translate(_SIGNS).removeprefix("'").replace("%%c", "Ø").replace("%%C", "Ø")
    return _PLUS_MINUS.sub("±", text).strip()


def _unit(text: str, own_unit: str) -> str:
    if not text or text.casefold() == own_unit.casefold():
        return text and own_unit
    if unit := unit_named(text):
        return unit
    raise CellError("enter a number, with no more than a unit beside it")


def _signed(number: object, unit: str, sign: str) -> Quantity:
    try:
        value = to_decimal(number)
    except InputError as error:
        raise CellError(error.cure) from None
    return Quantity(0 - value if sign == "-" else value + 0, unit, sign)


def _last_mark(digits: str) -> str:
    return next((each for each in reversed(digits) if each in ".,"), "")


def _without_marks(digits: str, mark: str) -> str:
    """Digits with a decimal point, and no thousands marks."""
    last = _last_mark(digits)
    if _EITHER_WAY.fullmatch(digits):
        if not mark:
            small, large = (
                digits.replace(last, ".").rstrip("0").rstrip("."),
                digits.replace(last, ""),
            )
            raise CellError(
                f"that is ambiguous, so write {small} or {large}",
                f"{setting('decimal', 'point')} or {setting('decimal', 'comma')}",
            )
        return digits.replace(last, "." if last == mark else "")
    whole, _, part = (
        digits.rpartition(last) if last and digits.count(last) == 1 else (digits, "", "")
    )
    if not (whole.isdecimal() or not whole or _GROUPED.fullmatch(whole)) or re.search(r"\D", part):
        raise CellError("enter one number")
    return re.sub(r"\D", "", whole) + "." + part


def _duration(text: str) -> Quantity:
    """`1:30`, `0:01:30` or `1 min 30 s`."""
    if found := _CLOCK.fullmatch(text):
        hours, minutes, seconds, after = found.groups()
        unit = _unit(after, "")
        total = int(hours or 0) * 3600 + int(minutes) * 60 + Decimal(seconds.replace(",", "."))
        if unit in ("", "h", "min"):
            total *= 60 if unit == "h" and not hours else 1
            return _signed(total, DURATION if hours or unit else CLOCK, "")
    if text and (found := _SPAN.fullmatch(text.lower())):
        hours, minutes, seconds = (int(part or 0) for part in found.groups())
        return _signed(hours * 3600 + minutes * 60 + seconds, DURATION, "")
    raise CellError("enter a number")
