"""Several stacks across a sheet, turned into one below the other.

Each may have a table of its own, side by side, or a column of signs beside one list of dimensions.
"""

import re
from dataclasses import replace
from itertools import pairwise

from tolsel_evo.files.tables.headers import DEVIATIONS, LIMITS, Wanted, usual_name
from tolsel_evo.files.tables.layout import Heading, find_heading
from tolsel_evo.files.tables.sheet import Cell, Row, Sheet
from tolsel_evo.files.tables.stack_layout import names_stack
from tolsel_evo.files.tables.vocabulary import cell_words

_TOLERANCES = ("tolerance", *DEVIATIONS, *LIMITS, "size", "grade", "zone")
_TERMS = ("direction", "sensitivity")
_SAMPLE = 500
_FACTOR = re.compile(r"[-+−]?\d*[.,]?\d+")
_UNIT_FACTOR = re.compile(r"[-+−]?[01](?:[.,]0+)?")
_ZERO = re.compile(r"[-+]?0*[.,]?0*")


def one_below_the_other(sheet: Sheet, wanted: Wanted) -> Sheet:
    """The sheet with its stacks in blocks of rows, or named in a column."""
    heading = find_heading(sheet.rows, wanted)
    is_declined = "stack" in map(str.lower, wanted.ignore) or "stack" in wanted.given
    if is_declined or not heading.matches.keys() & {"nominal", *_TOLERANCES}:
        return sheet
    if starts := _table_starts(heading):
        return _from_tables(sheet, heading, starts)
    if len(stacks := _sign_columns(sheet, heading, wanted)) > 1:
        return _from_columns(sheet, heading, stacks)
    return sheet


def _table_starts(heading: Heading) -> list[int]:
    """The first column of each table, if the same headers stand side by side."""
    keys = {at: heading.headers[at].keys[0] for at in sorted(heading.headers)}
    first = next(iter(keys.values()))
    starts = [at for at, key in keys.items() if key == first]
    tables = {
        tuple((at - start, key) for at, key in keys.items() if start <= at < end)
        for start, end in pairwise([*starts, max(keys) + 1])
    }
    is_stack_up = not heading.matches.keys() & {"process", "cost", "time"}
    return (
        starts
        if len(starts) > 1 and len(tables) == 1 and len(keys) > len(starts) and is_stack_up
        else []
    )


def _from_tables(sheet: Sheet, heading: Heading, starts: list[int]) -> Sheet:
    top, width = sheet.rows[heading.start], starts[1] - starts[0]
    above = sheet.rows[max(heading.start - 1, 0) : heading.start]
    titles = [
        " ".join(str(cell) for row in above for at, cell in row.cells.items() if at in columns)
        for columns in (range(start, start + width) for start in starts)
    ]
    if not all(titles) or len(set(titles)) < len(titles):
        titles = [f"stack {count}" for count in range(1, len(starts) + 1)]
    rows = sheet.rows[: heading.start]
    for start, title in zip(starts, titles, strict=True):
        moved = {starts[0] + at: start + at for at in range(width)}
        rows.append(Row(top.number, {starts[0]: f"stack: {title}"}))
        for row in sheet.rows[heading.start :]:
            if cells := {home: row.cells[at] for home, at in moved.items() if at in row.cells}:
                rows.append(Row(row.number, cells, moved=moved))
    return replace(sheet, rows=rows, separator=sheet.separator.strip(" "))


def _sign_columns(sheet: Sheet, heading: Heading, wanted: Wanted) -> dict[int, str]:
    """The stack of each column that says, for every dimension, how it enters that stack."""
    found = heading.matches
    terms = [at for name in _TERMS for at in found.get(name, ())]
    if len(terms) == len(found.keys() & _TERMS) > 0:
        return {}
    ignored = wanted.ignored(heading.headers).values()
    taken = {at for columns in (*found.values(), *ignored) for at in columns}
    size = next(found[name][0] for name in (*_TOLERANCES, "nominal") if name in found)
    rows = [row for row in sheet.rows[heading.end :][:_SAMPLE] if size in row.cells]
    stacks = {}
    for at, header in heading.headers.items():
        is_term = at in terms or at in found.get("stack", ())
        texts = {str(row.cells[at]).lower() for row in rows if at in row.cells}
        is_named = is_term or names_stack(header.text)
        if (is_term or at not in taken) and texts and _are_factors(texts, is_named):
            stacks[at] = header.aside if is_term and header.aside else header.text
    return stacks if len(set(stacks.values())) == len(stacks) else {}


def _are_factors(texts: set[str], is_named: bool) -> bool:
    """Under a header that names no stack, only signs and ±1 count, and there must be a minus."""
    numbers = texts - cell_words("forward") - cell_words("backward")
    has_minus = bool(texts & cell_words("backward")) or any(text[0] in "-−" for text in texts)
    if all(map(_UNIT_FACTOR.fullmatch, numbers)):
        return is_named or (has_minus and len(texts) > 1)
    return is_named and has_minus and all(map(_FACTOR.fullmatch, numbers))


def _from_columns(sheet: Sheet, heading: Heading, stacks: dict[int, str]) -> Sheet:
    top, sign = sheet.rows[heading.start], min(stacks)
    name = max(top.width, *heading.headers) + 2
    headers: dict[int, Cell] = {at: h.text for at, h in heading.headers.items() if at not in stacks}
    sizes = {
        at for at, text in headers.items() if usual_name(str(text)) in (*_TOLERANCES, "nominal")
    }
    rows = [*sheet.rows[: heading.start]]
    rows.append(top._replace(cells=headers | {sign: "sensitivity", name: "stack"}))
    for row in sheet.rows[heading.end :]:
        shared = {at: cell for at, cell in row.cells.items() if at not in stacks}
        if not sizes.isdisjoint(shared):
            rows += [
                row._replace(cells=shared | {sign: row.cells[at], name: stack}, moved={sign: at})
                for at, stack in stacks.items()
                if (text := str(row.cells.get(at, ""))) in ("+", "-") or not _ZERO.fullmatch(text)
            ] or [row._replace(cells=shared | {sign: "+", name: "-"})]
        elif shared:
            rows.append(row._replace(cells=shared))
    return replace(sheet, rows=rows, separator=sheet.separator.strip(" "), added=name)
