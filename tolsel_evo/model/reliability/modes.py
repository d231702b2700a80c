"""A failure mode: one limit state of one stack, with the way to estimate its probability."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from tolsel_evo.model.formulas.expression import Expression, is_convex, linear
from tolsel_evo.model.formulas.function import AssemblyFunction, weighted_sums
from tolsel_evo.model.formulas.intervals import Interval
from tolsel_evo.model.formulas.limit_states import UNDEFINED, limit_states
from tolsel_evo.model.formulas.points import normal_points, uniform_points
from tolsel_evo.model.formulas.ranges import slope_bounds
from tolsel_evo.model.formulas.sizes import Sizes
from tolsel_evo.model.numbers import Floats, Ints, Plans
from tolsel_evo.model.reliability.counting import ImportanceSampler
from tolsel_evo.model.reliability.line_sampling import LineSampler, Sample, tail_points
from tolsel_evo.model.reliability.ray_sampling import rays, suits_rays
from tolsel_evo.model.reliability.saddlepoint import sum_tail
from tolsel_evo.model.reliability.standard_space import StandardSpace
from tolsel_evo.model.stacks import Stack

_ROUNDING = 1e-14
_COMPARED_POINTS = 512
_THIN = 0.8


class Mode:
    """The assembly fails where `g` is above `slack`, which allows for the rounding of floats.

    Attributes:
        columns: The dimensions that `g` depends on.
        flat: Whether `g` is linear in normal parts, so that its probability has a closed form.
    """

    def __init__(self, g: Expression, side: str, stack: str, sizes: Sizes) -> None:
        self.g, self.side, self.stack, self.sizes = AssemblyFunction(g), side, stack, sizes
        self.columns = sizes.columns(self.g.names)
        self.normal = sizes.are_normal(self.columns)
        self.flat = self.g.linear and bool(self.normal.all())
        largest = np.abs(self.g.weights) @ sizes.most(np.abs(sizes.rows.middle), self.columns)
        self.slack = _ROUNDING * float(largest.max()) * self.g.linear

    @cached_property
    def may_surround(self) -> bool:
        """Whether `g` may rise both ways along some form, so that failures lie on many sides."""
        slopes = map(Interval.of, self.g.with_gradient(self.sizes.reach(self.g))[1])
        return any(np.any((each.low < 0) & (each.high > 0)) for each in slopes)

    @cached_property
    def irregular(self) -> bool:
        """Whether lines may miss failures, since `g` is neither convex nor smooth and monotone."""
        if is_convex(self.g.expression):
            return False
        reach = self.sizes.reach(self.g)
        slopes = slope_bounds(self.g, reach)[1]
        turns = np.any((slopes.low < 0) & (slopes.high > 0))
        return bool(turns or self.may_surround or self.g.kinks(reach))

    def can_overlap(self, other: "Mode") -> bool:
        """No assembly is both below and above the limits of one stack."""
        sides = self.side, other.side
        return self.stack != other.stack or sides[0] == sides[1] or UNDEFINED in sides

    def margins(self, plans: Plans) -> tuple[Floats, Floats]:
        """How far the mean of a `flat` mode is from failing, and its standard deviation."""
        rows = self.sizes.starts[self.columns] + plans[:, self.columns]
        margin = -self.g.forms(self.sizes.rows.middle[rows])[0]
        variance = weighted_sums(self.g.weights**2, self.sizes.rows.sigma[rows] ** 2)[0]
        return np.where(np.abs(margin) <= self.slack, 0, margin), np.sqrt(variance)

    def indices(self, plans: Plans) -> Floats:
        """The reliability index β of a `flat` mode."""
        margin, sigma = self.margins(plans)
        certain = np.where(margin < 0, -np.inf, np.inf)
        return np.divide(margin, sigma, out=certain, where=sigma > 0)


class Failures:
    """Weighted failures of one mode under some plans. The mean weight is their probability.

    Each plan is sampled in the way that suits it: by rays, by lines, or, if even its middle
    assembly fails, by counting plain points. Those of an `irregular` mode are checked by counting.

    Attributes:
        first_order: (plans,), the probability where it is `known`, and else a rough one.
        known: (plans,), whether the probability is settled, by a formula or a count.
    """

    def __init__(self, mode: Mode, plans: Plans) -> None:
        self._mode, self._plans = mode, plans
        if mode.flat:
            self.first_order, self.known = ndtr(-mode.indices(plans)), np.ones(len(plans), bool)
            return
        space, parts = self.space, mode.sizes.chosen(plans, mode.columns)
        self.known = Interval.of(mode.g(mode.sizes.reach(mode.g, parts))).high <= mode.slack
        self._counted = ~self.known & (space.g(np.zeros((len(plans), space.size, 1)))[:, 0] > 0)
        self.first_order, self._by_rays = self._counted * 0.5, np.zeros(len(plans), dtype=bool)
        at = np.flatnonzero(~self.known & ~self._counted)
        if mode.g.linear and len(at):
            margins = -mode.g.forms(parts.middle[at])[0]
            found = sum_tail(mode.sizes, parts[at], mode.g.weights[0], margins)
            self.first_order[at], self.known[at] = found
        elif len(at) and mode.may_surround:
            self._by_rays[at], self.first_order[at] = suits_rays(space[at])
        self._by_lines = np.isin(np.arange(len(plans)), at) & ~self._by_rays
        if (unknown := self._by_lines & ~self.known).any():
            self.first_order[unknown] = self._lines.first_order[unknown[self._by_lines]]
        self._missed = np.zeros(len(plans), dtype=bool)
        if mode.irregular:
            self._check(at)

    def _check(self, plans: Ints) -> None:
        """Go by a count for the plans where it finds clearly more failures than sampling does."""
        least, sampled = self._counter.at_least(plans), np.zeros(len(plans))
        for own, weights, _ in self.samples(plans, _COMPARED_POINTS):
            sampled[own] += weights.mean(axis=1)
        # Fewer failures than the design points promise are the sign of a band or a corner. There
        # lines are unsure, so a count that is about as high is preferred.
        if (thin := sampled <= _THIN * self.first_order[plans]).any():
            least[thin] = self._counter.adapt(plans[thin], least[thin])
        missed = plans[least > np.where(thin, 0.95, 1.02) * sampled]
        self.first_order[missed] = self._counter.probabilities(missed)
        self.known[missed] = self._missed[missed] = True

    @cached_property
    def _counter(self) -> ImportanceSampler:
        return ImportanceSampler(self.space)

    @cached_property
    def _lines(self) -> LineSampler:
        return LineSampler(self.space[self._by_lines])

    @cached_property
    def space(self) -> StandardSpace:
        mode = self._mode
        parts = mode.sizes.chosen(self._plans, mode.columns)
        return StandardSpace(mode.g, mode.sizes, parts, mode.normal)

    def samples(self, plans: Ints, count: int) -> Iterator[Sample]:
        """For some plans, by position and in order, whose `first_order` is above 0."""
        space = self.space
        if self._mode.flat:
            tails = self.first_order[plans, None]
            along = tail_points(tails, uniform_points(1, count))[:, None]
            u = np.sign(space.loadings[plans]).swapaxes(1, 2) * along
            yield np.arange(len(plans)), tails.repeat(count, axis=1), u
            return
        if len(at := np.flatnonzero(self._counted[plans])):
            u = np.broadcast_to(normal_points(space.size, count), (len(at), space.size, count))
            yield at, (space[plans[at]].g(u) > 0).astype(np.float64), u
        if len(at := np.flatnonzero(self._missed[plans])):
            yield at, *self._counter.points(plans[at], count)
        if len(at := np.flatnonzero((self._by_rays & ~self._missed)[plans])):
            yield at, *rays(space[plans[at]], count)
        at = np.flatnonzero((self._by_lines & ~self._missed)[plans])
        for own, weights, u in self._lines.samples(self._by_lines.cumsum()[plans[at]] - 1, count):
            yield at[own], weights, u


def modes_of(stack: Stack, sizes: Sizes) -> list[Mode]:
    """The ways to fail a stack that any plan can come near."""

    def bounds(expression: Expression) -> tuple[float, float]:
        function = AssemblyFunction(expression)
        ends = Interval.of(function(sizes.reach(function)))
        return float(np.min(ends.low)), float(np.max(ends.high))

    function = stack.function
    size = (
        function.expression if function else linear({n: float(s) for n, s in stack.terms.items()})
    )
    lower, upper = (None if each is None else float(each) for each in (stack.lower, stack.upper))
    found = limit_states(size, lower, upper, bounds)
    return [Mode(each.g, each.side, stack.name, sizes) for each in found]
