"""A formatted sheet of a workbook, in which text is never taken for a formula or a link."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

_NUMBER = int | float | Decimal
_WIDEST = 45
_WIDEST_HEADER = 14
_LINE_HEIGHT = 15
_SHOWN_DIGITS = 5
_LONGEST_NUMBER = 10
_MOST_FITTED_COLUMNS = 20
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 13},
    "header": {"bold": True, "font_color": "white", "bg_color": "#1F4E79", "text_wrap": True},
    "total": {"bold": True, "top": 1},
    "chosen": {"bold": True, "bg_color": "#FFF2CC"},
}


class Share(float):
    """A number to show as a percentage."""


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

    def add_header(self, headers: Sequence[str], sample: Iterable[object]) -> None:
        """Each header is aligned as the cell of `sample`, a row to come, will be."""
        if max(map(len, headers)) > _WIDEST_HEADER:
            self._sheet.set_row(self._row, 2 * _LINE_HEIGHT)
        for column, (text, cell) in enumerate(zip(headers, sample, strict=True)):
            look = self._look("header", None if isinstance(cell, str) else "General")
            self._add_text(column, text, look)
            self._widen(column, max(min(len(text), _WIDEST_HEADER), len(text) * 2 // 3))
        self._row += 1

    def add_table(self, title: str, headers: Sequence[str], rows: Sequence[Iterable[Any]]) -> None:
        """A table under what is there, unless it has no rows."""
        if rows:
            self.add()
            self.add([title], "title")
            self.add_header(headers, rows[0])
            for row in rows:
                self.add(row)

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
