"""Pairs of columns that bound a size: plus and minus, upper and lower, or max and min."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from tolsel_evo.files.size_cells import SizeCells
from tolsel_evo.files.standards.iso import class_with
from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.units import convert, kind_of
from tolsel_evo.files.tables.vocabulary import cell_keys
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import show
from tolsel_evo.model.settings import setting

_ZERO = Decimal(0)
_MOST_LOOKED_UP = 100


class Band(NamedTuple):
    """A ± half-width about a middle that lies `offset` from the nominal.

    `middle` is the middle size, where limits give one and there is no nominal.
    """

    tolerance: Decimal
    offset: Decimal
    middle: Decimal | None = None


Bands = list[Band | None]
Pairs = dict[int, tuple[Decimal, Decimal]]


def between(lower: Decimal, upper: Decimal) -> Band:
    return Band((upper - lower) / 2, (upper + lower) / 2)


def within_limits(least: Decimal, most: Decimal, nominal: Decimal | None) -> Band:
    """The band between two limit sizes."""
    if nominal is None:
        return Band((most - least) / 2, _ZERO, (most + least) / 2)
    return between(least - abs(nominal), most - abs(nominal))


def pair_up(table: Table) -> None:
    """Let `upper` go with `minus` and `plus` with `lower`; refuse half a pair."""
    columns = table.columns
    for high, low, renamed in (("upper", "minus", "plus"), ("plus", "lower", "upper")):
        if {"plus", "minus", "upper", "lower"} & columns.keys() == {high, low}:
            columns[renamed] = columns.pop(high)
    for one, other in (("plus", "minus"), ("upper", "lower"), ("max", "min")):
        if (one in table) != (other in table):
            found, absent = (one, other) if one in table else (other, one)
            raise InputError(
                f'{table.place} has the column "{table.header(found).text}" but no {absent} column',
                f"add one, or use {setting('columns', {absent: 'its header'})}",
            )


class DeviationColumns:
    """Each method gives a band for each row. `nominals` go by row."""

    def __init__(self, table: Table, cells: SizeCells, nominals: Sequence[Decimal | None]) -> None:
        self._table, self._cells, self._nominals = table, cells, nominals

    def plus_minus(self) -> Bands:
        """Under `minus`, 0.03 and −0.03 are both 0.03 below."""
        table = self._table
        bands: Bands = [None] * len(table)
        for at, (plus, minus) in self._pairs("plus", "minus").items():
            if minus and self._sign(at, "minus") == "+":
                cure = "this column holds how far below; head signed deviations upper and lower"
                table.refuse(at, "minus", cure)
            elif plus < -abs(minus):
                table.refuse(at, "plus", "that is below the lower deviation, so check its sign")
            else:
                bands[at] = between(-abs(minus), plus)
        return bands

    def upper_lower(self) -> Bands:
        """Signed deviations. A pair near the nominal is read as sizes."""
        table, pairs = self._table, self._pairs("upper", "lower")
        sizes = {at for at, (_, lower) in pairs.items() if 0 < self._size(at) < 2 * lower}
        unsigned = self._are_unsigned({at: pairs[at] for at in pairs if at not in sizes})
        bands: Bands = [None] * len(table)
        for at, (upper, lower) in pairs.items():
            if unsigned and at not in sizes:
                bands[at] = between(-lower, upper)
            elif upper < lower or (upper == lower != 0 and at not in sizes):
                cure = "enter a signed deviation below upper, or head the columns plus and minus"
                table.refuse(at, "lower", cure)
            elif at in sizes:
                table.note(at, "lower", "upper and lower are read as sizes, not as deviations")
                bands[at] = within_limits(lower, upper, self._size(at))
            else:
                if 0 < lower <= self._size(at) <= upper:
                    flags = self._pointing(min="lower", max="upper")
                    table.note(at, "lower", f"it is read as a deviation; for sizes, use {flags}")
                bands[at] = between(lower, upper)
        return bands

    def limits(self) -> Bands:
        """Limit sizes, unless the nominals show that the columns hold deviations."""
        table, pairs = self._table, self._pairs("max", "min")
        if table.header("max").keys[1] in cell_keys("unordered"):
            pairs = {at: (max(pair), min(pair)) for at, pair in pairs.items()}
        looks = {at: _look_like_sizes(*pair, self._size(at)) for at, pair in pairs.items()}
        are_sizes = "min" in table.pointed or True in looks.values() or False not in looks.values()
        bands: Bands = [None] * len(table)
        for at, (most, least) in pairs.items():
            nominal = self._nominals[at]
            if (
                most < 0
                and are_sizes
                and (nominal or (looks[at] is None and _is_narrow(most, least)))
            ):
                band = within_limits(*sorted((-most, -least)), nominal)  # type: ignore[misc,call-arg]
                bands[at] = band._replace(middle=band.middle and -band.middle)
            elif most < least:
                table.refuse(at, "min", f"that is above the max of {show(most)}, so swap them")
            elif not are_sizes or (nominal is None and least <= 0):
                if nominal:
                    table.note(at, "min", "min and max are read as deviations, not as sizes")
                bands[at] = between(least, most)
            elif looks[at] is False:
                cure = f"these limits lie far from the nominal of {show(self._size(at))}"
                table.refuse(at, "min", f"{cure}, so enter the sizes, or mend the nominal")
            else:
                bands[at] = within_limits(least, most, nominal)
        return bands

    def _are_unsigned(self, pairs: Pairs) -> bool:
        """Whether the lower deviations are written without their minus.

        Only a header such as "lower tol" leaves that open, and only if no cell has a sign.
        """
        table = self._table
        # With no nominal, 20.65 and 20.35 are sizes, which are deviations from 0.
        above = [
            at
            for at, (upper, lower) in pairs.items()
            if lower > 0 and (self._size(at) or upper < lower or not _is_narrow(upper, lower))
        ]
        has_signs = any(self._sign(at, "lower") for at in pairs if pairs[at][1])
        if (
            not above
            or has_signs
            or "lower" in table.pointed
            or any(upper < 0 for upper, _ in pairs.values())
        ):
            return False
        key, first = table.header("lower").keys[1], above[0]
        is_signed = key == "lower" or any(word in key for word in cell_keys("signed"))
        are_impossible = any(pairs[at][0] <= pairs[at][1] for at in above)
        if is_signed and are_impossible:
            return False
        if are_impossible:
            table.note(first, "lower", "this column has no signs, and is read as how far below")
            return True
        upper, lower = map(show, pairs[first])
        below, signed = self._pointing(minus="lower"), self._pointing(lower="lower")
        if is_signed or all(self._is_iso(at, *pairs[at]) for at in above[:_MOST_LOOKED_UP]):
            table.note(first, "lower", f"it is read as +{lower}; for -{lower}, use {below}")
        else:
            readings = f"+{upper}/-{lower} ({below}) or +{upper}/+{lower} ({signed})"
            table.refuse(first, "lower", f"that may be {readings}, so write the signs or choose")
        return False

    def _is_iso(self, at: int, upper: Decimal, lower: Decimal) -> bool:
        unit = self._cells.unit or "mm"
        if kind_of(unit) != "length":
            return False
        lower, upper, size = (convert(each, unit, "mm") for each in (lower, upper, self._size(at)))
        return class_with(lower, upper, size) is not None

    def _pointing(self, **roles: str) -> str:
        headers = {role: self._table.header(name).text for role, name in roles.items()}
        return setting("columns", headers)

    def _size(self, at: int) -> Decimal:
        return abs(self._nominals[at] or _ZERO)

    def _sign(self, at: int, name: str) -> str:
        cell = self._cells.cell(at, name)
        return cell.parts[0].sign if cell else ""

    def _number(self, at: int, name: str) -> Decimal | None:
        if not (cell := self._cells.cell(at, name)):
            return None
        if name in ("max", "min") and cell.parts[0].unit != "%":
            return self._cells.size(at, name, cell.parts[0])
        return self._cells.width(at, name, cell.parts[0], self._nominals[at])

    def _pairs(self, high: str, low: str) -> Pairs:
        pairs = {}
        for at in range(len(self._table)):
            first, second = self._number(at, high), self._number(at, low)
            if first is not None and second is not None:
                pairs[at] = first, second
            elif (
                first is not None and self._sign(at, high) == "±" and not self._cells.cell(at, low)
            ):
                pairs[at] = first, -first
            elif first is not None or second is not None:
                cure = "enter both limits" if high == "max" else "enter a number, or 0"
                self._table.refuse(at, high if first is None else low, cure)
        return pairs


def _is_narrow(most: Decimal, least: Decimal) -> bool:
    return abs(most - least) * 5 < abs(most)


def _look_like_sizes(most: Decimal, least: Decimal, nominal: Decimal) -> bool | None:
    """Whether two limits are sizes or deviations, by the nominal; None if it can't tell."""
    if not nominal:
        return None
    if least <= nominal <= most:
        return True if least > 0 else False if least == -most else None
    return least * most > 0 and abs(abs(most + least) / 2 - nominal) * 2 < nominal
