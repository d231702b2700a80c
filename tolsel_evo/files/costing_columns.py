"""A shop's costing columns: set-ups, batches, hourly rates, scrap, totals and the currency."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction

from tolsel_evo.files.money import (
    one_currency,
    parse_rate,
    rate_for,
    rate_unit,
    split_period,
    time_in,
)
from tolsel_evo.files.routes import is_none
from tolsel_evo.files.tables.headers import COSTING_COLUMNS, roles_of
from tolsel_evo.files.tables.quantities import CellError, Quantity, parse_quantity
from tolsel_evo.files.tables.table import Numbers, Table
from tolsel_evo.files.tables.units import PER_PART, kind_of
from tolsel_evo.model.assembly import Process
from tolsel_evo.model.errors import warn
from tolsel_evo.model.operations import COSTED, Operation
from tolsel_evo.model.settings import setting

_ZERO = Decimal(0)
_SETUPS = ("setup_cost", "setup_time")
_CENT = Fraction(1, 100)
_SHARES = {"%": 100, "‰": 1000, "ppm": 10**6}
_WORDS_FOR_SHARE = re.compile(r"|share|fraction|ratio|0 ?[-–.…]+ ?1", re.IGNORECASE)


@dataclass(frozen=True)
class Costing:
    """What the costing columns say.

    Attributes:
        columns: The number columns, with a cost of 0 where only a rate or a set-up makes one.
        operations: One for each row, still without its name and machine; or none at all.
        batch: The batch, if every row that has one agrees on it.
    """

    columns: dict[str, Numbers]
    operations: list[Operation] = field(default_factory=list)
    batch: int | None = None

    def attach(self, at: int, process: Process) -> Process:
        """A row's process with its operation. Its values stay the row's own until it is routed."""
        if not self.operations:
            return process
        step = replace(self.operations[at], name=process.name, machine="".join(process.machines))
        return replace(process, operations=(step,))


def choose_totals(table: Table, pointed_to: Collection[str], criteria: Collection[str]) -> None:
    """Make a total column the cost or the time. `criteria` are the columns that were asked for."""
    for name in COSTED:
        total = f"total_{name}"
        if name not in table:
            # A table's only cost is its cost, by whatever header it is asked for.
            asked = (each for each in criteria if total in roles_of(table.header(each)))
            if (found := total if total in table else next(asked, "")) in table:
                table.columns[name] = table.columns.pop(found)
        elif total in table and total not in criteria:
            if name not in pointed_to and _is_for_one_step(table, name, total):
                own, whole = table.header(name).text, table.header(total).text
                warn(
                    f'{table.place}: "{whole}" is taken as the {name}, with nothing added; to use '
                    f'"{own}" instead, give {setting("columns", {name: own})}'
                )
                table.columns[name] = table.columns[total]
                if name == "cost" and table.header(name).unit:
                    table.columns.pop("currency", None)
            del table.columns[total]


def read_costing(
    table: Table, dimensions: list[str], columns: Mapping[str, Numbers], criteria: Collection[str]
) -> Costing:
    """Read the costing columns, but for `criteria`. One that can't count is left unused."""
    columns = dict(columns)
    totals = tuple(name for name in COSTED if f"total_{name}" in roles_of(table.header(name)))
    roles = [role for role in COSTING_COLUMNS if role in table and role not in criteria]
    roles = [role for role in roles if role != "step"]
    for role in [role for role in roles if not _counts(table, role, columns, totals)]:
        roles.remove(role)
        del table.columns[role]
    if not roles and not totals:
        return Costing(columns)

    def read(role: str) -> Numbers:
        return _amounts(table, role) if role in roles else Numbers([None] * len(table), "")

    setup_costs, setup_times = read("setup_cost"), read("setup_time")
    unit = _time_unit(table, columns, setup_times, "rate" in roles)
    if "time" in columns:
        columns["time"] = columns["time"]._replace(unit=unit)
    rates, rate_money = _rates(table, unit) if "rate" in roles else ([None] * len(table), {})
    if "rate" in roles or "setup_cost" in roles:
        columns.setdefault("cost", Numbers([_ZERO] * len(table), ""))
    if "cost" in columns:
        named = {"cost": columns["cost"].unit, "setup_cost": setup_costs.unit}
        found = {unit: f'"{table.header(role).text}"' for role, unit in named.items()}
        found |= rate_money | (_currencies(table) if "currency" in roles else {})
        columns["cost"] = columns["cost"]._replace(unit=one_currency(found, table.place))
    batches = _batches(table, dimensions) if "batch" in roles else [None] * len(table)
    scraps = _scraps(table, [role for role in roles if role in ("scrap", "yield")])
    own = [columns[name].values if name in columns else [None] * len(table) for name in COSTED]
    operations = [
        Operation(
            "",
            cost=own[0][at] or _ZERO,
            time=own[1][at] or _ZERO,
            setup_cost=setup_costs.values[at] or _ZERO,
            setup_time=time_in(setup_times.values[at] or _ZERO, setup_times.unit, unit),
            batch=batches[at],
            rate=rates[at],
            scrap=scraps[at],
            totals=totals,
        )
        for at in range(len(table))
    ]
    if "rate" in roles and "cost" in table:
        operations = _without_double_count(table, operations)
    _tell(table, roles, operations)
    agreed = set(batches) - {None}
    return Costing(columns, operations, agreed.pop() if len(agreed) == 1 else None)


