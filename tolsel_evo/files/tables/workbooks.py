"""Excel workbooks, streamed through openpyxl."""

import datetime as dt
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from tolsel_evo.files.tables.records import cell_of
from tolsel_evo.files.tables.sheet import (
    MOST_UNPACKED_BYTES,
    Cell,
    Row,
    Sheet,
    Typed,
    check_size,
    too_large,
)
from tolsel_evo.files.tables.units import unit_named
from tolsel_evo.model.errors import InputError, TolselError, unknown

_NO_VALUE = (
    "this formula has no stored value, so open the workbook in Excel or LibreOffice and save it"
)
_LITERAL = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|((?:\\.)+)|([$€£¥])|\[[^\]]*\]|[_*].')


class _Parser(WorkSheetParser):
    """openpyxl's public readers either build every cell of a merged or declared range, or drop
    the merges and hidden rows; and both show a formula without a value as an empty cell."""

    uncalculated = False

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        empty = cell["value"] is None and element.get("t") != "str"
        if formula is not None and (empty or (self.uncalculated and cell["value"] == 0)):
            cell["value"] = Typed(f"={formula.text or '...'}", None, remark=_NO_VALUE)
        elif cell["data_type"] == "e" and cell["value"]:
            cell["value"] = Typed(cell["value"], None, remark="mend the formula or enter a value")
        return cell


def read_workbook(data: bytes, place: str, name: str | None = None) -> list[Sheet]:
    """Every sheet, or only the one named."""
    try:
        uncalculated = _check_archive(data, place)
        with warnings.catch_warnings():
            # openpyxl warns of each feature that it would lose on saving. Nothing is saved.
            warnings.simplefilter("ignore")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheets = book.worksheets if name is None else [_named(book.worksheets, name, place)]
            return [
                _read_sheet(sheet, f"{place}, sheet {sheet.title}", uncalculated)
                for sheet in sheets
            ]
    except (TolselError, MemoryError):
        raise
    except Exception as error:  # A damaged part can fail anywhere in zipfile, XML or openpyxl.
        raise InputError(
            f"{place} is damaged, or is not an xlsx workbook ({type(error).__name__})",
            "open it in a spreadsheet program and save it as xlsx or CSV",
        ) from error


def _check_archive(data: bytes, place: str) -> bool:
    """Whether the workbook asks to be calculated on opening.

    Programs that write formulas without working them out set that flag, and store 0 for each.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that a part declares.
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise too_large(place, f"{MOST_UNPACKED_BYTES >> 20} MiB unpacked")
        names = archive.namelist()
        if "[Content_Types].xml" not in names or "xl/workbook.bin" in names:
            raise InputError(f"{place} is not an xlsx workbook", "save it as xlsx or CSV")
        settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
    return bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))


def _named(sheets: list[Any], name: str, place: str) -> Any:
    titles = [sheet.title for sheet in sheets]
    for sheet in sheets:
        if sheet.title.strip().casefold() == name.strip().casefold():
            return sheet
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    raise unknown("sheet", name, titles, place)


def _read_sheet(sheet: Any, place: str, uncalculated: bool) -> Sheet:
    _count_rows(sheet, place)
    book = sheet.parent
    rows, unseen = [], set()
    styles: dict[int, tuple[str, bool]] = {}
    with sheet._get_source() as source:
        parser = _Parser(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
            timedelta_formats=book._timedelta_formats,
        )
        parser.uncalculated = uncalculated
        for number, found in parser.parse():
            cells, struck = {}, 0
            for each in found:
                if each["value"] is None:
                    continue
                if each["style_id"] not in styles:
                    styled = ReadOnlyCell(sheet, **each)
                    styles[each["style_id"]] = styled.number_format, bool(styled.font.strike)
                number_format, strike = styles[each["style_id"]]
                if cell := _shown(each["value"], number_format):
                    cells[each["column"] - 1] = cell
                    struck += strike
            if cells:
                rows.append(Row(number, cells))
            if parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true") or struck:
                unseen.add(number)
    check_size(place, len(rows))
    rows.sort(key=lambda row: row.number)
    _fill_merged(rows, parser.merged_cells.mergeCell if parser.merged_cells else ())
    return Sheet(place, rows, sheet.title, hidden=sheet.sheet_state != "visible", unseen=unseen)


def _count_rows(sheet: Any, place: str) -> None:
    """Refuse a long sheet in the time that it takes to unpack, not to parse."""
    rows = 0
    with sheet._get_source() as source:
        while chunk := source.read(2**22):
            rows += sum(b"</v>" in row or b"</is>" in row for row in chunk.split(b"</row>")[:-1])
            check_size(place, rows)


def _fill_merged(rows: list[Row], ranges: Any) -> None:
    """A cell that is merged down over several rows belongs to each of them."""
    numbers = [row.number for row in rows]
    for merged in ranges:
        first, column = bisect_left(numbers, merged.min_row), merged.min_col - 1
        if numbers[first : first + 1] == [merged.min_row] and column in rows[first].cells:
            for at in range(first + 1, bisect_right(numbers, merged.max_row)):
                if column in rows[at].cells and rows[at].cells[column] == rows[first].cells[column]:
                    break  # Ranges that overlap would otherwise take quadratic time.
                rows[at].cells[column] = rows[first].cells[column]


def _shown(value: object, number_format: str) -> Cell:
    """A stored value, with what its format adds: a unit, a percent sign or leading zeros."""
    cell = value if isinstance(value, Typed) else cell_of(value)
    if isinstance(cell, str) or cell.value is None or number_format == "General":
        return cell
    digits, unit = _format_parts(number_format)
    if isinstance(value, dt.time | dt.timedelta):
        if "s" in digits.lower():
            return cell
        return cell._replace(remark="the workbook stores it as hours and minutes")
    if "%" in digits:
        percent = (cell.value * 100).normalize()
        return Typed(f"{percent:f}%", percent, "%")
    if padded := re.fullmatch(r"(0+)(?:\.(0+))?", digits):
        places = len(padded[2] or "")
        if round(float(cell.value), places) == float(cell.value):
            width = len(digits)
            cell = cell._replace(text=f"{cell.value:0{width}.{places}f}")
    return cell._replace(unit=unit)


@lru_cache(maxsize=1024)
def _format_parts(number_format: str) -> tuple[str, str]:
    """A number format without its literal text, and the unit that this text names, if any."""
    positive = number_format.split(";")[0]
    literal = "".join("".join(parts) for parts in _LITERAL.findall(positive)).replace("\\", "")
    return _LITERAL.sub("", positive).strip(), unit_named(literal.strip("± ")) or ""
