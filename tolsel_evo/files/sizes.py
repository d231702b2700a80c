"""Each dimension's nominal and each row's tolerance, from whichever columns state them."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from tolsel_evo.files.callouts import GENERAL_TOLERANCE, Callout, general_class
from tolsel_evo.files.deviation_columns import (
    Band,
    Bands,
    DeviationColumns,
    between,
    pair_up,
    within_limits,
)
from tolsel_evo.files.size_cells import NOMINALS, RANGE, SizeCells, standard_deviations
from tolsel_evo.files.standards.iso import GENERAL, deviations
from tolsel_evo.files.tables.headers import DEVIATIONS, LIMITS
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.units import convert, kind_of
from tolsel_evo.files.tables.vocabulary import cell_words, mention_of
from tolsel_evo.model.errors import InputError, unknown, warn
from tolsel_evo.model.numbers import show
from tolsel_evo.model.settings import setting

SIZE_COLUMNS = (*NOMINALS, "tolerance", *DEVIATIONS, *LIMITS, "grade", "zone")
_OWN = ("upper", "plus", "tolerance")
"""The columns that state what a process holds. The others may state what the drawing asks."""
_ZERO = Decimal(0)
_ROUNDING = Decimal("0.02")
"""The share of a tolerance by which two columns may differ, as rounded figures do."""

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Sizes:
    """The sizes of a table, all in `unit` but for the `angles`.

    Attributes:
        nominals: By dimension, without their signs.
        negative: By row, whether its nominal has a minus.
        bands: By row; None where a row has no tolerance, or a faulty one.
        ranges: The ends of a cost curve, by column and row.
        angles: The unit of each dimension that is an angle among lengths.
        source: The role of the main column of tolerances; empty if the table has none.
    """

    unit: str
    nominals: dict[str, Decimal]
    negative: list[bool]
    bands: Bands
    ranges: dict[str, list[Decimal | None]]
    angles: dict[str, str]
    source: str


def read_sizes(table: Table, dimensions: list[str], general: str | None = None) -> Sizes:
    """`dimensions` has each row's. `general` is the class of rows that have no tolerance."""
    pair_up(table)
    return _Reader(table, dimensions).sizes(general)


def one_for_each(
    table: Table, name: str, owners: Sequence[Key], values: Sequence[Decimal | None]
) -> dict[Key, Decimal]:
    """A value that belongs to a dimension: any of its rows may give it, and all must agree."""
    found: dict[Key, tuple[int, Decimal]] = {}
    for at, value in enumerate(values):
        if value is not None:
            first, known = found.setdefault(owners[at], (at, value))
            if known != value:
                table.refuse(
                    at,
                    name,
                    f"row {table.rows[first].number} gives this dimension another; "
                    "it has one, so make them agree or rename the dimension",
                )
    return {owner: value for owner, (_, value) in found.items()}


