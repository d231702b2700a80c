"""Rows and data frames from Python, as a sheet."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import islice, zip_longest
from numbers import Real
from typing import Any

from tolsel_evo.files.tables.sheet import MOST_ROWS, Cell, Row, Sheet, Typed, check_size, tidy
from tolsel_evo.files.tables.units import DURATION
from tolsel_evo.model.errors import InputError

_DATE = "this is a date, as a spreadsheet makes of 1.5 or 1/2; format the cell and type it again"


@dataclass(frozen=True)
class _Records(Sheet):
    """Row 0 holds the headers, so that the first record is row 1."""

    def cell_place(self, row: int, column: int) -> str:
        return f"{self.place}, row {row}"


def cell_of(value: object) -> Cell:
    """A Python value as a cell. None, NaN and pandas' missing values are empty."""
    if isinstance(value, str):
        return tidy(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, int | float | Decimal | Real) and not isinstance(value, bool):
        number = Decimal(str(float(value) if isinstance(value, Fraction) else value))
        return "" if number.is_nan() else Typed(str(value).removesuffix(".0"), number)
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value, None) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        return Typed(str(value), Decimal(str(value.total_seconds())), DURATION)
    if isinstance(value, dt.date):
        return Typed(str(value).removesuffix(" 00:00:00"), None, remark=_DATE)
    return tidy(str(value))


def read_records(source: Any) -> Sheet:
    """A data frame, a dict of columns, or rows: dicts, or lists with the header first."""
    records = list(islice(_lists(source), MOST_ROWS + 2))
    check_size("the table", len(records) - 1)
    rows = [
        Row(number, {at: cell for at, value in enumerate(record) if (cell := cell_of(value))})
        for number, record in enumerate(records)
    ]
    return _Records("the table", [row for row in rows if row.cells])


def _lists(source: Any) -> Iterable[Iterable[object]]:
    """The header, then each row's values."""
    if hasattr(source, "columns"):
        if any(getattr(getattr(source, "index", None), "names", ())):
            source = source.reset_index()
        if hasattr(source, "items"):
            names, columns = zip(*source.items(), strict=True) if source.shape[1] else ((), ())
            # An array gives float32 values as such; a series would widen them and add noise.
            return [names, *zip(*(column.array for column in columns), strict=True)]
        source = {name: source[name] for name in source.columns}
    if isinstance(source, Mapping) and all(map(_is_list, source.values())):
        return [source, *zip_longest(*source.values())]
    rows: list[Any] = list(islice(source, MOST_ROWS + 2)) if _is_list(source) else [None]
    rows = [row._asdict() if hasattr(row, "_asdict") else row for row in rows]
    if all(isinstance(row, Mapping) for row in rows):
        headers = dict.fromkeys(key for row in rows for key in row)
        return [headers, *([row.get(key) for key in headers] for row in rows)]
    if all(map(_is_list, rows)):
        return rows
    raise InputError(
        f"a problem can't be read from this {type(source).__name__}",
        "pass a file's path, a built-in name, a data frame, or a list with a dict for each process",
    )


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
