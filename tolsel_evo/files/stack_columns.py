"""The columns that say which stacks a row is in, and how many parts it stands for."""

import re
from decimal import Decimal

from tolsel_evo.files.routes import is_none
from tolsel_evo.files.sizes import one_for_each
from tolsel_evo.files.tables.quantities import Quantity, parse_quantity
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.assembly import MOST_QUANTITY
from tolsel_evo.model.errors import warn
from tolsel_evo.model.settings import setting

_PIECES = re.compile(r"^[x×] ?| ?(?:[x×]|off|pcs?\.?|ea\.?|stk\.?|stück|[个個件])$", re.IGNORECASE)


def read_stacks(table: Table) -> list[tuple[str, ...]]:
    """The stacks of each row. An empty cell continues the one above, and a dash means none."""
    if "stack" not in table:
        return [()] * len(table)
    texts = table.texts("stack", fill_down=True)
    alone = set(texts)
    first: dict[str, str] = {}
    known = {
        text: tuple(first.setdefault(name.casefold(), name) for name in _names(text, alone))
        for text in dict.fromkeys(texts)
    }
    if not texts[0]:
        table.refuse(0, "stack", "name the row's stack, or enter - for none")
    cells = table.cells("stack")
    filled = [cell for cell in cells if cell]
    if len(set(filled)) < len(filled) < len(cells):
        table.note(cells.index(""), "stack", "such a cell is read as the one above; - means none")
    if len(first) > 1:
        flag = setting("ignore", "stack")
        warn(f"{table.place} is read as the stacks {listed(first.values())}; {flag} makes one")
    return [known[text] for text in texts]


def _names(text: str, alone: set[str]) -> list[str]:
    """A semicolon parts several stacks. So does a comma, if one of them is named elsewhere."""
    parts = [part.strip() for part in re.split("[;,]", text)]
    if alone.isdisjoint(parts):
        parts = [part.strip() for part in text.split(";")]
    return [part for part in dict.fromkeys(parts) if not is_none(part)]


def read_quantities(table: Table, dimensions: list[str]) -> dict[str, int]:
    """The quantity of each dimension that has more than one part."""
    if "quantity" not in table:
        return {}
    values: list[Decimal | None] = []
    for at, cell in enumerate(table.quantities("quantity", _count)):
        value = cell[0].value if cell else None
        if value is not None and (cell[0].unit or value % 1 or not 1 <= value <= MOST_QUANTITY):
            cure = f"enter a whole number from 1 to {MOST_QUANTITY:,}, or remove the row"
            table.refuse(at, "quantity", cure)
            value = None
        values.append(value)
    found = one_for_each(table, "quantity", dimensions, values)
    several = {name: int(count) for name, count in found.items() if count > 1}
    if several:
        header = table.header("quantity").text
        costs = "" if table.is_stack_up and "cost" not in table else ", and in the cost and time"
        warn(
            f'{table.place}: "{header}" is read as that many independent parts, each counted in '
            f"the stack{costs}: {listed(f'{n} × {name}' for name, n in several.items())}; "
            f"if the rows already hold the totals, use {setting('ignore', header)}"
        )
    return several


def _count(text: str, mark: str, unit: str) -> tuple[Quantity, ...]:
    return () if is_none(text) else (parse_quantity(_PIECES.sub("", text), mark),)
