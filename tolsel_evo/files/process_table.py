"""The process table: one row a process, or one row a dimension in a plain stack-up."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tolsel_evo.files.costing_columns import Costing, choose_totals, read_costing
from tolsel_evo.files.dimension_names import dimension_names, tell_doubtful_names
from tolsel_evo.files.directions import read_sensitivities
from tolsel_evo.files.process_rows import curve_rows, read_processes
from tolsel_evo.files.routes import Position, Step, is_none, join_routes, size_of
from tolsel_evo.files.sizes import Sizes, read_sizes
from tolsel_evo.files.step_numbers import read_positions
from tolsel_evo.files.tables.headers import (
    COSTING_COLUMNS,
    CURVE_COLUMNS,
    DEVIATIONS,
    key_of,
    parse_header,
    usual_name,
)
from tolsel_evo.files.tables.opening import Reading, open_table
from tolsel_evo.files.tables.sheet import MOST_ROWS, Row, rows_named
from tolsel_evo.files.tables.table import Numbers, Table
from tolsel_evo.files.tables.wide import lengthened
from tolsel_evo.model.assembly import USUAL_CRITERIA, Dimension
from tolsel_evo.model.errors import InputError, warn

_COLUMNS = (
    *("dimension", "process", "tolerance", "cost", "time", "nominal", "sensitivity", "direction"),
    *(*DEVIATIONS, "unit", "distribution", "mean_shift", "machine", "after", "curve"),
    *CURVE_COLUMNS,
    *COSTING_COLUMNS,
)
_TOLERANCE_COLUMNS = ("tolerance", "plus", "upper", "curve")


@dataclass(frozen=True)
class ProcessTable:
    """What a table says.

    Nominals are unsigned; `negative` has those that had a minus. `criteria` maps each name that
    was asked for and found to the criterion's own name. `unused` has the other headers.
    `batch` is the one that all rows agree on, if any.
    """

    dimensions: tuple[Dimension, ...]
    sensitivities: dict[str, Decimal]
    negative: dict[str, Decimal]
    has_tolerances: bool
    units: dict[str, str]
    criteria: dict[str, str]
    unused: list[str]
    batch: int | None = None


def read_process_table(
    source: object, reading: Reading, asked: Sequence[str] = (), only_asked: bool = False
) -> ProcessTable:
    """Read cost, time and tolerance, and the other number columns that are `asked` for.

    With `only_asked`, a time column with gaps is left out unless it is asked for.
    """
    spellings = _spellings(asked)
    others = [name for name in dict.fromkeys(spellings.values()) if name not in USUAL_CRITERIA]
    table = open_table(source, _COLUMNS, ["dimension"], reading, others, lengthened)
    given = {usual_name(name) or name for name in reading.columns}
    choose_totals(table, given, others)
    criteria = _found(table, spellings)
    _drop_gaps(table, criteria.values(), only_asked)
    typed = table.texts("dimension", fill_down=True)
    dimensions = dimension_names(table, typed, "dimension" in given)
    sizes = read_sizes(table, dimensions)
    sensitivities = read_sensitivities(table, dimensions)
    columns = {
        name: table.numbers(name, False) for name in ("cost", "time", *others) if name in table
    }
    if "curve" in table:
        columns.setdefault("cost", Numbers([None] * len(table), table.header("fixed").unit))
    costing = read_costing(table, dimensions, columns, others)
    columns = costing.columns
    positions = read_positions(table, dimensions, "step" in given)
    has_tolerances = any(name in table for name in _TOLERANCE_COLUMNS)
    table.tell_unused()
    if not columns and not has_tolerances:
        raise InputError(
            f"{table.place} has no tolerance, cost or time column",
            'add one, or point to it, as in --column tolerance="its header"',
        )
    if not has_tolerances and not only_asked and table.unused():
        warn(
            f"{table.place} has no tolerance column, so plans are judged without it; "
            'if one of the unused columns holds it, use --column tolerance="its header"'
        )
    rows = _process_rows(table, dimensions, sizes, costing, positions, has_tolerances)
    built = _dimensions(table, rows, sizes)
    table.check()
    tell_doubtful_names(table, typed)
    units = {name: column.unit for name, column in columns.items()} | {"tolerance": sizes.unit}
    return ProcessTable(
        built,
        sensitivities,
        {name: nominal for name, nominal in sizes.nominals.items() if nominal < 0},
        has_tolerances,
        {name: unit for name, unit in units.items() if unit},
        criteria,
        table.unused(),
        costing.batch,
    )


def _spellings(asked: Iterable[str]) -> dict[str, str]:
    """`Cost` is cost, and `Energy` and `energy` are one criterion, spelt as it first was."""
    first = {name: name for name in USUAL_CRITERIA}
    return {name: first.setdefault(key_of(name) or name, name) for name in asked}


def _found(table: Table, spellings: dict[str, str]) -> dict[str, str]:
    """A criterion may also be asked for by the header that it has in this table."""
    headed = {key: n for n in USUAL_CRITERIA if n in table for key in table.header(n).keys}
    found = {}
    for asked, name in spellings.items():
        if name in table or name in USUAL_CRITERIA:
            found[asked] = name
        elif key := next(filter(headed.__contains__, parse_header(asked).keys), None):
            found[asked] = headed[key]
        elif usual_name(asked) == "tolerance":
            found[asked] = "tolerance"
    return found


def _drop_gaps(table: Table, asked: Collection[str], only_asked: bool) -> None:
    """A column that nothing asks for may be empty, and the time may have gaps."""
    for name in USUAL_CRITERIA:
        if name in table and name not in asked:
            cells = table.cells(name)
            if not any(cells) or (name == "time" and only_asked and not all(cells)):
                if any(cells):
                    table.note(cells.index(""), name, "nothing asks for it, so it is left out")
                del table.columns[name]


def _process_rows(
    table: Table,
    dimensions: list[str],
    sizes: Sizes,
    costing: Costing,
    positions: list[Position | None],
    has_tolerances: bool,
) -> dict[str, list[Step]]:
    """The rows of each dimension, without those that only carry its name and its nominal."""
    columns = costing.columns
    names = _process_names(table, dimensions, bool(columns))
    values = {name: column.values for name, column in columns.items()}
    processes = read_processes(table, names, sizes, values)
    afters, is_curve = table.texts("after"), curve_rows(table)
    tolerance = next((name for name in _TOLERANCE_COLUMNS[:3] if name in table), "tolerance")
    own = {table.columns.get(name) for name in ("process", tolerance, *columns)}
    rows: dict[str, list[Step]] = {}
    for at, (dimension, process) in enumerate(zip(dimensions, processes, strict=True)):
        if not dimension:
            table.refuse(at, "dimension", "enter its name")
        if _heads_group(table, at, own):
            continue
        if not process.name:
            table.refuse(at, "process", "enter its name, or remove the row")
        lacks = has_tolerances and process.tolerance is None and not is_curve[at]
        step = Step(at, costing.attach(at, process), afters[at], positions[at])
        if lacks and not step.is_on_the_way and not table.has_fault(at, ("tolerance", *DEVIATIONS)):
            table.refuse(at, tolerance, "enter a number or remove the row")
        for name, column in values.items():
            value = column[at]
            if value is None and not (is_curve[at] and name == "cost"):
                table.refuse(at, name, "enter a number or remove the row")
            elif value and value < 0 and name in USUAL_CRITERIA:
                table.refuse(at, name, "enter 0 or more")
        rows.setdefault(dimension, []).append(step)
    return rows


def _heads_group(table: Table, at: int, own: set[int | None]) -> bool:
    """Whether a row has nothing of a process, and names the dimension of the rows below it."""
    following: list[Row] = table.rows[at + 1 : at + 2]
    name = table.columns["dimension"]
    cells = table.rows[at].cells
    return (
        "process" in table
        and name in cells
        and own.isdisjoint(cells)
        and any(row.cells.get(name, cells[name]) == cells[name] for row in following)
    )


def _process_names(table: Table, dimensions: list[str], has_values: bool) -> list[str]:
    """With no process column, a dimension's rows are numbered."""
    if "process" in table:
        return table.texts("process")
    seen: Counter[str] = Counter()
    names = []
    for at, dimension in enumerate(dimensions):
        seen[dimension] += 1
        names.append(str(seen[dimension]))
        if seen[dimension] > 1 and not has_values and "curve" not in table:
            cure = "with no process or cost column each row is a dimension, so give it its own name"
            table.refuse(at, "dimension", cure)
    if len(seen) < len(dimensions) and not table.has_faults:
        warn(
            f"{table.place} has no process column, so each dimension's rows are its processes "
            '1, 2, ...; name them with --column process="its header"'
        )
    return names


def _dimensions(table: Table, rows: dict[str, list[Step]], sizes: Sizes) -> tuple[Dimension, ...]:
    built, room = [], MOST_ROWS
    repeats: list[int] = []
    for name, steps in rows.items():
        processes = join_routes(table, _distinct(table, name, steps, repeats), room)
        room -= sum(map(size_of, processes))
        if not table.has_faults:
            nominal = sizes.nominals.get(name)
            built.append(Dimension(name, tuple(processes), nominal and abs(nominal)))
    if repeats:
        warn(f"{table.place}: left out, as an exact repeat: {rows_named(sorted(repeats))}")
    return tuple(built)


def _distinct(table: Table, dimension: str, steps: list[Step], repeats: list[int]) -> list[Step]:
    """Each process once. The numbers of the rows that only repeat one are added to `repeats`."""
    first: dict[tuple[str, str, Position | None], Step] = {}
    names = {step.process.name for step in steps}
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
                "process",
                f'row {table.rows[kept.at].number} lists it for "{dimension}" too, with different '
                "values; remove one of the two rows, or give each its own name",
            )
    return list(first.values())