class _Reader:
    def __init__(self, table: Table, dimensions: list[str]) -> None:
        self._table, self._dimensions = table, dimensions
        self._cells = SizeCells(table, dimensions)
        self._negative = [False] * len(table)
        self._nominals = self._stated_nominals()
        self._by_row = list(map(self._nominals.get, dimensions))
        self._unit = self._cells.unit
        self._fits: set[str] = set()
        self._zones = _typed_zones(table)

    def sizes(self, general: str | None) -> Sizes:
        table = self._table
        columns = self._columns()
        bands: Bands = next(iter(columns.values()), [None] * len(table))
        if not columns and table.is_stack_up and "std_dev" in table:
            columns = {"std_dev": self._three_sigmas()}
            bands = columns["std_dev"]
        if len(columns) > 1:
            bands = [self._agreed(at, columns) for at in range(len(table))]
        source = next(iter(columns), "")
        if self._nominals and None in bands and (code := self._general(general)):
            bands, source = self._filled(bands, code), source or "tolerance"
        if source:
            bands = self._about_middles(bands)
        self._nominals |= dict.fromkeys(self._fits, _ZERO)
        blank = [name for name in dict.fromkeys(self._dimensions) if name not in self._nominals]
        if self._nominals and blank and not table.has_faults:
            warn(
                f"{table.place}: nominal is empty for {listed(blank)}, and adds nothing to a stack"
            )
        ranges = {
            name: [
                cell and self._cells.width(at, name, cell.parts[0], self._by_row[at])
                for at, cell in enumerate(self._cells.cells[name])
            ]
            for name in RANGE
            if name in table
        }
        angles = self._cells.angles
        return Sizes(self._unit, self._nominals, self._negative, bands, ranges, angles, source)

    def _stated_nominals(self) -> dict[str, Decimal]:
        """A minus is a direction, so it may differ from one stack to the next."""
        table, values = self._table, list[Decimal | None]([None] * len(self._table))
        names = [name for name in (*NOMINALS, "tolerance") if name in table]
        for name in names:
            for at, cell in enumerate(self._cells.cells[name]):
                value = cell and cell.nominal and self._cells.size(at, name, cell.nominal)
                if value is None:
                    continue
                known = values[at]
                if name in ("adds", "subtracts") and known is not None and not (known and value):
                    if not value:
                        continue  # A 0 stands in the column that a row doesn't use.
                elif known is not None:
                    if name == "subtracts" or abs(known) != abs(value):
                        table.refuse(at, name, f"the row's size is also {show(known)}; keep one")
                    continue
                values[at] = -abs(value) if name == "subtracts" else value
                self._negative[at] = name == "subtracts" or value < 0
        if "stack" in table:
            values = [value and abs(value) for value in values]
        found = one_for_each(table, names[0] if names else "", self._dimensions, values)
        return {name: abs(value) for name, value in found.items()}

    def _columns(self) -> dict[str, Bands]:
        """The bands that each column gives, the main column first."""
        table, cells = self._table, self._cells.cells
        pairs = DeviationColumns(table, self._cells, self._by_row)
        ways = {"upper": pairs.upper_lower, "plus": pairs.plus_minus, "max": pairs.limits}
        columns = {}
        for name in (*_OWN, *NOMINALS, "max", "grade", "zone"):
            if name in ways and name in table:
                columns[name] = ways[name]()
            elif name in NOMINALS:
                if any(cell and cell.has_tolerance for cell in cells.get(name, ())):
                    columns[name] = self._callout_bands(name)
            elif name in table:
                columns[name] = self._callout_bands(name)
        return columns

    def _three_sigmas(self) -> Bands:
        table = self._table
        header = table.header("std_dev").text
        warn(f'{table.place} has no tolerances, so each is 3 times its "{header}"')
        sigmas = standard_deviations(table, self._dimensions, self._cells.angles, self._unit)
        return [None if sigma is None else Band(3 * sigma, _ZERO) for sigma in sigmas]

    def _callout_bands(self, name: str) -> Bands:
        """Rows with the same cell share their band, where the nominal has no say in it."""
        known: dict[int, Band] = {}
        bands: Bands = []
        for at, cell in enumerate(self._cells.cells[name]):
            band = known.get(id(cell))
            if cell and not band:
                band = self._band(at, name, cell)
                is_fixed = cell.form == "deviations" and all(q.unit != "%" for q in cell.parts)
                if band and is_fixed and not (cell.code or self._cells.angles or self._zones):
                    known[id(cell)] = band
            bands.append(band)
        return bands

    def _band(self, at: int, name: str, cell: Callout) -> Band | None:
        written = self._written(at, name, cell) if cell.parts else None
        if not cell.code:
            return written
        band = self._standard(at, name, cell.code)
        if band and written and not _agree(band, written):
            self._table.refuse(at, name, f"{cell.code} is {_shown(band)} here, so mend one of them")
        return band

    def _written(self, at: int, name: str, cell: Callout) -> Band | None:
        table, nominal = self._table, self._by_row[at]
        lengths = [
            self._cells.size(at, name, part)
            if cell.form == "limits"
            else self._cells.width(at, name, part, nominal or _ZERO)
            for part in cell.parts
        ]
        values = [length for length in lengths if length is not None]
        if len(values) < len(lengths):
            return None
        if cell.form == "limits":
            return within_limits(min(values), max(values), nominal)
        if len(values) == 2:
            return between(min(values), max(values))
        if values[0] < 0:
            table.refuse(at, name, "enter 0 or more, or two deviations, as +0/-0.1")
            return None
        sign = cell.parts[0].sign
        if name == "tolerance" and at in self._zones and not sign and cell.form != "zone":
            flag = setting("ignore", table.header("tolerance_type").text)
            reading = (
                f"such a row's tolerance is a zone's width, and is halved; if it is ±, use {flag}"
            )
            table.note(at, "tolerance_type", reading)
            return Band(values[0] / 2, _ZERO)
        if cell.form == "zone" or (name == "zone" and sign != "±"):
            table.note(at, name, "that is the width of a zone, so the tolerance is ± half of it")
            if cell.remark:
                table.note(at, name, cell.remark)
            return Band(values[0] / 2, _ZERO)
        if sign == "+" and values[0]:
            table.note(at, name, "it is read as ±; write one side only as +0.1/-0")
        return Band(values[0], _ZERO)

    def _standard(self, at: int, name: str, code: str) -> Band | None:
        table, nominal, dimension = self._table, self._by_row[at], self._dimensions[at]
        unit = self._unit = self._unit or "mm"
        if dimension in self._cells.angles or kind_of(unit) != "length":
            table.refuse(at, name, f"{code} is read for lengths only, so enter the tolerance")
            return None
        if nominal is None:
            table.refuse(at, name, f"{code} depends on the size, so give the dimension a nominal")
            return None
        try:
            ends = deviations(code, convert(nominal, unit, "mm"))
        except InputError as error:
            table.refuse(at, name, f"{error.found}, so {error.cure}")
            return None
        if "/" in code and not code.startswith(GENERAL):
            self._fits.add(dimension)
            table.note(at, name, "a fit stands for its clearance, the hole less the shaft")
        return between(*(convert(end, "mm", unit) for end in ends))

    def _agreed(self, at: int, columns: dict[str, Bands]) -> Band | None:
        """The band of a row that may state it in several columns."""
        table = self._table
        stated = [(name, band) for name, column in columns.items() if (band := column[at])]
        of_drawing = not table.is_stack_up and any(name in columns for name in _OWN)
        if not stated or (of_drawing and stated[0][0] not in (*_OWN, "grade")):
            return None
        kept, band = stated[0]
        for name, other in stated[1:]:
            is_bare, other_is_bare = self._is_bare(at, kept), self._is_bare(at, name)
            if is_bare and not other_is_bare and _as_wide(band, other):
                self._tell_replaced(at, kept, band, name, other)
                kept, band = name, other
            elif _as_wide(other, band) if other_is_bare else _agree(band, other):
                continue
            elif name in (*NOMINALS, "max", "grade") and (of_drawing or name == "grade"):
                header = table.header(kept).text
                table.note(at, name, f'where it differs from "{header}", that column is read')
                if is_bare and name in NOMINALS:
                    band = band._replace(offset=other.offset, middle=other.middle)
            else:
                self._refuse_both(at, kept, band, name, other)
        return band

    def _is_bare(self, at: int, name: str) -> bool:
        """Whether a cell gives a width, and leaves open where the band lies."""
        cell = self._cells.cell(at, name)
        if name not in ("tolerance", "zone", "grade") or not cell:
            return False
        return cell.code.startswith("IT") if cell.code else len(cell.parts) == 1

    def _tell_replaced(self, at: int, kept: str, band: Band, name: str, other: Band) -> None:
        table = self._table
        if name == "max" and abs(other.offset) > 10 * other.tolerance:
            self._refuse_both(at, kept, band, name, other)
        elif not _is_near(band.tolerance, other.tolerance, other):
            table.note(at, kept, f"that is the full width, since the row also has {_shown(other)}")
        elif name == "max" and other.offset:
            table.note(at, name, "the nominal is not midway between the limits, which are read")

    def _refuse_both(self, at: int, kept: str, band: Band, name: str, other: Band) -> None:
        table = self._table
        if kept == "tolerance":
            kept, band, name, other = name, other, kept, band
        partner = {"upper": "lower", "plus": "minus", "max": "min"}.get(kept)
        headers = " and ".join(f'"{table.header(each).text}"' for each in (kept, partner) if each)
        flag = setting("ignore", table.header(name).text)
        cure = f"{headers} give{'' if partner else 's'} {_shown(band)}, so make them agree"
        table.refuse(at, name, f"{cure}, or leave a column out, as with {flag}")

    def _general(self, given: str | None) -> str | None:
        """The class that the user gives, or else the one that a stack-up's title block names."""
        if given is not None:
            if code := general_class(given.strip()):
                return code
            raise unknown("general tolerance", given, (GENERAL + letter for letter in "fmcv"))
        texts = self._table.surroundings() if self._table.is_stack_up else ()
        named = {
            general_class(found[0]) for text in texts for found in GENERAL_TOLERANCE.finditer(text)
        }
        return named.pop() if len(named) == 1 else None

    def _filled(self, bands: Bands, code: str) -> Bands:
        table, curves = self._table, self._table.texts("curve")
        lacking = [
            at
            for at, band in enumerate(bands)
            if not band and self._by_row[at] is not None and not curves[at]
            if not self._is_basic(at) and not table.has_fault(at, SIZE_COLUMNS)
        ]
        name = next(each for each in ("tolerance", *self._cells.cells) if each in table)
        filled = {at: self._standard(at, name, code) for at in lacking}
        if lacking:
            names = dict.fromkeys(self._dimensions[at] for at in lacking)
            warn(f"{table.place}: the general tolerance {code} is taken for {listed(names)}")
        return [filled.get(at, band) for at, band in enumerate(bands)]

    def _is_basic(self, at: int) -> bool:
        cells = (self._cells.cell(at, name) for name in NOMINALS)
        return any(cell and cell.form == "basic" for cell in cells)

    def _about_middles(self, bands: Bands) -> Bands:
        """A basic size is exact. With no nominal, the middle of the first limits is taken."""
        found = list(bands)
        for at, band in enumerate(bands):
            if not band:
                found[at] = Band(_ZERO, _ZERO) if self._is_basic(at) else None
            elif band.middle is not None:
                nominal = self._nominals.setdefault(self._dimensions[at], abs(band.middle))
                self._negative[at] = band.middle < 0
                found[at] = Band(band.tolerance, abs(band.middle) - nominal)
        return found


