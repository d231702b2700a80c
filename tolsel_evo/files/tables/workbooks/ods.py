"""OpenDocument spreadsheets, as LibreOffice saves them."""

import datetime as dt
import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from tolsel_evo.files.tables.records import cell_of
from tolsel_evo.files.tables.sheet import Cell, check_size, tidy
from tolsel_evo.files.tables.workbooks.formats import (
    GENERAL,
    error_cell,
    number_cell,
    uncalculated_cell,
)
from tolsel_evo.files.tables.workbooks.grid import Grid, Tab
from tolsel_evo.files.tables.workbooks.package import attributes, local

_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_SHOWN = re.compile(r"([^\d\"]*?)([\d.,]*\d(?:[.,' ]\d+)*)([^\d\"]*)")
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def tabs(archive: ZipFile) -> list[Tab]:
    root = fromstring(archive.read("content.xml"))
    hidden, struck = set(), set()
    for style in root.findall("{*}automatic-styles/{*}style"):
        for each in map(attributes, style):
            if each.get("display") == "false":
                hidden.add(attributes(style)["name"])
            if each.get("text-line-through-style", "none") != "none":
                struck.add(attributes(style)["name"])
    tables = ((each, attributes(each)) for each in root.findall("{*}body/{*}spreadsheet/{*}table"))
    return [
        Tab(said.get("name", ""), said.get("style-name") in hidden, partial(_fill, table, struck))
        for table, said in tables
    ]


def _rows(parent: Element) -> Iterator[Element]:
    for each in parent:
        if local(each.tag) == "table-row":
            yield each
        elif local(each.tag) in ("table-row-group", "table-header-rows", "table-rows"):
            yield from _rows(each)


def _fill(table: Element, struck: set[str], grid: Grid) -> None:
    number = 1
    for row in _rows(table):
        cells: dict[int, Cell] = {}
        column, of_row = 0, attributes(row)
        unseen = of_row.get("visibility", "visible") != "visible"
        for element in row:
            said = attributes(element)
            count = int(said.get("number-columns-repeated", 1))
            if local(element.tag) == "table-cell" and (cell := _cell(element, said)):
                check_size(grid.place, 0, len(cells) + count)
                cells |= dict.fromkeys(range(column, column + count), cell)
                unseen |= said.get("style-name") in struck
                if (height := int(said.get("number-rows-spanned", 1))) > 1:
                    grid.merged.append((number, number + height - 1, column))
            column += count
        count = int(of_row.get("number-rows-repeated", 1))
        for each in range(number, number + count if cells else number):
            grid.add(each, cells)
            if unseen:
                grid.unseen.add(each)
        number += count


def _text(element: Element) -> str:
    """Spaces, tabs and line breaks are elements of their own."""
    gap = " " * min(int(attributes(element).get("c", 1)), 100)
    own = gap if local(element.tag) in ("s", "tab", "line-break") else element.text or ""
    return own + "".join(_text(each) + (each.tail or "") for each in element)


def _cell(element: Element, said: dict[str, str]) -> Cell:
    shown = tidy(" ".join(_text(each) for each in element if local(each.tag) == "p"))
    kind = element.get(_TYPE)
    if "formula" in said and (said.get("value-type") == "error" or _ERROR.fullmatch(shown)):
        return error_cell(shown)
    if "formula" in said and not kind and not len(element):
        return uncalculated_cell(said["formula"].partition("=")[2])
    if kind in ("float", "percentage", "currency"):
        value = float(said["value"])
        return number_cell(value, "0%" if kind == "percentage" else _format(shown, said))
    if kind == "date":
        return cell_of(dt.date.fromisoformat(said["date-value"][:10]))
    if kind == "time" and (found := _DURATION.fullmatch(said["time-value"])):
        days, hours, minutes, seconds = (float(each or 0) for each in found.groups())
        days += (hours + (minutes + seconds / 60) / 60) / 24
        return number_cell(days, "[h]:mm:ss" if shown.count(":") != 1 or seconds else "[h]:mm")
    return shown or tidy(said.get("string-value", ""))


def _format(shown: str, said: dict[str, str]) -> str:
    """A number format that would show a cell as it is shown."""
    if "currency" in said:
        return f'General"{said["currency"]}"'
    if not (found := _SHOWN.fullmatch(shown)):
        return GENERAL
    before, digits, after = found.groups()
    padded = re.fullmatch(r"\d+(\.\d+)?", digits) and not said["value"].startswith("-")
    code = re.sub(r"\d", "0", digits) if padded else GENERAL
    return f'"{before}"{code}"{after}"'
