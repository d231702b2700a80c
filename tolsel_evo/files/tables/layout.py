"""Where a table stands on its sheet: the header, and which rows below it hold data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from tolsel_evo.files.tables.headers import (
    DEVIATIONS,
    KINDS,
    LIMITS,
    TEXT_COLUMNS,
    Header,
    Wanted,
    parse_header,
    usual_name,
)
from tolsel_evo.files.tables.quantities import CellError
from tolsel_evo.files.tables.sheet import HEADER_ROWS, Cell, Row, Sheet, listed, rows_named
from tolsel_evo.files.tables.stack_layout import Block, Results, rough, stack_titles
from tolsel_evo.files.tables.units import unit_named
from tolsel_evo.files.tables.vocabulary import any_word, cell_words, mention_of
from tolsel_evo.model.errors import InputError, warn

_TOTAL_WORDS = rf"(?:sub|grand|zwischen|gesamt)?[ -]?{any_word('total')}"
_TOTAL = re.compile(
    rf"\W*(?:{_TOTAL_WORDS}|worst[ -]case|rss)(?: (?:cost|time|tolerance|stack|stack-?up|rss))?"
    r"(?: ?\(.*\))?\W*",
    re.IGNORECASE,
)
_MENTIONS_TOTAL = re.compile(rf"(?<!\w){_TOTAL_WORDS}(?!\w)", re.IGNORECASE)
_REMARK = re.compile(r"[#*]|//|(?:notes?|source|comments?|remarks?) ?:", re.IGNORECASE)
_COMMENTED = re.compile(r"# \D|//")
_NUMBER_START = re.compile(r"[^\w]*(?:[A-Za-z]{3} ?|[ØøΦφR] ?)?\d")
_TOLERANCES = ("tolerance", *DEVIATIONS)
_OTHER_TOLERANCES = ("size", "grade", "zone", "capability", *LIMITS)
_MINOR = (
    *("stack", "quantity", "cp", "cpk", "sigma", "sigma_level", "std_dev", "unit"),
    *("tolerance_type", "include"),
)
_ZERO = re.compile(r"[-+±]? ?0(?:[.,]0+)?")
_RULE = re.compile(r"[-=_:*+–—]+")


@dataclass(frozen=True)
class Heading:
    """A header row, with the row of units below it if there is one. Data starts at `end`."""

    start: int
    end: int
    headers: dict[int, Header]
    matches: dict[str, list[int]]
    is_stack_up: bool = False

    @property
    def score(self) -> float:
        """How much this looks like the table's header. A summary has Min, Max and Cpk too."""
        found = self.matches.keys()
        minor = _MINOR if found.isdisjoint(_TOLERANCES) else (*_MINOR, *_OTHER_TOLERANCES)
        bonus = ("dimension" in found) / 2 + ("direction" in found) / 10
        return sum(0.01 if name in minor else 1 for name in found) + bonus


def find_heading(rows: list[Row], wanted: Wanted) -> Heading:
    """The first of the rows that name the most wanted columns."""
    best = Heading(0, 0, {}, {})
    for at, row in enumerate(rows[:HEADER_ROWS]):
        below = rows[at + 1].cells if at + 1 < len(rows) else {}
        joined = _joined(row.cells, below)
        cells = joined or row.cells
        if len(cells) + 0.6 > best.score and (matches := wanted.match(cells)):
            headers = {column: parse_header(str(cell)) for column, cell in cells.items()}
            heading = Heading(at, at + (2 if joined else 1), headers, matches)
            best = heading if heading.score > best.score else best
    return best


def _joined(above: Mapping[int, Cell], below: Mapping[int, Cell]) -> dict[int, Cell] | None:
    """One header from two rows, if the second holds units, or the + and - of a tolerance."""
    if len(above) < 2 or any(_NUMBER_START.match(str(cell)) for cell in below.values()):
        return None
    cells, told = dict(above), False
    has_sides = any(usual_name(str(cell)) in ("plus", "upper", "max") for cell in below.values())
    for column, cell in below.items():
        text, top = str(cell).strip("()[]"), str(above.get(column, ""))
        is_side = has_sides and usual_name(text) in (*DEVIATIONS, *LIMITS, "nominal")
        if str(cell) == top or (usual_name(top) in TEXT_COLUMNS and not is_side):
            continue
        if is_side:
            left = max((at for at in above if at <= column), default=column)
            group = parse_header(str(above.get(left, "")))
            if usual_name(text) in LIMITS and usual_name(group.text) == "tolerance":
                text = f"{usual_name(text)} tol"
            unit = group.unit
            cells[column], told = f"{text} ({unit})" if unit else text, True
        elif text.strip("-–—"):
            cells[column] = f"{top} ({text})"
            told |= bool(parse_header(f"({text})").unit)
    return cells if told else None


