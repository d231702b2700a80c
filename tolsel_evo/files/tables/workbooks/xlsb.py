"""Excel's binary workbooks, by the record numbers of Microsoft's [MS-XLSB]."""

import struct
from collections.abc import Iterator
from functools import partial
from zipfile import ZipFile

from tolsel_evo.files.tables.sheet import Cell, tidy
from tolsel_evo.files.tables.workbooks.formats import (
    BUILT_IN,
    GENERAL,
    Style,
    error_cell,
    number_cell,
)
from tolsel_evo.files.tables.workbooks.grid import Grid, Tab
from tolsel_evo.files.tables.workbooks.package import linked, links

_ROW, _SHARED_STRING, _FONT, _FORMAT, _STYLE = 0, 19, 43, 44, 47
_SHEET, _MERGED, _CELL_STYLES = 156, 176, 617
_BLANK, _SHORT_NUMBER, _ERROR, _BOOLEAN, _NUMBER, _TEXT, _SHARED = range(1, 8)
_RICH_TEXT = 62
_FORMULAS = {8: _TEXT, 9: _NUMBER, 10: _BOOLEAN, 11: _ERROR}
_NO_COLUMN = range(12, 19)
"""The records 1 to 7 again, for a cell that follows the one before it."""
_HIDDEN_ROW, _STRUCK = 0x10, 0x08


def tabs(archive: ZipFile, main: str) -> list[Tab]:
    """`main` names the workbook's part."""
    parts = links(archive, main)
    records = _records(archive, linked(parts, "sharedStrings"))
    strings = [tidy(_string(body, 1)[0]) for kind, body in records if kind == _SHARED_STRING]
    styles = _styles(archive, linked(parts, "styles"))
    found = []
    for kind, body in _records(archive, main):
        if kind == _SHEET:
            key, end = _string(body, 8)
            if key in parts and parts[key].kind == "worksheet":
                fill = partial(_fill, archive, parts[key].part, strings, styles)
                found.append(Tab(_string(body, end)[0], bool(body[0]), fill))
    return found


def _records(archive: ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    data, at = archive.read(part) if part else b"", 0
    while at < len(data):
        kind, at = _varying(data, at)
        size, at = _varying(data, at)
        yield kind, data[at : at + size]
        at += size


def _varying(data: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes, seven bits in each, and where it ends."""
    value = 0
    for count in range(4):
        value |= (data[at + count] & 0x7F) << 7 * count
        if data[at + count] < 0x80:
            break
    return value, at + count + 1


def _whole(body: bytes, at: int, size: int = 4) -> int:
    return int.from_bytes(body[at : at + size], "little")


def _string(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * _whole(body, at)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _styles(archive: ZipFile, part: str) -> list[Style]:
    formats, struck, styles, of_cells = dict(BUILT_IN), [], [], False
    for kind, body in _records(archive, part):
        of_cells |= kind == _CELL_STYLES
        if kind == _FORMAT:
            formats[_whole(body, 0, 2)] = _string(body, 2)[0]
        elif kind == _FONT:
            struck.append(bool(body[2] & _STRUCK))
        elif kind == _STYLE and of_cells:
            font = _whole(body, 4, 2)
            number_format = formats.get(_whole(body, 2, 2), GENERAL)
            styles.append(Style(number_format, font < len(struck) and struck[font]))
    return styles


def _fill(archive: ZipFile, part: str, strings: list[str], styles: list[Style], grid: Grid) -> None:
    row, column = 0, -1
    for kind, body in _records(archive, part):
        if kind == _ROW:
            row, column = _whole(body, 0) + 1, -1
            if body[11] & _HIDDEN_ROW:
                grid.unseen.add(row)
        elif kind == _MERGED:
            grid.merged.append((_whole(body, 0) + 1, _whole(body, 4) + 1, _whole(body, 8)))
        elif kind < _NO_COLUMN.stop or kind == _RICH_TEXT:
            if kind in _NO_COLUMN:
                kind, column = kind - _NO_COLUMN.start + _BLANK, column + 1
            else:
                column, body = _whole(body, 0), body[4:]
            number = _whole(body, 0, 3)
            style = styles[number] if number < len(styles) else Style()
            if cell := _cell(_FORMULAS.get(kind, kind), body[4:], strings, style):
                grid.add(row, {column: cell})
                if style.struck:
                    grid.unseen.add(row)


def _cell(kind: int, value: bytes, strings: list[str], style: Style) -> Cell:
    if kind == _SHARED:
        return strings[_whole(value, 0)]
    if kind == _NUMBER:
        return number_cell(struct.unpack_from("<d", value)[0], style.number_format)
    if kind == _SHORT_NUMBER:
        return number_cell(_short_number(value), style.number_format)
    if kind in (_TEXT, _RICH_TEXT):
        return tidy(_string(value, int(kind == _RICH_TEXT))[0])
    if kind == _ERROR:
        return error_cell(value[0])
    return str(bool(value[0])) if kind == _BOOLEAN else ""


def _short_number(value: bytes) -> float:
    """An RK number: 30 bits of an integer or a double, and flags for which, and for hundredths."""
    (bits,) = struct.unpack_from("<i", value)
    number = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return float(number / 100 if bits & 1 else number)
