"""The one way in for a table: a text file, a workbook, rows or a data frame."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tolsel_evo.files.tables.headers import (
    COSTING_COLUMNS,
    TEXT_COLUMNS,
    Wanted,
    key_of,
    usual_name,
)
from tolsel_evo.files.tables.layout import Body, Heading, find_heading
from tolsel_evo.files.tables.records import read_records
from tolsel_evo.files.tables.sheet import (
    HEADER_ROWS,
    Row,
    Sheet,
    column_letters,
    listed,
    read_bytes,
)
from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.text_files import decode, read_text
from tolsel_evo.files.tables.transposed import upright
from tolsel_evo.model.errors import InputError, unknown, warn
from tolsel_evo.model.settings import setting

_DECIMAL_MARKS = {"point": ".", "comma": ","}
_PIECE = re.compile(r"\W*\d[\d.:]*(?: ?[^\s\d]{1,3})?")
_RATE = re.compile(r"(/|\b(per|pro|je) ) ?(h|hr|hour|std|min|minute|s|sec|day|shift)\.?$", re.I)
_CONTRARY = {
    "cost": _RATE,
    "time": _RATE,
    "tolerance": re.compile(r"^(total|full)\b", re.IGNORECASE),
}
"""What a header's brackets can say that makes the column something else."""
_OWN_ASIDES = (*TEXT_COLUMNS, *COSTING_COLUMNS, "sensitivity", "grade", "cp", "cpk")
"""Roles whose readers look at the header's brackets themselves."""
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"

Reshape = Callable[[Sheet, Wanted], Sheet]
Settle = Callable[[Sheet, Heading, Wanted], Heading]


@dataclass(frozen=True)
class Reading:
    """What a user may say about a table. Each field is a keyword of `load`."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    ignore: Sequence[str] = ()
    general_tolerance: str | None = None

    @property
    def mark(self) -> str:
        """The decimal mark, or nothing if the table is left to tell."""
        mark = _DECIMAL_MARKS.get((self.decimal or "").lower(), self.decimal or "")
        if mark not in ("", *_DECIMAL_MARKS.values()):
            raise unknown("decimal mark", self.decimal, _DECIMAL_MARKS)
        return mark


def open_table(
    source: object,
    names: Sequence[str],
    required: Sequence[str],
    reading: Reading | None = None,
    criteria: Sequence[str] = (),
    reshape: Reshape = lambda sheet, wanted: sheet,
    settle: Settle = lambda sheet, heading, wanted: heading,
) -> Table:
    """Find the table in a path, rows or a data frame.

    `names` are the columns of `headers.COLUMNS` to look for, and `criteria` any further number
    columns, which may be absent. `reshape` may rearrange each sheet first, and `settle` may
    revise the columns' roles. Read the cells, then call `tell_unused` and `check`.
    """
    reading = reading or Reading()
    wanted = Wanted(names, criteria, _given(reading.columns, names, criteria), reading.ignore)
    sheets = [
        reshape(upright(sheet, wanted), wanted)
        for sheet in _sheets(source, wanted, reading, reshape)
    ]
    sheet, heading = _choose(sheets, wanted, required)
    if sheet.remark:
        warn(f"{sheet.place} {sheet.remark}")
    heading = settle(sheet, heading, wanted)
    columns = _columns(sheet, heading, wanted, required)
    body = Body(sheet, heading, columns)
    rows = body.data_rows()
    may_part = heading.is_stack_up and "stack" not in (*columns, *map(str.lower, wanted.ignore))
    stacks = body.stacks() if may_part else None
    body.tell(rows)
    if not rows:
        raise InputError(f"{sheet.place} has a header but no rows", "add a row for each process")
    table = Table(sheet, heading.headers, columns, rows, reading.mark)
    table.ignored, table.pointed = _ignored(sheet, heading, wanted), set(wanted.given)
    table.left_out, table.is_stack_up = body.left_out, heading.is_stack_up
    if sheet.separator:
        top = sheet.rows[heading.start]
        width = len(top.cells) if sheet.separator == " " else top.width
        _find_split_cells(table, width, sheet.separator)
    if stacks:
        table.add_column("stack", "(the titles of the blocks)", stacks)
    return table


def _ignored(sheet: Sheet, heading: Heading, wanted: Wanted) -> set[int]:
    """A column with no header is named by its letter."""
    ignored = set()
    for text, columns in wanted.ignored(heading.headers).items():
        if not columns:
            filled = {at for row in sheet.rows for at in row.cells} - heading.headers.keys()
            columns = [at for at in filled if column_letters(at) == text.upper()]
        if not columns and text.lower() != "stack":
            known = [header.text for header in heading.headers.values()]
            raise unknown("header", text, known, f"{sheet.place}, {setting('ignore')}")
        ignored.update(columns)
    return ignored


def _given(
    columns: Mapping[str, str], names: Sequence[str], criteria: Sequence[str]
) -> dict[str, str]:
    known = {key_of(name): name for name in (*criteria, *names)}
    given = {}
    for name, header in columns.items():
        meant = known.get(key_of(name)) or usual_name(name)
        if meant is None or meant not in known.values():
            error = unknown("column", name, known.values())
            others = f"Any other must be named in {setting('minimize')} or {setting('limits')} too"
            raise InputError(error.found, f"{error.cure}. {others}", place=setting("columns"))
        given[meant] = str(header)
    return given


def _sheets(source: object, wanted: Wanted, reading: Reading, reshape: Reshape) -> list[Sheet]:
    if not isinstance(source, str | os.PathLike):
        return [read_records(source)]
    place, data = str(source), read_bytes(Path(source))
    if data.startswith((_ZIP, _OLD_OFFICE)):
        from tolsel_evo.files.tables.workbooks.reading import read_workbook

        return read_workbook(data, place, reading.sheet)
    if reading.sheet is not None:
        raise InputError(f'{place} is not a workbook, so it has no sheet "{reading.sheet}"')

    def score(rows: list[Row]) -> int:
        sheet = reshape(upright(Sheet(place, rows[:HEADER_ROWS]), wanted), wanted)
        return len(find_heading(sheet.rows, wanted).matches)

    return [read_text(decode(data, place, reading.encoding), place, score)]


def _choose(sheets: list[Sheet], wanted: Wanted, required: Sequence[str]) -> tuple[Sheet, Heading]:
    """The sheet with the table. One that only has some of another's columns is no rival."""
    if not sheets:
        raise InputError("the workbook has no sheet that can be read", "save it as xlsx or CSV")
    found = [(sheet, find_heading(sheet.rows, wanted)) for sheet in sheets]
    found.sort(key=lambda each: -each[1].score)
    tables = [
        (sheet, heading)
        for sheet, heading in found
        if heading.matches.keys() >= {*required}
        and heading.matches.keys() - TEXT_COLUMNS
        and heading.end < len(sheet.rows)
    ]
    shown = [each for each in tables if not each[0].hidden] or tables or found[:1]
    sheet, heading = shown[0]
    main = {"process", "tolerance", "cost"} & heading.matches.keys()
    main = main or {"upper", "plus", "max"} & heading.matches.keys()
    rivals = [each.name for each, other in shown if other.matches.keys() >= main]
    if len(rivals) > 1:
        raise InputError(
            f"{sheet.place.removesuffix(f', sheet {sheet.name}')} has a table on each of the "
            f"sheets {listed(rivals)}",
            f"choose one, as in {setting('sheet', sheet.name)}",
        )
    if others := [each.name for each, _ in tables if each is not sheet]:
        flag = setting("sheet")
        warn(f"{sheet.place} is read, and not {listed(others)}; choose another with {flag}")
    return sheet, heading


