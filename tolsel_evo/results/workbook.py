"""A result as a workbook: the chosen plan with its reasons, the front, and the inputs."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from tolsel_evo.analysis.stack_up import analyze_assembly
from tolsel_evo.choosing.cost_tables import cost_tables
from tolsel_evo.choosing.front_words import heading, percent_up
from tolsel_evo.choosing.reasons import Reasons, reasons_for
from tolsel_evo.choosing.rules import KNEE, Choice, choose, shortlist_rows
from tolsel_evo.files.sheet_writer import Column, Share, SheetWriter, check_width, new_workbook
from tolsel_evo.model.errors import warn
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.recorded import RecordedProblem
from tolsel_evo.results.text_formats import FORMAT_PROPERTY, RESULT_FORMAT

MOST_CELLS = 4_000_000
"""On the Front sheet. With five columns or more, that is also within a sheet's rows."""


def write_workbook(choice: Choice, path: Path, progress: Callable[[float], None]) -> None:
    """The Front sheet has the whole front, with the choice marked. With no pick, the knee is it."""
    picked = choice if choice.picked is not None else choose(choice.result, KNEE)
    assert picked.picked is not None
    rows = _front_rows(choice, picked.picked, path)
    with new_workbook(path) as book:
        book.set_custom_property(FORMAT_PROPERTY, RESULT_FORMAT)
        _write_front(SheetWriter(book, "Front"), choice, rows, picked.picked, progress)
        _write_plan(SheetWriter(book, "Plan"), picked)
        _write_inputs(SheetWriter(book, "Inputs"), choice.result.front.problem)
        _write_run(SheetWriter(book, "Run"), picked, len(rows))


def _front_rows(choice: Choice, picked: int, path: Path) -> Ints:
    front = choice.result.front
    columns = len(front.problem.criteria) + len(front.problem.dimensions) + 1
    check_width(columns, path)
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


def _write_front(
    sheet: SheetWriter, choice: Choice, rows: Ints, picked: int, progress: Callable[[float], None]
) -> None:
    front = choice.result.front
    front = front if len(rows) == len(front) else front.take(rows)
    problem = front.problem
    marks = np.isin(rows, choice.rows if choice.listed else []).astype(int)
    marks[at := int(np.searchsorted(rows, picked))] = 2
    headers = [*_headings(problem, problem.criteria), *problem.dimensions, "mark"]
    sheet.add_header(headers, [*(0 for _ in problem.criteria), *problem.dimensions, ""])
    totals = (np.unique(each, return_inverse=True) for each in front.totals.values())
    columns = [Column(values.tolist(), chosen) for values, chosen in totals]
    columns += map(Column, problem.processes, front.plans.T)
    columns.append(Column([None, "shortlist", "chosen"], marks))
    sheet.add_many(columns, {at: "chosen"}, progress)
    sheet.finish(filtered=True)


def _write_plan(sheet: SheetWriter, choice: Choice) -> None:
    assert choice.picked is not None
    front = choice.result.front
    problem, reasons = front.problem, reasons_for(front, choice.picked)
    _write_parts(sheet, problem, reasons)
    for table in cost_tables(problem, reasons.breakdown):
        sheet.add_table(*table)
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
            [None, str(change)]
            if at
            else [", ".join(each.better), str(change), *each.differences.values()]
            for each in reasons.neighbours
            for at, change in enumerate(each.changes)
        ],
    )
    sheet.add_table(
        "Against the specification limits",
        ["stack", "yield", "mean", "lower", "upper", "ppm outside", "Cpk"],
        _conformance_rows(problem, front.plans[choice.picked].tolist()),
    )
    sheet.finish()


def _conformance_rows(problem: Problem, plan: list[int]) -> list[list[object]]:
    if not any(stack.specified for stack in problem.assembly.stacks):
        return []
    stacks = analyze_assembly(problem.assembly, {}, problem.plan_names(plan)).stacks
    return [
        [each.name, met.yield_, each.mean, met.lower, met.upper, round(met.ppm, 3), met.cpk]
        for each in stacks
        if (met := each.conformance)
    ]


