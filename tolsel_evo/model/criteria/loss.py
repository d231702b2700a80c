"""The expected quality loss (Taguchi), and the cost with that added."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import Criterion, LinearForm, SummedCriterion
from tolsel_evo.model.criteria.totals import Total, column_criterion
from tolsel_evo.model.formulas.moments import Moments
from tolsel_evo.model.formulas.sizes import Sizes
from tolsel_evo.model.numbers import Floats, Ints, Plans, power_of_ten_step, to_decimal
from tolsel_evo.model.stacks import Stack

_DIGITS = 11


class StackLoss:
    """`loss` × E[(size − target)²] / Δ² of one stack, in two parts."""

    def __init__(self, assembly: Assembly, stack: Stack) -> None:
        target, reach = stack.loss_scale
        self._target, self.rate = float(target), float((stack.loss or 0) / reach**2)
        self._sizes = sizes = Sizes(assembly, stack.terms)
        self._columns, self._constant = sizes.columns(list(stack.terms)), float(stack.constant)
        slopes = [float(stack.terms.get(each.name, 0)) for each in assembly.dimensions]
        self._slopes = np.array(slopes).repeat(np.diff(sizes.starts))
        self._moments = Moments(stack.function, sizes) if stack.function and stack.curved else None
        self.work = self._moments.work if self._moments else 20 * len(stack.terms)

    @property
    def straight(self) -> bool:
        return self._moments is None

    @property
    def additive(self) -> bool:
        """Whether it is `scatter` summed over the plan, plus a constant."""
        return self.straight and self._sizes.are_fixed(self._sizes.rows.mean, self._columns)

    @property
    def scatter(self) -> Floats:
        """(processes,): what each adds through its variance, by the sensitivities."""
        return self.rate * (self._slopes * self._sizes.rows.sigma) ** 2

    def parts(self, plans: Plans) -> tuple[Floats, Floats]:
        """The loss from the variance, and that from the mean being off target: each (plans,)."""
        sizes = self._sizes
        if self._moments:
            mean, variance = self._moments(sizes.chosen(plans, self._moments.columns))
            return self.rate * variance, self.rate * (mean - self._target) ** 2
        rows = sizes.starts[self._columns] + plans[:, self._columns]
        mean = self._constant + (self._slopes * sizes.rows.mean)[rows].sum(axis=1)
        return self.scatter[rows].sum(axis=1), self.rate * (mean - self._target) ** 2


class CostWithLoss(SummedCriterion):
    """A total cost, with losses that are no sum over the processes.

    The sums are those of the total, and then those that spell out the plan.
    """

    def __init__(self, total: Total, losses: list[StackLoss]) -> None:
        super().__init__(total.assembly)
        self._total, self._losses = total, losses
        self.terms = np.hstack([total.terms, self._packing.terms])
        self.work, self.range_fault = sum(each.work for each in losses), total.range_fault
        scatter = sum(each.scatter for each in losses)
        ends = [[pick(each) for each in np.split(scatter, self.starts[1:-1])] for pick in _ENDS]
        largest = max(total.high, -total.low) * float(total.step) + self._loss(np.array(ends)).max()
        self.step = power_of_ten_step(largest, _DIGITS)
        self._ratio = float(total.step / self.step)
        self.absolute_error = 2 * float(self.step) + total.absolute_error
        # The losses of straight chains are at least their scatter, and any other is at least 0.
        sure = sum(each.scatter for each in losses if each.straight) / float(self.step)
        form = total.linear
        self.linear = LinearForm(
            np.floor(form.coefficients * self._ratio + sure).astype(np.int64),
            np.array([-2]),
            form.machines,
            np.floor(form.setups * self._ratio).astype(np.int64),
            form.uses,
            exact=False,
        )

    def keys(self, sums: Ints) -> Ints:
        own = self._total.terms.shape[1]
        losses = self._loss(self._packing.plans(sums[:, own:])) / float(self.step)
        total = self._total.keys(sums[:, :own]) * self._ratio
        return np.rint((total + losses).clip(max=2.0**53)).astype(np.int64)

    def recomputed(self, plans: Plans) -> Floats:
        return self._total.recomputed(plans) + self._loss(plans)

    @cached_property
    def guide(self) -> Floats:
        sizes = np.diff(self.starts)
        dimensions = np.arange(len(sizes)).repeat(sizes)
        plans = np.tile(sizes // 2, (len(dimensions) + 1, 1))
        numbers = np.arange(len(dimensions)) - self.starts[dimensions]
        plans[np.arange(len(dimensions)), dimensions] = numbers
        losses = self._loss(plans) / float(self.step)
        return self._total.guide * self._ratio + losses[:-1] - losses[-1] * (1 - 1 / len(sizes))

    def _loss(self, plans: Plans) -> Floats:
        return np.sum([part for each in self._losses for part in each.parts(plans)], axis=0)


_ENDS = np.argmin, np.argmax


def cost_with_loss(assembly: Assembly) -> Criterion:
    """The cost and the stacks' losses. Where those add up by process, it is a plain total."""
    added: list[Fraction] = []
    losses = [StackLoss(assembly, stack) for stack in assembly.stacks if stack.loss]
    if additive := [each for each in losses if each.additive]:
        parts = np.sum([each.scatter for each in additive], axis=0)
        first_plan = np.zeros((1, len(assembly.dimensions)), dtype=np.int64)
        parts[: len(assembly.dimensions[0].processes)] += math.fsum(
            each.parts(first_plan)[1][0] for each in additive
        )
        added = [_short(each, float(parts.max())) for each in parts.tolist()]
    total = column_criterion(assembly, "cost", added)
    others = [each for each in losses if not each.additive]
    return CostWithLoss(total, others) if others else total


def _short(loss: float, largest: float) -> Fraction:
    """Without the noise of floats, and with no more decimals than the largest loss needs."""
    step = power_of_ten_step(max(largest, 1e-6), 9)
    return round(Fraction(to_decimal(loss)) / step) * step