def names_zone(text: str) -> bool:
    """Whether a kind of tolerance, such as "Position" or "total", is given as a full width."""
    return bool(mention_of("geometric").search(text)) or text.lower() in cell_words("full")


def _typed_zones(table: Table) -> set[int]:
    """The rows whose type makes a zone of their tolerance. A ± in the header outranks it."""
    if "tolerance_type" not in table or re.search(r"±|\+ ?/? ?-", table.header("tolerance").text):
        return set()
    return {at for at, text in enumerate(table.texts("tolerance_type")) if names_zone(text)}


def _is_near(one: Decimal, other: Decimal, band: Band) -> bool:
    return abs(one - other) <= band.tolerance * _ROUNDING


def _as_wide(bare: Band, band: Band) -> bool:
    """A lone number beside two limits may be their half-width or their full width."""
    return any(_is_near(bare.tolerance / parts, band.tolerance, band) for parts in (1, 2))


def _agree(band: Band, other: Band) -> bool:
    if band.middle is None and other.middle is None:
        is_level = _is_near(band.offset, other.offset, band)
    else:
        is_level = not (band.middle and other.middle) or _is_near(band.middle, other.middle, band)
    return is_level and _is_near(band.tolerance, other.tolerance, band)


def _shown(band: Band) -> str:
    if not band.offset:
        return f"±{show(band.tolerance)}"
    ends = band.offset + band.tolerance, band.offset - band.tolerance
    return "/".join("+" * (end > 0) + show(end) for end in ends)
