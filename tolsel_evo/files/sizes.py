"""The length columns of a process table, all brought to one unit."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from tolsel_evo.files.tables.headers import DEVIATIONS
from tolsel_evo.files.tables.quantities import Quantity, parse_band
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.units import kind_of, unit_named, usual_unit
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.numbers import show, to_decimal

RANGE = ("min_tolerance", "max_tolerance")
_WIDTHS = ("tolerance", *DEVIATIONS, *RANGE)
_ZERO = Decimal(0)


class Band(NamedTuple):
    """A ± half-width about a middle that lies `offset` from the nominal."""

    tolerance: Decimal
    offset: Decimal


@dataclass(frozen=True)
class Sizes:
    """`nominals` go by dimension and keep their signs. `bands` and `ranges` go by row."""

    unit: str
    nominals: dict[str, Decimal]
    bands: list[Band | None]
    ranges: dict[str, list[Decimal | None]]


def read_sizes(table: Table, dimensions: list[str]) -> Sizes:
    """`dimensions` has each row's. A row with no tolerance, or a faulty one, has no band."""
    reader = _Reader(table, dimensions)
    bands = [reader.band(at) for at in range(len(table))]
    ends = (name for name in RANGE if name in table)
    ranges = {name: [reader.single(at, name) for at in range(len(table))] for name in ends}
    blank = [name for name in dict.fromkeys(dimensions) if name not in reader.nominals]
    if reader.nominals and blank and not table.has_faults:
        warn(f"{table.place}: nominal is empty for {listed(blank)}, and adds nothing to a stack")
    return Sizes(reader.unit, reader.nominals, bands, ranges)


