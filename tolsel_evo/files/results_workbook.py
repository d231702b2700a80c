"""A result as a workbook: the chosen plan with its reasons, the front, and the inputs."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from tolsel_evo.files.results import FORMAT_PROPERTY, RESULT_FORMAT
from tolsel_evo.files.writing import replacing
from tolsel_evo.model.errors import TooLargeError, warn
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.workshop.choosing import KNEE, Choice, choose, shortlist_rows
from tolsel_evo.workshop.front_words import heading
from tolsel_evo.workshop.reasons import Reasons, reasons_for

MOST_CELLS = 4_000_000
"""On the Front sheet. With five columns or more, that is also within a sheet's rows."""

_MOST_COLUMNS = 16_384
_WIDEST = 45
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 13},
    "header": {"bold": True, "font_color": "white", "bg_color": "#1F4E79"},
    "total": {"bold": True, "top": 1},
    "chosen": {"bold": True, "bg_color": "#FFF2CC"},
    "share": {"num_format": "0.0%"},
}


class _Share(float):
    """A number to show as a percentage."""


class _Sheet:
    """A sheet written from the top down, in which text is never taken for a formula or a link."""

    def __init__(self, book: Any, name: str) -> None:
        self.sheet, self.row = book.add_worksheet(name), 0
        self._styles = {key: book.add_format(style) for key, style in _STYLES.items()}
        self._widths: dict[int, int] = {}
        self.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def add(self, cells: Iterable[object] = (), style: str = "plain") -> None:
        for column, cell in enumerate(cells):
            look = self._styles["share" if isinstance(cell, _Share) else style]
            if isinstance(cell, str):
                self._add_text(column, cell, look)
                if style != "title" and len(cell) > self._widths.get(column, 0):
                    self._widths[column] = len(cell)
            elif isinstance(cell, int | float | Decimal):
                self.sheet.write_number(self.row, column, float(cell), look)
            elif style != "plain":
                self.sheet.write_blank(self.row, column, None, look)
        self.row += 1

    def add_table(self, title: str, headers: Sequence[str], rows: Sequence[Iterable[Any]]) -> None:
        """A table under what is there, unless it has no rows."""
        if rows:
            self.add()
            self.add([title], "title")
            self.add(headers, "header")
            for row in rows:
                self.add(row)

    def finish(self, filtered_columns: int = 0) -> None:
        for column, width in self._widths.items():
            self.sheet.set_column(column, column, min(max(width + 4, 10), _WIDEST))
        if filtered_columns:
            self.sheet.freeze_panes(1, 0)
            self.sheet.autofilter(0, 0, self.row - 1, filtered_columns - 1)

    def _add_text(self, column: int, text: str, look: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such a string into the sheet as XML; in pieces it is escaped.
            self.sheet.write_rich_string(self.row, column, text[0], text[1], text[2:], look)
        else:
            self.sheet.write_string(self.row, column, text, look)


def write_workbook(choice: Choice, path: Path) -> None:
    """The Front sheet has the whole front, with the choice marked. With no pick, the knee is it."""
    picked = choice if choice.picked is not None else choose(choice.result, KNEE)
    assert picked.picked is not None
    rows = _front_rows(choice, picked.picked, path)
    with replacing(path) as scratch:
        book = xlsxwriter.Workbook(scratch, {"constant_memory": True})
        book.set_custom_property(FORMAT_PROPERTY, RESULT_FORMAT)
        _write_front(_Sheet(book, "Front"), choice, rows, picked.picked)
        _write_plan(_Sheet(book, "Plan"), picked)
        _write_inputs(_Sheet(book, "Inputs"), choice.result.front.problem)
        _write_run(_Sheet(book, "Run"), picked, len(rows))
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _front_rows(choice: Choice, picked: int, path: Path) -> Ints:
    front = choice.result.front
    columns = len(front.problem.criteria) + len(front.problem.dimensions) + 1
    if columns > _MOST_COLUMNS:
        raise TooLargeError(f"{path}: a sheet can't hold {columns:,} columns; use .csv or .json")
    room = MOST_CELLS // max(columns, 5)
    if len(front) > room:
        warn(
            f"{path} holds {room:,} of the {len(front):,} points, spread evenly; "
            "a .csv or .json file holds them all"
        )
    listed = choice.rows.tolist() if choice.listed else []
    return shortlist_rows(front.points, room, [picked, *listed])


def _headings(problem: Problem, criteria: Iterable[str]) -> list[str]:
    return [heading(problem, name) for name in criteria]


def _write_front(sheet: _Sheet, choice: Choice, rows: Ints, picked: int) -> None:
    front = choice.result.front.take(rows)
    problem = front.problem
    marks = dict.fromkeys(choice.rows.tolist() if choice.listed else (), "shortlist")
    marks[picked] = "chosen"
    headers = [*_headings(problem, problem.criteria), *problem.dimensions, "mark"]
    sheet.add(headers, "header")
    for row, point in zip(rows.tolist(), front, strict=True):
        plan = point.pop("plan")
        sheet.add([*point.values(), *plan, marks.get(row)], "chosen" if row == picked else "plain")
    sheet.finish(len(headers))


def _write_plan(sheet: _Sheet, choice: Choice) -> None:
    assert choice.picked is not None
    front = choice.result.front
    problem, reasons = front.problem, reasons_for(front, choice.picked)
    _write_parts(sheet, problem, reasons)
    sheet.add_table(
        "Slack to each limit",
        ["limited", "limit", "this plan", "slack"],
        [
            [heading(problem, name), problem.limits[name], reasons.totals[name], slack]
            for name, slack in reasons.slack.items()
        ],
    )
    sheet.add_table(
        "What its nearest neighbours on the front trade",
        ["for less", "change", *_headings(problem, problem.criteria)],
        [
            [", ".join(each.better), "; ".join(map(str, each.changes)), *each.differences.values()]
            for each in reasons.neighbours
        ],
    )
    sheet.finish()


def _write_parts(sheet: _Sheet, problem: Problem, reasons: Reasons) -> None:
    criteria = problem.criteria
    shares = [f"share of {name}" for name in criteria]
    sheet.add(["dimension", "process", *_headings(problem, criteria), *shares], "header")
    for part in reasons.parts:
        amounts = {"tolerance": part.tolerance, **part.values}
        fractions = {name: _Share(share) for name, share in part.shares.items()}
        cells = [each.get(name) for each in (amounts, fractions) for name in criteria]
        sheet.add([part.dimension, part.process, *cells])
    sheet.add([None, "total", *reasons.totals.values(), *(None for _ in shares)], "total")


def _write_inputs(sheet: _Sheet, problem: Problem) -> None:
    """The processes as the solver saw them: routes summed, curves sampled, pairs merged."""
    assembly = problem.assembly
    columns = [name for name in problem.criteria if name not in assembly.stack_criteria]
    headers = ["dimension", "process", *_headings(problem, ["tolerance", *columns])]
    headers += ["nominal", "offset", "distribution", "mean_shift", "machine"]
    headers += [f"sensitivity in {stack.name}" for stack in assembly.stacks]
    sheet.add(headers, "header")
    for dimension in assembly.dimensions:
        for process in dimension.processes:
            cells = [dimension.name, process.name, process.tolerance]
            cells += [process.values[name] for name in columns]
            cells += [dimension.nominal, process.offset, process.distribution, process.mean_shift]
            cells += [", ".join(process.machines) or None]
            sheet.add([*cells, *(stack.terms.get(dimension.name) for stack in assembly.stacks)])
    sheet.finish(len(headers))


def _write_run(sheet: _Sheet, choice: Choice, written: int) -> None:
    result, problem = choice.result, choice.result.front.problem
    assembly = problem.assembly
    sheet.add(["problem", problem.name], "header")
    facts = [
        ("minimize", ", ".join(problem.objectives)),
        *((f"limit on {heading(problem, name)}", limit) for name, limit in problem.limits.items()),
        ("batch", assembly.batch),
        ("solver", result.solver),
        ("exact", "yes" if result.exact else "no; better plans may exist"),
        ("evaluations", result.evaluations),
        ("seconds", round(result.seconds, 3)),
        ("points", len(result.front)),
        ("points on the Front sheet", written),
        ("chosen plan", choice.rule),
        *(("note", note) for note in result.notes),
    ]
    for fact in facts:
        sheet.add(fact)
    stacks = [
        [s.name, s.model, s.factor if s.model == "modified-rss" else None, s.lower, s.upper]
        for s in assembly.stacks
    ]
    sheet.add_table("Stacks", ["stack", "model", "factor", "lower", "upper"], stacks)
    paid = list(dict.fromkeys(name for setup in assembly.machines.values() for name in setup))
    setups = [[machine, *map(setup.get, paid)] for machine, setup in assembly.machines.items()]
    sheet.add_table("Set-ups, paid once a batch", ["machine", *_headings(problem, paid)], setups)
    sheet.finish()
