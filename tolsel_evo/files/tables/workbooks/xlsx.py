"""xlsx and xlsm, Strict or Transitional: only the cells, their formats and the merged ranges.

openpyxl takes several times as long, and refuses a workbook over parts that are not needed here,
such as print titles and font families.
"""

import datetime as dt
import re
from collections.abc import Iterator
from functools import lru_cache, partial
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from tolsel_evo.files.tables.records import cell_of
from tolsel_evo.files.tables.sheet import Cell, check_size, tidy
from tolsel_evo.files.tables.workbooks.formats import (
    BUILT_IN,
    GENERAL,
    Style,
    error_cell,
    number_cell,
    uncalculated_cell,
)
from tolsel_evo.files.tables.workbooks.grid import Grid, Tab
from tolsel_evo.files.tables.workbooks.package import attributes, linked, links, local

_YES = ("1", "true")
_RANGE = re.compile(r"([A-Z]+)(\d+):[A-Z]+(\d+)")
_DIGITS = "0123456789"


def tabs(archive: ZipFile, main: str) -> list[Tab]:
    """`main` names the workbook's part."""
    book, parts = fromstring(archive.read(main)), links(archive, main)
    # Programs that write formulas without working them out set this flag, and store 0 for each.
    uncalculated = any(each.get("fullCalcOnLoad") in _YES for each in book.findall("{*}calcPr"))
    strings = list(_shared_strings(archive, linked(parts, "sharedStrings")))
    reader = _Reader(archive, strings, _styles(archive, linked(parts, "styles")), uncalculated)
    sheets = map(attributes, book.findall("{*}sheets/{*}sheet"))
    return [
        Tab(
            each["name"], each.get("state", "visible") != "visible", partial(reader.fill, link.part)
        )
        for each in sheets
        if (link := parts.get(each.get("id", ""))) and link.kind == "worksheet"
    ]


def _text(element: Element) -> str:
    """Plain or rich text, without the phonetic guides of Japanese."""
    if len(element) == 1 and not len(element[0]):
        text = element[0].text or ""
    else:
        runs = (*element.findall("{*}t"), *element.findall("{*}r/{*}t"))
        text = "".join(run.text or "" for run in runs)
    return tidy(text.replace("_x005F_", "_"))


def _shared_strings(archive: ZipFile, part: str) -> Iterator[str]:
    if part:
        with archive.open(part) as source:
            for _, element in iterparse(source):
                if element.tag.endswith("}si"):
                    yield _text(element)
                    element.clear()


def _styles(archive: ZipFile, part: str) -> dict[str, Style]:
    """The styles by their numbers, as cells write them."""
    root = fromstring(archive.read(part)) if part else Element("none")
    formats = {str(number): code for number, code in BUILT_IN.items()}
    for each in root.findall("{*}numFmts/{*}numFmt"):
        formats[each.get("numFmtId", "")] = each.get("formatCode", GENERAL)
    struck = {
        str(at)
        for at, font in enumerate(root.findall("{*}fonts/{*}font"))
        if any(each.get("val", "1") in _YES for each in font.findall("{*}strike"))
    }
    return {
        str(at): Style(formats.get(each.get("numFmtId", ""), GENERAL), each.get("fontId") in struck)
        for at, each in enumerate(root.findall("{*}cellXfs/{*}xf"))
    }


@lru_cache(maxsize=2**15)
def _column(letters: str) -> int:
    """A is 0, and AA is 26."""
    before = _column(letters[:-1]) + 1 if letters[:-1] else 0
    return before * 26 + ord(letters[-1].upper()) - ord("A")


class _Reader:
    def __init__(
        self, archive: ZipFile, strings: list[str], styles: dict[str, Style], uncalculated: bool
    ) -> None:
        self._archive, self._strings, self._styles = archive, strings, styles
        self._uncalculated = uncalculated
        self._struck = {number for number, style in styles.items() if style.struck}
        self._numbers: dict[tuple[str, str], Cell] = {}

    def fill(self, part: str, grid: Grid) -> None:
        self._count_rows(part, grid.place)
        number = 0
        with self._archive.open(part) as source:
            for _, element in iterparse(source):
                tag = element.tag
                if tag[-1] == "w" and local(tag) == "row":
                    number = int(float(element.get("r") or number + 1))
                    self._row(element, number, grid)
                    element.clear()
                elif tag.endswith("mergeCell") and (ref := _RANGE.match(element.get("ref", ""))):
                    grid.merged.append((int(ref[2]), int(ref[3]), _column(ref[1])))

    def _count_rows(self, part: str, place: str) -> None:
        """Refuse a long sheet in the time that it takes to unpack, not to parse."""
        rows = 0
        with self._archive.open(part) as source:
            while chunk := source.read(2**22):
                rows += sum(b"</v>" in r or b"</is>" in r for r in chunk.split(b"</row>")[:-1])
                check_size(place, rows)

    def _row(self, row: Element, number: int, grid: Grid) -> None:
        cells, column, space = {}, -1, row.tag[: -len("row")]
        value_tag, formula_tag = space + "v", space + "f"
        for element in row:
            letters = element.get("r", "").rstrip(_DIGITS)
            column = _column(letters) if letters else column + 1
            if not len(element):
                continue
            kind, style = element.get("t", "n"), element.get("s", "0")
            stored, formula = element.findtext(value_tag), element.findtext(formula_tag)
            if kind == "inlineStr":
                cell: Cell = "".join(map(_text, element.findall(space + "is")))
            elif formula is not None and self._lacks_value(kind, stored):
                cell = uncalculated_cell(formula)
            else:
                cell = self._cell(kind, stored, style) if stored else ""
            if cell:
                cells[column] = cell
                if style in self._struck:
                    grid.unseen.add(number)
        grid.add(number, cells)
        if row.get("hidden") in _YES:
            grid.unseen.add(number)

    def _lacks_value(self, kind: str, stored: str | None) -> bool:
        return kind != "str" and (not stored or (self._uncalculated and stored == "0"))

    def _cell(self, kind: str, stored: str, style: str) -> Cell:
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "n":
            if (stored, style) not in self._numbers:
                value = int(stored) if stored.isdecimal() else float(stored)
                number_format = self._styles.get(style, Style()).number_format
                self._numbers[stored, style] = number_cell(value, number_format)
            return self._numbers[stored, style]
        if kind == "e":
            return error_cell(stored)
        if kind == "d":
            return self._iso_date(stored, style)
        return cell_of(stored in _YES if kind == "b" else stored)

    def _iso_date(self, stored: str, style: str) -> Cell:
        """Strict workbooks store dates and times as ISO 8601 text."""
        text = stored if "-" in stored else f"1899-12-30T{stored.lstrip('T')}"
        moment = dt.datetime.fromisoformat(text).replace(tzinfo=None)
        days = (moment - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)
        number_format = self._styles.get(style, Style()).number_format
        return number_cell(days, "h:mm:ss" if number_format == GENERAL else number_format)
