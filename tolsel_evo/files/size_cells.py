"""The cells of a table's size and tolerance columns, and the units that they are in."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import cache, partial

from tolsel_evo.files.callouts import Callout, parse_grade, parse_size, parse_tolerance
from tolsel_evo.files.routes import is_none
from tolsel_evo.files.tables.headers import DEVIATIONS, LIMITS
from tolsel_evo.files.tables.quantities import Quantity, parse_quantity
from tolsel_evo.files.tables.table import Table, of_kind
from tolsel_evo.files.tables.units import kind_of, unit_named, usual_unit
from tolsel_evo.model.errors import warn
from tolsel_evo.model.numbers import show, to_decimal

NOMINALS = ("nominal", "adds", "subtracts", "size")
RANGE = ("min_tolerance", "max_tolerance")
_WIDTHS = ("tolerance", *DEVIATIONS, *RANGE, "zone", "grade")

Parser = Callable[[str, str, str], Callout]


class SizeCells:
    """Each cell as a callout whose numbers have the unit of their cell, header or row.

    Attributes:
        cells: By role and row. An empty or faulty cell is None.
        unit: The unit of the tolerances, to which every length is converted.
        angles: The unit of each dimension that is an angle among lengths.
    """

    def __init__(self, table: Table, dimensions: list[str]) -> None:
        self._table, self._dimensions = table, dimensions
        row_units = self._row_units()
        roles = [name for name in (*NOMINALS, *_WIDTHS, *LIMITS) if name in table]
        self.cells = {name: self._read(name) for name in roles}
        self._names_units = any(row_units) or any(
            each.unit for name in roles for cell in self._distinct(name) for each in _numbers(cell)
        )
        self.angles = self._angles(row_units) if self._names_units else {}
        for name in roles:
            self._add_units(name, row_units)
        self.unit, self._size_unit = self._units()

    def cell(self, at: int, name: str) -> Callout | None:
        return self.cells[name][at] if name in self.cells else None

    def size(self, at: int, name: str, quantity: Quantity) -> Decimal | None:
        """A nominal or a limit size, in its dimension's unit. A fault is recorded."""
        return self.width(at, name, quantity._replace(unit=quantity.unit or self._size_unit))

    def width(
        self, at: int, name: str, quantity: Quantity, nominal: Decimal | None = None
    ) -> Decimal | None:
        """A tolerance or a deviation, in its dimension's unit. It may be a share of `nominal`."""
        if quantity.unit != "%" or (name in NOMINALS[:3] and nominal is None):
            unit = self.angles.get(self._dimensions[at], self.unit)
            return self._table.converted(at, name, quantity, unit)
        if nominal:
            return to_decimal(abs(nominal) * quantity.value / 100)
        cure = "a percentage needs a nominal, so give the dimension one, or enter a length"
        self._table.refuse(at, name, cure)
        return None

    def _read(self, name: str) -> list[Callout | None]:
        parse = {"tolerance": parse_tolerance, "zone": parse_tolerance, "grade": parse_grade}.get(
            name, parse_size if name in NOMINALS else _parse_single
        )
        return self._table.parsed(name, partial(_checked, name, parse), partial(_typed, name), None)

    def _distinct(self, name: str) -> Iterator[Callout]:
        column = self.cells[name]
        return filter(None, dict(zip(map(id, column), column, strict=True)).values())

    def _row_units(self) -> list[str]:
        """A `unit` column counts only if it holds sizes; it may as well say `each` or `EUR`."""
        table = self._table
        if "unit" not in table:
            return [""] * len(table)
        texts = table.texts("unit", fill_down=True)
        units = [unit_named(text) or "" for text in texts]
        if not {"length", "angle"} & set(map(kind_of, units)):
            del table.columns["unit"]
            return [""] * len(units)
        length = ""
        for at, (text, cell) in enumerate(zip(texts, table.cells("unit"), strict=True)):
            if text and not units[at]:
                table.refuse(at, "unit", "enter a unit of length or angle, such as mm, in or deg")
            elif kind_of(units[at]) != "angle":
                length = units[at]
            elif not cell and self._dimensions[at] != self._dimensions[at - 1]:
                units[at] = length
            elif not cell:
                units[at] = units[at - 1]
        return units

    def _angles(self, row_units: list[str]) -> dict[str, str]:
        """None if the whole table is in angles, which then need no special treatment."""
        if any(kind_of(self._table.header(name).unit) == "angle" for name in self.cells):
            return {}
        angles: dict[str, str] = {}
        for dimension, unit, *cells in zip(
            self._dimensions, row_units, *self.cells.values(), strict=True
        ):
            units = (unit, *(each.unit for cell in cells if cell for each in _numbers(cell)))
            if angle := next((each for each in units if kind_of(each) == "angle"), None):
                angles.setdefault(dimension, angle if angle == unit else usual_unit(angle))
        is_whole = len(angles) == len(set(self._dimensions)) and "sensitivity" not in self._table
        return {} if is_whole and len(set(angles.values())) == 1 else angles

    def _add_units(self, name: str, row_units: list[str]) -> None:
        header = self._table.header(name).unit
        if header or self.angles or any(row_units):
            with_unit = cache(Callout.with_unit)
            self.cells[name] = [
                cell and with_unit(cell, self.angles.get(dimension) or header or row)
                for cell, dimension, row in zip(
                    self.cells[name], self._dimensions, row_units, strict=True
                )
            ]

    def _units(self) -> tuple[str, str]:
        """The units of the tolerances and of bare sizes. Each side is a hint for the other."""
        table = self._table
        unit, size_unit = self._headed(_WIDTHS), self._headed((*NOMINALS, *LIMITS))
        sizes, widths = self._lengths() if self._names_units else ([], [])
        size_unit = size_unit or table.shared_unit("nominal", sizes, usual_unit(unit))
        unit = unit or table.shared_unit("tolerance", widths, size_unit)
        if not unit and any(cell.code for name in self.cells for cell in self._distinct(name)):
            unit = "mm"
        size_unit = size_unit or usual_unit(unit)
        if size_unit != unit and any(any(self.cells.get(name, ())) for name in NOMINALS):
            warn(
                f"{table.place}: nominals are read in {size_unit} and converted to {unit}, the "
                "unit of the tolerances, in which all sizes are shown and bare limits are read"
            )
        return unit, size_unit

    def _headed(self, names: tuple[str, ...]) -> str:
        units = (self._table.header(name).unit for name in names)
        return next((unit for unit in units if unit not in ("", "%")), "")

    def _lengths(self) -> tuple[list[Quantity], list[Quantity]]:
        """The numbers that are sizes, and those that are tolerances."""
        sizes: list[Quantity] = []
        widths: list[Quantity] = []
        for name, column in self.cells.items():
            for cell, dimension in zip(column, self._dimensions, strict=True):
                if cell and dimension not in self.angles:
                    sizes += [cell.nominal] if cell.nominal else []
                    kept = sizes if name in LIMITS or cell.form == "limits" else widths
                    kept += [each for each in cell.parts if each.unit != "%"]
        return sizes, widths