class _Reader:
    def __init__(self, table: Table, dimensions: list[str]) -> None:
        self._table, self._dimensions = table, dimensions
        for one, other in (("plus", "minus"), ("upper", "lower")):
            if (one in table) != (other in table):
                found, absent = (one, other) if one in table else (other, one)
                raise InputError(
                    f'{table.place} has the column "{table.header(found).text}" but no {absent} '
                    "column",
                    f'add one, or use --column {absent}="its header"',
                )
        row_units = self._row_units()
        self._cells = {
            name: self._quantities(name, row_units)
            for name in ("nominal", *_WIDTHS)
            if name in table
        }
        self.unit, nominal_unit = self._units()
        self.nominals = self._nominals(nominal_unit)

    def band(self, at: int) -> Band | None:
        """From the tolerance column, or from deviations. Where a row has both, they must agree."""
        ways = (self._signed(at), self._plus_minus(at), self._tolerance(at))
        bands = [band for band in ways if band]
        if len(bands) > 1 and any(
            band.tolerance not in (bands[0].tolerance, 2 * bands[0].tolerance) for band in bands
        ):
            cure = (
                f"the deviations beside it give ±{show(bands[0].tolerance)}, so clear one of them"
            )
            self._table.refuse(at, "tolerance" if ways[2] else "plus", cure)
        return bands[0] if bands else None

    def single(self, at: int, name: str) -> Decimal | None:
        cell = self._cells[name][at]
        return self._length(at, name, cell[0]) if cell else None

    def _tolerance(self, at: int) -> Band | None:
        cell = self._cells["tolerance"][at] if "tolerance" in self._cells else ()
        lengths = [self._length(at, "tolerance", quantity) for quantity in cell]
        values = [length for length in lengths if length is not None]
        if not values or len(values) < len(cell):
            return None
        if len(values) == 2:
            return _between(min(values), max(values))
        if values[0] < 0:
            self._table.refuse(at, "tolerance", "enter 0 or more, or two deviations, as +0/-0.1")
            return None
        if cell[0].sign == "+" and values[0]:
            self._table.note(at, "tolerance", "it is read as ±; write one side only as +0.1/-0")
        return Band(values[0], _ZERO)

    def _plus_minus(self, at: int) -> Band | None:
        pair = self._pair(at, "plus", "minus")
        if pair is None:
            return None
        plus, minus = pair
        if minus and any(each.sign == "+" for each in self._cells["minus"][at]):
            cure = "this column holds how far below; head signed deviations upper and lower"
            self._table.refuse(at, "minus", cure)
        elif plus < -abs(minus):
            self._table.refuse(at, "plus", "that is below the lower deviation, so check its sign")
        else:
            return _between(-abs(minus), plus)
        return None

    def _signed(self, at: int) -> Band | None:
        pair = self._pair(at, "upper", "lower")
        if pair is None:
            return None
        upper, lower = pair
        size = abs(self.nominals.get(self._dimensions[at], _ZERO))
        is_size = 0 < size < 2 * lower
        if upper < lower or (upper == lower != 0 and not is_size):
            cure = "enter a signed deviation below upper, or head the columns plus and minus"
            self._table.refuse(at, "lower", cure)
            return None
        if is_size:
            self._table.note(at, "lower", "upper and lower are read as sizes, not as deviations")
            return _between(lower - size, upper - size)
        return _between(lower, upper)

    def _pair(self, at: int, high: str, low: str) -> tuple[Decimal, Decimal] | None:
        if high not in self._cells:
            return None
        first, second = self.single(at, high), self.single(at, low)
        if first is not None and second is not None:
            return first, second
        cells = self._cells[high][at]
        if first is not None and cells[0].sign == "±" and not self._cells[low][at]:
            return first, -first
        if first is not None or second is not None:
            self._table.refuse(at, high if first is None else low, "enter a number, or 0")
        return None

    def _length(self, at: int, name: str, quantity: Quantity) -> Decimal | None:
        if quantity.unit != "%":
            return self._table.converted(at, name, quantity, self.unit)
        if nominal := self.nominals.get(self._dimensions[at]):
            return to_decimal(abs(nominal) * quantity.value / 100)
        cure = "a percentage needs a nominal, so give the dimension one, or enter a length"
        self._table.refuse(at, name, cure)
        return None

    def _row_units(self) -> list[str]:
        """A `unit` column counts only if it holds lengths; it may as well say `each` or `EUR`."""
        texts = self._table.texts("unit", fill_down=True)
        units = [unit_named(text) or "" for text in texts]
        if not any(kind_of(unit) == "length" for unit in units):
            self._table.columns.pop("unit", None)
            return [""] * len(units)
        for at, (text, unit) in enumerate(zip(texts, units, strict=True)):
            if text and not unit:
                self._table.refuse(at, "unit", "enter a unit of length, such as mm, µm or in")
        return units

    def _quantities(self, name: str, row_units: list[str]) -> list[tuple[Quantity, ...]]:
        """Each number with the unit of its cell, or else of its header, or else of its row."""
        table, header_unit = self._table, self._table.header(name).unit
        cells = (
            table.quantities(name, parse_band) if name == "tolerance" else table.quantities(name)
        )
        if not header_unit and not any(row_units):
            return cells
        return [
            tuple(Quantity(value, unit or header_unit or row, sign) for value, unit, sign in cell)
            for cell, row in zip(cells, row_units, strict=True)
        ]

    def _units(self) -> tuple[str, str]:
        """The units of the tolerances and of bare nominals. Each side is a hint for the other."""
        table = self._table
        names = [name for name in _WIDTHS if name in table]
        headed = [table.header(name).unit for name in names]
        unit = next((each for each in headed if each not in ("", "%")), "")
        nominals = [each for cell in self._cells.get("nominal", ()) for each in cell]
        nominal_unit = table.header("nominal").unit
        nominal_unit = nominal_unit or table.shared_unit("nominal", nominals, usual_unit(unit))
        if not unit:
            widths = [q for name in names for cell in self._cells[name] for q in cell]
            widths = [each for each in widths if each.unit != "%"]
            unit = table.shared_unit("tolerance", widths, nominal_unit)
        nominal_unit = nominal_unit or usual_unit(unit)
        if nominals and nominal_unit != unit:
            warn(
                f"{table.place}: nominals are read in {nominal_unit} and converted to {unit}, the "
                "unit of the tolerances, in which all sizes are shown and bare limits are read"
            )
        return unit, nominal_unit

    def _nominals(self, bare_unit: str) -> dict[str, Decimal]:
        values = [
            self._table.converted(
                at, "nominal", cell[0]._replace(unit=cell[0].unit or bare_unit), self.unit
            )
            if cell
            else None
            for at, cell in enumerate(self._cells.get("nominal", ()))
        ]
        return one_per_dimension(self._table, "nominal", self._dimensions, values)


def one_per_dimension(
    table: Table, name: str, dimensions: list[str], values: list[Decimal | None]
) -> dict[str, Decimal]:
    """A value that belongs to the dimension: any of its rows may give it, and all must agree."""
    found: dict[str, tuple[int, Decimal]] = {}
    for at, value in enumerate(values):
        if value is not None:
            first, known = found.setdefault(dimensions[at], (at, value))
            if known != value:
                table.refuse(
                    at,
                    name,
                    f'row {table.rows[first].number} gives "{dimensions[at]}" another; '
                    "a dimension has one, so make them agree or rename the dimension",
                )
    return {dimension: value for dimension, (_, value) in found.items()}


def _between(lower: Decimal, upper: Decimal) -> Band:
    return Band((upper - lower) / 2, (upper + lower) / 2)