def _counts(
    table: Table, role: str, columns: Mapping[str, Numbers], totals: Collection[str]
) -> bool:
    """Whether a column is what its header suggests, and has something to count towards."""
    header, open_to = table.header(role), columns.keys() & set(COSTED) - set(totals)
    has_time = "time" in columns or "setup_time" in table
    if role == "rate":
        # "Rate (parts/h)" is an output, and "Rate (€/pc)" a price.
        is_timed = bool(split_period(header.text)[1])
        is_money = rate_unit(header.aside) and (is_timed or kind_of(header.unit) in ("", "money"))
        is_money = is_money and not PER_PART.search(header.text.rstrip(")] "))
        return bool(is_money and has_time and "cost" not in totals and any(table.cells(role)))
    if role in ("scrap", "yield"):
        return bool(
            open_to and (header.aside in _SHARES or _WORDS_FOR_SHARE.fullmatch(header.aside))
        )
    if role == "batch":
        is_size = all(str(cell).isdecimal() for cell in table.cells(role) if cell)
        return bool(open_to) and (is_size or any(each in table for each in _SETUPS))
    if role == "setup_cost":
        return "cost" not in totals and (bool(columns) or "rate" in table)
    if role == "setup_time":
        return "time" in open_to or ("rate" in table and "cost" not in totals)
    return "cost" in columns or "rate" in table


def _is_for_one_step(table: Table, name: str, total: str) -> bool:
    """False for an empty column, a batch's total, and a running total down a routing."""
    own, whole, batches = (_rough(table, each) for each in (name, total, "batch"))
    if not any(table.cells(total)):
        return False
    rows = list(zip(own, whole, batches, [_ZERO, *whole], strict=False))
    units = {table.header(each).unit for each in (name, total)} - {""}
    if len(units) < 2 and any(own) and all(n > 1 and t >= n * o for o, t, n, _ in rows):
        kind = "the total of a batch"
    elif (
        ("step" in table or "after" in table)
        and own != whole
        and all(t in (o, o + before) for o, t, _, before in rows)
    ):
        kind = "a running total"
    else:
        return True
    text = table.header(total).text
    warn(
        f'{table.place}: "{text}" looks like {kind}, so it is left out; to take it as the {name} '
        f"of one step for one part, give {setting('columns', {name: text})}"
    )
    return False


