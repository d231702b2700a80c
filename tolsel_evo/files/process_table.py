"""The process table: one row a process, or one row a dimension in a plain stack-up."""

import gc
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from tolsel_evo.files.costing_columns import choose_totals, read_costing
from tolsel_evo.files.dimension_names import dimension_names, tell_doubtful_names
from tolsel_evo.files.directions import Terms, read_terms
from tolsel_evo.files.hints import tell_hints_in_names, tell_likely_columns
from tolsel_evo.files.process_rows import build_dimensions, read_steps
from tolsel_evo.files.roles import settle_roles
from tolsel_evo.files.routes import Step
from tolsel_evo.files.sizes import Sizes, read_sizes
from tolsel_evo.files.stack_columns import read_quantities, read_stacks
from tolsel_evo.files.stack_up_names import stack_up_names
from tolsel_evo.files.tables.headers import COLUMNS, Wanted, key_of, parse_header, usual_name
from tolsel_evo.files.tables.opening import Reading, open_table
from tolsel_evo.files.tables.sheet import Sheet
from tolsel_evo.files.tables.stack_groups import one_below_the_other
from tolsel_evo.files.tables.table import Numbers, Table
from tolsel_evo.files.tables.wide import lengthened
from tolsel_evo.model.assembly import USUAL_CRITERIA, Dimension
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.settings import setting


@dataclass(frozen=True)
class ProcessTable:
    """What a table says.

    Attributes:
        terms: How the dimensions, whose nominals are unsigned, enter the stacks.
        criteria: The criterion's own name for each name that was asked for and found.
        unused: The other headers.
        batch: The batch that all rows agree on, if any.
    """

    dimensions: tuple[Dimension, ...]
    terms: Terms
    has_tolerances: bool
    units: dict[str, str]
    criteria: dict[str, str]
    unused: list[str]
    batch: int | None = None

    @property
    def sensitivities(self) -> dict[str, Decimal]:
        return self.terms.sensitivities


class RowsRead(NamedTuple):
    """How each row was read, faulty or not. `steps` are those that describe a process."""

    table: Table
    dimensions: list[str]
    stacks: list[tuple[str, ...]]
    steps: list[Step]
    sizes: Sizes
    terms: Terms
    quantities: dict[str, int]


@dataclass
class Inspection:
    """Filled in as a table is read, so that it shows how far a faulty one was understood."""

    table: Table | None = None
    rows: RowsRead | None = None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A long table makes millions of objects, and looking for cycles among them is slow."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def read_process_table(
    source: object,
    reading: Reading,
    asked: Sequence[str] = (),
    only_asked: bool = False,
    inspection: Inspection | None = None,
) -> ProcessTable:
    """Read cost, time and tolerance, and the other number columns that are `asked` for.

    With `only_asked`, a time column with gaps is left out unless it is asked for.
    """
    spellings = _spellings(asked)
    others = [name for name in dict.fromkeys(spellings.values()) if name not in USUAL_CRITERIA]
    table = open_table(source, COLUMNS, ["dimension"], reading, others, _reshaped, settle_roles)
    inspection = inspection or Inspection()
    inspection.table = table
    choose_totals(table, table.pointed, others)
    criteria = _found(table, spellings)
    _drop_gaps(table, criteria.values(), only_asked)
    columns = {n: table.numbers(n, False) for n in ("cost", "time", *others) if n in table}
    table.set_aside(others)
    if "curve" in table:
        columns.setdefault("cost", Numbers([None] * len(table), table.header("fixed").unit))
    stacks = read_stacks(table)
    typed = table.texts("dimension", fill_down=True)
    dimensions = dimension_names(table, typed)
    if table.is_stack_up:
        dimensions = stack_up_names(table, dimensions, stacks)
    sizes = read_sizes(table, dimensions, reading.general_tolerance)
    terms = read_terms(table, dimensions, stacks, sizes)
    quantities = read_quantities(table, dimensions)
    costing = read_costing(table, dimensions, columns, others)
    has_tolerances = bool(sizes.source) or "curve" in table
    if not has_tolerances:
        _tell_no_tolerance(table, bool(costing.columns), only_asked)
    steps = read_steps(table, dimensions, sizes, costing)
    table.tell_unused()
    if table.is_stack_up:
        tell_likely_columns(table, bool(sizes.nominals))
        tell_hints_in_names(table, typed, quantities)
    built = build_dimensions(table, dimensions, steps, sizes.nominals, quantities)
    units = {name: each.unit for name, each in costing.columns.items()} | {"tolerance": sizes.unit}
    units = {name: unit for name, unit in units.items() if unit}
    inspection.rows = RowsRead(table, dimensions, stacks, steps, sizes, terms, quantities)
    table.check()
    tell_doubtful_names(table, typed)
    unused = table.unused()
    return ProcessTable(built, terms, has_tolerances, units, criteria, unused, costing.batch)


def _reshaped(sheet: Sheet, wanted: Wanted) -> Sheet:
    return one_below_the_other(lengthened(sheet, wanted), wanted)


def _tell_no_tolerance(table: Table, has_values: bool, only_asked: bool) -> None:
    flag = setting("columns", {"tolerance": "its header"})
    if not has_values:
        table.check()
        table.tell_unused()
        cure = f"add one, or point to it, as in {flag}"
        if "nominal" in table:
            cure += f"; or give a general tolerance, as in {setting('general_tolerance', 'm')}"
        raise InputError(f"{table.place} has no tolerance, cost or time column", cure)
    if not only_asked and table.unused():
        warn(
            f"{table.place} has no tolerance column, so plans are judged without it; "
            f"if one of the unused columns holds it, use {flag}"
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
