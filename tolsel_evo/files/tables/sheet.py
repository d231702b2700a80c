"""A grid of cells, whatever it was read from, and the limits on its size."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from tolsel_evo.model.errors import InputError, TooLargeError

MOST_BYTES = 64 * 2**20
MOST_UNPACKED_BYTES = 256 * 2**20
MOST_ROWS = 500_000
MOST_CELLS = 10_000_000

HEADER_ROWS = 200
"""How many filled rows are searched for the header."""

_MOST_NAMED = 8
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\u202a\u202c\u202d"))
_BREAK = re.compile(r"(?:_x000D_|[\r\n\t\v\u2028])+")


class Typed(NamedTuple):
    """A cell that isn't text. Without a `value`, `remark` says why; with one, it is a note."""

    text: str
    value: Decimal | None
    unit: str = ""
    remark: str = ""

    def __str__(self) -> str:
        return self.text


Cell = str | Typed


class Row(NamedTuple):
    """`number` counts from 1, as a spreadsheet does. `cells` has the filled ones, by column.

    `width` is the number of fields in a text file's row, the empty ones included. In a sheet that
    was rearranged, `moved` maps a column to the one that its cell stands in, in the file.
    """

    number: int
    cells: dict[int, Cell]
    width: int = 0
    moved: Mapping[int, int] | None = None


@dataclass(frozen=True)
class Sheet:
    """The filled rows of a text file, of one sheet of a workbook, or of rows from Python.

    `separator` is a text file's. `unseen` holds the rows that are hidden or struck through.
    `remark` says how it was rearranged, if it was, and `added` is the column that this made of
    names in its headers.
    """

    place: str
    rows: list[Row]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    unseen: set[int] = field(default_factory=set)
    remark: str = ""
    added: int | None = None

    def column_place(self, column: int) -> str:
        return "" if column == self.added else column_letters(column)

    def cell_place(self, row: int, column: int) -> str:
        return f"{self.place}, cell {column_letters(column)}{row}"


def column_letters(column: int) -> str:
    """0 is A, and 26 is AA."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def tidy(text: str) -> str:
    """Text without what can't be seen in a cell: outer spaces, line breaks, zero-width marks."""
    if text.isascii() and text.isprintable() and "_x" not in text:
        return text.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE).replace("\u00a0", " "))
    return _BREAK.sub(" ", text).strip()


def listed(items: Iterable[object]) -> str:
    """The first few items, for a message."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - _MOST_NAMED} more" if len(texts) > _MOST_NAMED else ""
    return ", ".join(texts[:_MOST_NAMED]) + more


def rows_named(numbers: Sequence[object]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"


def read_bytes(path: Path) -> bytes:
    """A file's content, if it is there and within the limit."""
    if path.is_dir():
        raise InputError(f"{path} is a folder", "name a file")
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} can't be read: {reason}", "check the name, and close it in other programs"
        ) from None
    if len(data) > MOST_BYTES:
        raise too_large(path, f"{MOST_BYTES >> 20} MiB")
    return data


def check_size(place: object, rows: int, cells: int = 0) -> None:
    if rows > MOST_ROWS:
        raise too_large(place, f"{MOST_ROWS:,} rows")
    if cells > MOST_CELLS:
        raise too_large(place, f"{MOST_CELLS:,} cells")


def too_large(place: object, limit: str) -> TooLargeError:
    return TooLargeError(
        f"{place} is past the limit of {limit}",
        "save one assembly's table alone, with only the columns that are needed",
    )
