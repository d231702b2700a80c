"""Operation numbers: the order of the rows of a routing."""

import re
from decimal import Decimal
from itertools import pairwise

from tolsel_evo.files.routes import Position, is_none
from tolsel_evo.files.tables.headers import roles_of
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.errors import warn
from tolsel_evo.model.settings import setting

_NUMBER = re.compile(r"\D*?(\d{1,9}(?:[.,]\d{1,3})?)[ -]?[^\W\d]?\.?")
_IN_TENS = re.compile(r"(?:op)?\W*\d+[05]", re.IGNORECASE)
_OPERATION = ("op", "opn", "oper", "operation", "arbeitsgang", "vorgang")
_LOOSE_RANK = 2


def read_positions(table: Table, dimensions: list[str], is_given: bool) -> list[Position | None]:
    """Each row's place in a routing, if it has one. `is_given`: the user pointed to the column."""
    _find_operation_numbers(table)
    if "step" in table and not is_given and not _orders_routings(table, dimensions):
        del table.columns["step"]
    positions: list[Position | None] = [None] * len(table)
    if "step" not in table:
        return positions
    numbered: dict[str, list[tuple[int, Decimal]]] = {}
    for at, (text, dimension) in enumerate(zip(table.texts("step"), dimensions, strict=True)):
        if found := _NUMBER.fullmatch(text):
            numbered.setdefault(dimension, []).append((at, Decimal(found[1].replace(",", "."))))
        elif not is_none(text):
            table.refuse(at, "step", "enter an operation number, such as 10, or nothing")
    for rows in numbered.values():
        routings = _routings(rows)
        if len(routings) > 1:
            table.note(
                routings[1][0][0],
                "step",
                "the numbers start again, so another routing does; if rows with one number are "
                "choices for one step instead, sort them by step",
            )
        for count, routing in enumerate(routings):
            last = max(number for _, number in routing)
            for at, number in routing:
                positions[at] = Position(count, number, number == last)
    warn(
        f'{table.place}: by "{table.header("step").text}", each row follows the step before it and '
        f"carries its cost and time; if the rows are alternatives, give "
        f"{setting('ignore', table.header('step').text)}"
    )
    return positions


def _find_operation_numbers(table: Table) -> None:
    """A column "Op" of 10, 20, 30 holds steps, though the word usually heads the processes."""
    headers = table.spare()
    if "process" in table:
        headers[table.columns["process"]] = table.header("process")
    for column, header in headers.items():
        if "step" not in table and header.keys[1] in _OPERATION:
            cells = [str(row.cells[column]) for row in table.rows if column in row.cells]
            if cells and all(map(_IN_TENS.fullmatch, cells)) and column not in table.ignored:
                table.columns["step"] = column


def _orders_routings(table: Table, dimensions: list[str]) -> bool:
    """False in a stack-up, beside `after`, and for a column that only counts the rows."""
    texts = [str(cell) for cell in table.cells("step")]
    is_loose = roles_of(table.header("step")).get("step", 0) >= _LOOSE_RANK
    counts_rows = texts == [str(at + 1) for at in range(len(texts))] and len(set(dimensions)) > 1
    return (
        len(set(dimensions)) < len(dimensions)
        and any(name in table for name in ("process", "cost", "time"))
        and all(is_none(str(cell)) for cell in table.cells("after"))
        and any(map(_NUMBER.fullmatch, texts))
        and not (is_loose and counts_rows)
    )


def _routings(rows: list[tuple[int, Decimal]]) -> list[list[tuple[int, Decimal]]]:
    """Several, if the numbers fall only to start again from the first. Otherwise one."""
    runs = [[rows[0]]]
    for (_, before), row in pairwise(rows):
        if row[1] < before:
            runs.append([])
        runs[-1].append(row)
    return runs if all(run[0][1] == rows[0][1] for run in runs) else [rows]
