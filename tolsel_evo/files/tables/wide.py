"""Wide tables, with a group of columns for each process, turned into a row for each process.

The process may be named in each header ("Ream cost", "Cost (ream)"), in a row above or below the
headers, or in a column of its group ("Process 1, Cost 1, Process 2, Cost 2").
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from tolsel_evo.files.tables.headers import DEVIATIONS, Wanted, parse_header, usual_name
from tolsel_evo.files.tables.sheet import Cell, Row, Sheet, listed
from tolsel_evo.files.tables.units import unit_named
from tolsel_evo.files.tables.vocabulary import cell_keys, key_of

Groups = dict[str, dict[int, str]]
"""For each process, the header that each of its columns would have in a long table."""

_TOP_ROWS = 30
_LONGEST = 80
_TOLERANCES = {"tolerance", "grade", "zone", "capability", *DEVIATIONS}
_PRICES = {"cost", "time", "total_cost", "total_time"}
_TELLING = {*_TOLERANCES, *_PRICES, "setup_cost", "setup_time"}
_GAP = r"[\s_:/.,–-]+|(?<=[^\W\d])(?=\d+$)"
_EAST_ASIAN_GAP = r"(?<=[\u3040-\ud7ff])(?=[\u3040-\ud7ff])"
_BRACKET = re.compile(r" ?[(\[（]([^()\[\]（）]*)[)\]）]")
_EMPTY = re.compile(r"[-–—x/]*|n/?a|n\.a\.|none", re.IGNORECASE)


def lengthened(sheet: Sheet, wanted: Wanted) -> Sheet:
    """The sheet with a row for each process, if it is wide. Cells keep their places in errors."""
    rows = sheet.rows
    for at, row in enumerate(rows[:_TOP_ROWS]):
        texts = _headers(row, wanted)
        above = _headers(rows[at - 1], wanted) if at else {}
        below = _headers(rows[at + 1], wanted) if at + 1 < len(rows) else {}
        for groups, shared, start, end in (
            (_under_names(texts, above), above | texts, at - 1, at + 1),
            (_over_names(texts, below), below | texts, at, at + 2),
            (_named_in_headers(texts), texts, at, at + 1),
            (_repeated(texts), texts, at, at + 1),
        ):
            grouped = {column for group in groups.values() for column in group}
            shared = {column: text for column, text in shared.items() if column not in grouped}
            if _is_wide(groups, shared, wanted):
                ignored = {c: str(cell) for c, cell in row.cells.items() if c not in texts}
                header = row._replace(cells={**shared, **ignored})
                return _stacked(sheet, groups, header, start, end)
    return sheet


def _headers(row: Row, wanted: Wanted) -> dict[int, str]:
    ignored = {text.casefold() for text in wanted.ignore}
    texts = {column: str(cell)[:_LONGEST] for column, cell in sorted(row.cells.items())}
    return {column: text for column, text in texts.items() if text.casefold() not in ignored}


def _is_wide(groups: Groups, shared: Mapping[int, str], wanted: Wanted) -> bool:
    """Each group must be a whole process. "Labour cost, Tool cost" are parts of one."""
    if len(groups) < 2 or wanted.given.keys() & {"process", *_TOLERANCES, *_PRICES}:
        return False
    outside = set(map(usual_name, shared.values()))
    if "process" in outside or not ("dimension" in outside or "dimension" in wanted.given):
        return False
    roles = [set(map(usual_name, group.values())) for group in groups.values()]
    if outside & _TOLERANCES and not all(each & {"process", *_TOLERANCES} for each in roles):
        return False
    return all(
        each & _PRICES and len(each & {"process", *_TOLERANCES, *_PRICES}) > 1 for each in roles
    )


def _named_in_headers(texts: Mapping[int, str]) -> Groups:
    splits = {column: list(_splits(text)) for column, text in texts.items()}
    labels: dict[str, str] = {}
    for column, pairs in splits.items():
        known = [(len(rest), label) for label, rest in pairs if usual_name(rest) in _TELLING]
        header = parse_header(texts[column])
        if known and (not usual_name(header.text) or header.aside):
            labels.setdefault(key_of(max(known)[1]), max(known)[1])
    groups: Groups = {}
    for column, pairs in splits.items():
        own = [
            (len(label), labels[key_of(label)], rest)
            for label, rest in pairs
            if key_of(label) in labels
        ]
        if own:
            _, label, rest = max(own)
            groups.setdefault(label, {})[column] = rest
    return {label: group for label, group in groups.items() if len(group) > 1}


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part a header into a process's name and the rest."""
    for found in _BRACKET.finditer(text):
        if not unit_named(found[1]):
            yield found[1], text[: found.start()] + text[found.end() :]
    bare, units = _BRACKET.sub("", text), "".join(each[0] for each in _BRACKET.finditer(text))
    for gap in re.finditer(_GAP if bare.isascii() else f"{_GAP}|{_EAST_ASIAN_GAP}", bare):
        before, after = bare[: gap.start()], bare[gap.end() :]
        if before and after:
            yield before, after + units
            yield after, before + units


