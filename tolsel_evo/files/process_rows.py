"""One process for each row of a table, and the dimensions that they make up."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from itertools import repeat
from typing import Any

from tolsel_evo.files.costing_columns import Costing
from tolsel_evo.files.curve_columns import curve_rows, read_curves
from tolsel_evo.files.deviation_columns import Band
from tolsel_evo.files.routes import Position, Step, is_none, join_routes, size_of
from tolsel_evo.files.sizes import SIZE_COLUMNS, Sizes
from tolsel_evo.files.spread_columns import read_spreads
from tolsel_evo.files.step_numbers import read_positions
from tolsel_evo.files.tables.sheet import MOST_ROWS, rows_named
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.assembly import USUAL_CRITERIA, Dimension, Process, renamed
from tolsel_evo.model.curve import Curve
from tolsel_evo.model.errors import warn
from tolsel_evo.model.settings import setting

_ZERO = Decimal(0)
_ENTER = "enter a number or remove the row"


def read_steps(table: Table, dimensions: list[str], sizes: Sizes, costing: Costing) -> list[Step]:
    """The rows that describe a process. A faulty cell is recorded, and read as empty."""
    positions = read_positions(table, dimensions, "step" in table.pointed)
    names = _process_names(table, dimensions)
    processes = _processes(table, dimensions, names, sizes, costing)
    if costing.operations:
        processes = [costing.attach(at, process) for at, process in enumerate(processes)]
    steps = list(map(Step, range(len(table)), processes, table.texts("after"), positions))
    # Only a row with a gap, or with a negative number, needs a closer look.
    doubtful = {at for at, band in enumerate(sizes.bands) if not band}
    doubtful = doubtful if sizes.source or "curve" in table else set()
    doubtful.update(at for each in (dimensions, names) for at, text in enumerate(each) if not text)
    for column in costing.columns.values():
        doubtful.update(at for at, value in enumerate(column.values) if value is None or value < 0)
    is_curve, counts = curve_rows(table), Counter(dimensions if doubtful else ())
    no_process = set()
    for at in sorted(doubtful):
        if not dimensions[at]:
            table.refuse(at, "dimension", "enter its name")
        if counts[dimensions[at]] > 1 and _only_names_dimension(table, at, sizes, costing):
            no_process.add(at)
            counts[dimensions[at]] -= 1
        else:
            _refuse_gaps(table, steps[at], sizes, costing, is_curve[at])
    return [step for step in steps if step.at not in no_process] if no_process else steps


def build_dimensions(
    table: Table,
    dimensions: list[str],
    steps: list[Step],
    nominals: Mapping[str, Decimal],
    quantities: Mapping[str, int],
) -> tuple[Dimension, ...]:
    """`dimensions` has each row's name. None is built if the table has faults."""
    rows: dict[str, list[Step]] = {}
    for step in steps:
        rows.setdefault(dimensions[step.at], []).append(step)
    built, room = [], MOST_ROWS
    repeats: list[int] = []
    for name, own in rows.items():
        processes = join_routes(table, _distinct(table, name, own, repeats), room)
        room -= sum(map(size_of, processes))
        quantity = quantities.get(name, 1)
        if quantity > 1 and processes and processes[0].values:
            processes = [process.times(quantity) for process in processes]
        if not table.has_faults:
            built.append(Dimension(name, tuple(processes), nominals.get(name), quantity))
    if repeats and "stack" not in table:
        warn(
            f"{table.place}: left out, as an exact repeat: {rows_named(sorted(repeats))}; "
            "several like parts go in a column headed quantity"
        )
    return tuple(built)


