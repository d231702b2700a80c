"""Notes on dimension names that are valid, but are more likely slips."""

import re

from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.errors import warn

_OWNERS = ("part", "partname", "component", "componentname", "teil", "bauteil")
_SIZE = re.compile(r"[-+]?\d*[.,]?\d+")


def tell_doubtful_names(table: Table, dimensions: list[str]) -> None:
    """`dimensions` has each row's name."""
    _tell_lone_gap(table, dimensions)
    _tell_shared_names(table, dimensions)
    first: dict[str, str] = {}
    pairs = [
        f'"{other}" and "{name}"'
        for name in dict.fromkeys(dimensions)
        if (other := first.setdefault("".join(name.casefold().split()).lstrip("#"), name)) != name
    ]
    if pairs:
        warn(f"{table.place}: {listed(pairs)} are read as different dimensions")
    are_sizes = all(map(_SIZE.fullmatch, dimensions)) and not all(map(str.isdecimal, dimensions))
    if are_sizes and "nominal" not in table and table.spare():
        cure = "if these are sizes, point to them and to the names with --column"
        table.note(0, "dimension", f"it is read as a name; {cure} nominal=... dimension=...")


def _tell_lone_gap(table: Table, dimensions: list[str]) -> None:
    """An empty cell continues the dimension above, but is odd where other rows repeat theirs."""
    cells = table.cells("dimension")
    filled = [cell for cell in cells if cell]
    if len(set(filled)) < len(filled) < len(cells):
        at = cells.index("")
        message = f'such a cell is read as the one above, here "{dimensions[at]}"'
        table.note(at, "dimension", message)


def _tell_shared_names(table: Table, dimensions: list[str]) -> None:
    """The hub's length and the shaft's length must not become one dimension unseen."""
    for column, header in table.spare().items():
        if header.keys[1] not in _OWNERS:
            continue
        owners: dict[str, object] = {}
        owner: object = ""
        for at, row in enumerate(table.rows):
            owner = row.cells.get(column, owner)
            if (first := owners.setdefault(dimensions[at], owner)) != owner:
                message = f'"{first}" and "{owner}" share it, and it is read as one dimension'
                table.note(at, "dimension", f"{message}; rename one if they are two")
                break
