"""A table whose columns are known: its cells as names and numbers, and every fault in them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, TypeVar

from tolsel_evo.files.tables.headers import KINDS, LIMITS, SPREAD_COLUMNS, TEXT_COLUMNS, Header
from tolsel_evo.files.tables.quantities import (
    CellError,
    Quantity,
    decimal_marks,
    in_unit,
    parse_quantity,
    reads_either_way,
    settled,
)
from tolsel_evo.files.tables.sheet import Cell, Row, Sheet, Typed, column_letters, listed
from tolsel_evo.files.tables.units import CLOCK, converts, kind_of, likeliest_unit, usual_unit
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.numbers import show, to_decimal
from tolsel_evo.model.settings import setting

NO_COLUMN = -2
_MOST_FAULTS = 200
_LONGEST_SHOWN = 60
_DITTO = {"", '"', "〃"}

Read = TypeVar("Read")
Parser = Callable[[str, str, str], tuple[Quantity, ...]]


class Numbers(NamedTuple):
    """A column in one unit. A cell that is empty or faulty is None."""

    values: list[Decimal | None]
    unit: str


def _one_quantity(text: str, mark: str, unit: str) -> tuple[Quantity, ...]:
    return (parse_quantity(text, mark, unit),)


def of_kind(name: str, cell: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """A cost in minutes is a slip. In a column of times, though, `2 m` is two minutes."""
    for each in cell:
        if (name, each.unit) == ("time", "m"):
            return (each._replace(unit="min"),)
        if each.unit and (kind := kind_of(each.unit)) and kind not in KINDS.get(name, (kind,)):
            raise CellError(f"enter it as {KINDS[name][0]}, not as {kind}")
    return cell


class Table:
    """Data rows, counted from 0. Reading collects faults; `check` raises them all at once.

    Attributes:
        columns: The column of each role.
        pointed: The roles whose columns the user chose.
        ignored: The columns that the user has left out.
        helping: Further columns that go into a role, such as the part that a feature is on.
        left_out: Why each other row under the header is no data, by its number.
        is_stack_up: Whether each row is a dimension, with no processes to choose from.
    """

    def __init__(
        self,
        sheet: Sheet,
        headers: Mapping[int, Header],
        columns: Mapping[str, int],
        rows: list[Row],
        mark: str = "",
    ) -> None:
        self.place, self.rows, self.sheet, self.headers = sheet.place, rows, sheet, headers
        self.columns = dict(columns)
        self.pointed: set[str] = set()
        self.ignored: set[int] = set()
        self.helping: dict[int, str] = {}
        self.left_out: dict[int, str] = {}
        self.is_stack_up = False
        self._mark = mark
        self._faults: dict[tuple[int, int], tuple[str, str, str]] = {}
        self._noted: set[tuple[str, str]] = set()
        self._cells: dict[int, list[Cell]] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def header(self, name: str) -> Header:
        return self.headers[self.columns[name]] if name in self else Header("", ("", ""))

    def cells(self, name: str) -> list[Cell]:
        """A column's cells. Empty ones, and all those of a missing column, are `""`."""
        if name not in self:
            return [""] * len(self)
        column = self.columns[name]
        if column not in self._cells:
            self._cells[column] = [row.cells.get(column, "") for row in self.rows]
        return list(self._cells[column])

    def add_column(self, name: str, header: str, cells: Sequence[Cell]) -> None:
        """Add a column that the sheet itself doesn't have."""
        self.columns[name] = column = NO_COLUMN
        self.headers = {**self.headers, column: Header(header, ("", ""))}
        self._cells[column] = list(cells)

    def set_aside(self, criteria: Iterable[str]) -> None:
        """Keep the columns of these criteria from being read for a role of the same name."""
        for name in criteria:
            if name in self and name in (*SPREAD_COLUMNS, *LIMITS, "quantity", "grade", "zone"):
                self.helping[self.columns.pop(name)] = name

    def surroundings(self) -> list[str]:
        """The texts of the rows that are no data: titles, remarks and the header."""
        data = {row.number for row in self.rows}
        others = (row for row in self.sheet.rows if row.number not in data)
        return [" ".join(map(str, row.cells.values())) for row in others]

    def cell_place(self, at: int, name: str) -> str:
        if self.columns.get(name, NO_COLUMN) == NO_COLUMN:
            return f"{self.place}, row {self.rows[at].number}"
        row, column = self.rows[at], self.columns[name]
        return self.sheet.cell_place(row.number, (row.moved or {}).get(column, column))

    def fault(self, at: int, name: str, found: str, cure: str = "") -> None:
        """Record what is wrong with a cell, unless something already is."""
        key = at, self.columns.get(name, -1)
        self._faults.setdefault(key, (self.cell_place(at, name), found, cure))

    def refuse(self, at: int, name: str, cure: object) -> None:
        """Record a fault as: cost is "tbd"; enter a number."""
        self.fault(at, name, self._quoted(at, name), str(cure))

    def note(self, at: int, name: str, message: str) -> None:
        """Say how a cell was read, once for each column and message."""
        if (name, message) not in self._noted:
            self._noted.add((name, message))
            warn(f"{self.cell_place(at, name)}: {self._quoted(at, name)}; {message}")

    @property
    def has_faults(self) -> bool:
        return bool(self._faults)

    @property
    def is_full(self) -> bool:
        """Whether more faults would only be counted, so that costly ones may go unworded."""
        return len(self._faults) > _MOST_FAULTS

    def has_fault(self, at: int, names: Sequence[str]) -> bool:
        return any((at, self.columns[name]) in self._faults for name in names if name in self)

    def faults(self) -> dict[int, list[InputError]]:
        """Every fault so far, by row and in the order of the sheet."""
        found: dict[int, list[InputError]] = {}
        for fault, at in {self._faults[key]: key[0] for key in sorted(self._faults)}.items():
            found.setdefault(at, []).append(InputError(*fault[1:], place=fault[0]))
        return found

    def check(self) -> None:
        """Raise every fault so far."""
        errors = [error for row in self.faults().values() for error in row]
        if len(errors) > 1:
            more = [f"and {len(errors) - _MOST_FAULTS} more"] * (len(errors) > _MOST_FAULTS)
            lines = [f"{len(errors)} cells need mending:", *map(str, errors[:_MOST_FAULTS]), *more]
            raise InputError("\n  ".join(lines))
        if errors:
            raise errors[0]

    def spare(self) -> dict[int, Header]:
        """The columns that aren't read, but for those that the user has left out."""
        used = {*self.columns.values(), *self.ignored, *self.helping}
        return {at: self.headers[at] for at in sorted(self.headers) if at not in used}

    def unused(self) -> list[str]:
        return [header.text for header in self.spare().values()]

    def unused_columns(self) -> list[int]:
        """The columns that hold something and aren't read, with or without a header."""
        filled: set[int] = set().union(*(row.cells for row in self.rows))
        return sorted(filled - {*self.columns.values(), *self.ignored, *self.helping})

    def tell_unused(self) -> None:
        columns = self.unused_columns()
        names = [
            f'"{self.headers[at].text}"'
            if at in self.headers
            else f"{column_letters(at)} (no header)"
            for at in columns
        ]
        if names:
            shown = ", ".join(names) if len(names) < _LONGEST_SHOWN else listed(names)
            first = self.headers[columns[0]].text if columns[0] in self.headers else None
            flag = setting("ignore", first or column_letters(columns[0]))
            warn(f"{self.place}: columns not used: {shown}; {flag} leaves one out without a note")

    def texts(self, name: str, fill_down: bool = False) -> list[str]:
        """Names as typed. With `fill_down`, an empty cell or a ditto mark repeats the one above."""
        if name not in self:
            return [""] * len(self)
        cells = self.cells(name)
        if Typed in map(type, cells):
            for at, cell in enumerate(cells):
                if isinstance(cell, Typed) and cell.value is None:
                    tell = self.refuse if cell.text.startswith(("=", "#")) else self.note
                    tell(at, name, cell.remark)
        texts = list(map(str, cells))
        if fill_down and not _DITTO.isdisjoint(texts):
            for at in range(1, len(texts)):
                if texts[at] in _DITTO:
                    texts[at] = texts[at - 1]
        return texts

    def parsed(
        self,
        name: str,
        parse: Callable[[str, str, str], Read],
        typed: Callable[[Quantity], Read],
        empty: Read,
    ) -> list[Read]:
        """What each cell holds. Equal cells are read once, and share the result.

        `parse` takes a text, the decimal mark and the header's unit; `typed` takes a stored number.
        Both may raise `CellError`, and such a cell is recorded as a fault and read as `empty`.
        """
        if name not in self:
            return [empty] * len(self)
        header, mark, cells = self.header(name), self._mark_for(name), self.cells(name)
        unit = header.unit or header.aside
        known: dict[Cell, Read] = dict.fromkeys(cells, empty)
        errors = {}
        for cell in filter(None, known):
            try:
                if isinstance(cell, str):
                    known[cell] = parse(cell, mark, unit)
                else:
                    known[cell] = typed(self._typed(name, cell))
            except CellError as error:
                errors[cell] = str(error)
        for at, cell in enumerate(cells if errors else ()):
            if cell in errors:
                self.refuse(at, name, errors[cell])
        return list(map(known.__getitem__, cells))

    def quantities(self, name: str, parse: Parser = _one_quantity) -> list[tuple[Quantity, ...]]:
        """What each cell holds, in the unit that it names. Empty and faulty cells hold nothing."""
        return self.parsed(
            name,
            lambda text, mark, unit: of_kind(name, parse(text, mark, unit)),
            lambda quantity: of_kind(name, (quantity,)),
            (),
        )

    def numbers(self, name: str, required: bool = True) -> Numbers:
        """A column of single numbers. If `required`, an empty cell is a fault."""
        cells, header = self.quantities(name), self.header(name)
        unit = header.unit
        values: list[Decimal | None] = [cell[0].value if cell else None for cell in cells]
        if named := [at for at, cell in enumerate(cells) if cell and cell[0].unit]:
            unit = unit or self.shared_unit(name, [each for cell in cells for each in cell])
        for at in named:
            if cells[at][0].unit == CLOCK and ":" not in header.text:
                parts = "hours and minutes" if unit == "h" else "minutes and seconds"
                self.note(at, name, f"such times are read as {parts}, unlike 1:30:00")
            values[at] = self.converted(at, name, cells[at][0], unit)
        for at, cell in enumerate(cells if required else ()):
            if not cell:
                self.refuse(at, name, "enter a number or remove the row")
        return Numbers(values, unit or (header.aside if name not in ("cost", "time") else ""))

    def converted(self, at: int, name: str, quantity: Quantity, unit: str) -> Decimal | None:
        if not quantity.unit or quantity.unit == self.header(name).aside:
            return quantity.value
        try:
            return in_unit(quantity, unit)
        except CellError as error:
            self.refuse(at, name, error)
            return None

    def shared_unit(self, name: str, quantities: Sequence[Quantity], likely: str = "") -> str:
        """The unit of a column whose header names none. Bare numbers are in `likely`, if given."""
        aside = self.header(name).aside
        bare = [each.value for each in quantities if not each.unit]
        named = [settled(each, "") for each in quantities if each.unit not in ("", aside)]
        units = list(dict.fromkeys(unit for _, unit in named))
        if not units or (bare and likely):
            return likely
        if bare:
            unit = likeliest_unit(bare, named)
        else:
            unit = usual_unit(units[0]) if len(units) > 1 else units[0]
        could_differ = any(converts(unit, other) for other in ("mm", "min", "kg", "J", "%"))
        if could_differ and (bare or len(units) > 1 or unit != usual_unit(unit)):
            warn(
                f"{self.place}: the header of {name} names no unit, so the column, its bare "
                f'numbers and any limit are read in {unit}; head it "{name} ({unit})" to settle it'
            )
        return unit

    def _typed(self, name: str, cell: Typed) -> Quantity:
        if cell.value is None:
            raise CellError(cell.remark)
        if cell.remark and self.header(name).unit != "h" and (name, cell.remark) not in self._noted:
            self.note(self.cells(name).index(cell), name, cell.remark)
        try:
            return Quantity(to_decimal(cell.value), cell.unit, "-" * (cell.value < 0))
        except InputError as error:
            raise CellError(error.cure) from None

    def _mark_for(self, name: str) -> str:
        """The decimal mark of a column: its own cells tell, or else the other columns do."""
        texts = {cell for cell in set(self.cells(name)) if isinstance(cell, str)}
        unclear = [text for text in texts if reads_either_way(text)]
        if self._mark or not unclear:
            return self._mark
        own = set().union(*map(decimal_marks, texts))
        marks = own or self._all_marks
        has_comma = any("," in text for text in unclear)
        if not marks:
            # Where semicolons part the cells, 1.250 is as likely to be over a thousand.
            return "" if has_comma or self.sheet.separator == ";" else "."
        if len(marks) > 1:
            return ""
        (mark,) = marks
        thousands = {text for text in unclear if mark not in text}
        if thousands and not own:
            at, text = next(each for each in enumerate(self.cells(name)) if each[1] in thousands)
            try:
                value = show(parse_quantity(str(text), mark).value)
            except CellError:
                return mark
            self.note(at, name, f'it is read as {value}, since other columns have decimal "{mark}"')
        return mark

    @cached_property
    def _all_marks(self) -> set[str]:
        names = self.columns.keys() - TEXT_COLUMNS
        texts = {cell for name in names for cell in self.cells(name) if isinstance(cell, str)}
        return set().union(*map(decimal_marks, texts))

    def _quoted(self, at: int, name: str) -> str:
        text = str(self.rows[at].cells.get(self.columns.get(name, -1), ""))
        shown = text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."
        return f'{name} is "{shown}"' if text else f"{name} is empty"
