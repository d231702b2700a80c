"""One operation of a routing, and what it adds to the cost and the time of an assembly.

The arithmetic is in fractions, so that two plans of equal cost tie exactly.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction

from tolsel_evo.model.numbers import DIGITS, unrounded

COSTED = ("cost", "time")
"""The criteria that set-ups, rates and scrap count towards."""

_ZERO, _ONE = Decimal(0), Fraction(1)
_DOWN = Context(prec=DIGITS, rounding=ROUND_DOWN)


@dataclass(frozen=True)
class Operation:
    """One step of a process, as a shop states it. Times are in the unit of the time column.

    Attributes:
        machine: Where it runs, or nothing if it is bought in.
        cost, time: Its own, for one part.
        setup_cost, setup_time: A set-up of this operation alone, paid once for `batch` parts.
        rate: Money for one unit of time. None leaves it to the machine.
        scrap: The share of the parts that are lost at this step.
        totals: Those of cost and time that already include everything, and are taken as they are.
        needed: The parts in one assembly.
        started: The parts that go through this step for one assembly, with those lost here or
            later.
    """

    name: str
    machine: str = ""
    cost: Decimal = _ZERO
    time: Decimal = _ZERO
    setup_cost: Decimal = _ZERO
    setup_time: Decimal = _ZERO
    batch: int | None = None
    rate: Fraction | None = None
    scrap: Decimal = _ZERO
    totals: tuple[str, ...] = ()
    needed: int = 1
    started: Fraction = _ONE

    @property
    def is_plain(self) -> bool:
        """Whether it adds only its own cost and time."""
        return not (self.setup_cost or self.setup_time or self.rate) and self.started == self.needed

    def running(self, criterion: str) -> Fraction:
        """The cost or time of one part, without the set-up."""
        return self._with_rate(criterion, self.cost, self.time)

    def setting_up(self, criterion: str) -> Fraction:
        """One part's share of the cost or time of the set-up."""
        if criterion in self.totals or not (self.setup_cost or self.setup_time):
            return Fraction(0)
        return self._with_rate(criterion, self.setup_cost, self.setup_time) / (self.batch or 1)

    def total(self, criterion: str) -> Fraction:
        """What it adds to the cost or time of one assembly."""
        parts = self.needed if criterion in self.totals else self.started
        return (self.running(criterion) + self.setting_up(criterion)) * parts

    def _with_rate(self, criterion: str, cost: Decimal, time: Decimal) -> Fraction:
        if criterion == "time":
            return _fraction(time)
        if not self.rate or "cost" in self.totals:
            return _fraction(cost)
        return _fraction(cost) + _fraction(time) * self.rate


def with_scrap(operations: Sequence[Operation]) -> tuple[Operation, ...]:
    """A routing in which each step starts enough parts to make up for its own and later scrap."""
    counted, surviving = [], _ONE
    for operation in reversed(operations):
        surviving *= 1 - _fraction(operation.scrap)
        counted.append(replace(operation, started=operation.needed / surviving))
    return tuple(reversed(counted))


def total_of(operations: Iterable[Operation], criterion: str) -> Fraction:
    """What some operations add to the cost or time of one assembly."""
    return sum((operation.total(criterion) for operation in operations), Fraction(0))


def as_decimal(value: Fraction) -> Decimal:
    """An endless decimal is rounded down, so that a plan on its limit stays within it."""
    return _DOWN.divide(value.numerator, value.denominator)


def _fraction(value: Decimal) -> Fraction:
    return Fraction(unrounded(value))
