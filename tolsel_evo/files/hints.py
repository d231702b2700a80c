"""Notes on a stack-up that is read as it stands, but may well mean something else."""

import re
from collections.abc import Mapping
from itertools import groupby

from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.vocabulary import mention_of
from tolsel_evo.model.errors import warn
from tolsel_evo.model.settings import setting

_NUMBER = re.compile(r"[-+−Ø]?\d*[.,]?\d+(?: ?mm| ?in)?")
_COUNTED = re.compile(
    r"^[2-9] ?[x×] \D|[ (][x×] ?[2-9]\)?$|\([2-9] ?(?:[x×]|off|pcs)\)|\bqty\W*[2-9]", re.IGNORECASE
)


def tell_likely_columns(table: Table, has_nominals: bool) -> None:
    """Name an unused column that may hold the missing sizes, or may part the rows into stacks."""
    names = table.cells("dimension")
    repeats = "stack" not in table and "dimension" in table and len(set(names)) < len(names)
    for column, header in table.spare().items():
        texts = [str(row.cells.get(column, "")) for row in table.rows]
        counts_rows = texts == [str(at + 1) for at in range(len(texts))]
        if not has_nominals and not counts_rows and all(map(_NUMBER.fullmatch, texts)):
            flag = setting("columns", {"nominal": header.text})
            warn(f'{table.place} has no nominals; if "{header.text}" holds them, use {flag}')
            has_nominals = True
        groups = [text for text, _ in groupby(filter(None, texts))]
        if repeats and texts[0] and 1 < len(groups) == len(set(groups)) <= len(texts) / 2:
            flag = setting("columns", {"stack": header.text})
            warn(
                f'{table.place} is read as one stack; if "{header.text}" names several, use {flag}'
            )
            repeats = False


def tell_hints_in_names(table: Table, names: list[str], quantities: Mapping[str, int]) -> None:
    """A name such as "washer (x2)" or "hole position" changes no number, and that is said."""
    if "dimension" not in table:
        return
    is_plus_minus = re.search(r"±|\+ ?/? ?-", table.header("tolerance").text)
    may_be_zones = not is_plus_minus and "tolerance_type" not in table
    for at, (name, width) in enumerate(zip(names, table.cells("tolerance"), strict=True)):
        if name not in quantities and _COUNTED.search(name):
            table.note(at, "dimension", "it counts once; several parts go in a column quantity")
        if may_be_zones and str(width)[:1].isdigit() and mention_of("geometric").search(name):
            reading = f'"{name}" is read as ± that; write the full width of a zone as Ø0.2'
            table.note(at, "tolerance", reading)
            may_be_zones = False
