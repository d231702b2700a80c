"""Why one plan: where its totals come from, the room that it leaves, and what lies next to it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from tolsel_evo.analysis.shares import stack_shares
from tolsel_evo.choosing.thinning import scaled
from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem


class Part(NamedTuple):
    """A dimension with its process, or a machine's set-up, which has no dimension.

    `values` has each column's amount, and `shares` each criterion's share of the plan's total.
    """

    dimension: str | None
    process: str
    tolerance: Decimal | None
    values: dict[str, float]
    shares: dict[str, float]


class Change(NamedTuple):
    dimension: str
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.dimension}: {self.old} → {self.new}"


class Neighbour(NamedTuple):
    """The nearest point of the front that has less of each objective in `better`."""

    better: list[str]
    differences: dict[str, float]
    changes: list[Change]


@dataclass(frozen=True)
class Reasons:
    """`slack` is what is left under each limit."""

    totals: dict[str, float]
    parts: list[Part]
    slack: dict[str, float]
    neighbours: list[Neighbour]


def reasons_for(front: Front, row: int) -> Reasons:
    problem, totals = front.problem, _totals(front, row)
    slack = {name: difference(float(limit), totals[name]) for name, limit in problem.limits.items()}
    parts = _parts(problem, front.plans[row].tolist(), totals)
    return Reasons(totals, parts, slack, _neighbours(front, row, totals))


def changes(front: Front, old: int, new: int) -> list[Change]:
    """What must be made another way to get from one row's plan to another's."""
    problem, before, after = front.problem, front.plans[old], front.plans[new]
    return [
        Change(problem.dimensions[d], *(problem.processes[d][p] for p in (before[d], after[d])))
        for d in np.flatnonzero(before != after).tolist()
    ]


def difference(first: float, second: float) -> float:
    """`first - second` as the decimals that they print as, so 0.3 - 0.1 is 0.2."""
    return float(Decimal(str(first)) - Decimal(str(second)))


def _totals(front: Front, row: int) -> dict[str, float]:
    return {name: float(one[0]) for name, one in front.problem.totals(front.plans[[row]]).items()}


def _parts(problem: Problem, plan: list[int], totals: dict[str, float]) -> list[Part]:
    assembly = problem.assembly
    stacks = {name: stack_shares(assembly, s, plan) for name, s in assembly.stack_criteria.items()}
    columns = [name for name in problem.criteria if name not in stacks]
    chosen = [each.processes[p] for each, p in zip(assembly.dimensions, plan, strict=True)]

    def of_total(values: dict[str, float]) -> dict[str, float]:
        return {name: v / totals[name] if totals[name] else 0.0 for name, v in values.items()}

    parts = []
    for at, (dimension, process) in enumerate(zip(problem.dimensions, chosen, strict=True)):
        values = {name: float(process.values[name]) for name in columns}
        shares = of_total(values) | {name: float(each[at]) for name, each in stacks.items()}
        parts.append(Part(dimension, process.name, process.tolerance, values, shares))
    used = {machine for process in chosen for machine in process.machines}
    for machine, setup in assembly.machines.items():
        values = {name: float(setup.get(name, 0) / assembly.batch) for name in columns}
        if machine in used and any(values.values()):
            parts.append(Part(None, f"set-up of {machine}", None, values, of_total(values)))
    return parts


def _neighbours(front: Front, row: int, totals: dict[str, float]) -> list[Neighbour]:
    places = scaled(front.points)
    distances = np.square(places - places[row]).sum(axis=1)
    nearest: dict[int, list[str]] = {}
    for name, keys in zip(front.problem.objectives, front.keys.T, strict=True):
        better = np.flatnonzero(keys < keys[row])
        if len(better):
            nearest.setdefault(int(better[distances[better].argmin()]), []).append(name)
    return [
        Neighbour(
            names,
            {name: difference(v, totals[name]) for name, v in _totals(front, other).items()},
            changes(front, row, other),
        )
        for other, names in nearest.items()
    ]
