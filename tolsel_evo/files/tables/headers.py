"""Which column is which: headers in any case, with units, and under their common names."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from tolsel_evo.files.tables.sheet import Cell
from tolsel_evo.files.tables.units import PER_PART, kind_of, unit_named
from tolsel_evo.files.tables.vocabulary import header_keys, key_of
from tolsel_evo.model.assembly import USUAL_CRITERIA

COSTING_COLUMNS = (
    *("step", "scrap", "yield", "setup_cost", "setup_time", "batch", "rate"),
    *("total_cost", "total_time", "currency"),
)
CURVE_COLUMNS = ("fixed", "a", "b", "d", "min_tolerance", "max_tolerance")
DEVIATIONS = ("plus", "minus", "upper", "lower")
LIMITS = ("max", "min")
SPREAD_COLUMNS = ("cp", "cpk", "sigma", "sigma_level", "std_dev", "capability")
COLUMNS = (
    *COSTING_COLUMNS,
    *("nominal", "size", "adds", "subtracts", "dimension", "process", "stack", "quantity"),
    *("tolerance", *DEVIATIONS, *LIMITS, "zone", "grade", *SPREAD_COLUMNS),
    *("cost", "time", "direction", "sensitivity", "unit", "distribution", "mean_shift"),
    *("machine", "after", "curve", *CURVE_COLUMNS, "tolerance_type", "include"),
)
"""The roles that a column can have. Their headers are in the folder `words`."""
TEXT_COLUMNS = (
    *("dimension", "process", "stack", "direction", "unit", "distribution", "machine", "after"),
    *("curve", "step", "currency", "tolerance_type", "include"),
)

_SIZES = ("tolerance", "nominal", "size", "adds", "subtracts", "zone", "std_dev")
KINDS = (
    dict.fromkeys(("cost", "fixed", "setup_cost", "total_cost"), ("money",))
    | dict.fromkeys(("time", "setup_time", "total_time"), ("time",))
    | dict.fromkeys(("scrap", "yield"), ("share",))
    | dict.fromkeys(
        (*_SIZES, "min_tolerance", "max_tolerance", *DEVIATIONS, *LIMITS),
        ("length", "angle", "share"),
    )
)
"""The kinds of unit that a column may be in."""

_IN_BRACKETS = ("grade", "cp", "cpk")
"""What "Tolerance (IT)" or "Capability (Cpk)" holds is in its brackets."""
_LONGEST = 200
_HALF_KNOWN = 20
"""Added to the rank of a header of which only half is known, so that any whole one comes first."""
_BRACKETS = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")
_PLUS_MINUS = re.compile(r"±|\+ ?/? ?[-−–]")
_SIDE = re.compile(r"([-+−–]|upper|lower|plus|minus)?[ ,]*(.*)", re.IGNORECASE)
_LATIN, _OTHER = "[A-Za-zÀ-ÿ]", r"[\u0400-\u052f\u3040-\ud7ff]"
# Wide ranges are slow to compile, so that waits for a header that needs them.
_SCRIPT_CHANGE = rf"(?<={_LATIN})\W*(?={_OTHER})|(?<={_OTHER})\W*(?={_LATIN})"
_BETWEEN_WORDS = re.compile(r"\s*[/|]\s*|\s+(?:[-–]\s+)?")
_LAST_WORD = re.compile(r"(.+?)(?:[ _]in)?(?:[ _,/-]+([^ _,/-]+)|([$€£%]))")


class Header(NamedTuple):
    """`keys` are the header's letters with, then without, its unit. `aside` is what stands in
    brackets and is no known unit, and `name` the text without either."""

    text: str
    keys: tuple[str, str]
    unit: str = ""
    aside: str = ""
    name: str = ""


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    bare = _PLUS_MINUS.sub(" ", text[:_LONGEST])
    name, unit, aside = _BRACKETS.sub(" ", bare).strip(" :*"), "", ""
    for inside in map(str.strip, _BRACKETS.findall(bare)):
        side, rest = _SIDE.fullmatch(inside).groups()  # type: ignore[union-attr]
        if side and key_of(name).startswith("tol"):
            name = bare = f"{name} {side}"
            inside = rest
        elif inside.lower().rstrip(".") in LIMITS and _known(f"{name} {inside}"):
            name = bare = f"{name} {inside}"
            continue
        if named := unit_named(inside):
            unit = named
        elif inside.strip("-") and not PER_PART.fullmatch(f" {inside}"):
            is_translation = _known(name).keys() & _known(inside).keys()
            aside = aside if is_translation else inside
    name = PER_PART.sub("", name)
    if not unit and "min" not in _known(name) and (last := _LAST_WORD.fullmatch(name)):
        unit = unit_named(last[2] or last[3]) or ""
        name = last[1] if unit else name
    if name.casefold() in ("minutes", "hours", "seconds"):
        unit = unit_named(name) or ""
    if unit == "m" and key_of(name).endswith("time"):
        unit = "min"
    elif unit == "min" and key_of(name).startswith("tol"):
        name, unit = f"{name} min", ""
    key = key_of(name) or ("pm" if bare != text[:_LONGEST] else "")
    return Header(text, (key_of(bare) or key, key), unit, aside, name)


@cache
def _ranks() -> dict[str, dict[str, int]]:
    """The roles of each known header, with its rank in each."""
    ranks: dict[str, dict[str, int]] = {}
    for role in COLUMNS:
        for key, rank in header_keys(role):
            roles = ranks.setdefault(key, {})
            roles[role] = min(rank, roles.get(role, rank))
    return {key: dict(sorted(each.items(), key=itemgetter(1))) for key, each in ranks.items()}


def _known(text: str) -> dict[str, int]:
    return _ranks().get(key_of(text), {})


def usual_name(text: str) -> str | None:
    """The role that a header usually stands for.

    >>> usual_name("Toleranz / Tolerance (mm)"), usual_name("段取り時間")
    ('tolerance', 'setup_time')
    """
    return next(iter(roles_of(parse_header(text))), None)


@lru_cache(maxsize=4096)
def roles_of(header: Header) -> Mapping[str, int]:
    """The roles that a header can stand for, the likeliest first, each with its rank."""
    whole, short = header.keys
    if whole in _ranks() and not (header.unit and whole == short):
        return _ranks()[whole]
    roles = _ranks().get(short) or _in_two_languages(header.name)
    if roles.keys() & {"tolerance", "capability"} and _known(header.aside).keys() & _IN_BRACKETS:
        return _known(header.aside)
    if not header.unit:
        return roles
    # "Time (€)" is no time, and "Part (kg)" names nothing.
    kind = kind_of(header.unit)
    return {
        role: rank
        for role, rank in roles.items()
        if role not in TEXT_COLUMNS and kind in KINDS.get(role, (kind,))
    }


def _in_two_languages(name: str) -> dict[str, int]:
    """The roles that both halves of a header such as `Nennmaß / Nominal` stand for."""
    changes = () if name.isascii() else re.finditer(_SCRIPT_CHANGE, name)
    for gap in (*changes, *islice(_BETWEEN_WORDS.finditer(name), 8)):
        first, second = _known(name[: gap.start()]), _known(name[gap.end() :])
        if shared := [role for role in first if role in second]:
            return {role: min(first[role], second[role]) for role in shared}
        alone = {} if first and second else first or second
        if "/" in gap[0] and alone.keys() & TEXT_COLUMNS:
            # "Machine / cell" gives one column of names two titles.
            return {
                role: rank + _HALF_KNOWN for role, rank in alone.items() if role in TEXT_COLUMNS
            }
    return {}


Suits = Callable[[str, int, int], bool]
"""Whether a role suits a column, given the rank of its header in that role."""


@dataclass(frozen=True)
class Wanted:
    """The columns to look for.

    `names` are found under their common names, `criteria` only under their own, and `given` maps
    either to the header that the user pointed to. `ignore` has the headers to leave out.
    """

    names: Sequence[str]
    criteria: Sequence[str] = ()
    given: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()

    def match(self, cells: Mapping[int, Cell], suits: Suits | None = None) -> dict[str, list[int]]:
        """The best columns for each name, if these cells are the header. Two are a tie.

        `suits` says whether a column's cells suit a role. Without it, each header can only have
        its likeliest role.
        """
        free = {at: parse_header(str(cell)) for at, cell in cells.items()}
        free = _without(free, self.ignored(free).values())
        found = {name: _columns_called(text, free) for name, text in self.given.items()}
        free = _without(free, found.values())
        if self.criteria:
            # A criterion that is asked for outranks a loose synonym, as "length" for a nominal.
            usual = self._usual_columns(free, suits)
            main = [usual[n] for n in ("dimension", "process", *USUAL_CRITERIA) if n in usual]
            for name in self.criteria:
                if name not in found:
                    own = _columns_called(name, _without(free, [*main, *found.values()]))
                    found |= {name: own} if own else {}
        found = self._usual_columns(_without(free, found.values()), suits) | found
        if not found.get("curve"):
            for name in {*CURVE_COLUMNS} - {*self.given, *self.criteria}:
                found.pop(name, None)
        return {name: columns for name, columns in found.items() if columns}

    def ignored(self, headers: Mapping[int, Header]) -> dict[str, list[int]]:
        """The columns that each item of `ignore` names: by header, or else by role."""
        return {
            text: _columns_called(text, headers)
            or [at for at, each in headers.items() if text.lower() in roles_of(each)]
            for text in self.ignore
        }

    def _usual_columns(
        self, headers: Mapping[int, Header], suits: Suits | None
    ) -> dict[str, list[int]]:
        ranked: dict[str, dict[int, tuple[int, bool]]] = {}
        for at, header in headers.items():
            roles = [each for each in roles_of(header).items() if each[0] in self.names]
            for role, rank in roles if suits else roles[:1]:
                if role not in self.given and (not suits or suits(role, at, rank)):
                    ranked.setdefault(role, {})[at] = rank, bool(header.aside)
        found: dict[str, list[int]] = {}
        taken: set[int] = set()
        for role in sorted(ranked, key=COLUMNS.index):
            if ranks := {at: rank for at, rank in ranked[role].items() if at not in taken}:
                best = min(ranks.values())
                found[role] = [at for at, rank in ranks.items() if rank == best]
                taken.update(found[role])
        return found


def _columns_called(text: str, headers: Mapping[int, Header]) -> list[int]:
    exact = [at for at, each in headers.items() if each.text.lower() == text.strip().lower()]
    key = parse_header(text).keys[0]
    return exact or [at for at, each in headers.items() if key and key in each.keys]


def _without(headers: Mapping[int, Header], taken: Iterable[list[int]]) -> dict[int, Header]:
    gone = {at for columns in taken for at in columns}
    return {at: header for at, header in headers.items() if at not in gone}
