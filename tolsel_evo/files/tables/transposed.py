"""Tables that run across the sheet, with their headers down the first column."""

from dataclasses import dataclass

from tolsel_evo.files.tables.headers import Wanted
from tolsel_evo.files.tables.sheet import Cell, Row, Sheet

_MOST_HEADERS = 40


@dataclass(frozen=True)
class _Transposed(Sheet):
    def column_place(self, column: int) -> str:
        return f"row {column + 1}"

    def cell_place(self, row: int, column: int) -> str:
        return super().cell_place(column + 1, row - 1)


def upright(sheet: Sheet, wanted: Wanted) -> Sheet:
    """The sheet with its columns as rows, if only its first column reads as a header."""
    if not 1 < len(sheet.rows) <= _MOST_HEADERS:
        return sheet
    first = min(min(row.cells) for row in sheet.rows)
    headers = wanted.match({row.number: row.cells.get(first, "") for row in sheet.rows})
    words = ({at: c for at, c in row.cells.items() if c not in ("+", "-")} for row in sheet.rows)
    if len(headers) < 2 or any(len(wanted.match(cells)) > 1 for cells in words):
        return sheet
    top = min(numbers[0] for numbers in headers.values())
    columns: dict[int, dict[int, Cell]] = {}
    for row in sheet.rows:
        for column, cell in row.cells.items() if row.number >= top else ():
            columns.setdefault(column, {})[row.number - 1] = cell
    if len(columns) < 2:
        return sheet
    rows = [Row(column + 1, columns[column]) for column in sorted(columns)]
    remark = "is read with its columns as rows, so row 2 in a message is its column B"
    return _Transposed(sheet.place, rows, sheet.name, hidden=sheet.hidden, remark=remark)
