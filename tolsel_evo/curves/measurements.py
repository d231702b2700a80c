"""A table of measured points: a tolerance and its cost in each row, several rows a process."""

import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from tolsel_evo.curves.fitting import Measured
from tolsel_evo.files.tables.opening import Reading, open_table
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.errors import warn
from tolsel_evo.model.numbers import to_decimal

_NUMBERS = ("time", "nominal", "sensitivity", "mean_shift", "cp", "cpk", "quantity")
_TEXTS = ("direction", "distribution", "machine", "after")

Cells = Sequence[str | Decimal | None]


class Measurements(NamedTuple):
    """`units` has those of tolerance, cost and the other columns, where the table names them."""

    processes: list[Measured]
    units: dict[str, str]


def read_measurements(source: object, reading: Reading | None = None) -> Measurements:
    """From a path, rows or a data frame. Columns such as time and nominal are carried along."""
    wanted = ("dimension", "process", "tolerance", "cost", *_NUMBERS, *_TEXTS)
    table = open_table(source, wanted, ("tolerance", "cost"), reading)
    numbers = {name: table.numbers(name) for name in ("tolerance", "cost")}
    numbers |= {name: table.numbers(name, required=False) for name in _NUMBERS if name in table}
    columns: dict[str, Cells] = {name: each.values for name, each in numbers.items()}
    columns |= {name: table.texts(name) for name in _TEXTS if name in table}
    tolerances, costs = numbers["tolerance"].values, numbers["cost"].values
    unnamed = Path(source).stem if isinstance(source, str | os.PathLike) else "part"
    groups = _groups(table, unnamed)
    for rows in groups.values():
        for at in rows:
            if (each := tolerances[at]) is not None and (each < 0 or (not each and len(rows) > 1)):
                table.refuse(at, "tolerance", "a curve needs tolerances above 0")
    processes = [
        Measured(
            *names,
            tuple(tolerances[at] or Decimal(0) for at in rows),
            tuple(costs[at] or Decimal(0) for at in rows),
            _others(table, names[1], rows, columns),
        )
        for names, rows in groups.items()
    ]
    table.tell_unused()
    table.check()
    return Measurements(processes, {name: each.unit for name, each in numbers.items() if each.unit})


def _groups(table: Table, unnamed: str) -> dict[tuple[str, str], list[int]]:
    """The rows of each process. With one column of names, each name is a dimension of its own."""
    names = [table.texts(n, fill_down=True) for n in ("dimension", "process") if n in table]
    names = names or [[unnamed] * len(table)]
    groups: dict[tuple[str, str], list[int]] = {}
    for at, (dimension, process) in enumerate(zip(names[0], names[-1], strict=True)):
        if not process or not dimension:
            table.refuse(
                at, "process" if "process" in table and dimension else "dimension", "name it"
            )
        groups.setdefault((dimension, process), []).append(at)
    if "dimension" not in table and len(groups) > 1:
        warn(
            f"{table.place} has no dimension column, so each process is a dimension of its own; "
            "add one to make them choices"
        )
    return groups


def _others(
    table: Table, process: str, rows: list[int], columns: Mapping[str, Cells]
) -> dict[str, str | Decimal]:
    found: dict[str, str | Decimal] = {}
    for name in (each for each in (*_NUMBERS, *_TEXTS) if each in columns):
        filled = {at: cell for at in rows if (cell := columns[name][at]) is not None and cell != ""}
        found[name] = next(iter(filled.values()), "")
        differing = [at for at, cell in filled.items() if cell != found[name]]
        if differing and name == "time":
            found[name] = to_decimal(f"{sum(map(Decimal, filled.values())) / len(filled):.6g}")
            warn(f'the time of process "{process}" varies, and a curve has one; its mean is taken')
        elif differing:
            table.refuse(
                differing[0], name, f'process "{process}" has {found[name]} above; keep one'
            )
    return found
