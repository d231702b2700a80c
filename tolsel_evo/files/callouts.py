"""Sizes and tolerances as a drawing has them: `20.5 ±0.15`, `Ø25 H7`, `19.9/20.1`, `⌖ Ø0.2`."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from tolsel_evo.files.standards.iso import GENERAL, GRADES
from tolsel_evo.files.tables.quantities import (
    DIAMETER_SIGNS,
    PLAIN,
    CellError,
    Quantity,
    normalised,
    parse_band,
    parse_quantity,
)
from tolsel_evo.files.tables.units import kind_of, usual_unit
from tolsel_evo.files.tables.vocabulary import any_word

_DIAMETER = rf"(?:[{DIAMETER_SIGNS}]|(?i:dia\b\.?|dia(?=\d)))"
_SHAPE = re.compile(rf"^([-+]?) ?(?:S?{_DIAMETER}|S?R(?= ?[\d.])|□) ?")
_SUFFIX = re.compile(r" ?(?:Ⓔ|\(E\)|\b(?:typ|ref|thru|dia)\b\.?)$", re.IGNORECASE)
_BASIC = re.compile(r"\[(.+)\]|(.+?) ?(?:bsc|basic|ted)\.?", re.IGNORECASE)
PLACES = re.compile(r"\d+ ?[xX×] ?\D?\d")
_GRADE = r"(?:01|1[0-8]|\d)"
_CLASS = rf"(?:[A-Za-z]{{1,2}}){_GRADE}"
_CODE = re.compile(rf"(?:(?i:IT) ?-?({_GRADE})|({_CLASS})(?: ?[/-] ?({_CLASS}))?)(?![\d.,])(.*)")
_E_CLASS = re.compile(r"([\d.,]+)([eE](?:[5-9]|1[0-3]))")
_CLASS_NAMES = {"fine": "f", "medium": "m", "coarse": "c", "very coarse": "v"}
_CLASS_NAMES |= {"fein": "f", "mittel": "m", "grob": "c", "sehr grob": "v"}
GENERAL_TOLERANCE = re.compile(
    r"(?:(?:(?:DIN|EN|BS|NF|UNI|ISO)[ -]?)*2?2768(?:[-.]1)?(?::\d{4})?|GB/T ?1804|JIS ?B ?0405)"
    rf"[ ,:(–-]*(?:class )?(?:({'|'.join(_CLASS_NAMES)})|([fmcv])[ -]?[HKL]?)\b\)?",
    re.IGNORECASE,
)
"""GB/T 1804 and JIS B 0405 are the Chinese and Japanese editions."""
_GEOMETRIC = rf"(?:[⌖⊕⌓⌒⏥▱∥⊥⟂∠◎⌯↗⌰⏤○⌭]|//|(?i:{any_word('geometric')}|{any_word('full')})\.?)"
_ZONE = re.compile(
    rf"[| ]*(?P<kind>{_GEOMETRIC})?[|: ]*(?P<round>{_DIAMETER})? ?(?P<width>[\d.,]+[^|Ⓜ(]*?) ?"
    rf"(?P<late>{_GEOMETRIC}|{_DIAMETER})? ?(?P<bonus>[ⓂⓁ]|\([ML]\)|(?:@ ?)?[ML]MC|(?<= )[ML]\b)?"
    r"(?:[| ]+[A-Z](?:-[A-Z])?[ⓂⓁ]?)*[| ]*"
)
_LIMITS = re.compile(
    rf"(.*?\d\D*?) ?(?:/|\.{{2,3}}|…|[~〜;-]|(?<![A-Za-z]){any_word('to')}(?![A-Za-z])| ) ?"
    rf"{_DIAMETER}?([\d.].*)"
)
_TOLERANCE_START = re.compile(r"[-+±(]|(?<= )0|(?<![A-Za-z])[A-Za-z]")
_FINE_UNITS = ("nm", "µm", "µin", "thou", "arcmin", "arcsec")
_SPELLINGS = 'write a size as "20", "20 ±0.1", "20 +0.1/-0", "19.9/20.1" or "20 H7"'


class Callout(NamedTuple):
    """What one cell says of a size.

    Attributes:
        nominal: The size, if the cell has it.
        form: What `parts` are: "deviations" (one ± value, or two with signs), "limits" (the two
            limit sizes) or "zone" (the full width). "basic" marks an exact size, and has none.
        code: A standard tolerance, as `iso.deviations` takes it. `parts` then only repeat it.
        remark: What the user should be told of the reading.
    """

    nominal: Quantity | None = None
    form: str = ""
    parts: tuple[Quantity, ...] = ()
    code: str = ""
    remark: str = ""

    @property
    def has_tolerance(self) -> bool:
        return bool(self.parts or self.code)

    def with_unit(self, unit: str) -> "Callout":
        """With `unit` for each number that names none."""
        return self._replace(
            nominal=self.nominal and self.nominal._replace(unit=self.nominal.unit or unit),
            parts=tuple(part._replace(unit=part.unit or unit) for part in self.parts),
        )


def parse_size(text: str, mark: str = ".", unit: str = "") -> Callout:
    """A size, with or without its tolerance. `mark` and `unit` are as for `parse_quantity`.

    >>> parse_size("Ø25 H7").code, parse_size("19.9/20.1").form
    ('H7', 'limits')
    """
    if PLAIN.fullmatch(text):
        return Callout(Quantity(Decimal(text)))
    text = _SUFFIX.sub("", _SHAPE.sub(r"\1", normalised(text)))
    if found := _BASIC.fullmatch(text):
        return Callout(parse_quantity(found[1] or found[2], mark, unit), "basic")
    if found := _E_CLASS.fullmatch(text):
        text = f"{found[1]} {found[2]}"
    if PLACES.match(text):
        raise CellError(
            "enter the size alone; if each of them is in the stack, say how many under quantity"
        )
    if re.fullmatch(r"\([\d.,]+\)", text):
        raise CellError(
            "brackets may mark a reference size or a negative one, so write it with + or -"
        )
    try:
        return Callout(parse_quantity(text, mark, unit))
    except CellError as error:
        callout = _limits(text, mark, unit) or _toleranced(text, mark, unit)
        if callout:
            return callout
        if error.otherwise or not re.search(r"\d", text):
            raise
        raise CellError(_SPELLINGS) from None


def parse_tolerance(text: str, mark: str = ".", unit: str = "") -> Callout:
    """A tolerance, with or without its size.

    >>> parse_tolerance("⌖ Ø0.2").form, parse_tolerance("ISO 2768-mK").code
    ('zone', 'ISO 2768-m')
    """
    if PLAIN.fullmatch(text):
        return Callout(None, "deviations", (Quantity(Decimal(text)),))
    text = normalised(text)
    if code := general_class(text):
        return Callout(code=code)
    try:
        return _zone(text, mark, unit) or _tolerance(text, mark, unit)
    except CellError as error:
        if error.otherwise:
            raise
        with suppress(CellError):
            whole = parse_size(text, mark, unit)
            # 0.1/0.2 and 0.3 -0.1 are deviations that lack a sign, not sizes.
            size = abs((whole.nominal or whole.parts[0]).value)
            width = abs(whole.parts[0].value - whole.parts[-1].value) if whole.parts else 0
            if whole.has_tolerance and width * 5 < size:
                return whole
        raise


def parse_grade(text: str, mark: str = ".", unit: str = "") -> Callout:
    """A cell under `IT` or `Fit`: 8 is IT8, and 0.2 is a French *intervalle de tolérance*."""
    if text in GRADES:
        return Callout(code=f"IT{text}")
    callout = parse_tolerance(text, mark, unit)
    if callout.code or len(callout.parts) > 1 or callout.parts[0].sign:
        return callout
    if text.isdecimal():
        raise CellError("enter a grade from 01 to 18, or a class such as H7")
    return callout._replace(form="zone")


def general_class(text: str) -> str | None:
    """`ISO 2768-m` from any of its spellings, or from `m` or `medium` alone."""
    found = GENERAL_TOLERANCE.fullmatch(text) or GENERAL_TOLERANCE.fullmatch(GENERAL + text)
    return found and GENERAL + (found[2] or _CLASS_NAMES[found[1].lower()]).lower()


def _tolerance(text: str, mark: str, unit: str) -> Callout:
    """Deviations, or a standard tolerance, which its deviations may follow."""
    text = _unbracketed(text)
    if GENERAL_TOLERANCE.fullmatch(text):
        return Callout(code=general_class(text) or "")
    if found := _CODE.fullmatch(text):
        grade, first, second, rest = found.groups()
        if second and not (first.isupper() and second.islower()):
            raise CellError("write a fit with the hole first and in capitals, as H7/g6")
        code = f"IT{grade}" if grade else "/".join(filter(None, (first, second)))
        rest = _unbracketed(_SUFFIX.sub("", rest))
        parts = parse_band(rest, mark, unit) if rest else ()
        return Callout(None, "deviations", parts, re.sub("^Js", "JS", code))
    return Callout(None, "deviations", parse_band(text, mark, unit))


def _unbracketed(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if text.startswith("(") and text.endswith(")") else text


def _zone(text: str, mark: str, unit: str) -> Callout | None:
    found = _ZONE.fullmatch(text)
    if not found or not (found["kind"] or found["round"] or found["late"] or found["bonus"]):
        return None
    if re.search(r"[-+±/]|[A-Za-z]\d", re.sub(r"\d[eE][-+]?[0-4]|\d/\d", "", found["width"])):
        return None
    remark = "the bonus tolerance of a material condition is not added" if found["bonus"] else ""
    return Callout(None, "zone", (parse_quantity(found["width"], mark, unit),), remark=remark)


def _limits(text: str, mark: str, unit: str) -> Callout | None:
    """Two sizes. `20-0.2` is no such pair, but a size and its one deviation."""
    if not (found := _LIMITS.fullmatch(text)):
        return None
    first, second = (_quantity(part, mark, unit) for part in found.groups())
    if first is None or second is None or first.sign:
        return None
    if first.unit and second.unit not in ("", first.unit):
        return None
    if second.value < first.value * Decimal("0.8"):
        return None
    if " " in text and text.split() == list(found.groups()) and second.value > first.value * 2:
        return None
    return Callout(None, "limits", (first, second)).with_unit(first.unit or second.unit)


def _toleranced(text: str, mark: str, unit: str) -> Callout | None:
    """A size and then its tolerance, parted at the first place where both can be read."""
    for start in _TOLERANCE_START.finditer(text, 1):
        nominal = _quantity(text[: start.start()].strip(), mark, unit)
        if nominal is None or nominal.sign == "±":
            continue
        try:
            callout = _tolerance(text[start.start() :], mark, unit)
        except CellError as error:
            if error.otherwise:
                raise
            continue
        parts = callout.parts
        if len(parts) == 1 and parts[0].sign != "±":
            if not parts[0].sign or abs(parts[0].value) * 2 > abs(nominal.value):
                return None
            parts = parts[0], Quantity(Decimal(0), parts[0].unit)
        named = next((part.unit for part in parts if kind_of(part.unit) != "share"), "")
        # In `20 ±50 µm` the size is in mm.
        shared = nominal.unit or (usual_unit(named) if named in _FINE_UNITS else named)
        return callout._replace(nominal=nominal, parts=parts).with_unit(shared)
    return None


def _quantity(text: str, mark: str, unit: str) -> Quantity | None:
    """None for what is no number; but one whose decimal mark is unclear is still an error."""
    try:
        return parse_quantity(text, mark, unit)
    except CellError as error:
        if error.otherwise:
            raise
        return None
