"""A result as JSON or CSV, in pieces, so that a front of any size streams."""

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from tolsel_evo.choosing.rules import Choice
from tolsel_evo.files.csv_text import csv_cell, csv_text
from tolsel_evo.model.criteria.base import first_rows
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import show
from tolsel_evo.results.problem_record import problem_record
from tolsel_evo.solvers.bounds.gap import gap_of_part

RESULT_FORMAT = 1
FORMAT_PROPERTY = "tolsel format"
"""The property of a workbook that holds its format."""

_CELLS_AT_ONCE = 2**17


def csv_pieces(choice: Choice) -> Iterator[str]:
    """The criteria, then a column a dimension."""
    front = choice.front
    yield csv_text([[*front.problem.criteria, *front.problem.dimensions]])
    for points in _spelt_points(front, csv_cell):
        yield "".join(f"{','.join(totals)},{','.join(plan)}\n" for totals, plan in points)


def json_pieces(choice: Choice) -> Iterator[str]:
    """One object, with a line a point."""
    front = choice.front
    yield json.dumps(result_header(choice)).removesuffix("}") + ',\n "front": ['
    keys, lead = [f"{json.dumps(name)}: " for name in front.problem.criteria], "\n  "
    for points in _spelt_points(front, json.dumps):
        yield lead + ",\n  ".join(
            f'{{{", ".join(map(str.__add__, keys, totals))}, "plan": [{", ".join(plan)}]}}'
            for totals, plan in points
        )
        lead = ",\n  "
    record = problem_record(front.problem)
    yield f'],\n "problem": {json.dumps(record)}}}\n' if record else "]}\n"


def result_header(choice: Choice) -> dict[str, Any]:
    """Every key of the JSON but `front` and `problem`."""
    result = choice.result
    header: dict[str, Any] = {
        "format": RESULT_FORMAT,
        "solver": result.solver,
        "exact": bool(result.exact and choice.whole),
        "objectives": list(result.front.problem.objectives),
        "dimensions": list(result.front.problem.dimensions),
        "evaluations": int(result.evaluations),
        "seconds": round(result.seconds, 6),
        "truncated": bool(result.truncated),
        "notes": list(result.notes),
        "gap": result.gap if choice.whole else gap_of_part(choice.front, result.front, result.gap),
    }
    if choice.taken_from:
        header["taken_from"] = choice.taken_from
    elif not choice.whole:
        header["taken_from"] = {"points": len(result.front), "exact": bool(result.exact)}
        if not result.exact:
            header["taken_from"]["gap"] = result.gap
    if choice.picked is not None:
        at = int(np.searchsorted(choice.rows, choice.picked))
        header["picked"] = {"index": at, "rule": choice.rule}
    return header


def _spelt_points(
    front: Front, spell: Callable[[str], str]
) -> Iterator[Iterator[tuple[tuple[str, ...], list[str]]]]:
    """Batches of (totals, process names) as text. Each name is spelt once, not once a point."""
    assembly = front.problem.assembly
    names = np.array([spell(process.name) for process in assembly.processes], dtype=object)
    starts = first_rows(assembly)[:-1]
    batch = max(1, _CELLS_AT_ONCE // (len(starts) + len(front.problem.criteria)))
    for at in range(0, len(front), batch):
        columns = (map(_number, each[at : at + batch].tolist()) for each in front.totals.values())
        plans = names[front.plans[at : at + batch] + starts].tolist()
        yield zip(zip(*columns, strict=True), plans, strict=True)


def _number(value: float) -> str:
    """`show`, several times faster for ordinary sizes."""
    text = f"{value + 0.0:.15g}"
    return show(value) if "e" in text else text