def _write_parts(sheet: SheetWriter, problem: Problem, reasons: Reasons) -> None:
    criteria = problem.criteria
    shared = [name for name in criteria if name in (*reasons.columns, *reasons.stacks)]
    shares = [f"share of {name}" for name in shared]
    headers = ["dimension", "process", *_headings(problem, criteria), *shares]
    sheet.add_header(headers, ["", "", *(0 for _ in headers[2:])])
    stacks = problem.assembly.stack_criteria
    for part in reasons.parts:
        within = [name for name, stack in stacks.items() if part.dimension in stack.terms]
        amounts = {**dict.fromkeys(["tolerance", *within], part.tolerance), **part.values}
        fractions = {name: Share(share) for name, share in part.shares.items()}
        cells = [*map(amounts.get, criteria), *map(fractions.get, shared)]
        sheet.add([part.dimension, part.process, *cells])
    sheet.add([None, "total", *reasons.totals.values(), *(None for _ in shares)], "total")


def _write_inputs(sheet: SheetWriter, problem: Problem) -> None:
    """The processes as the solver saw them: routes summed, curves sampled, pairs merged."""
    assembly = problem.assembly
    rows = [(dimension, each) for dimension in assembly.dimensions for each in dimension.processes]
    columns: list[tuple[str, list[Any]]] = [
        ("dimension", [dimension.name for dimension, _ in rows]),
        ("process", [process.name for _, process in rows]),
        (heading(problem, "tolerance"), [process.tolerance for _, process in rows]),
    ]
    for name in problem.criteria:
        if name in rows[0][1].values:
            columns.append((heading(problem, name), [process.values[name] for _, process in rows]))
    if not isinstance(problem, RecordedProblem):
        columns.append(("nominal", [dimension.nominal for dimension, _ in rows]))
        for name in ("offset", "distribution", "mean_shift"):
            columns.append((name, [getattr(process, name) for _, process in rows]))
    columns.append(("machine", [", ".join(process.machines) or None for _, process in rows]))
    for stack in assembly.stacks:
        terms = [stack.terms.get(dimension.name) for dimension, _ in rows]
        columns.append((f"sensitivity in {stack.name}", terms))
    if any(dimension.quantity > 1 for dimension in assembly.dimensions):
        columns.append(("quantity", [dimension.quantity for dimension, _ in rows]))
    for name in ("cp", "sigma"):
        if any(stated := [getattr(process, name) for _, process in rows]):
            columns.append((name, stated))
    headers, cells = zip(*columns, strict=True)
    texts = ("dimension", "process", "distribution", "machine")
    sheet.add_header(headers, ["" if each in texts else 0 for each in headers])
    for row in zip(*cells, strict=True):
        sheet.add(row)
    sheet.finish(filtered=True)


def _gap_words(gap: float | None) -> str:
    if gap:
        return f"within {percent_up(gap)} of the best possible"
    return "no bound is known" if gap is None else "none: no better plan exists"


def _write_run(sheet: SheetWriter, choice: Choice, written: int) -> None:
    result, problem = choice.result, choice.result.front.problem
    assembly = problem.assembly
    sheet.add(["problem", problem.name], "header")
    facts = [
        ("minimize", ", ".join(problem.objectives)),
        *((f"limit on {heading(problem, name)}", limit) for name, limit in problem.limits.items()),
        ("batch", assembly.batch),
        ("solver", result.solver),
        ("exact", "yes" if result.exact else "no; better plans may exist"),
        ("gap", _gap_words(result.gap)),
        ("evaluations", result.evaluations),
        ("seconds", round(result.seconds, 3)),
        ("points", len(result.front)),
        ("points on the Front sheet", written),
        ("chosen plan", choice.rule),
        *(("note", note) for note in result.notes),
    ]
    for fact in facts:
        sheet.add(fact)
    _write_stacks(sheet, problem)
    paid = list(dict.fromkeys(name for setup in assembly.machines.values() for name in setup))
    setups = [[machine, *map(setup.get, paid)] for machine, setup in assembly.machines.items()]
    headers = ["machine", *_headings(problem, paid)]
    sheet.add_table("Set-ups, paid once a batch", headers, setups if paid else [])
    sheet.finish()


def _write_stacks(sheet: SheetWriter, problem: Problem) -> None:
    if isinstance(problem, RecordedProblem):
        models = [[name, each.model] for name, each in problem.stacks.items()]
        sheet.add_table("Stacks", ["stack", "model"], models)
        return
    stacks = problem.assembly.stacks
    more = [key for key in ("formula", "loss", "target") if any(getattr(s, key) for s in stacks)]
    rows = [
        [s.name, s.model, s.factor if s.model == "modified-rss" else None, s.lower, s.upper]
        + [getattr(s, key) for key in more]
        for s in stacks
    ]
    sheet.add_table("Stacks", ["stack", "model", "factor", "lower", "upper", *more], rows)
