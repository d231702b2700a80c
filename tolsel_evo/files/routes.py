"""From a dimension's rows to its processes: a row with `after` continues another's route."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from tolsel_evo.files.tables.sheet import MOST_ROWS, listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.assembly import Process
from tolsel_evo.model.errors import TooLargeError, unknown
from tolsel_evo.model.numbers import show, to_decimal

_MARK = " > "
_STEPS_A_ROW = 20
_NONE = ("", "-", "–", "—", "none", "n/a")


class Step(NamedTuple):
    """One row: `at` is its place in the table, and `after` the process that it follows."""

    at: int
    process: Process
    after: str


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
    if not any(step.after for step in steps):
        return [step.process for step in steps]
    named: dict[str, list[Step]] = {}
    for step in steps:
        named.setdefault(step.process.name, []).append(step)
    routes: dict[int, list[Process]] = {}
    for step in (step for name in _in_order(table, named) for step in named[name]):
        routes[step.at] = [
            _followed(_as_earlier(table, earlier.at, route), step.process)
            for earlier in named.get(step.after, ())
            for route in routes[earlier.at]
        ] or [step.process]
        room -= sum(map(size_of, routes[step.at]))
        if room < 0:
            raise TooLargeError(
                f"the routes come to more than {MOST_ROWS:,} processes",
                "join some steps, or remove some",
                place=str(table.cell_place(step.at, "after")),
            )
    processes = [process for step in steps for process in routes.get(step.at, ())]
    counts = Counter(process.name for process in processes)
    return [
        replace(p, name=_MARK.join((*p.route, p.name))) if counts[p.name] > 1 else p
        for p in processes
    ]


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