def _rough(table: Table, role: str) -> list[Decimal]:
    """A column's numbers, to compare with another's. A faulty cell is 0, and is no fault yet."""
    values = []
    for cell in table.cells(role):
        try:
            value = parse_quantity(cell).value if isinstance(cell, str) else cell.value
        except CellError:
            value = None
        values.append(round(value, 6) if value and value.is_finite() and value < 1e15 else _ZERO)
    return values


def _amounts(table: Table, role: str) -> Numbers:
    """A column of 0 or more, in which a dash is as good as an empty cell."""
    column = table.columns[role]
    for row in table.rows:
        if is_none(str(row.cells.get(column, "x"))):
            del row.cells[column]
    numbers = table.numbers(role, False)
    for at, value in enumerate(numbers.values):
        if value and value < 0:
            table.refuse(at, role, "enter 0 or more")
    return numbers._replace(unit=numbers.unit if kind_of(numbers.unit) else "")


def _time_unit(table: Table, columns: Mapping[str, Numbers], setups: Numbers, rated: bool) -> str:
    """The unit that all times are brought to. A rate, or a set-up in a unit, needs one."""
    unit = columns["time"].unit if "time" in columns else setups.unit
    if not unit and (rated or setups.unit):
        name, unit = "time" if "time" in columns else "setup_time", "min"
        warn(
            f'{table.place}: "{table.header(name).text}" names no unit, so it is read in minutes; '
            f'head it "{name} (s)" or "{name} (h)" if it is not'
        )
    if unit not in ("", "min") and any(setups.values) and not setups.unit:
        warn(
            f'{table.place}: "{table.header("setup_time").text}" names no unit, so it is read in '
            f'{unit}, like the time; head it "setup_time (min)" if it is in minutes'
        )
    return unit


def _rates(table: Table, unit: str) -> tuple[list[Fraction | None], dict[str, str]]:
    """Money for one `unit` of time, by row, and the place of each currency that is named."""
    header = table.header("rate")
    money, period = rate_unit(header.aside) or ("", "")
    period = period or split_period(header.text.rstrip(")] "))[1]
    money = money or (header.unit if kind_of(header.unit) == "money" else "")
    found = {money: f'"{header.text}"'}
    rates: list[Fraction | None] = []
    for at, cell in enumerate(table.quantities("rate", parse_rate)):
        rates.append(None)
        for value, named, _ in cell:
            own_money, own_period = rate_unit(named) or ("", "")
            found.setdefault(own_money, f"row {table.rows[at].number}")
            if value < 0 or rate_unit(named) is None:
                table.refuse(at, "rate", "enter the money for an hour, 0 or more")
            rates[at] = rate_for(unit, value, own_period or period)
    return rates, found


def _currencies(table: Table) -> dict[str, str]:
    found: dict[str, str] = {}
    for row, text in zip(table.rows, table.texts("currency"), strict=True):
        if not is_none(text):
            found.setdefault(text, f"row {row.number}")
    return found


def _batches(table: Table, dimensions: list[str]) -> list[int | None]:
    """An empty cell takes the batch that its dimension's rows, or else all rows, agree on."""
    values, given = _amounts(table, "batch").values, dict[str | None, set[int]]()
    for at, (value, dimension) in enumerate(zip(values, dimensions, strict=True)):
        if value is not None and (value < 1 or value != int(value)):
            table.refuse(at, "batch", "enter a whole number of 1 or more")
        elif value:
            for scope in (dimension, None):
                given.setdefault(scope, set()).add(int(value))
    agreed = {scope: min(each) for scope, each in given.items() if len(each) == 1}
    return [
        max(int(value), 1) if value else agreed.get(dimension) or agreed.get(None)
        for value, dimension in zip(values, dimensions, strict=True)
    ]


