"""The load on a machine, and the bottleneck: the load on the busiest one.

A machine's load is the time of the chosen operations that run on it, with its set-up time over
the batch if any does, divided by the number of such machines. The bottleneck is a lower bound on
the cycle time of the shop. It is no schedule: it leaves out waiting and the order of operations.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import LinearForm, SummedCriterion
from tolsel_evo.model.criteria.totals import Total
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.numbers import Floats, Ints, Plans, to_integers


class Bottleneck(SummedCriterion):
    """The largest load on any machine.

    There is a column of the sums for each machine's load, and then one that counts the processes
    on each machine that has a set-up time.
    """

    linear: LinearForm

    def __init__(self, assembly: Assembly) -> None:
        super().__init__(assembly)
        machines = assembly.used_machines
        _check_table(assembly, "bottleneck", machines)
        loads = [process.loads() for process in assembly.processes]
        setups = [assembly.setup_load(machine) for machine in machines]
        column = {machine: at for at, machine in enumerate(machines)}
        places = [(row, column[machine]) for row, each in enumerate(loads) for machine in each]
        shared = [time / assembly.count_of(m) for each in loads for m, time in each.items()]
        largest = sum(map(abs, [*shared, *setups]), Fraction(0))
        whole, self.step = to_integers([*shared, *setups], largest)
        times = np.zeros((len(loads), len(machines)), dtype=np.int64)
        uses = np.zeros(times.shape, dtype=bool)
        times[tuple(zip(*places, strict=True))] = whole[: len(shared)]
        uses[tuple(zip(*places, strict=True))] = True
        self._with_setup = np.flatnonzero(whole[len(shared) :])
        self._setups = whole[len(shared) :][self._with_setup]
        self._count = len(machines)
        self.terms = np.hstack([times, uses[:, self._with_setup]])
        self.work = 2 * self.terms.shape[1]
        self.guide = times.mean(axis=1)
        paid = np.zeros((len(machines), len(self._setups)), dtype=np.int64)
        paid[self._with_setup, np.arange(len(self._setups))] = self._setups
        names = tuple(machines[at] for at in self._with_setup)
        offsets = np.zeros(len(machines), dtype=np.int64)
        self.linear = LinearForm(times.T, offsets, names, paid, uses[:, self._with_setup])
        firsts = self.starts[:-1]
        # The busiest machine has at least the mean load, and at least what only it can do.
        mean = -(-int(np.minimum.reduceat(times.sum(axis=1), firsts).sum()) // len(machines))
        self.low = max(mean, int(np.minimum.reduceat(times, firsts).sum(axis=0).max()))
        self.high = int((np.maximum.reduceat(times, firsts).sum(axis=0) + paid.sum(axis=1)).max())

    @classmethod
    def unit(cls, assembly: Assembly) -> str:
        return assembly.unit_of("time")

    def keys(self, sums: Ints) -> Ints:
        loads = sums[:, : self._count]
        if len(self._setups):
            loads = loads.copy()
            loads[:, self._with_setup] += (sums[:, self._count :] > 0) * self._setups
        return loads.max(axis=1)

    def recomputed(self, plans: Plans) -> Floats:
        return machine_loads(self.assembly, plans).max(axis=1)


class MachineLoad(Total):
    """The load on one machine, which its `capacity` limits."""

    def __init__(self, assembly: Assembly, machine: str) -> None:
        known = dict.fromkeys([*assembly.used_machines, *assembly.machines])
        _check_table(assembly, f"load:{machine}", list(known))
        if machine not in known:
            raise unknown("machine", machine, known, f"load:{machine}")
        count, setup = assembly.count_of(machine), assembly.setup_load(machine)
        times = [Fraction(p.loads().get(machine, 0), count) for p in assembly.processes]
        paid = {machine: setup} if setup and machine in assembly.used_machines else {}
        super().__init__(times, paid, assembly)

    @classmethod
    def unit(cls, assembly: Assembly) -> str:
        return assembly.unit_of("time")


def machine_loads(assembly: Assembly, plans: Plans) -> Floats:
    """The loads on `assembly.used_machines`. plans: (count, dimensions) → (count, machines)."""
    machines = assembly.used_machines
    times = np.zeros((len(plans), len(machines)))
    used = np.zeros(times.shape, dtype=bool)
    for dimension, chosen in zip(assembly.dimensions, plans.T, strict=True):
        loads = [process.loads() for process in dimension.processes]
        times += np.array([[float(each.get(m, 0)) for m in machines] for each in loads])[chosen]
        used |= np.array([[m in each for m in machines] for each in loads], dtype=bool)[chosen]
    setups = [float(assembly.setup_load(machine)) for machine in machines]
    return times / [assembly.count_of(machine) for machine in machines] + used * setups


def _check_table(assembly: Assembly, criterion: str, machines: Sequence[str]) -> None:
    if "time" not in assembly.dimensions[0].processes[0].values:
        raise InputError(f"{assembly.name} has no time column", "add one", place=criterion)
    if not machines:
        cure = "add a machine column that says where each process runs"
        raise InputError(f"no process of {assembly.name} has a machine", cure, place=criterion)
