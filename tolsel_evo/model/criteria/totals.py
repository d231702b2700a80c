"""Totals: the sum of a column over the chosen processes, with the machines' set-ups."""

import copy
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import compress, pairwise
from typing import Self

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import LinearForm, SummedCriterion, clamped
from tolsel_evo.model.criteria.float_sums import FloatSum
from tolsel_evo.model.numbers import (
    ACCURACY,
    DIGITS,
    Floats,
    Ints,
    Plans,
    show,
    to_integers,
    unrounded,
)

NEGLIGIBLE = 1e-10
"""A rounding error under this share of a limit is no reason to cap any process."""

_SHARE_OF_SPREAD = 1e-3


class Total(SummedCriterion):
    """A plain sum, with the set-up of each machine that is used.

    Column 0 is the sum. Column 1 + k counts the processes on `machines[k]`.

    Args:
        values: What each process adds.
        setups: What each machine adds if it is used.
        distinct: Whether each dimension's values must be told apart, however small they are
            beside the other dimensions'.

    Attributes:
        rounding: The most that a key falls short of its sum, in the table's units.
    """

    monotone_sums = 1
    linear: LinearForm

    def __init__(
        self,
        values: Sequence[Decimal | Fraction],
        setups: Mapping[str, Fraction],
        assembly: Assembly,
        distinct: bool = False,
    ) -> None:
        super().__init__(assembly)
        self.machines, self._distinct = tuple(setups), distinct
        self._table_values, self._table_setups = values, list(setups.values())
        processes = assembly.processes if setups else []
        uses = [[machine in process.machines for process in processes] for machine in setups]
        self._uses = np.array(uses, dtype=bool).reshape(len(setups), len(values))
        self._scale([*map(self._exact, values)], self._table_setups)

    def keys(self, sums: Ints) -> Ints:
        return sums[:, 0] if self.additive else sums[:, 0] + (sums[:, 1:] > 0) @ self._setups

    def bound(self, limit: Decimal) -> int:
        return clamped(self._sum_at(limit) / self.step)

    def recomputed(self, plans: Plans) -> Floats:
        totals = self._float_sum(plans)
        for uses, setup in zip(self._uses, self._table_setups, strict=True):
            totals += float(setup) * (FloatSum(uses, self.starts)(plans) > 0)
        if self.range_fault:
            # These totals are reported, and where huge numbers cancel a float keeps only noise.
            for at in np.flatnonzero(np.abs(totals) * ACCURACY < self.absolute_error).tolist():
                totals[at] = self._exact_sum(self.starts[:-1] + plans[at])
        return totals

    def within(self, limit: Decimal) -> Self:
        exact_enough = self.rounding <= NEGLIGIBLE * abs(self._sum_at(limit))
        return self if exact_enough else self.capped_for(limit)

    def decides(self, limit: Decimal) -> bool:
        return not self.range_fault or self.rounding <= 10 * NEGLIGIBLE * abs(self._sum_at(limit))

    def capped_for(self, limit: Decimal) -> Self:
        """A copy in which a process that breaks the limit by itself adds only enough to do so.

        Feasible plans keep their values, and the digits that are freed make those finer.
        """
        floors = [(min(each), each) for each in self._by_dimension()]
        most = self._sum_at(limit)
        room = max(most - sum(least for least, _ in floors), abs(most))
        rises = [value - least for least, each in floors for value in each] + self._table_setups
        cap = 2 * room or min(filter(None, rises), default=Fraction(0))
        if max(rises) <= cap:
            return self
        # A short number, which leaves the step as it is.
        cap = Fraction(10) ** math.ceil(math.log10(cap))
        capped = copy.copy(self)
        capped.capped = True
        capped._scale(
            [min(value, least + cap) for least, each in floors for value in each],
            [min(setup, cap) for setup in self._table_setups],
        )
        return capped

    @cached_property
    def _float_sum(self) -> FloatSum:
        return FloatSum(self._table_values, self.starts)

    def _exact_sum(self, rows: Ints) -> float:
        paid = compress(self._table_setups, map(any, self._uses[:, rows]))
        return float(sum(Fraction(self._table_values[row]) for row in rows.tolist()) + sum(paid))

    def _scale(self, values: Sequence[Decimal | Fraction], setups: Sequence[Fraction]) -> None:
        """Set everything that depends on the step."""
        firsts = self.starts[:-1]
        largest = _largest_sum(values, self.starts) + sum(setups)
        whole, self.step = to_integers([*values, *setups], largest)
        column, self._setups = whole[: len(values)], whole[len(values) :]
        self.terms = np.column_stack([column, *self._uses])
        self.guide = column.astype(np.float64)
        self.low = int(np.minimum.reduceat(column, firsts).sum())
        self.high = int(np.maximum.reduceat(column, firsts).sum() + self._setups.sum())
        offsets = np.zeros(1, dtype=np.int64)
        self.linear = LinearForm(
            column[None], offsets, self.machines, self._setups[None], self._uses.T
        )
        self.absolute_error = float(largest) * 10.0 ** (1 - DIGITS) if column.min() < 0 else 0.0
        self.rounding, self.range_fault = 0.0, ""
        if largest / self.step > 10**13:  # a step that had to be chosen gives 15 digits
            numbers = zip([*values, *setups], whole.tolist(), strict=True)
            lost = [float(Fraction(value) - count * self.step) for value, count in numbers]
            self._weigh_rounding(np.array([*values, *setups], dtype=float), np.array(lost))

    def _weigh_rounding(self, numbers: Floats, lost: Floats) -> None:
        """Set `rounding` and `range_fault`, given what each value and then set-up has lost."""
        firsts, sizes, rows = self.starts[:-1], np.diff(self.starts), self.starts[-1]
        self.rounding = float(np.maximum.reduceat(lost[:rows], firsts).sum() + lost[rows:].sum())
        # A number may lose a share of itself, or its part of that share of the smallest total.
        smallest_total = max(self.low, -self.high, 0) * float(self.step)
        shared = smallest_total / (len(sizes) + len(self.machines))
        allowed = ACCURACY * np.maximum(np.abs(numbers), shared)
        if self._distinct:
            spreads = np.array([float(max(each) - min(each)) for each in self._by_dimension()])
            finest = np.where(spreads > 0, _SHARE_OF_SPREAD * spreads, np.inf).repeat(sizes)
            allowed[:rows] = np.minimum(allowed[:rows], finest)
        if len(spoilt := np.flatnonzero(lost > allowed)):
            worst = spoilt[np.abs(numbers[spoilt]).argmin()]
            widest = np.maximum.reduceat(np.abs(numbers), firsts).sum()
            digits = math.floor(math.log10(widest)) - math.floor(math.log10(lost[worst])) + 1
            ends = self._range_text(abs(numbers[worst]), float(np.abs(numbers).max()))
            self.range_fault = f"{ends}, which takes {digits} digits where a total has 15"

    def _by_dimension(self) -> list[Sequence[Fraction]]:
        values = [Fraction(self._exact(value)) for value in self._table_values]
        return [values[a:b] for a, b in pairwise(self.starts.tolist())]

    def _range_text(self, small: float, large: float) -> str:
        return f"its numbers run from {show(small)} to {show(large)}"

    def _sum_at(self, limit: Decimal) -> Fraction:
        """The sum of a plan that is exactly on the limit."""
        return Fraction(self._exact(limit))

    def _exact(self, value: Decimal | Fraction) -> Decimal | Fraction:
        return unrounded(value) if isinstance(value, Decimal) else value


def column_criterion(assembly: Assembly, name: str, added: Sequence[Fraction] = ()) -> Total:
    """The total of a number column, with set-ups, and with any `added` to each process."""
    processes = assembly.processes
    used = {machine for process in processes for machine in process.machines}
    setups = {
        machine: Fraction(unrounded(setup[name])) / assembly.batch
        for machine, setup in assembly.machines.items()
        if machine in used and setup.get(name)
    }
    values = [process.exact(name) for process in processes]
    for row, more in enumerate(added):
        value = values[row]
        values[row] = Fraction(unrounded(value) if isinstance(value, Decimal) else value) + more
    return Total(values, setups, assembly, distinct=True)


def _largest_sum(values: Sequence[Decimal | Fraction], starts: Ints) -> Fraction:
    largest = (max(max(values[a:b]), -min(values[a:b])) for a, b in pairwise(starts.tolist()))
    return sum((Fraction(each) for each in largest), Fraction(0))
