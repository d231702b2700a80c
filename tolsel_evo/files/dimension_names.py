"""Each row's dimension, with notes on names that are valid but are more likely slips."""

import re
import unicodedata
from collections import Counter

from tolsel_evo.files.tables.headers import roles_of
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.vocabulary import cell_keys
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.settings import setting

_SIZE = re.compile(r"[-+]?\d*[.,]?\d+")


def dimension_names(table: Table, names: list[str]) -> list[str]:
    """From each row's name as typed. A name that two parts share may become two dimensions."""
    pointed_to = "dimension" in table.pointed
    if not pointed_to:
        _check_not_row_numbers(table, names)
    for column, header in table.spare().items():
        if header.keys[1] in cell_keys("part"):
            return _by_owner(table, names, column, not pointed_to)
    return names


def tell_doubtful_names(table: Table, dimensions: list[str]) -> None:
    """`dimensions` has each row's name as typed."""
    if "dimension" not in table:
        return
    _tell_lone_gap(table, dimensions)
    first: dict[str, str] = {}
    pairs = [
        f'"{other}" and "{name}"'
        for name in dict.fromkeys(dimensions)
        if (other := first.setdefault(_look(name), name)) != name
    ]
    if pairs:
        warn(f"{table.place}: {listed(pairs)} are read as different dimensions")
    if "nominal" not in table and _may_be_sizes(table, dimensions):
        flag = setting("columns", {"nominal": table.header("dimension").text})
        table.note(0, "dimension", f"it is read as a name; if these are sizes, use {flag}")


def _may_be_sizes(table: Table, names: list[str]) -> bool:
    if not all(map(_SIZE.fullmatch, names)) or "dimension" in table.pointed:
        return False
    if table.is_stack_up:
        counts_rows = names == [str(at + 1) for at in range(len(names))]
        return not counts_rows and "nominal" in roles_of(table.header("dimension"))
    return bool(table.spare()) and not all(map(str.isdecimal, names))


def _look(name: str) -> str:
    """The same for names that a reader would take for one."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("#").rstrip(".")


def _tell_lone_gap(table: Table, dimensions: list[str]) -> None:
    """An empty cell continues the dimension above, but is odd where other rows repeat theirs."""
    cells = table.cells("dimension")
    filled = [cell for cell in cells if cell]
    if len(set(filled)) < len(filled) < len(cells):
        at = cells.index("")
        message = f'such a cell is read as the one above, here "{dimensions[at]}"'
        table.note(at, "dimension", message)


def _check_not_row_numbers(table: Table, names: list[str]) -> None:
    """An "Item" column that counts the rows would turn choices into a chain of dimensions."""
    counts_rows = all(map(str.isdecimal, names)) and len(set(names)) == len(names)
    header = table.header("dimension")
    if not (counts_rows and header.keys[1] in cell_keys("counter") and "process" in table):
        return
    for column, other in table.spare().items():
        cells = [row.cells.get(column, "") for row in table.rows]
        words = {cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d]", cell)}
        if column < table.columns["process"] and 0 < len(words) < len(cells):
            raise InputError(
                f'"{header.text}" only counts the rows, so "{other.text}" may name the dimensions',
                f"choose one, as in {setting('columns', {'dimension': other.text})}",
                place=table.place,
            )


def _by_owner(table: Table, names: list[str], column: int, may_split: bool) -> list[str]:
    """The hub's length and the shaft's length are two dimensions, though both are "length".

    A part that stands on one row only may instead be a choice, such as one maker's bearing.
    """
    owner = ""
    owners = [owner := str(row.cells.get(column, owner)) for row in table.rows]
    rows, shared = Counter(owners), dict[str, dict[str, int]]()
    for at, (name, owner) in enumerate(zip(names, owners, strict=True)):
        if owner:
            shared.setdefault(name, {}).setdefault(owner, at)
    split = set()
    for name, firsts in shared.items():
        if len(firsts) > 1:
            (first, _), (second, at), *_ = firsts.items()
            if may_split and (table.is_stack_up or any(rows[owner] > 1 for owner in firsts)):
                split.add(name)
                table.helping[column] = "dimension"
                reading = f'they are read as the dimensions "{first} {name}" and "{second} {name}"'
            else:
                reading = "it is read as one dimension; rename one if they are two"
            table.note(at, "dimension", f'"{first}" and "{second}" share it, and {reading}')
    return [f"{o} {n}".strip() if n in split else n for n, o in zip(names, owners, strict=True)]
