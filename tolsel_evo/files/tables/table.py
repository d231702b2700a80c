"""A table whose columns are known: its cells as names and numbers, and every fault in them."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from tolsel_evo.files.tables.headers import KINDS, TEXT_COLUMNS, Header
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

_MOST_FAULTS = 200
_LONGEST_SHOWN = 60

Parser = Callable[[str, str, str], tuple[Quantity, ...]]


class Numbers(NamedTuple):
    """A column in one unit. A cell that is empty or faulty is None."""

    values: list[Decimal | None]
    unit: str


def _one_quantity(text: str, mark: str, unit: str) -> tuple[Quantity, ...]:
    return (parse_quantity(text, mark, unit),)


def _of_kind(name: str, cell: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """A cost in minutes is a slip. In a column of times, though, `2 m` is two minutes."""
    if name == "time" and cell[0].unit == "m":
        return (cell[0]._replace(unit="min"),)
    for kind in (kind_of(each.unit) for each in cell if each.unit):
        if kind and kind not in KINDS.get(name, (kind,)):
            raise CellError(f"enter it as {KINDS[name][0]}, not as {kind}")
    return cell


class Table:
    """Data rows, counted from 0. Reading collects faults; `check` raises them all at once."""

    def __init__(
        self,
        sheet: Sheet,
        headers: Mapping[int, Header],
        columns: Mapping[str, int],
        rows: list[Row],
        mark: str = "",
    ) -> None:
        self.place, self.rows = sheet.place, rows
        self.columns = dict(columns)
        self.ignored: set[int] = set()
        self._sheet, self._headers, self._mark = sheet, headers, mark
        self._faults: dict[tuple[int, int], str] = {}
        self._noted: set[tuple[str, str]] = set()

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def header(self, name: str) -> Header:
        return self._headers[self.columns[name]] if name in self else Header("", ("", ""))

    def cells(self, name: str) -> list[Cell]:
        """A column's cells. Empty ones, and all those of a missing column, are `""`."""
        if name not in self:
            return [""] * len(self)
        column = self.columns[name]
        return [row.cells.get(column, "") for row in self.rows]

    def cell_place(self, at: int, name: str) -> str:
        if name not in self:
            return f"{self.place}, row {self.rows[at].number}"
        row, column = self.rows[at], self.columns[name]
        return self._sheet.cell_place(row.number, (row.moved or {}).get(column, column))

    def fault(self, at: int, name: str, message: str) -> None:
        """Record what is wrong with a cell, unless something already is."""
        key = at, self.columns.get(name, -1)
        self._faults.setdefault(key, f"{self.cell_place(at, name)}: {message}")

    def refuse(self, at: int, name: str, cure: object) -> None:
        """Record a fault as: cost is "tbd"; enter a number."""
        self.fault(at, name, f"{self._quoted(at, name)}; {cure}")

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

    def check(self) -> None:
        """Raise every fault so far, in the order of the sheet."""
        lines = list(dict.fromkeys(self._faults[key] for key in sorted(self._faults)))
        if len(lines) > 1:
            more = [f"and {len(lines) - _MOST_FAULTS} more"] * (len(lines) > _MOST_FAULTS)
            lines = [f"{len(lines)} cells need mending:", *lines[:_MOST_FAULTS], *more]
        if lines:
            raise InputError("\n  ".join(lines))

    def spare(self) -> dict[int, Header]:
        """The columns that aren't read, but for those that the user has left out."""
        used = {*self.columns.values(), *self.ignored}
        return {at: self._headers[at] for at in sorted(self._headers) if at not in used}

    def unused(self) -> list[str]:
        return [header.text for header in self.spare().values()]

    def tell_unused(self) -> None:
        filled = {at for row in self.rows for at in row.cells} - self._headers.keys() - self.ignored
        names = [f'"{text}"' for text in self.unused()]
        names += [f"{column_letters(at)} (no header)" for at in sorted(filled)]
        if names:
            shown = ", ".join(names) if len(names) < _LONGEST_SHOWN else listed(names)
            warn(f"{self.place}: columns not used: {shown}")

    def texts(self, name: str, fill_down: bool = False) -> list[str]:
        """Names as typed. With `fill_down`, an empty cell or a ditto mark repeats the one above."""
        if name not in self:
            return [""] * len(self)
        texts: list[str] = []
        for at, cell in enumerate(self.cells(name)):
            if isinstance(cell, Typed) and cell.value is None:
                if cell.text.startswith(("=", "#")):
                    self.refuse(at, name, cell.remark)
                else:
                    self.note(at, name, cell.remark)
            repeats = fill_down and texts and cell in ("", '"', "〃")
            texts.append(texts[-1] if repeats else str(cell))
        return texts

    def quantities(self, name: str, parse: Parser = _one_quantity) -> list[tuple[Quantity, ...]]:
        """What each cell holds, in the unit that it names. Empty and faulty cells hold nothing."""
        header, mark = self.header(name), self._mark_for(name)
        known: dict[Cell, tuple[Quantity, ...] | CellError] = {"": ()}
        found = []
        for at, cell in enumerate(self.cells(name)):
            if cell not in known:
                try:
                    known[cell] = _of_kind(
                        name,
                        parse(cell, mark, header.unit or header.aside)
                        if isinstance(cell, str)
                        else (self._typed(at, name, cell),),
                    )
                except CellError as error:
                    known[cell] = error
            read = known[cell]
            if isinstance(read, CellError):
                self.refuse(at, name, read)
                read = ()
            found.append(read)
        return found

    def numbers(self, name: str, required: bool = True) -> Numbers:
        """A column of single numbers. If `required`, an empty cell is a fault."""
        cells = self.quantities(name)
        header = self.header(name)
        unit = header.unit or self.shared_unit(name, [each for cell in cells for each in cell])
        values: list[Decimal | None] = []
        for at, cell in enumerate(cells):
            if cell and cell[0].unit == CLOCK and ":" not in header.text:
                parts = "hours and minutes" if unit == "h" else "minutes and seconds"
                self.note(at, name, f"such times are read as {parts}, unlike 1:30:00")
            values.append(self.converted(at, name, cell[0], unit) if cell else None)
            if required and not cell:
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

    def _typed(self, at: int, name: str, cell: Typed) -> Quantity:
        if cell.value is None:
            raise CellError(cell.remark)
        if cell.remark and self.header(name).unit != "h":
            self.note(at, name, cell.remark)
        try:
            return Quantity(to_decimal(cell.value), cell.unit, "-" * (cell.value < 0))
        except InputError as error:
            raise CellError(error.cure) from None

    def _mark_for(self, name: str) -> str:
        """The decimal mark of a column: its own cells tell, or else the other columns do."""
        texts = {cell for cell in self.cells(name) if isinstance(cell, str)}
        unclear = [text for text in texts if reads_either_way(text)]
        if self._mark or not unclear:
            return self._mark
        own = set().union(*map(decimal_marks, texts))
        marks = own or self._all_marks
        has_comma = any("," in text for text in unclear)
        if not marks:
            # Where semicolons part the cells, 1.250 is as likely to be over a thousand.
            return "" if has_comma or self._sheet.separator == ";" else "."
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
