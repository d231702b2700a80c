"""The cells of one worksheet, as a workbook's reader collects them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import NamedTuple

from tolsel_evo.files.tables.sheet import Cell, Row, Sheet, check_size


class Grid:
    """Rows count from 1 and columns from 0.

    Attributes:
        unseen: The rows that are hidden or have struck-through text.
        merged: The first row, last row and first column of each merged range.
    """

    def __init__(self, place: str) -> None:
        self.place = place
        self.unseen: set[int] = set()
        self.merged: list[tuple[int, int, int]] = []
        self._rows: dict[int, dict[int, Cell]] = {}
        self._count = 0

    def add(self, row: int, cells: dict[int, Cell]) -> None:
        """Add filled cells to a row."""
        if cells:
            self._rows.setdefault(row, {}).update(cells)
            self._count += len(cells)
            check_size(self.place, len(self._rows), self._count)

    def sheet(self, name: str, hidden: bool) -> Sheet:
        """A cell that is merged down over several rows belongs to each of them."""
        numbers = sorted(self._rows)
        rows = [self._rows[number] for number in numbers]
        for top, bottom, column in self.merged:
            if cell := self._rows.get(top, {}).get(column):
                for at in range(bisect_left(numbers, top) + 1, bisect_right(numbers, bottom)):
                    if rows[at].get(column) == cell:
                        break  # Ranges that overlap would otherwise take quadratic time.
                    rows[at][column] = cell
        filled = list(map(Row, numbers, rows))
        return Sheet(self.place, filled, name, hidden=hidden, unseen=self.unseen)


class Tab(NamedTuple):
    """A worksheet that is not read until `fill` is called."""

    name: str
    hidden: bool
    fill: Callable[[Grid], None]
