"""Where a table stands on its sheet: the header, and which rows below it hold data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from tolsel_evo.files.tables.headers import (
    DEVIATIONS,
    TEXT_COLUMNS,
    Header,
    Wanted,
    parse_header,
    usual_name,
)
from tolsel_evo.files.tables.quantities import CellError, parse_quantity
from tolsel_evo.files.tables.sheet import HEADER_ROWS, Cell, Row, Sheet, listed, rows_named
from tolsel_evo.files.tables.units import unit_named
from tolsel_evo.model.errors import InputError, warn

_TOTAL_WORDS = r"(?:sub|grand|zwischen|gesamt)?[ -]?(?:totals?|totale|sum|summe|gesamt)|average|σ|∑"
_TOTAL = re.compile(
    rf"\W*(?:{_TOTAL_WORDS}|worst[ -]case|rss)(?: (?:cost|time|tolerance|stack|stack-?up|rss))?"
    r"(?: ?\(.*\))?\W*",
    re.IGNORECASE,
)
_MENTIONS_TOTAL = re.compile(rf"(?<!\w)(?:{_TOTAL_WORDS})(?!\w)", re.IGNORECASE)
_REMARK = re.compile(r"[#*]|//|(?:notes?|source|comments?|remarks?) ?:", re.IGNORECASE)
_COMMENTED = re.compile(r"# \D|//")
_NUMBER_START = re.compile(r"[^\w]*(?:[A-Za-z]{3} ?)?\d")
_RULE = re.compile(r"[-=_:*+–—]+")


@dataclass(frozen=True)
class Heading:
    """A header row, with the row of units below it if there is one. Data starts at `end`."""

    start: int
    end: int
    headers: dict[int, Header]
    matches: dict[str, list[int]]


def find_heading(rows: list[Row], wanted: Wanted) -> Heading:
    """The first of the rows that name the most wanted columns."""
    best = Heading(0, 0, {}, {})
    for at, row in enumerate(rows[:HEADER_ROWS]):
        below = rows[at + 1].cells if at + 1 < len(rows) else {}
        joined = _joined(row.cells, below)
        cells = joined or row.cells
        matches = wanted.match(cells)
        if len(matches) > len(best.matches):
            headers = {column: parse_header(str(cell)) for column, cell in cells.items()}
            best = Heading(at, at + (2 if joined else 1), headers, matches)
    return best


def _joined(above: Mapping[int, Cell], below: Mapping[int, Cell]) -> dict[int, Cell] | None:
    """One header from two rows, if the second holds units, or the + and - of a tolerance."""
    if len(above) < 2 or any(_NUMBER_START.match(str(cell)) for cell in below.values()):
        return None
    cells, told = dict(above), False
    has_sides = any(usual_name(str(cell)) in ("plus", "upper") for cell in below.values())
    for column, cell in below.items():
        text, top = str(cell).strip("()[]"), str(above.get(column, ""))
        if str(cell) == top or usual_name(top) in TEXT_COLUMNS:
            continue
        if has_sides and usual_name(text) in DEVIATIONS:
            unit = parse_header(top or str(above.get(column - 1, ""))).unit
            cells[column], told = f"{text} ({unit})" if unit else text, True
        elif text.strip("-–—"):
            cells[column] = f"{top} ({text})"
            told |= bool(parse_header(f"({text})").unit)
    return cells if told else None


class Body:
    """Sorts the rows under a heading into data and the rest, and says what is left out."""

    def __init__(self, sheet: Sheet, heading: Heading, columns: Mapping[str, int]) -> None:
        self._sheet, self._heading, self._columns = sheet, heading, columns
        self._numeric = [at for name, at in columns.items() if name not in TEXT_COLUMNS]
        self._labels = [columns[name] for name in ("dimension", "process") if name in columns]

    def data_rows(self) -> list[Row]:
        rows = self._sheet.rows[self._heading.end :]
        footer = self._footer_start(rows)
        data: list[Row] = []
        totals, remarks = [], []
        for at, row in enumerate(rows):
            unnamed_last = at == footer - 1 and row.cells.keys().isdisjoint(self._labels)
            if self._is_total(row) or (unnamed_last and _adds_up(row, data, self._numeric)):
                totals.append(row.number)
            elif self._has_numbers(row) and not _is_commented(row):
                data.append(row)
            elif self._repeats_heading(row):
                continue
            elif at >= footer or self._is_remark(row, rows[at + 1 : at + 2]):
                remarks.append(f'{row.number} ("{str(next(iter(row.cells.values())))[:40]}")')
            else:
                data.append(row)
        self._tell(data, totals, remarks)
        return data

    def _tell(self, data: list[Row], totals: list[int], remarks: list[str]) -> None:
        titles = self._sheet.rows[: self._heading.start]
        above = [row.number for row in titles if self._has_numbers(row) and len(row.cells) > 2]
        unseen = [row.number for row in data if row.number in self._sheet.unseen]
        for numbers, message in (
            (
                self._like_totals(data),
                "read as a dimension, not a total: {}; delete it if it is one",
            ),
            (above, "left out, above the header: {}"),
            (totals, "left out, as a total: {}"),
            (remarks, "left out, as a remark: {}"),
            (unseen, "read though hidden or struck through: {}; delete a row to leave it out"),
        ):
            if numbers:
                warn(f"{self._sheet.place}: {message.format(rows_named(numbers))}")

    def _like_totals(self, data: list[Row]) -> list[int]:
        """Where a row is a dimension, nothing but its name and its sum marks it as a total."""
        name = self._columns.get("dimension", -1)
        alone = "process" not in self._columns
        looks = _MENTIONS_TOTAL.search if alone else _TOTAL.fullmatch
        numbers = [row.number for row in data if looks(str(row.cells.get(name, "")))]
        tolerance = [self._columns.get("tolerance", -1)]
        if alone and name >= 0 and data and _adds_up(data[-1], data[:-1], tolerance):
            numbers.append(data[-1].number)
        return list(dict.fromkeys(numbers))

    def _has_numbers(self, row: Row) -> bool:
        cells = (row.cells[at] for at in self._numeric if at in row.cells)
        return any(not isinstance(cell, str) or _NUMBER_START.match(cell) for cell in cells)

    def _footer_start(self, rows: list[Row]) -> int:
        """Text that follows the last number, after an empty row, is no part of the table."""
        start = len(rows)
        for at in range(len(rows) - 1, 0, -1):
            if self._has_numbers(rows[at]):
                break
            if rows[at].number > rows[at - 1].number + 1 and not self._fills_numbers(rows[at]):
                start = at
        return start

    def _fills_numbers(self, row: Row) -> bool:
        return all(at in row.cells for at in (*self._labels[-1:], *self._numeric[:2]))

    def _is_total(self, row: Row) -> bool:
        """A dimension may be called "Total length", or even "Total" if it has a process."""
        labels = [str(row.cells.get(at, "")).strip("-–— ") for at in self._labels]
        if not any(labels):
            return any(_MENTIONS_TOTAL.search(str(cell)) for cell in row.cells.values())
        if len(labels) == 2 and not labels[1]:
            nominal = self._columns.get("nominal")
            sums = any(at in row.cells for at in self._numeric if at != nominal)
            return sums and bool(_MENTIONS_TOTAL.search(labels[0]) or _TOTAL.fullmatch(labels[0]))
        return bool(_TOTAL.fullmatch(labels[-1]))

    def _repeats_heading(self, row: Row) -> bool:
        top = self._sheet.rows[: self._heading.end]
        if any(row.cells == each.cells for each in top):
            return True
        texts = {at: str(cell) for at, cell in row.cells.items()}
        if all(map(_RULE.fullmatch, texts.values())):
            return True
        names = {name: at for at, text in texts.items() if (name := usual_name(text))}
        is_units = all(unit_named(texts.get(at, "")) for at in self._numeric[:2])
        if len(names.keys() & self._columns.keys()) < min(3, len(self._columns)) and not is_units:
            return False
        units = {at: unit_named(text) or parse_header(text).unit for at, text in texts.items()}
        if all(names.get(name, at) == at for name, at in self._columns.items()) and all(
            units.get(at) in (None, "", self._heading.headers[at].unit) for at in self._numeric
        ):
            return True
        raise InputError(
            f"a second header ({listed(texts.values())}) differs from the first",
            "give every block the same columns and units",
            place=f"{self._sheet.place}, row {row.number}",
        )

    def _is_remark(self, row: Row, following: list[Row]) -> bool:
        used = [at for at in self._columns.values() if at in row.cells]
        if not used or _REMARK.match(str(next(iter(row.cells.values())))):
            return True
        if used == [self._columns.get("dimension")]:
            # A name on a row of its own heads the rows below, if they name no dimension.
            return len(self._labels) < 2 or all(used[0] in each.cells for each in following)
        return len(used) == 1 and used[0] not in self._labels


def _is_commented(row: Row) -> bool:
    first = row.cells.get(0)
    return isinstance(first, str) and bool(_COMMENTED.match(first))


def _adds_up(row: Row, above: list[Row], columns: list[int]) -> bool:
    """Whether what a row has in these columns are the sums of the rows above."""
    filled = [at for at in columns if at in row.cells]
    try:
        sums = [sum(_rough(each.cells.get(at, "0")) for each in above) for at in filled]
        return len(above) > 1 and any(sums) and sums == [_rough(row.cells[at]) for at in filled]
    except CellError:
        return False


def _rough(cell: Cell) -> Decimal:
    value = parse_quantity(cell).value if isinstance(cell, str) else cell.value
    return round(value, 9) if value and value.is_finite() and abs(value) < 1e15 else Decimal(0)
