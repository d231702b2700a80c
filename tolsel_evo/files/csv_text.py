"""CSV that a spreadsheet opens without running any of it."""

import re
from collections.abc import Iterable
from decimal import Decimal

from tolsel_evo.model.numbers import show

# Text that already starts with apostrophes gets one more, so that the guard can be taken off again.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[-=+@＝＋－＠])")
_NUMBER = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$')


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV. None is an empty cell, and text such as `=1+1` gets an apostrophe in front."""
    return "".join(",".join(map(csv_cell, row)) + "\n" for row in rows)


def csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float | Decimal):
        return show(value)
    text = str(value)
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def unguarded(cell: str) -> str:
    """The text that `csv_text` was given, from a cell as a CSV reader returns it."""
    guarded = cell.startswith("'") and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell[1:])
    return cell[1:] if guarded else cell