class Body:
    """Sorts the rows under a heading into data and the rest, and says what is left out.

    Attributes:
        blocks: The data rows, parted where a stack-up has a title or a header.
        left_out: What each other row is, by its number.
    """

    def __init__(self, sheet: Sheet, heading: Heading, columns: Mapping[str, int]) -> None:
        self._sheet, self._heading, self._columns = sheet, heading, columns
        self._numeric = [at for name, at in columns.items() if name not in TEXT_COLUMNS]
        self._sizes = [at for name, at in columns.items() if "length" in KINDS.get(name, ())]
        self._labels = [columns[name] for name in ("dimension", "process") if name in columns]
        if heading.is_stack_up and "dimension" in columns:
            self._labels = self._labels[:1]
        self._results = Results(columns) if heading.is_stack_up else None
        above = sheet.rows[max(heading.start - 1, 0) : heading.start]
        self.blocks = [Block(_title(above[0]) if above else "", True, [])]
        self.left_out: dict[int, str] = {}
        self._remarks: dict[str, Row] = {}

    def data_rows(self) -> list[Row]:
        rows = self._sheet.rows[self._heading.end :]
        footer = self._footer_start(rows)
        stack, plain = self._columns.get("stack"), self._plain_rows(rows)
        data: list[Row] = []
        for at, row in enumerate(rows):
            kind = self._unused(row) if self._results else ""
            if not kind and (self.blocks[-1].is_closed or not plain[at]):
                kind = self._kind(rows, at, footer, data)
            if kind:
                self._leave_out(row, kind)
                continue
            if stack is not None and at and rows[at - 1].cells.keys() == {stack}:
                row = row._replace(cells=rows[at - 1].cells | row.cells)
            if self.blocks[-1].is_closed:
                self.blocks.append(Block("", False, []))
            data.append(row)
            self.blocks[-1].rows.append(row)
        self.blocks = [block for block in self.blocks if block.rows]
        return data

    def stacks(self) -> list[str] | None:
        """Each data row's stack, if the sheet has a block of rows for each of several."""
        titles = stack_titles(self.blocks, self._columns.get("dimension"))
        if titles:
            used = {block.title for block in self.blocks}
            for text, row in list(self._remarks.items()):
                if _title(row) in used:
                    self.left_out[row.number] = "title"
                    del self._remarks[text]
            return [t for t, block in zip(titles, self.blocks, strict=True) for _ in block.rows]
        if sum(block.has_header or block.is_closed for block in self.blocks[1:]):
            warn(
                f"{self._sheet.place}: its {len(self.blocks)} blocks of rows are read as one "
                "stack; if they are several, add a column headed stack"
            )
        return None

    def _unused(self, row: Row) -> str:
        """What a stack-up's row is, if it is switched off, or is a form's line with only 0."""
        cells, columns = row.cells, self._columns
        if str(cells.get(columns.get("include", -1), "")).lower() in cell_words("no"):
            return "switched off"
        if str(cells.get(columns.get("quantity", -1), "")) == "0":
            return "switched off"
        if self._labels and self._labels[0] not in cells:
            sizes = [str(cells[at]) for at in self._sizes if at in cells]
            if sizes and all(map(_ZERO.fullmatch, sizes)):
                return "empty"
        return ""

    def _plain_rows(self, rows: list[Row]) -> list[bool]:
        """Which rows are data at a glance. That only saves time: nearly all rows are."""
        if not self._numeric or not self._labels:
            return [False] * len(rows)
        label, number = self._labels[-1], self._numeric[0]
        names = [row.cells.get(label, "") for row in rows]
        numbers = [row.cells.get(number, "") for row in rows]
        doubtful = {
            name
            for name in set(names)
            if _TOTAL.fullmatch(text := str(name))
            or not text.strip("-–— ")
            or (
                self._results
                and (mention_of("result").search(text) or _MENTIONS_TOTAL.search(text))
            )
        }
        good = {cell for cell in set(numbers) if _NUMBER_START.match(str(cell))}
        plain = [
            name not in doubtful and cell in good for name, cell in zip(names, numbers, strict=True)
        ]
        direction = self._columns.get("direction") if self._results else None
        for at, row in enumerate(rows):
            first = row.cells.get(0)
            if first and first[0] in ("#", "/"):
                plain[at] = False
            elif direction is not None and plain[at]:
                plain[at] = str(row.cells.get(direction, "=")).lower() not in cell_words("closing")
        return plain

    def _kind(self, rows: list[Row], at: int, footer: int, data: list[Row]) -> str:
        """What a row is, if it is no data."""
        row, block = rows[at], self.blocks[-1]
        unnamed_last = at == footer - 1 and row.cells.keys().isdisjoint(self._labels)
        if self._is_total(row) or (unnamed_last and _adds_up(row, data, self._numeric)):
            return "total"
        has_numbers = self._has_numbers(row) and not _is_commented(row)
        if not has_numbers and self._repeats_heading(row):
            return "header"
        is_apart = at > 0 and row.number > rows[at - 1].number + 1
        if self._results and len(row.cells) > 1 and not _is_commented(row):
            above = block.rows or (self.blocks[-2].rows if len(self.blocks) > 1 else [])
            is_closed = block.is_closed or (not block.rows and _mentions_result(block.title))
            if (block.rows or not block.has_header) and self._results.is_result(
                row, above, is_apart or not block.rows, is_closed
            ):
                return "result"
        if not has_numbers and (at >= footer or self._is_remark(row, rows[at + 1 : at + 2])):
            return "title" if row.cells.keys() == {self._columns.get("stack")} else "remark"
        return ""

    def _leave_out(self, row: Row, kind: str) -> None:
        self.left_out[row.number] = kind
        if kind == "remark":
            self._remarks[f'{row.number} ("{str(next(iter(row.cells.values())))[:40]}")'] = row
        if not self._results:
            return
        block = self.blocks[-1]
        if kind in ("total", "result"):
            is_whole = not re.search(
                r"sub|zwischen|sous|小", " ".join(map(str, row.cells.values())).lower()
            )
            at = -1 if block.rows or len(self.blocks) == 1 else -2
            if is_whole and self.blocks[at].rows:
                self.blocks[at] = self.blocks[at]._replace(is_closed=True)
        elif kind == "header" and any(usual_name(str(cell)) for cell in row.cells.values()):
            if not block.rows:
                self.blocks.pop()
            self.blocks.append(Block("" if block.rows else block.title, True, []))
        elif kind == "remark" and _title(row):
            if not block.rows:
                self.blocks.pop()
            self.blocks.append(Block(_title(row), block.has_header and not block.rows, []))

    def tell(self, data: list[Row]) -> None:
        """Say which rows are left out, and which of `data` may not be meant."""
        titles = self._sheet.rows[: self._heading.start]
        above = [row.number for row in titles if self._has_numbers(row) and len(row.cells) > 2]
        hidden = self._sheet.unseen
        unseen = [row.number for row in data if row.number in hidden] if hidden else []
        totals, results, off = (
            [number for number, each in self.left_out.items() if each == kind]
            for kind in ("total", "result", "switched off")
        )
        for numbers, message in (
            (
                self._like_totals(data),
                "read as a dimension, not a total: {}; delete it if it is one",
            ),
            (above, "left out, above the header: {}"),
            (totals, "left out, as a total: {}"),
            (results, "left out, as the stack's result: {}; a dimension needs a direction"),
            (off, "left out, as switched off or with a quantity of 0: {}"),
            (list(self._remarks), "left out, as a remark: {}"),
            (unseen, "read though hidden or struck through: {}; delete a row to leave it out"),
        ):
            if numbers:
                warn(f"{self._sheet.place}: {message.format(rows_named(numbers))}")

    def _like_totals(self, data: list[Row]) -> list[int]:
        """Where a row is a dimension, nothing but its name and its sum marks it as a total."""
        name = self._columns.get("dimension", -1)
        alone = "process" not in self._columns
        looks = _MENTIONS_TOTAL.search if alone else _TOTAL.fullmatch
        names = [row.cells.get(name, "") for row in data]
        alike = {each for each in set(names) if looks(str(each))}
        numbers = [row.number for row, each in zip(data, names, strict=True) if each in alike]
        tolerance = [self._columns.get("tolerance", -1)]
        if alone and name >= 0 and data and _adds_up(data[-1], data[:-1], tolerance):
            numbers.append(data[-1].number)
        return list(dict.fromkeys(numbers))

    def _has_numbers(self, row: Row) -> bool:
        cells = (row.cells[at] for at in self._numeric if at in row.cells)
        return any(not isinstance(cell, str) or _NUMBER_START.match(cell) for cell in cells)

    def _footer_start(self, rows: list[Row]) -> int:
        """Text that follows the last number, after an empty row, is no part of the table."""
        start = len(rows)
        for at in range(len(rows) - 1, 0, -1):
            if self._has_numbers(rows[at]):
                break
            if rows[at].number > rows[at - 1].number + 1 and not self._fills_numbers(rows[at]):
                start = at
        return start

    def _fills_numbers(self, row: Row) -> bool:
        return all(at in row.cells for at in (*self._labels[-1:], *self._numeric[:2]))

    def _is_total(self, row: Row) -> bool:
        """A dimension may be called "Total length", or even "Total" if it has a process."""
        labels = [str(row.cells.get(at, "")).strip("-–— ") for at in self._labels]
        if not any(labels):
            return any(_MENTIONS_TOTAL.search(str(cell)) for cell in row.cells.values())
        if len(labels) == 2 and not labels[1]:
            nominal = self._columns.get("nominal")
            sums = any(at in row.cells for at in self._numeric if at != nominal)
            return sums and bool(_MENTIONS_TOTAL.search(labels[0]) or _TOTAL.fullmatch(labels[0]))
        return bool(_TOTAL.fullmatch(labels[-1]))

    def _repeats_heading(self, row: Row) -> bool:
        top = self._sheet.rows[: self._heading.end]
        if any(row.cells == each.cells for each in top):
            return True
        texts = {at: str(cell) for at, cell in row.cells.items()}
        if all(map(_RULE.fullmatch, texts.values())):
            return True
        names = {name: at for at, text in texts.items() if (name := usual_name(text))}
        is_units = bool(self._numeric) and all(
            unit_named(texts.get(at, "")) for at in self._numeric[:2]
        )
        if len(names.keys() & self._columns.keys()) < min(3, len(self._columns)) and not is_units:
            return False
        units = {at: unit_named(text) or parse_header(text).unit for at, text in texts.items()}
        if all(names.get(name, at) == at for name, at in self._columns.items()) and all(
            units.get(at) in (None, "", self._heading.headers[at].unit) for at in self._numeric
        ):
            return True
        if self._results and ("dimension" not in names or not names.keys() & _TOLERANCES):
            return False  # It heads the stack's results.
        raise InputError(
            f"a second header ({listed(texts.values())}) differs from the first",
            "give every block the same columns and units",
            place=f"{self._sheet.place}, row {row.number}",
        )

    def _is_remark(self, row: Row, following: list[Row]) -> bool:
        used = [at for at in self._columns.values() if at in row.cells]
        if not used or _REMARK.match(str(next(iter(row.cells.values())))):
            return True
        if used == [self._columns.get("dimension")]:
            # A name on a row of its own heads the rows below, if they name no dimension.
            return len(self._labels) < 2 or all(used[0] in each.cells for each in following)
        return len(used) == 1 and used[0] not in self._labels


def _title(row: Row) -> str:
    """A row of one text, or of a label and a text, as "Stack:" and "end play"."""
    texts = list(dict.fromkeys(map(str, row.cells.values())))
    return " ".join(texts) if len(texts) == 1 or (len(texts) == 2 and texts[0][-1] in ":：") else ""


def _mentions_result(title: str) -> bool:
    return bool(re.fullmatch(rf"\W*(?:{any_word('result')}s?\W*)+|summary", title, re.IGNORECASE))


def _is_commented(row: Row) -> bool:
    first = row.cells.get(0)
    return isinstance(first, str) and bool(_COMMENTED.match(first))


def _adds_up(row: Row, above: list[Row], columns: list[int]) -> bool:
    """Whether what a row has in these columns are the sums of the rows above."""
    filled = [at for at in columns if at in row.cells]
    try:
        sums = [sum(rough(each.cells.get(at, "0")) for each in above) for at in filled]
        return len(above) > 1 and any(sums) and sums == [rough(row.cells[at]) for at in filled]
    except CellError:
        return False
