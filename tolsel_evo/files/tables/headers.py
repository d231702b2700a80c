"""Which column is which: headers in any case, with units, and under their common names."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from tolsel_evo.files.tables.sheet import Cell
from tolsel_evo.files.tables.units import PER_PART, kind_of, unit_named
from tolsel_evo.model.assembly import USUAL_CRITERIA

# A column's own name comes first. Its other names follow in ranks, which "|" parts: where a table
# has both "Feature" and "Part", the feature is the dimension.
_SYNONYMS = {
    "dimension": "dim, dimension name, dim name, maß, abmessung, cote, dimensión"
    "| feature, feature name, characteristic, merkmal, contributor"
    "| dimension id, dim id, dimension no, dim no, dimension number, feature id"
    "| name, part, part name, component, component name, teil, bauteil, pièce"
    "| description, bezeichnung, label | item, part no, part number | id",
    "process": "process name, proc, manufacturing process, mfg process, process option, prozess,"
    "verfahren, fertigungsverfahren, procédé, proceso, processo"
    "| operation, operation name, op, method, manufacturing method, arbeitsgang"
    "| option, alternative, process id, process no, process number",
    "tolerance": "tol, toler, toleranz, tolerancia, tolleranza, half width, plus minus"
    "| process tolerance, achievable tolerance, tolerance value, pm"
    "| accuracy, precision, capability, process capability",
    "cost": "unit cost, piece cost, part cost, process cost, manufacturing cost, mfg cost,"
    "machining cost, production cost, kosten, stückkosten, coût, coste, costo"
    "| price, unit price, piece price, preis, prix, precio | total cost",
    "time": "cycle time, process time, processing time, machining time, production time, run time,"
    "manufacturing time, operation time, unit time, zeit, stückzeit, taktzeit, bearbeitungszeit,"
    "temps, tiempo, tempo | duration, dauer, cycle, c/t, minutes, hours, seconds | total time",
    "nominal": "nom, nom size, nom dim, nominal size, nominal value, nominal dimension,"
    "nominal length, basic size, nennmaß | size, basic, length, value",
    "sensitivity": "sens, sensitivity factor, sensitivity coefficient | coefficient, coeff",
    "direction": "dir, polarity, sign, richtung, vorzeichen | sense",
    "plus": "plus tol, tol plus, plus tolerance, tolerance plus, pos tol, positive tolerance",
    "minus": "minus tol, tol minus, minus tolerance, tolerance minus, neg tol, negative tolerance",
    "upper": "upper tol, tol upper, upper tolerance, tolerance upper, upper deviation, upper dev,"
    "oberes abmaß | upper limit, max size, usl",
    "lower": "lower tol, tol lower, lower tolerance, tolerance lower, lower deviation, lower dev,"
    "unteres abmaß | lower limit, min size, lsl",
    "unit": "uom, einheit, tolerance unit, tol unit",
    "distribution": "dist, distr, distribution type, verteilung",
    "mean_shift": "mean shift factor",
    "machine": "machine name, machine tool, maschine | m/c, work centre, work center, equipment",
    "after": "follows, predecessor, previous process, previous step, preceded by, comes after",
    "curve": "cost curve, curve type",
    "fixed": "fixed cost",
    "a": "",
    "b": "",
    "d": "",
    "min_tolerance": "min tol, tol min, tolerance min, minimum tolerance",
    "max_tolerance": "max tol, tol max, tolerance max, maximum tolerance",
}
COLUMNS = tuple(_SYNONYMS)
TEXT_COLUMNS = (
    "dimension",
    "process",
    "direction",
    "unit",
    "distribution",
    "machine",
    "after",
    "curve",
)
CURVE_COLUMNS = ("fixed", "a", "b", "d", "min_tolerance", "max_tolerance")
DEVIATIONS = ("plus", "minus", "upper", "lower")

KINDS = {"cost": ("money",), "time": ("time",), "fixed": ("money",)} | dict.fromkeys(
    ("tolerance", "nominal", "min_tolerance", "max_tolerance", *DEVIATIONS),
    ("length", "angle", "share"),
)
"""The kinds of unit that a column may be in."""

_LONGEST = 200
_BRACKETS = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")
_PLUS_MINUS = re.compile(r"±|\+ ?/? ?[-−–]")
_SIDE = re.compile(r"([-+−–]|upper|lower|plus|minus)?[ ,]*(.*)", re.IGNORECASE)
_LAST_WORD = re.compile(r"(.+?)(?:[ _]in)?(?:[ _,/-]+([^ _,/-]+)|([$€£%]))")


class Header(NamedTuple):
    """`keys` are the header's letters with, then without, its unit. `aside` is what stands in
    brackets and is no known unit."""

    text: str
    keys: tuple[str, str]
    unit: str = ""
    aside: str = ""


def key_of(text: str) -> str:
    """Only what tells names apart: `Tol. +` is `tolplus`, and `Nennmaß` is `nennmass`."""
    text = re.sub(r"^[-−–]|[-−–]$", "minus", text.strip()).replace("+", "plus")
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    bare = _PLUS_MINUS.sub(" ", text[:_LONGEST])
    name, unit, aside = _BRACKETS.sub(" ", bare).strip(" :*"), "", ""
    for inside in map(str.strip, _BRACKETS.findall(bare)):
        side, rest = _SIDE.fullmatch(inside).groups()  # type: ignore[union-attr]
        if side and key_of(name).startswith("tol"):
            name = bare = f"{name} {side}"
            inside = rest
        if named := unit_named(inside):
            unit = named
        elif inside.strip("-") and not PER_PART.fullmatch(f" {inside}"):
            aside = inside
    name = PER_PART.sub("", name)
    if not unit and (last := _LAST_WORD.fullmatch(name)):
        unit = unit_named(last[2] or last[3]) or ""
        name = last[1] if unit else name
    if name.casefold() in ("minutes", "hours", "seconds"):
        unit = unit_named(name) or ""
    if unit == "m" and key_of(name).endswith("time"):
        unit = "min"
    elif unit == "min" and key_of(name).startswith("tol"):
        name, unit = f"{name} min", ""
    key = key_of(name) or ("pm" if bare != text[:_LONGEST] else "")
    return Header(text, (key_of(bare) or key, key), unit, aside)


_RANKS = {
    key_of(synonym) + plural: (name, rank)
    for name, synonyms in _SYNONYMS.items()
    for rank, group in enumerate([name, *synonyms.split("|")])
    for synonym in filter(None, group.split(","))
    for plural in (("", "s", "es") if len(synonym.strip()) > 3 else ("",))
}


def usual_name(text: str) -> str | None:
    """The column that a header usually stands for."""
    return _usual(parse_header(text))[0]


def _usual(header: Header) -> tuple[str | None, int]:
    whole, short = header.keys
    name, rank = _RANKS.get(whole) or _RANKS.get(short) or (None, 0)
    if not name and "/" in header.text:
        # "Feature / Dim" and "Machine / cell" give one column of names two titles.
        known = sorted(filter(None, (_RANKS.get(key_of(part)) for part in header.text.split("/"))))
        if known and known[0][0] == known[-1][0] in TEXT_COLUMNS:
            name, rank = known[0]
    if name and header.unit and whole not in _RANKS:
        # "Cost/h" is a rate, and "Part (kg)" names nothing.
        kinds = () if name in TEXT_COLUMNS else KINDS.get(name)
        if kinds is not None and kind_of(header.unit) not in kinds:
            return None, 0
    return name, rank


@dataclass(frozen=True)
class Wanted:
    """The columns to look for.

    `names` are found under their common names, `criteria` only under their own, and `given` maps
    either to the header that the user pointed to.
    """

    names: Sequence[str]
    criteria: Sequence[str] = ()
    given: Mapping[str, str] = field(default_factory=dict)

    def match(self, cells: Mapping[int, Cell]) -> dict[str, list[int]]:
        """The best columns for each name, if these cells are the header. Two are a tie."""
        free = {at: parse_header(str(cell)) for at, cell in cells.items()}
        found = {name: _columns_called(text, free) for name, text in self.given.items()}
        free = _without(free, found.values())
        usual = self._usual_columns(free)
        # A criterion that is asked for outranks a loose synonym, such as "length" for the nominal.
        main = [usual[name] for name in ("dimension", "process", *USUAL_CRITERIA) if name in usual]
        for name in self.criteria:
            if name not in found and name not in self.names:
                found[name] = _columns_called(name, _without(free, [*main, *found.values()]))
        found = self._usual_columns(_without(free, found.values())) | found
        if not found.get("curve"):
            for name in {*CURVE_COLUMNS} - {*self.given, *self.criteria}:
                found.pop(name, None)
        return {name: columns for name, columns in found.items() if columns}

    def _usual_columns(self, headers: Mapping[int, Header]) -> dict[str, list[int]]:
        ranked: dict[str, dict[tuple[int, bool], list[int]]] = {}
        for at, header in headers.items():
            name, rank = _usual(header)
            if name and name in self.names and name not in self.given:
                ranked.setdefault(name, {}).setdefault((rank, bool(header.aside)), []).append(at)
        return {name: ranks[min(ranks)] for name, ranks in ranked.items()}


def _columns_called(text: str, headers: Mapping[int, Header]) -> list[int]:
    exact = [at for at, each in headers.items() if each.text.casefold() == text.strip().casefold()]
    key = parse_header(text).keys[0]
    return exact or [at for at, each in headers.items() if key and key in each.keys]


def _without(headers: Mapping[int, Header], taken: Iterable[list[int]]) -> dict[int, Header]:
    gone = {at for columns in taken for at in columns}
    return {at: header for at, header in headers.items() if at not in gone}
