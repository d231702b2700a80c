"""CSV, TSV and other text tables: the encoding, the separator and the quotes."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

from tolsel_evo.files.csv_text import unguarded
from tolsel_evo.files.tables.code_pages import east_asian_code_page
from tolsel_evo.files.tables.sheet import HEADER_ROWS, MOST_ROWS, Cell, Row, Sheet, check_size, tidy
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.settings import setting

_SEPARATORS = ",;\t| "
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^"\n])"?[,;\t]*\n', re.IGNORECASE)
_FILLED_LINE = re.compile(r"^[ ,;\t|]*+[^\n]", re.MULTILINE)
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
# A way to keep a spreadsheet from taking 01 for a number.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def decode(data: bytes, place: object, encoding: str | None = None) -> str:
    """Text with Unix line ends. A byte-order mark outranks `encoding`."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _unmarked_unicode(data)
    try:
        text = data.decode(name)
    except UnicodeError:
        if marked or encoding or name != "utf-8":
            raise InputError(
                f"{place} is not valid {name} text",
                f"save it again as UTF-8, or name its encoding with {setting('encoding')}",
            ) from None
        text = _decode_code_page(data, place)
    except (LookupError, ValueError):
        raise InputError(f'unknown encoding "{name}"', "use a name such as cp1250") from None
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if "\x00" in text:
        raise InputError(f"{place} is not a text file or a workbook", "save it as CSV or xlsx")
    return re.sub(r"\r\r\n|\r\n?", "\n", text)


def _unmarked_unicode(data: bytes) -> str:
    """UTF-16 gives itself away by the zero half of each Latin letter."""
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 4 > len(data[:400]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode_code_page(data: bytes, place: object) -> str:
    eastern = east_asian_code_page(data)
    mostly = data.decode(errors="surrogateescape")
    strays = _STRAY_BYTE.findall(mostly)
    if not eastern and len(re.findall(r"[^\x00-\x7f]", mostly)) >= 2 * len(strays):
        line = mostly.count("\n", 0, mostly.index(strays[0])) + 1
        warn(f"{place}, line {line}: bytes that are not UTF-8, as the rest is, are read as cp1252")
        return _STRAY_BYTE.sub(_as_western, mostly)
    # Western words have an accent here and there; Cyrillic ones have no ASCII letter at all.
    cyrillic = re.search(rb"[\xe0-\xff]{4}", data)
    for name in (eastern,) if eastern else ("cp1251",) if cyrillic else ("cp1252", "cp1250"):
        try:
            text = data.decode(name)
        except UnicodeError:
            continue
        word = re.search(r"[A-Za-z]{0,20}[^\x00-\x7f±µ°€]\w{0,20}", text)
        if word and "\x00" not in text:
            warn(
                f'{place} is not Unicode, so it is read as {name}; if "{word[0]}" looks wrong, '
                f"save it as UTF-8, or name a table's code page with {setting('encoding')}"
            )
        return text
    raise InputError(
        f"{place} is not text in a known encoding",
        f"save it as CSV in UTF-8 or as xlsx, or name its code page with {setting('encoding')}",
    )


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def read_text(text: str, place: str, score: Callable[[list[Row]], int]) -> Sheet:
    """The cells of a text table, split at the separator whose first rows `score` highest."""
    if text.count("\n") >= MOST_ROWS:
        check_size(place, sum(1 for _ in islice(_FILLED_LINE.finditer(text), MOST_ROWS + 1)))
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fitness(text, each, score))
    check_size(place, 0, text.count(separator))
    return Sheet(place, list(_rows(text, separator, place)), separator=separator)


def _fitness(text: str, separator: str, score: Callable[[list[Row]], int]) -> tuple[int, int]:
    try:
        rows = list(islice(_rows(text[: 2**20], separator), HEADER_ROWS))
    except InputError:
        rows = []
    found = score(rows)
    if separator == " ":
        # Spaces also part the words of headers and titles, so they are the last resort.
        return min(found, 1), 1 if found > 1 else -1
    return found, 0 if found else text.count(separator, 0, 2**12)


def _rows(text: str, separator: str, place: str = "") -> Iterator[Row]:
    """Filled rows. With a `place`, a quote that swallows rows is an error."""
    number = line = 0
    cell = cache(_cell)
    try:
        records = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        for number, record in enumerate(records, 1):
            runs_on = place and records.line_num > line + 1
            line = records.line_num
            if runs_on and any("\n" in each and _holds_rows(each, separator) for each in record):
                raise _open_quote(place, number)
            cells = dict(enumerate(map(cell, record)))
            if "" in cells.values():
                cells = {at: each for at, each in cells.items() if each}
            if cells:
                yield Row(number, cells, len(record))
    except csv.Error:
        raise _open_quote(place, number + 1) from None


def _cell(text: str) -> Cell:
    text = tidy(text)
    if not text.startswith(("=", "'")):
        return text
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return kept[1] if kept else unguarded(text)


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a cell of several lines has what looks like a row's run of numbers in it."""
    gap = re.escape(separator)
    return separator != " " and bool(re.search(rf"{gap}[^\w\s]?[\d.]+ ?{gap}[^\w\s]?[\d.]", cell))


def _open_quote(place: str, row: int) -> InputError:
    return InputError(
        'a cell runs on and on, as after a quote (") that is never closed',
        "close or remove the quote, or shorten the cell",
        place=f"{place}, row {row}",
    )
