"""`check`: how each column and row of a table is understood, and all its faults."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from tolsel_evo.files.process_table import Inspection, RowsRead
from tolsel_evo.files.routes import Step
from tolsel_evo.files.tables.headers import Header
from tolsel_evo.files.tables.table import NO_COLUMN, Table
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import InputError, TolselWarning
from tolsel_evo.problems.loading import load_definition

Record = dict[str, Any]
READ = "read"
_SIGN_COLUMNS = ("direction", "sensitivity")
_FIELDS = (
    *("row", "status", "stack", "dimension", "process", "after", "machine", "sensitivity"),
    *("quantity", "nominal", "upper", "lower", "unit", "distribution", "cp", "sigma", "mean_shift"),
    "curve",
)


@dataclass(frozen=True)
class TableCheck:
    """What `check` found. `columns` and `rows` are lists that `pandas.DataFrame` accepts.

    Attributes:
        place: The file, and the sheet if it is a workbook. Empty if no table was found.
        columns: Each column's letter (`column`), `header`, `role` and `unit`.
        rows: Each row's number (`row`), `status` and values. `upper` and `lower` are deviations,
            and the costs and times are the row's own, before routes and set-ups.
        notes: What was assumed or left out.
        faults: Everything that must be mended, each with its `place`, `found` and `cure`.
        assembly: What was read, or None if there are faults.
    """

    place: str
    columns: list[Record]
    rows: list[Record]
    notes: list[str]
    faults: list[InputError]
    assembly: Assembly | None


def check(source: Any, **choices: Any) -> TableCheck:
    """Read a table without solving it, and report how it was understood.

    Args:
        source: A table, a problem file, rows or a data frame, as for `load`.
        **choices: Any keywords of `load`.

    Returns:
        The columns, rows, notes and faults. A fault in the input is returned, not raised.

    Examples:
        >>> import tolsel_evo as ts
        >>> found = ts.check([{"Name": "bore", "Size": "Ø25 H7"}, {"Name": "pin", "Size": "tbd"}])
        >>> found.rows[0]["upper"], found.faults[0].place
        (0.021, 'the table, row 2')
    """
    seen, assembly, faults = Inspection(), None, []
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always", TolselWarning)
        try:
            assembly = load_definition(source, inspection=seen, **choices).assembly
        except InputError as error:
            faults = [error]
    notes = list(dict.fromkeys(str(each.message) for each in told))
    if seen.table is None:
        return TableCheck("", [], [], notes, faults, assembly)
    in_cells = [fault for row in seen.table.faults().values() for fault in row]
    if in_cells:
        # The error is then their summary, unless another fault cut the reading short.
        is_summary = all(str(in_cells[0]) in str(each) for each in faults)
        faults = in_cells if is_summary else [*faults, *in_cells]
    rows = _rows(seen.table, seen.rows) if seen.rows else []
    return TableCheck(seen.table.place, _columns(seen.table), rows, notes, faults, assembly)


def _columns(table: Table) -> list[Record]:
    roles = dict.fromkeys(table.headers, "empty") | dict.fromkeys(
        table.unused_columns(), "not used"
    )
    roles |= dict.fromkeys(table.ignored, "ignored") | table.helping
    roles |= {column: role for role, column in table.columns.items()}
    return [
        {
            "column": _letters(table, column),
            "header": "(from the headers)" if column == table.sheet.added else header.text,
            "role": role,
            "unit": header.unit,
        }
        for column, role in sorted(roles.items())
        for header in [table.headers.get(column, Header("", ("", "")))]
    ]


def _letters(table: Table, column: int) -> str:
    """In a sheet that was rearranged, one column may stand for several."""
    homes = {row.moved.get(column, column) for row in table.rows if row.moved} or {column}
    return "" if column == NO_COLUMN else ", ".join(map(table.sheet.column_place, sorted(homes)))


def _rows(table: Table, read: RowsRead) -> list[Record]:
    """Every row under the header, with the fields that any of them has."""
    steps, faulty = {step.at: step for step in read.steps}, table.faults()
    rows: list[Record] = [
        {"row": row.number, "status": "fault" if at in faulty else READ}
        | {name: _plain(value) for name, value in fields.items() if value not in (None, "")}
        for at, row in enumerate(table.rows)
        for fields in _in_each_stack(read, at, steps.get(at))
    ]
    rows += [{"row": n, "status": f"left out: {kind}"} for n, kind in table.left_out.items()]
    rows.sort(key=lambda row: row["row"])
    filled = dict.fromkeys(name for row in rows for name in row)
    names = dict.fromkeys([*(name for name in _FIELDS if name in filled), *filled])
    return [{name: row.get(name) for name in names} for row in rows]


def _in_each_stack(read: RowsRead, at: int, step: Step | None) -> Iterator[Record]:
    name, table, terms = read.dimensions[at], read.table, read.terms
    fields: Record = {"dimension": name, "nominal": read.sizes.nominals.get(name)}
    if read.quantities:
        fields["quantity"] = read.quantities.get(name, 1)
    if band := read.sizes.bands[at]:
        fields["upper"], fields["lower"] = (
            band.offset + band.tolerance,
            band.offset - band.tolerance,
        )
        fields["unit"] = read.sizes.angles.get(name, read.sizes.unit)
    if step:
        process = step.process
        fields |= {
            "process": process.name if "process" in table or not table.is_stack_up else None,
            "after": step.after,
            "machine": "".join(process.machines),
            "distribution": process.distribution if "distribution" in table else None,
            "cp": process.cp,
            "sigma": process.sigma,
            "mean_shift": process.mean_shift,
            "curve": process.curve and process.curve.kind,
        }
        fields |= {n: v for n, v in process.values.items() if not table.has_fault(at, [n])}
    for stack in read.stacks[at]:
        yield fields | {"stack": stack, "sensitivity": terms.stacks[stack][name]}
    if not read.stacks[at]:
        is_stated = table.is_stack_up or terms.negative or table.columns.keys() & _SIGN_COLUMNS
        if is_stated and not terms.stacks:
            value = terms.sensitivities[name]
            fields["sensitivity"] = -abs(value) if name in terms.negative else value
        yield fields


def _plain(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else value
