"""Totals: the sum of a column over the chosen processes, with the machines' set-ups."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import LinearForm, SummedCriterion, clamped
from tolsel_evo.model.numbers import Ints, to_integers, unrounded


class Total(SummedCriterion):
    """A plain sum, with the set-up of each machine that is used.

    Column 0 is the sum. Column 1 + k counts the processes on `machines[k]`.

    Args:
        values: What each process adds.
        setups: What each machine adds if it is used.
    """

    monotone_sums = 1
    linear: LinearForm

    def __init__(
        self,
        values: Sequence[Decimal | Fraction],
        setups: Mapping[str, Fraction],
        assembly: Assembly,
    ) -> None:
        super().__init__(assembly)
        starts = self.starts
        largest = _largest_sum(values, starts) + sum(setups.values())
        whole, self.step = to_integers([*map(self._exact, values), *setups.values()], largest)
        column, self._setups = whole[: len(values)], whole[len(values) :]
        self.machines = tuple(setups)
        processes = assembly.processes if setups else []
        uses = [[machine in process.machines for process in processes] for machine in setups]
        self.terms = np.column_stack([column, *uses])
        self.guide = column.astype(np.float64)
        self.low = int(np.minimum.reduceat(column, starts[:-1]).sum())
        self.high = int(np.maximum.reduceat(column, starts[:-1]).sum() + self._setups.sum())
        offsets, used = np.zeros(1, dtype=np.int64), self.terms[:, 1:] > 0
        self.linear = LinearForm(column[None], offsets, self.machines, self._setups[None], used)

    def keys(self, sums: Ints) -> Ints:
        return sums[:, 0] if self.additive else sums[:, 0] + (sums[:, 1:] > 0) @ self._setups

    def bound(self, limit: Decimal) -> int:
        return clamped(Fraction(self._exact(limit)) / self.step)

    def _exact(self, value: Decimal | Fraction) -> Decimal | Fraction:
        return unrounded(value) if isinstance(value, Decimal) else value


def column_criterion(assembly: Assembly, name: str) -> Total:
    """The total of a number column, with set-ups."""
    processes = assembly.processes
    used = {machine for process in processes for machine in process.machines}
    setups = {
        machine: Fraction(unrounded(setup[name])) / assembly.batch
        for machine, setup in assembly.machines.items()
        if machine in used and setup.get(name)
    }
    return Total([process.exact(name) for process in processes], setups, assembly)


def _largest_sum(values: Sequence[Decimal | Fraction], starts: Ints) -> Fraction:
    largest = (max(max(values[a:b]), -min(values[a:b])) for a, b in pairwise(starts.tolist()))
    return sum((Fraction(each) for each in largest), Fraction(0))
