"""Why one plan: where its totals come from, the room that it leaves, and what lies next to it."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from tolsel_evo.analysis.shares import stack_shares
from tolsel_evo.choosing.breakdown import Breakdown, breakdown_of
from tolsel_evo.choosing.thinning import scaled
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.recorded import RecordedProblem


class Part(NamedTuple):
    """A dimension with its process, or else a machine's set-up or the quality loss.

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
    """What there is to say for one plan.

    Attributes:
        totals: Every criterion.
        parts: What the totals of `columns` and `stacks` are made of. No other criterion, such as
            a user's function or the bottleneck, is a sum of parts.
        slack: What is left under each limit.
    """

    totals: dict[str, float]
    columns: list[str]
    stacks: list[str]
    parts: list[Part]
    breakdown: Breakdown
    slack: dict[str, float]
    neighbours: list[Neighbour]


def reasons_for(front: Front, row: int) -> Reasons:
    problem, totals = front.problem, _totals(front, row)
    slack = {name: difference(float(limit), totals[name]) for name, limit in problem.limits.items()}
    plan = front.plans[row].tolist()
    columns = [name for name in totals if name in problem.assembly.processes[0].values]
    stacks = _stack_shares(problem, plan)
    breakdown = breakdown_of(problem, plan, totals.get("cost"))
    loss = sum(charge.loss for charge in breakdown.charges)
    parts = _parts(problem, plan, {name: totals[name] for name in columns}, stacks, loss)
    neighbours = _neighbours(front, row, totals)
    return Reasons(totals, columns, list(stacks), parts, breakdown, slack, neighbours)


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


def _stack_shares(problem: Problem, plan: list[int]) -> dict[str, Floats]:
    if isinstance(problem, RecordedProblem):
        return {name: problem.stack_shares(name, plan) for name in problem.stacks}
    stacks = problem.assembly.stack_criteria
    return {name: stack_shares(problem.assembly, stack, plan) for name, stack in stacks.items()}


def _parts(
    problem: Problem,
    plan: list[int],
    totals: dict[str, float],
    stacks: dict[str, Floats],
    loss: float,
) -> list[Part]:
    """`totals` has the columns, and `stacks` each dimension's share of each stack."""
    assembly, columns = problem.assembly, list(totals)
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
    if loss:
        values = dict.fromkeys(columns, 0.0) | {"cost": loss}
        parts.append(Part(None, "quality loss", None, values, of_total(values)))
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
