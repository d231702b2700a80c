"""Where a plan's cost goes, by dimension and by machine, and how busy each machine is."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tolsel_evo.model.assembly import Assembly, Process
from tolsel_evo.model.criteria.base import first_rows
from tolsel_evo.model.criteria.bottleneck import machine_loads
from tolsel_evo.model.operations import total_of
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.recorded import RecordedProblem, ScatterLoss

KINDS = ("processing", "set-up", "scrap", "quality loss")
NO_MACHINE = "no machine"

_NOISE = 1e-9
_LOSS_NOISE = 1e-7


class Charge(NamedTuple):
    """Money for one assembly, in the order of `KINDS`.

    `scrap` is what a step spends on parts that are lost there or later. A machine's set-up has no
    dimension, and a bought part no machine. The loss from a mean that is off target has neither.
    """

    dimension: str | None
    machine: str
    processing: float = 0.0
    setup: float = 0.0
    scrap: float = 0.0
    loss: float = 0.0

    @property
    def amounts(self) -> tuple[float, ...]:
        return self[2:]


class Load(NamedTuple):
    """The time, for one assembly, of each of `count` like machines."""

    time: float
    count: int  # type: ignore[assignment]
    capacity: float | None


@dataclass(frozen=True)
class Breakdown:
    """The charges, which add up to the plan's cost, and the load on each machine that it uses."""

    charges: list[Charge]
    loads: dict[str, Load]

    @property
    def kinds(self) -> list[str]:
        """Those of `KINDS` that this plan pays."""
        return [kind for at, kind in enumerate(KINDS) if any(c.amounts[at] for c in self.charges)]

    def by_dimension(self) -> list[tuple[str, list[float]]]:
        """Each dimension with its amount of each of `kinds`, and then what belongs to none."""
        return self._summed([_owner(charge) for charge in self.charges])

    def by_machine(self) -> list[tuple[str, list[float]]]:
        """Each machine with its amount of each of `kinds`, and last `""` for what is on none."""
        rows = self._summed([(charge.machine, False) for charge in self.charges])
        return sorted((row for row in rows if row[0] or any(row[1])), key=lambda row: not row[0])

    def _summed(self, owners: list[tuple[str, bool]]) -> list[tuple[str, list[float]]]:
        sums: dict[tuple[str, bool], np.ndarray] = {}
        for owner, charge in zip(owners, self.charges, strict=True):
            sums[owner] = sums.get(owner, 0) + np.array(charge.amounts)
        paid = [KINDS.index(kind) for kind in self.kinds]
        return [(name, amounts[paid].tolist()) for (name, _), amounts in sums.items()]


def breakdown_of(problem: Problem, plan: Sequence[int], cost: float | None) -> Breakdown:
    """Explain a plan's `cost`, which is None if the problem has none."""
    assembly = problem.assembly
    chosen = [each.processes[p] for each, p in zip(assembly.dimensions, plan, strict=True)]
    used = dict.fromkeys(machine for process in chosen for machine in process.machines)
    charges = []
    if cost is not None and "cost" in chosen[0].values:
        losses, rows = losses_of(problem), first_rows(assembly)[:-1] + plan
        for dimension, process, row in zip(problem.dimensions, chosen, rows, strict=True):
            charges += charges_of(dimension, process, losses[row] if losses else None)
        setups = {name: assembly.machines.get(name, {}).get("cost", 0) for name in used}
        charges += [
            Charge(None, m, setup=float(s / assembly.batch)) for m, s in setups.items() if s
        ]
        rest = cost - sum(sum(charge.amounts) for charge in charges)
        if losses and abs(rest) > _LOSS_NOISE * abs(cost):
            charges.append(Charge(None, "", loss=rest))
    if not has_loads(assembly):
        return Breakdown(charges, {})
    every = machine_loads(assembly, np.array([plan]))[0].tolist()
    times = dict(zip(assembly.used_machines, every, strict=True))
    loads = {m: Load(times[m], assembly.count_of(m), capacity_of(problem, m)) for m in used}
    return Breakdown(charges, loads)


def losses_of(problem: Problem) -> Sequence[ScatterLoss]:
    """The loss from the scatter of each process, or nothing if no stack has a quality loss.

    It is charged to the machine of the last step, which makes the size.
    """
    if isinstance(problem, RecordedProblem):
        return problem.losses
    assembly = problem.assembly
    if not any(stack.loss for stack in assembly.stacks):
        return ()
    from tolsel_evo.model.criteria.loss import StackLoss
    from tolsel_evo.selective.merging import PairProcess

    amounts = np.sum([StackLoss(assembly, s).scatter for s in assembly.stacks if s.loss], axis=0)
    return [
        ScatterLoss("" if isinstance(each, PairProcess) else each.steps[-1].machine, amount)
        for each, amount in zip(assembly.processes, amounts.tolist(), strict=True)
    ]


def charges_of(dimension: str, process: Process, loss: ScatterLoss | None) -> list[Charge]:
    """A charge for each step. What no step explains, such as sorting, is processing as well."""
    if not process.operations and len(process.machines) > 1:
        return [
            Charge(dimension, "", float(process.values["cost"]), loss=loss.amount if loss else 0)
        ]
    charges = [Charge(dimension, loss.machine, loss=loss.amount)] if loss else []
    for step in process.steps:
        running, setup = (
            step.needed * each for each in (step.running("cost"), step.setting_up("cost"))
        )
        scrap = step.total("cost") - running - setup
        charges.append(Charge(dimension, step.machine, *map(float, (running, setup, scrap))))
    rest = float(Fraction(process.values["cost"]) - total_of(process.steps, "cost"))
    if abs(rest) > _NOISE * abs(float(process.values["cost"])):
        charges.append(Charge(dimension, "", rest))
    return charges


def has_loads(assembly: Assembly) -> bool:
    """Whether there are times, and each is known to be on one machine."""
    processes = assembly.processes
    are_placed = all(each.operations or len(each.machines) < 2 for each in processes)
    return bool(assembly.used_machines) and "time" in processes[0].values and are_placed


def capacity_of(problem: Problem, machine: str) -> float | None:
    """The tighter of the limits on this machine's load and on the bottleneck."""
    names = [f"load:{machine}"]
    names += [] if "bottleneck" in problem.assembly.processes[0].values else ["bottleneck"]
    return min((float(problem.limits[n]) for n in names if n in problem.limits), default=None)


def _owner(charge: Charge) -> tuple[str, bool]:
    if charge.dimension is not None:
        return charge.dimension, True
    return f"set-up of {charge.machine}" if charge.machine else "off target", False