def standard_deviations(
    table: Table, dimensions: list[str], angles: Mapping[str, str], unit: str
) -> list[Decimal | None]:
    """The column `std_dev`, in `unit`, or in their own units for the `angles`."""
    values: list[Decimal | None] = [None] * len(table)
    for at, cell in enumerate(table.quantities("std_dev", parse_sigma)):
        if cell and cell[0].value < 0:
            table.refuse(at, "std_dev", "enter 0 or more")
        elif cell:
            angle = angles.get(dimensions[at])
            named = cell[0]._replace(unit=cell[0].unit or angle or table.header("std_dev").unit)
            values[at] = table.converted(at, "std_dev", named, angle or unit or named.unit)
    return values


def parse_sigma(text: str, mark: str, unit: str) -> tuple[Quantity, ...]:
    """`±4σ` is 4, and a dash is nothing."""
    bare = text.lower().removesuffix("σ").removesuffix("sigma").lstrip("≥>= ").strip()
    return () if is_none(text) else (parse_quantity(bare or text, mark, unit),)


def _numbers(cell: Callout) -> tuple[Quantity, ...]:
    return (cell.nominal, *cell.parts) if cell.nominal else cell.parts


def _parse_single(text: str, mark: str, unit: str) -> Callout:
    return Callout(None, "deviations", (parse_quantity(text, mark, unit),))


def _checked(name: str, parse: Parser, text: str, mark: str, unit: str) -> Callout:
    callout = parse(text, mark, unit)
    of_kind(name, _numbers(callout))
    return callout


def _typed(name: str, quantity: Quantity) -> Callout:
    """A cell that is stored as a number."""
    of_kind(name, (quantity,))
    if name == "grade":
        return parse_grade(f"{show(quantity.value)} {quantity.unit}".strip())
    return Callout(quantity) if name in NOMINALS else Callout(None, "deviations", (quantity,))
