"""The rows of a stack-up sheet that are no dimensions: its results and its stacks' titles."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from tolsel_evo.files.tables.headers import usual_name
from tolsel_evo.files.tables.quantities import CellError, parse_quantity
from tolsel_evo.files.tables.sheet import Cell, Row
from tolsel_evo.files.tables.vocabulary import cell_words, mention_of

_TOLERANCES = ("tolerance", "plus", "minus", "upper", "lower", "size", "grade", "zone", "max")
_NEAR = Decimal("0.02")
_STACK_LABEL = re.compile(r"^stack(?:[ -]?up)? ?\d* ?: ?(?=.)", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]+")


class Block(NamedTuple):
    """Data rows under one title or header. `is_closed` if a total or a result follows them."""

    title: str
    has_header: bool
    rows: list[Row]
    is_closed: bool = False


def rough(cell: Cell) -> Decimal:
    """A cell's number, near enough to tell whether a row is a sum."""
    value = parse_quantity(cell).value if isinstance(cell, str) else cell.value
    return round(value, 9) if value and value.is_finite() and abs(value) < 1e15 else Decimal(0)


class Results:
    """Tells a row such as "Gap" or "Worst-case min" from a dimension with such a name."""

    def __init__(self, columns: Mapping[str, int]) -> None:
        self._name, self._nominal = columns.get("dimension"), columns.get("nominal")
        self._direction = columns.get("direction", columns.get("sensitivity"))
        self._sides = {columns.get("adds", -1), columns.get("subtracts", -1)}
        self._tolerances = [columns[name] for name in _TOLERANCES if name in columns]

    def is_result(self, row: Row, above: Sequence[Row], is_apart: bool, is_closed: bool) -> bool:
        """`above` are the block's dimensions so far. The row `is_apart` from them after an empty
        row, and the block `is_closed` once it has had a total or a result."""
        cells = row.cells
        if str(cells.get(self._direction, "")).lower() in cell_words("closing"):  # type: ignore[arg-type]
            return True
        if not above:
            return False
        lacks_direction = self._lacks(row, above, self._direction)
        if self._direction in cells and self._direction is not None:
            return False
        label = str(cells.get(self._name) or next(iter(cells.values())))  # type: ignore[arg-type]
        words = _WORD.findall(label)
        hits = [word for word in words if mention_of("result").fullmatch(word)]
        is_named = bool(hits) and 2 * len(hits) >= len(words) and mention_of("result").match(label)
        lacks_tolerance = self._tolerances and cells.keys().isdisjoint(self._tolerances)
        is_total = lacks_tolerance and mention_of("total").search(label)
        if is_total and (lacks_direction or self._sides <= cells.keys()):
            return True
        if is_closed and (lacks_direction or lacks_tolerance):
            return True
        if not hits and not lacks_direction:
            return False
        if hits and is_apart and (lacks_direction or lacks_tolerance):
            return True
        lacks_nominal = self._lacks(row, above, self._nominal)
        if is_named and (is_closed or lacks_tolerance or (is_apart and lacks_nominal)):
            return True
        size, width = self._sums(row, above)
        return bool((size and (hits or width)) or (width and is_named and lacks_nominal))

    def _lacks(self, row: Row, above: Sequence[Row], column: int | None) -> bool:
        recent = above[-50:]
        return (
            column is not None
            and column not in row.cells
            and all(column in each.cells for each in recent)
        )

    def _sums(self, row: Row, above: Sequence[Row]) -> tuple[bool | None, bool]:
        """Whether the row's nominal, if any, and its tolerance are those of the whole stack."""
        if not 1 < len(above) < 1000:
            return False, False
        try:
            size = None
            if self._nominal is not None and self._nominal in row.cells:
                total = sum(self._signed(each, self._nominal) for each in above)
                size = abs(total) == abs(rough(row.cells[self._nominal]))
            column = next(iter(self._tolerances), -1)
            *widths, own = (abs(rough(each.cells.get(column, "0"))) for each in (*above, row))
        except CellError:
            return False, False
        root = sum((width * width for width in widths), Decimal(0)).sqrt()
        return size, bool(own) and (own == sum(widths) or abs(own - root) <= root * _NEAR)

    def _signed(self, row: Row, column: int) -> Decimal:
        size, sign = rough(row.cells.get(column, "0")), str(row.cells.get(self._direction, ""))  # type: ignore[arg-type]
        is_backward = sign.lower() in cell_words("backward") or sign.startswith(("-", "−"))
        return -abs(size) if is_backward else size


def stack_titles(blocks: Sequence[Block], name: int | None) -> list[str] | None:
    """The stack of each block, if the blocks are stacks and not parts or pages of one."""
    titles = [block.title for block in blocks]
    if len(blocks) < 2 or (len(set(titles)) < len(titles) and any(titles)):
        return None
    are_headed = all(block.has_header for block in blocks)
    names = [{row.cells.get(name) for row in block.rows} for block in blocks]  # type: ignore[arg-type]
    share_names = any(one & other - {None} for one, other in pairwise(names))
    are_closed = all(block.is_closed for block in blocks)
    if all(map(names_stack, titles)) or are_closed + share_names + (are_headed or all(titles)) > 1:
        return [_STACK_LABEL.sub("", title) or f"stack {at}" for at, title in enumerate(titles, 1)]
    return None


def names_stack(title: str) -> bool:
    """Whether a title has a word such as "stack" or "gap"."""
    words = _WORD.findall(title)
    return bool(mention_of("closing").search(title)) or any(
        usual_name(word) == "stack" for word in words[:3]
    )
