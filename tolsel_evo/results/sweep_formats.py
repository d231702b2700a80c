"""A sweep as JSON, as CSV and as a workbook."""

from itertools import pairwise
from pathlib import Path

from tolsel_evo.choosing.front_words import heading
from tolsel_evo.choosing.sweep import Sweep
from tolsel_evo.choosing.sweep_words import (
    aim_words,
    break_even_words,
    change_words,
    criteria_of,
    sweep_standing,
    swept_heading,
)
from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.files.writing import write_text
from tolsel_evo.results.plan_formats import Rows, json_text


def sweep_text(sweep: Sweep, kind: str) -> str:
    """`kind` is "json" or "csv"."""
    if kind == "csv":
        headers = [f"{sweep.over} from", f"{sweep.over} to", *criteria_of(sweep)]
        return csv_text([[*headers, *sweep.problem.dimensions], *_rows(sweep)])
    return json_text(
        {
            "over": sweep.over,
            "objectives": list(sweep.problem.objectives),
            "dimensions": list(sweep.problem.dimensions),
            "exact": bool(sweep.exact),
            "complete": bool(sweep.complete),
            "solves": sweep.solves,
            "intervals": [each._asdict() for each in sweep.intervals],
        }
    )


def write_sweep(sweep: Sweep, path: Path) -> None:
    """In the format that the path's suffix names."""
    kind = path.suffix[1:].lower()
    if kind != "xlsx":
        write_text(path, sweep_text(sweep, kind))
        return
    from tolsel_evo.files.sheet_writer import SheetWriter, check_width, new_workbook

    problem, rows = sweep.problem, _rows(sweep)
    check_width(len(rows[0]), path)
    headers = [f"{swept_heading(sweep)} {end}" for end in ("from", "to")]
    headers += [heading(problem, name) for name in criteria_of(sweep)]
    with new_workbook(path) as book:
        sheet = SheetWriter(book, "Sweep")
        sheet.add_header(
            [*headers, *problem.dimensions], [0] * len(headers) + [*problem.dimensions]
        )
        for row in rows:
            sheet.add(row)
        sheet.finish(filtered=True)
        sheet = SheetWriter(book, "Break-even")
        sheet.add([f"{problem.name}: {aim_words(sweep)}; {sweep_standing(sweep)}"], "title")
        changes = [
            [break_even_words(sweep, *pair), change_words(sweep, *pair, 1000)]
            for pair in pairwise(sweep.intervals)
            if pair[0].plan != pair[1].plan
        ]
        sheet.add_table("Where the plan changes", [swept_heading(sweep), "change"], changes)
        sheet.finish()


def _rows(sweep: Sweep) -> Rows:
    criteria, no_plan = criteria_of(sweep), [None] * len(sweep.problem.dimensions)
    return [
        [
            each.low,
            each.high,
            *(each.totals.get(name) for name in criteria),
            *(each.plan or no_plan),
        ]
        for each in sweep.intervals
    ]