def _columns(
    sheet: Sheet, heading: Heading, wanted: Wanted, required: Sequence[str]
) -> dict[str, int]:
    if not sheet.rows:
        raise InputError(f"{sheet.place} is empty", "add a header, and a row for each process")
    texts = [header.text for header in heading.headers.values()]
    texts = texts or [
        str(cell) for cell in max(sheet.rows[:20], key=lambda r: len(r.cells)).cells.values()
    ]
    for name, text in wanted.given.items():
        if name not in heading.matches:
            raise unknown(
                "header", text, texts, f"{sheet.place}, {setting('columns', {name: text})}"
            )
    has_sizes = heading.is_stack_up and heading.matches.keys() & {"nominal", "size", "adds", "max"}
    for name in required:
        if name not in heading.matches and not (name == "dimension" and has_sizes):
            raise InputError(
                f"{sheet.place} has no {name} column among the headers "
                f"{listed(text[:40] for text in texts)}",
                f"add one, or use {setting('columns', {name: 'its header'})}",
            )
    for name, (first, *others) in heading.matches.items():
        header = heading.headers[first]
        if others:
            both = (
                f'{column_letters(at)} ("{heading.headers[at].text}")' for at in (first, *others)
            )
            raise InputError(
                f"columns {' and '.join(both)} could each be the {name}",
                f"rename one, or choose with {setting('columns', {name: header.text})}",
                place=sheet.place,
            )
        if header.aside and name in wanted.names and name not in (*wanted.given, *_OWN_ASIDES):
            meaning = "a ± half-width" if name == "tolerance" else f"the {name} of one part"
            if name in _CONTRARY and _CONTRARY[name].search(header.aside):
                raise InputError(
                    f'column {column_letters(first)} is "{header.text}", and the {name} must be '
                    f"{meaning}",
                    "work that out in a column of its own, or use "
                    f"{setting('columns', {name: header.text})} to take it as it stands"
                    + f", or {setting('columns', {'zone': header.text})} to halve it"
                    * (name == "tolerance"),
                    place=sheet.place,
                )
            warn(f'{sheet.place}: "{header.text}" is read as {meaning}, whatever its brackets say')
    return {name: columns[0] for name, columns in heading.matches.items()}


def _find_split_cells(table: Table, width: int, separator: str) -> None:
    """An unquoted 1,250 is two cells, and moves the rest of its row to the right."""
    ends_in_text = width - 1 not in {table.columns[n] for n in table.columns.keys() - TEXT_COLUMNS}
    ends_in_text &= any(row.width <= width for row in table.rows)
    suspects = (width, width - 1) if ends_in_text else (width,)
    for at, row in enumerate(table.rows):
        if separator == " ":
            shifted = len(row.cells) != width
        else:
            shifted = row.width > width and any(
                _PIECE.fullmatch(str(row.cells.get(column, ""))) for column in suspects
            )
        if shifted:
            table.fault(
                at,
                "",
                f"the cells don't line up with the {width} headers; put quotes round a number "
                f'or name that has "{separator}" in it, or add a header',
            )
