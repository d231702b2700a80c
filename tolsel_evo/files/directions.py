"""How each dimension enters a stack: its sensitivity, its direction and its nominal's sign."""

from collections.abc import Mapping
from decimal import Decimal

from tolsel_evo.files.sizes import one_per_dimension
from tolsel_evo.files.tables.quantities import Quantity, parse_quantity
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.errors import warn

_ONE = Decimal(1)
_FORWARD = "+ (+) +ve plus pos positive positiv add right up forward increase increasing → ↑"
_BACKWARD = "- (-) − – -ve minus neg negative negativ sub subtract left down backward reverse"
_BACKWARD += " decrease decreasing ← ↓"
_WORDS = dict.fromkeys(_FORWARD.split(), _ONE) | dict.fromkeys(_BACKWARD.split(), -_ONE)


def read_sensitivities(table: Table, dimensions: list[str]) -> dict[str, Decimal]:
    """The signed sensitivity of every dimension, without its nominal's sign."""
    for column, header in table.spare().items():
        # "+/-" may head tolerances or signs; only its cells tell which.
        cells = (str(row.cells.get(column, "+")).casefold() for row in table.rows)
        if header.keys[1] == "pm" and all(cell in _WORDS or cell in ("1", "-1") for cell in cells):
            table.columns.setdefault("direction", column)
    directions, sizes = (_column(table, name, dimensions) for name in ("direction", "sensitivity"))
    ones = dict.fromkeys(dimensions, _ONE)
    signs = {name: value for name, value in directions.items() if value < 0}
    return reversed_once(
        {name: sizes.get(name, _ONE) * abs(directions.get(name, _ONE)) for name in ones},
        signs,
        f"{table.place}: the sensitivity and the direction",
    )


def reversed_once(
    terms: Mapping[str, Decimal], negative: Mapping[str, Decimal], both: str
) -> dict[str, Decimal]:
    """Terms with those in `negative` reversed. A minus that is written twice counts once."""
    if twice := [name for name, value in terms.items() if value < 0 and name in negative]:
        warn(f"{both} of {listed(twice)} are both negative; that is read as one minus, not two")
    return {name: -abs(value) if name in negative else value for name, value in terms.items()}


def _column(table: Table, name: str, dimensions: list[str]) -> dict[str, Decimal]:
    if name not in table:
        return {}
    cells = table.quantities(name, _number_or_word)
    values = [cell[0].value if cell else None for cell in cells]
    for at, cell in enumerate(cells):
        if cell and cell[0].unit:
            table.refuse(at, name, "enter a plain number, or + or -")
    found = one_per_dimension(table, name, dimensions, values)
    blank = [each for each in dict.fromkeys(dimensions) if each not in found]
    if blank and not table.has_faults:
        warn(f"{table.place}: {name} is empty for {listed(blank)}, and is read as +1")
    return found


def _number_or_word(text: str, mark: str, unit: str) -> tuple[Quantity, ...]:
    word = _WORDS.get(text.casefold().rstrip("."))
    return (Quantity(word) if word else parse_quantity(text, mark, unit),)
