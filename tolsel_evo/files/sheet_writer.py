"""A formatted sheet of a workbook, in which text is never taken for a formula or a link."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tolsel_evo.files.writing import replacing
from tolsel_evo.model.errors import TooLargeError

_NUMBER = int | float | Decimal
_WIDEST = 45
_WIDEST_HEADER = 14
_LINE_HEIGHT = 15
_SHOWN_DIGITS = 5
_LONGEST_NUMBER = 10
_MOST_FITTED_COLUMNS = 20
_CELLS_AT_ONCE = 2**17
_MOST_COLUMNS = 16_384
_LONGEST_TEXT = 32_767
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
"""What a sheet must spell as `_x001B_`: what XML can't hold, and the start of such a spelling."""
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 13},
    "header": {"bold": True, "font_color": "white", "bg_color": "#1F4E79", "text_wrap": True},
    "total": {"bold": True, "top": 1},
    "chosen": {"bold": True, "bg_color": "#FFF2CC"},
}


class Share(float):
    """A number to show as a percentage."""


class Column(NamedTuple):
    """A long column of few distinct `cells`. chosen: (rows,), each row's place among them."""

    cells: Sequence[str | float | None]
    chosen: NDArray[np.integer[Any]]


@contextmanager
def new_workbook(path: Path) -> Iterator[Any]:
    """An XlsxWriter book, which is written to `path` whole or not at all."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with replacing(path) as scratch:
        book = xlsxwriter.Workbook(scratch, {"constant_memory": True})
        yield book
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def check_width(columns: int, path: Path) -> None:
    if columns > _MOST_COLUMNS:
        raise TooLargeError(
            f"a sheet can't hold {columns:,} columns", "use .csv or .json", place=str(path)
        )


class SheetWriter:
    """Writes from the top down. A number that runs on is shown rounded, and stored whole."""

    def __init__(self, book: Any, name: str) -> None:
        self._book, self._sheet, self._row = book, book.add_worksheet(name), 0
        self._looks: dict[tuple[str, str | None], Any] = {}
        self._widths: dict[int, int] = {}
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def add(self, cells: Iterable[object] = (), style: str = "plain") -> None:
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                self._add_text(column, cell, self._look(style))
                self._widen(column, 0 if style == "title" else len(cell))
            elif isinstance(cell, _NUMBER):
                look = self._look(style, _number_format(cell))
                self._sheet.write_number(self._row, column, float(cell), look)
            elif style != "plain":
                self._sheet.write_blank(self._row, column, None, self._look(style))
        self._row += 1

    def add_many(
        self,
        columns: Sequence[Column],
        styles: Mapping[int, str],
        progress: Callable[[float], None],
    ) -> None:
        """A row for each item of the columns, plain unless `styles` has its place among them.

        This is many times faster than `add`: the XML of each distinct cell is made once, and goes
        straight into XlsxWriter's file of rows, so the book needs `constant_memory`.
        """
        count, sheet = len(columns[0].chosen), self._sheet
        for at, column in enumerate(columns):
            texts = (column.cells[each] for each in np.unique(column.chosen).tolist())
            self._widen(at, max((len(each) for each in texts if isinstance(each, str)), default=0))
        spelt = [np.array([self._xml(cell, "plain") for cell in c.cells], object) for c in columns]
        sheet._check_dimensions(self._row + count - 1, len(columns) - 1)
        sheet._write_single_row(self._row + count)
        batch = max(1, _CELLS_AT_ONCE // len(columns))
        for first in range(0, count, batch):
            chosen = (each.chosen[first : first + batch] for each in columns)
            rows = zip(
                *(xml[at].tolist() for xml, at in zip(spelt, chosen, strict=True)), strict=True
            )
            lines = []
            for at, row in enumerate(rows, first):
                if at in styles:
                    row = tuple(self._xml(c.cells[c.chosen[at]], styles[at]) for c in columns)
                lines.append(f'<row r="{self._row + at + 1}">{"".join(row)}</row>')
            sheet.fh.write("".join(lines))
            progress(min(first + batch, count) / count)
        self._row += count

    def add_header(self, headers: Sequence[str], sample: Iterable[object]) -> None:
        """Each header is aligned as the cell of `sample`, a row to come, will be."""
        if max(map(len, headers)) > _WIDEST_HEADER:
            self._sheet.set_row(self._row, 2 * _LINE_HEIGHT)
        for column, (text, cell) in enumerate(zip(headers, sample, strict=True)):
            look = self._look("header", None if isinstance(cell, str) else "General")
            self._add_text(column, text, look)
            self._widen(column, max(min(len(text), _WIDEST_HEADER), len(text) * 2 // 3))
        self._row += 1

    def add_table(
        self,
        title: str,
        headers: Sequence[str],
        rows: Sequence[Iterable[Any]],
        has_total: bool = False,
    ) -> None:
        """A table under what is there, unless it has no rows. The last may be a total."""
        if rows:
            self.add()
            self.add([title], "title")
            self.add_header(headers, rows[0])
            for at, row in enumerate(rows, 1):
                self.add(row, "total" if has_total and at == len(rows) else "plain")

    def finish(self, filtered: bool = False) -> None:
        """Fit the columns to their text, and the sheet to the width of a printed page."""
        for column, width in self._widths.items():
            self._sheet.set_column(column, column, min(max(width + 4, 10), _WIDEST))
        self._sheet.set_landscape()
        if len(self._widths) <= _MOST_FITTED_COLUMNS:
            self._sheet.fit_to_pages(1, 0)
        if filtered:
            self._sheet.freeze_panes(1, 0)
            self._sheet.repeat_rows(0)
            self._sheet.autofilter(0, 0, self._row - 1, max(self._widths))

    def _look(self, style: str, number_format: str | None = None) -> Any:
        if (style, number_format) not in self._looks:
            own = {"num_format": number_format, "align": "right"} if number_format else {}
            look = self._book.add_format({"align": "left", "indent": 1} | _STYLES[style] | own)
            self._looks[style, number_format] = look
        return self._looks[style, number_format]

    def _xml(self, cell: str | float | None, style: str) -> str:
        if cell is None:
            return f'<c s="{self._look(style)._get_xf_index()}"/>'
        if not isinstance(cell, str):
            look = self._look(style, _number_format(cell))._get_xf_index()
            return f'<c s="{look}"><v>{cell:.16G}</v></c>'
        text = _NOT_XML.sub(
            lambda found: f"_x{ord(found[0]):04X}_", escape(cell[:_LONGEST_TEXT], False)
        )
        space = ' xml:space="preserve"' if cell != cell.strip() else ""
        look = self._look(style)._get_xf_index()
        return f'<c s="{look}" t="inlineStr"><is><t{space}>{text}</t></is></c>'

    def _widen(self, column: int, width: int) -> None:
        if width >= self._widths.get(column, 0):
            self._widths[column] = width

    def _add_text(self, column: int, text: str, look: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such a string into the sheet as XML; in pieces it is escaped.
            self._sheet.write_rich_string(self._row, column, text[0], text[1], text[2:], look)
        else:
            self._sheet.write_string(self._row, column, text, look)


def _number_format(number: float | Decimal) -> str:
    if isinstance(number, Share):
        return "0.0%"
    if not number or len(str(number)) <= _LONGEST_NUMBER:
        return "General"
    return "0." + "0" * max(2, _SHOWN_DIGITS - 1 - math.floor(math.log10(abs(float(number)))))
