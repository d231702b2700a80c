"""From a dimension's rows to its processes: by `after` or `step`, a row continues a route."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from typing import NamedTuple

from tolsel_evo.files.tables.sheet import MOST_ROWS, listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.assembly import Process
from tolsel_evo.model.errors import TooLargeError, unknown
from tolsel_evo.model.numbers import show, to_decimal
from tolsel_evo.model.operations import with_scrap

_MARK = " > "
_STEPS_A_ROW = 20
_NONE = ("", "-", "–", "—", "none", "n/a")


class Position(NamedTuple):
    """A row's place: which routing of its dimension, which step, and whether that is the last."""

    routing: int
    number: Decimal
    is_last: bool


class Step(NamedTuple):
    """One row: `at` is its place in the table. `after` or `position` says what it follows."""

    at: int
    process: Process
    after: str
    position: Position | None = None

    @property
    def is_on_the_way(self) -> bool:
        """Whether it is an early step of a routing that gives no tolerance, so can't end it."""
        is_early = self.position is not None and not self.position.is_last
        return is_early and self.process.tolerance is None and self.process.curve is None


def is_none(text: str) -> bool:
    """Whether a cell is a way to write that there is nothing."""
    return text.casefold() in _NONE


def steps_of(process: Process) -> tuple[str, ...]:
    """The names of all the steps of a process, as its rows have them."""
    prefix = "".join(step + _MARK for step in process.route)
    return (*process.route, process.name.removeprefix(prefix))


def size_of(process: Process) -> int:
    """What a process takes of the limit on rows. A long route counts several times."""
    return 1 + len(process.route) // _STEPS_A_ROW


def join_routes(table: Table, steps: list[Step], room: int) -> list[Process]:
    """A process for each way to reach each row, in the order of the rows, within `room`."""
    if not any(step.after or step.position for step in steps):
        return [_costed(step.process) for step in steps]
    is_numbered = any(step.position for step in steps)
    routes: dict[int, list[Process]] = {}
    for step, before in _by_number(steps) if is_numbered else _by_name(table, steps):
        routes[step.at] = [
            _followed(_as_earlier(table, earlier.at, route), step.process)
            for earlier in before
            for route in routes[earlier.at]
        ] or [step.process]
        room -= sum(map(size_of, routes[step.at]))
        if room < 0:
            raise TooLargeError(
                f"the routes come to more than {MOST_ROWS:,} processes",
                "join some steps, or remove some",
                place=str(table.cell_place(step.at, "step" if is_numbered else "after")),
            )
    ends = (step for step in steps if not step.is_on_the_way)
    return _named_apart([_costed(p) for step in ends for p in routes.get(step.at, ())])


def _costed(process: Process) -> Process:
    """The process with the set-ups, rates and scrap of its operations in its cost and time."""
    if not process.operations or all(e.is_plain and not e.scrap for e in process.operations):
        return process
    return replace(process, operations=()).with_operations(with_scrap(process.operations))


def _named_apart(processes: list[Process]) -> list[Process]:
    """Routes with one last step go by all their steps. Two routings may start alike."""
    counts = Counter(process.name for process in processes)
    named: dict[str, list[Process]] = {}
    for each in processes:
        name = _MARK.join((*each.route, each.name)) if counts[each.name] > 1 else each.name
        if each not in named.setdefault(name, []):
            named[name].append(each)
    return [
        replace(each, name=f"{name} ({at + 1})" if at else name)
        for name, alike in named.items()
        for at, each in enumerate(alike)
    ]


def _by_number(steps: list[Step]) -> Iterator[tuple[Step, list[Step]]]:
    """Each row, after the rows that it may follow: those of the step before it in its routing."""
    yield from ((step, []) for step in steps if step.position is None)
    numbered = sorted((step.position, step.at, step) for step in steps if step.position)
    before: list[Step] = []
    for position, group in groupby(numbered, key=lambda each: each[0]):
        choices = [step for *_, step in group]
        yield from ((step, before) for step in choices)
        before = [] if position.is_last else choices


def _by_name(table: Table, steps: list[Step]) -> Iterator[tuple[Step, list[Step]]]:
    """Each row, after the rows that its `after` names."""
    named: dict[str, list[Step]] = {}
    for step in steps:
        named.setdefault(step.process.name, []).append(step)
    for name in _in_order(table, named):
        yield from ((step, named.get(step.after, [])) for step in named[name])


def _in_order(table: Table, named: dict[str, list[Step]]) -> list[str]:
    """Process names, each after those that it follows; none if they form a cycle."""
    follows = {
        name: [step.after for step in steps if step.after in named] for name, steps in named.items()
    }
    for step in (step for steps in named.values() for step in steps):
        if step.after and step.after not in named and not table.is_full:
            error = unknown("process", step.after, named)
            table.fault(step.at, "after", f"after must name a process of its dimension: {error}")
    try:
        return list(TopologicalSorter(follows).static_order())
    except CycleError as error:
        cycle = error.args[1]
        step = next(step for step in named[cycle[1]] if step.after == cycle[0])
        cure = f"that makes a cycle ({listed(cycle)}), so clear after on the route's first step"
        table.refuse(step.at, "after", cure)
        return []


def _as_earlier(table: Table, at: int, process: Process) -> Process:
    """A later step sets the tolerance, so a curve is held to its present one or to its loosest."""
    if process.curve is None:
        return process
    tolerance = process.curve.max_tolerance if process.tolerance is None else process.tolerance
    if not tolerance:
        table.refuse(
            at, "curve", "another step follows it, so enter a tolerance or a max_tolerance"
        )
        return replace(process, curve=None)
    table.note(at, "curve", f"as an earlier step of a route it is held to ±{show(tolerance)}")
    cost = to_decimal(process.curve.cost(float(tolerance)), table.cell_place(at, "curve"))
    return process.with_curve_cost(cost)


def _followed(earlier: Process, last: Process) -> Process:
    return replace(
        last,
        values={n: earlier.values.get(n, Decimal(0)) + value for n, value in last.values.items()},
        machines=tuple(dict.fromkeys((*earlier.machines, *last.machines))),
        route=(*earlier.route, earlier.name),
        operations=(*earlier.steps, *last.steps),
    )
