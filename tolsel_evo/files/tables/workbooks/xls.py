"""Workbooks of Excel 97 to 2003, through xlrd, which keeps their formats and error cells."""

import io
from functools import partial
from typing import Any

import xlrd

from tolsel_evo.files.tables.sheet import Cell, tidy
from tolsel_evo.files.tables.workbooks.formats import (
    BUILT_IN,
    GENERAL,
    Style,
    error_cell,
    number_cell,
)
from tolsel_evo.files.tables.workbooks.grid import Grid, Tab


def tabs(data: bytes) -> list[Tab]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = {key: each.format_str for key, each in book.format_map.items() if each.format_str}
    struck = {at for at, font in enumerate(book.font_list) if font.struck_out}
    styles = [
        Style(
            formats.get(each.format_key) or BUILT_IN.get(each.format_key, GENERAL),
            each.font_index in struck,
        )
        for each in book.xf_list
    ]
    return [
        Tab(sheet.name, bool(sheet.visibility), partial(_fill, sheet, styles))
        for sheet in book.sheets()
    ]


def _fill(sheet: Any, styles: list[Style], grid: Grid) -> None:
    for number, row in enumerate(sheet.get_rows(), 1):
        cells = {at: cell for at, each in enumerate(row) if (cell := _cell(each, styles))}
        grid.add(number, cells)
        if any(styles[row[at].xf_index].struck for at in cells):
            grid.unseen.add(number)
    grid.unseen.update(at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden)
    grid.merged += [(top + 1, end, column) for top, end, column, _ in sheet.merged_cells]


def _cell(cell: Any, styles: list[Style]) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return number_cell(cell.value, styles[cell.xf_index].number_format)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(cell.value)
    return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else tidy(cell.value)