def _filled(texts: Mapping[int, str], columns: Mapping[int, str]) -> dict[int, str]:
    """A title stands for the columns from its own to the next title, as a merged cell does."""
    filled, title = {}, ""
    for column in sorted({*texts, *columns}):
        title = texts.get(column, title)
        if title and column in columns:
            filled[column] = title
    return filled


def _under_names(texts: Mapping[int, str], above: Mapping[int, str]) -> Groups:
    groups: Groups = {}
    for column, name in _filled(above, texts).items():
        groups.setdefault(name, {})[column] = texts[column]
    return {
        name: each for name, each in groups.items() if _PRICES & set(map(usual_name, each.values()))
    }


def _over_names(texts: Mapping[int, str], below: Mapping[int, str]) -> Groups:
    groups: Groups = {}
    for column, header in _filled(texts, below).items():
        if (
            any(map(str.isalpha, below[column]))
            and not below[column][0].isdigit()
            and not unit_named(below[column])
        ):
            groups.setdefault(below[column], {})[column] = header
    return {name: group for name, group in groups.items() if len(group) > 1}


def _repeated(texts: Mapping[int, str]) -> Groups:
    """The same headers again and again, each time from a process column on."""
    starts = {
        c: str(at + 1)
        for at, c in enumerate(c for c, t in texts.items() if usual_name(t) == "process")
    }
    groups: Groups = {}
    for column, number in _filled(starts, texts).items():
        if number == "1" or texts[column] in groups["1"].values():
            groups.setdefault(number, {})[column] = texts[column]
    return groups


def _stacked(sheet: Sheet, groups: Groups, header: Row, start: int, end: int) -> Sheet:
    body = sheet.rows[end:]
    grouped = {column for group in groups.values() for column in group}
    units = {c: str(cell) for row in body[:1] for c, cell in row.cells.items() if c in grouped}
    units = {column: text for column, text in units.items() if not _EMPTY.fullmatch(text)}
    if units and all(map(unit_named, units.values())):
        body = body[1:]
        groups = {
            name: {
                c: f"{text} ({unit_named(units[c])})" if c in units else text
                for c, text in group.items()
            }
            for name, group in groups.items()
        }
    cells, homes = dict(header.cells), dict[str, int]()
    for column, text in (each for group in groups.values() for each in group.items()):
        home = homes.setdefault(_kind(text), column)
        if not _unit(str(cells.get(home, ""))):
            cells[home] = text
    process = homes.setdefault("process", max(header.width, *cells, *grouped) + 2)
    cells.setdefault(process, "process")
    layouts = {
        name: [
            (column, home, _unit(text) if _unit(text) != _unit(str(cells[home])) else "")
            for column, text in group.items()
            for home in [homes[_kind(text)]]
        ]
        for name, group in groups.items()
    }
    rows = [*sheet.rows[:start], header._replace(cells=cells)]
    for row in body:
        shared = {column: cell for column, cell in row.cells.items() if column not in grouped}
        is_total = any(key_of(str(cell)) in cell_keys("total") for cell in shared.values())
        made = []
        for name, layout in layouts.items():
            own = {
                home: _with_unit(row.cells[column], unit)
                for column, home, unit in layout
                if not _EMPTY.fullmatch(str(row.cells.get(column, "")))
            }
            if own:
                named = {} if is_total else {process: name}
                moved = {home: column for column, home, _ in layout}
                made.append(row._replace(cells={**shared, **named, **own}, moved=moved))
        rows += made or [row._replace(cells=shared)] * bool(shared)
    remark = f"is read as a group of columns for each process: {listed(groups)}"
    added = None if process in grouped else process
    separator = sheet.separator.strip(" ")
    return replace(sheet, rows=rows, separator=separator, remark=remark, added=added)


def _kind(header: str) -> str:
    return usual_name(header) or parse_header(header).keys[1]


def _unit(header: str) -> str:
    parsed = parse_header(header)
    return parsed.unit or parsed.aside


def _with_unit(cell: Cell, unit: str) -> Cell:
    """A cell that keeps its own header's unit under another group's header."""
    if not unit:
        return cell
    if isinstance(cell, str):
        return f"{cell} {unit}" if cell[-1].isdigit() else cell
    return cell._replace(unit=cell.unit or unit)
