"""The names of a plain stack-up's dimensions, where every row is a part of its own."""

import re
from collections import Counter

from tolsel_evo.files.size_cells import NOMINALS
from tolsel_evo.files.tables.headers import roles_of
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.errors import warn

_OF_THE_TERM = ("dimension", "stack", "direction", "sensitivity")
_SPELLING = re.compile(r"[±\s]|\.0*(?!\d)|(?<=\.\d)0+(?!\d)|(?<=\.\d\d)0+(?!\d)|(?<!\d)0(?=\.)")


def stack_up_names(table: Table, names: list[str], stacks: list[tuple[str, ...]]) -> list[str]:
    """A name twice in a stack is two parts. In two stacks it is one, if the sizes agree."""
    if "dimension" not in table:
        return [f"row {row.number}" for row in table.rows]
    if len(set(names)) == len(names):
        return names
    names = _described(table, names, stacks)
    taken, counts = set(names), Counter[tuple[tuple[str, ...], str]]()
    known: dict[tuple[str, int], dict[tuple[str, ...], str]] = {}
    found: list[str] = []
    twice: list[str] = []
    unlike: list[str] = []
    cells = table.cells("dimension")
    for at, (name, stack, sizes) in enumerate(zip(names, stacks, _sizes(table), strict=True)):
        counts[stack, name] += 1
        count = counts[stack, name]
        if count > 1 and not cells[at]:
            table.refuse(at, "dimension", "enter its name, or remove the row")
        same = known.setdefault((name, count), {})
        if same and not any(sizes):
            sizes = next(iter(same))
        if sizes not in same:
            own = name if count == 1 else f"{name} ({count})"
            own = f"{own} ({', '.join(stack)})" if same else own
            while own != name and own in taken:
                own += "'"
            (unlike if same else twice if count > 1 else []).append(f'"{own}"')
            same[sizes] = own
            taken.add(own)
        found.append(same[sizes])
    if twice:
        warn(
            f"{table.place}: a name that repeats is read as another, independent part: "
            f"{listed(twice)}; if one size counts twice, give it one row with a sensitivity"
        )
    if unlike:
        warn(
            f"{table.place}: a name with other sizes in another stack is read as another "
            f"dimension: {listed(unlike)}"
        )
    return found


def _described(table: Table, names: list[str], stacks: list[tuple[str, ...]]) -> list[str]:
    """A name that repeats, or is missing, takes the row's description if there is one."""
    counts = Counter(zip(stacks, names, strict=True))
    unclear = {name for (_, name), count in counts.items() if count > 1 or not name}
    for column, header in table.spare().items():
        texts = [str(row.cells.get(column, "")) for row in table.rows]
        has_words = any(re.search(r"[^\W\d]", text) for text in texts)
        if unclear and has_words and "dimension" in roles_of(header):
            described = [
                f"{name} {text}".strip() if name in unclear else name
                for name, text in zip(names, texts, strict=True)
            ]
            if len(set(zip(stacks, described, strict=True))) > len(counts):
                table.helping[column] = "dimension"
                return described
    return names


def _sizes(table: Table) -> list[tuple[str, ...]]:
    """What each row says of its dimension, apart from the spelling of numbers."""
    columns = [
        [
            _SPELLING.sub("", text.lstrip("+-−") if name in NOMINALS else text) or text[:1]
            for text in (str(cell).replace(",", ".") for cell in table.cells(name))
        ]
        for name in table.columns
        if name not in _OF_THE_TERM
    ]
    return list(zip(*columns, strict=True)) or [()] * len(table)