def _processes(
    table: Table, dimensions: list[str], names: list[str], sizes: Sizes, costing: Costing
) -> list[Process]:
    curves, spreads = read_curves(table, names, sizes), read_spreads(table, sizes, dimensions)
    criteria = list(costing.columns)
    columns = ([value or _ZERO for value in each.values] for each in costing.columns.values())
    rows = zip(*columns, strict=True) if criteria else repeat((), len(table))
    values = [dict(zip(criteria, row, strict=True)) for row in rows]
    for at, curve in enumerate(curves if "curve" in table else ()):
        if curve and values[at].setdefault("cost", _ZERO):
            table.note(at, "cost", "on a curve's row that is added to the curve's own cost")
        if curve and spreads.sigma[at] is not None:
            table.refuse(at, "std_dev", "a curve has no one tolerance, so give its Cp instead")
            spreads.sigma[at] = None

    @cache
    def unnamed(
        _: int, band: Band | None, machine: str, curve: Curve | None, *spread: Any
    ) -> Process:
        """Rows repeat their tolerances and machines, so each combination is checked once."""
        tolerance, offset = (band.tolerance, band.offset) if band else (None, _ZERO)
        distribution, shift, cp, sigma = spread
        machines = () if is_none(machine) else (machine,)
        return Process(
            "", tolerance, {}, offset, distribution, shift, machines, (), curve, cp, sigma
        )

    # Equal cells share a band, and its identity keeps 0.10 apart from 0.1.
    kinds = map(
        unnamed, map(id, sizes.bands), sizes.bands, table.texts("machine"), curves, *spreads
    )
    return list(map(renamed, kinds, names, values))


def _refuse_gaps(table: Table, step: Step, sizes: Sizes, costing: Costing, is_curve: bool) -> None:
    at, process = step.at, step.process
    if not process.name:
        table.refuse(at, "process", "enter its name, or remove the row")
    lacks = (sizes.source or "curve" in table) and process.tolerance is None and not is_curve
    if lacks and not step.is_on_the_way and not table.has_fault(at, SIZE_COLUMNS):
        source = sizes.source or "tolerance"
        if source in ("nominal", "size"):
            table.refuse(at, source, "add its tolerance, as in 20 ±0.1, or ±0 if it is exact")
        elif table.is_stack_up and table.columns.get("nominal") in table.rows[at].cells:
            general = setting("general_tolerance", "m")
            table.refuse(at, source, f"enter a number, or 0, or give a general one: {general}")
        else:
            table.refuse(at, source, _ENTER)
    for name, column in costing.columns.items():
        value = column.values[at]
        if value is None and not (is_curve and name == "cost"):
            table.refuse(at, name, _ENTER)
        elif value and value < 0 and name in USUAL_CRITERIA:
            table.refuse(at, name, "enter 0 or more")


def _only_names_dimension(table: Table, at: int, sizes: Sizes, costing: Costing) -> bool:
    """Whether a row heads the processes below it, or only puts its dimension in another stack."""
    cells, name = table.rows[at].cells, table.columns["dimension"]
    roles = ("process", *costing.columns, *([sizes.source] * (sizes.source != "nominal")))
    if name not in cells or any(table.columns.get(role) in cells for role in roles):
        return False
    following = table.rows[at + 1 : at + 2]
    heads = any(row.cells.get(name, cells[name]) == cells[name] for row in following)
    return "stack" in table or ("process" in table and heads)


def _process_names(table: Table, dimensions: list[str]) -> list[str]:
    """With no process column, a dimension's rows are numbered."""
    if table.is_stack_up:
        return [name or "1" for name in table.texts("process")]
    if "process" in table:
        return table.texts("process")
    seen: Counter[tuple[str, str]] = Counter()
    names = []
    for key in zip(dimensions, table.texts("stack", fill_down=True), strict=True):
        seen[key] += 1
        names.append(str(seen[key]))
    if len(seen) < len(dimensions) and not table.has_faults:
        warn(
            f"{table.place} has no process column, so each dimension's rows are its processes "
            f"1, 2, ...; name them with {setting('columns', {'process': 'its header'})}"
        )
    return names


def _distinct(table: Table, dimension: str, steps: list[Step], repeats: list[int]) -> list[Step]:
    """Each process once. The numbers of the rows that only repeat one are added to `repeats`."""
    names = {step.process.name for step in steps}
    if len(names) == len(steps) and "after" not in table:
        return steps
    first: dict[tuple[str, str, Position | None], Step] = {}
    for step in steps:
        if step.after not in names and is_none(step.after):
            step = step._replace(after="")
        kept = first.setdefault((step.process.name, step.after, step.position), step)
        if kept is step or not step.process.name:
            continue
        if kept.process == step.process:
            repeats.append(table.rows[step.at].number)
        else:
            table.refuse(
                step.at,
                "process" if "process" in table else "dimension",
                f'row {table.rows[kept.at].number} lists it for "{dimension}" too, with different '
                "values; remove one of the two rows, or give each its own name",
            )
    return list(first.values())