def _scraps(table: Table, roles: list[str]) -> list[Decimal]:
    """The share lost at each row. A table with both scrap and yield must agree with itself."""
    lost: list[Decimal | None] = [None] * len(table)
    for role in roles:
        for at, share in enumerate(_shares(table, role)):
            if share is None:
                continue
            scrap = share if role == "scrap" else 1 - share
            if not 0 <= scrap < 1:
                bounds = "0 or more and under 100%" if role == "scrap" else "over 0 and up to 100%"
                table.refuse(at, role, f"enter {bounds}")
            elif lost[at] is None:
                lost[at] = scrap
            elif abs(scrap - (lost[at] or 0)) > Decimal("0.0005"):
                table.refuse(at, role, "scrap and yield must add up to 100%, so mend one of them")
    return [each or _ZERO for each in lost]


def _shares(table: Table, role: str) -> list[Decimal | None]:
    """Bare numbers are shares of 1, unless one of them is too large for that."""
    header, cells = table.header(role), table.quantities(role, _parse_share)
    bare = [each.value for cell in cells for each in cell if not each.unit]
    unit = header.unit or (header.aside if header.aside in _SHARES else "")
    largest = max(bare, default=_ZERO)
    if largest and not unit:
        unit = "%" if largest > 1 or (role == "scrap" and largest == 1) else ""
        reading = "percentages" if unit else f'shares of 1; head it "{role} (%)" if they are not'
        warn(f'{table.place}: the numbers under "{header.text}" are read as {reading}')
    elif largest and largest <= 1 and role == "yield":
        at = next(at for at, cell in enumerate(cells) if cell and not cell[0].unit)
        table.refuse(at, role, f"that is under 1{unit}, so write 0.98 as 98%, or drop the {unit}")
    return [c[0].value / _SHARES.get(c[0].unit or unit, 1) if c else None for c in cells]


def _parse_share(text: str, mark: str, unit: str) -> tuple[Quantity, ...]:
    own = "ppm" if text.lower().endswith("ppm") else unit
    return () if is_none(text) else (parse_quantity(text, mark, own),)


def _without_double_count(table: Table, operations: list[Operation]) -> list[Operation]:
    """A sheet may show the cost that it has worked out from the time and the rate."""
    free = [replace(each, cost=_ZERO) for each in operations]
    rated = [(own, each) for own, each in zip(operations, free, strict=True) if each.rate]

    def is_cost(figures: list[Fraction]) -> bool:
        gaps = (abs(Fraction(own.cost) - f) for (own, _), f in zip(rated, figures, strict=True))
        return any(figures) and all(gap <= min(_CENT / 2, max(figures) * _CENT) for gap in gaps)

    text = table.header("cost").text
    if is_cost([each.total("cost") / (1 - Fraction(each.scrap)) for _, each in rated]):
        warn(f'{table.place}: "{text}" already has the time at its rate, so nothing is added to it')
        return [replace(e, totals=(*e.totals, "cost")) if e.rate else e for e in operations]
    if is_cost([each.running("cost") for _, each in rated]):
        warn(f'{table.place}: "{text}" is the time at its rate, so it is counted once')
        return [each if each.rate else own for own, each in zip(operations, free, strict=True)]
    return operations


def _tell(table: Table, roles: list[str], operations: list[Operation]) -> None:
    is_costed = any("cost" not in each.totals for each in operations if each.rate)
    has_setups = any(role in roles for role in _SETUPS)
    effects = {
        "setup_cost": "is shared over the batch and added to the cost",
        "setup_time": "is shared over the batch and added to the time",
        "batch": "is the number of parts that share a set-up"
        + ("" if has_setups else ", though no row has one"),
        "rate": "times the time is " + ("added to the cost" if "cost" in table else "the cost")
        if is_costed
        else "",
        **dict.fromkeys(("scrap", "yield"), "raises the cost and time so far by the parts lost"),
    }
    if told := [f'"{table.header(r).text}" {effects[r]}' for r in roles if effects.get(r)]:
        warn(f"{table.place}: {'; '.join(told)}. To leave one out, use {setting('ignore')}")
