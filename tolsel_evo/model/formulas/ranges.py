"""The least and greatest value of a formula over a box of sizes: its true worst case."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from tolsel_evo.model.formulas.expression import Call, Expression, constant_of, nodes, times
from tolsel_evo.model.formulas.function import AssemblyFunction, weighted_sums
from tolsel_evo.model.formulas.intervals import Interval
from tolsel_evo.model.formulas.limit_states import branches
from tolsel_evo.model.numbers import Bools, Floats, Ints

_PRECISION = 1e-9
_NARROWEST = 1e-13
_MOST_BOXES = 64
_MOST_ROUNDS = 200


class Range:
    """Finds the ends by interval branch and bound, for many boxes at once."""

    def __init__(self, function: AssemblyFunction) -> None:
        self._function = function
        self._sides = [
            [AssemblyFunction(each) for each in branches(times(sign, function.expression))]
            for sign in (-1, 1)
        ]

    def __call__(self, middles: Floats, widths: Floats) -> tuple[Floats, Floats]:
        """middles, widths: (count, names) → the two ends, each (count,). They may be infinite."""
        low, high, rest = _natural_ends(self._function, middles, widths)
        if rest.any():
            low[rest], high[rest] = self._searched(middles[rest], widths[rest])
        return low, high

    def _searched(self, middles: Floats, widths: Floats) -> tuple[Floats, Floats]:
        function = self._function
        columns = {name: at for at, name in enumerate(function.names)}

        def own(part: AssemblyFunction) -> tuple[Floats, Floats]:
            used = [columns[name] for name in part.names]
            return middles[:, used], widths[:, used]

        with np.errstate(all="ignore"):
            low, high = (
                np.max([_greatest(each, *own(each)) for each in side], axis=0)
                for side in self._sides
            )
        if not self._denominators:
            return -low, high
        # The search can lose a pole among many boxes. A denominator that changes sign proves one.
        natural = Interval.of(function(function.boxes(middles, widths)))
        if (unsure := np.isinf(natural.low) | np.isinf(natural.high)).any():
            for each in self._denominators:
                least, most = each(*own(each._function))
                pole = unsure & (least < 0) & (most > 0) & np.isfinite(most - least)
                low, high = np.where(pole, -natural.low, low), np.where(pole, natural.high, high)
        return -low, high

    @cached_property
    def _denominators(self) -> list["Range"]:
        found = dict.fromkeys(_denominators_of(self._function.expression))
        return [Range(AssemblyFunction(each)) for each in found]


def _denominators_of(expression: Expression) -> Iterator[Expression]:
    for node in nodes(expression):
        if isinstance(node, Call) and node.operation == "/":
            yield node.arguments[1]
        elif isinstance(node, Call) and node.operation == "whole power":
            base, exponent = node.arguments
            if (constant_of(exponent) or 0) < 0:
                yield base


def _natural_ends(
    function: AssemblyFunction, middles: Floats, widths: Floats
) -> tuple[Floats, Floats, Bools]:
    """The ends by plain interval arithmetic, and the rows that need a search instead.

    Those ends are exact if each size is used once, unless the row has a pole within the formula, as
    1 / tan(x) has at a right angle.
    """
    if not function.single_use:
        return np.empty(len(middles)), np.empty(len(middles)), np.ones(len(middles), dtype=bool)
    ends = Interval.of(function(function.boxes(middles, widths)))
    low, high = ends.low + np.zeros(len(middles)), ends.high + np.zeros(len(middles))
    return low, high, ~(np.isfinite(low) & np.isfinite(high))


def _greatest(function: AssemblyFunction, middles: Floats, widths: Floats) -> Floats:
    _, high, rest = _natural_ends(function, middles, widths)
    if rest.any():
        high[rest] = _branch_and_bound(function, middles[rest], widths[rest])
    return high


def _branch_and_bound(function: AssemblyFunction, middles: Floats, widths: Floats) -> Floats:
    """A size on which the function is monotone goes to its end. Any other is halved, and halved.

    Past `_MOST_BOXES` boxes for one row, those with the highest bounds are kept. Boxes with no
    bound are counted apart, so that they can't crowd out the rest.
    """
    count = len(middles)
    best, owners, slack = np.full(count, -np.inf), np.arange(count), None
    for _ in range(_MOST_ROUNDS):
        natural, slopes = slope_bounds(function, function.boxes(middles, widths))
        rising = np.where(slopes.low >= 0, 1.0, np.where(slopes.high <= 0, -1.0, 0.0))
        middles, widths = middles + rising * widths, widths * (rising == 0)
        values = function(function.forms(middles))
        np.fmax.at(best, owners, values)
        if not widths.any():
            return best
        steps = widths * np.nan_to_num(function.sensitivities(middles))
        corners = middles + widths * np.sign(steps)
        np.fmax.at(best, owners, function(function.forms(corners)))
        if slack is None:
            slack = _PRECISION * np.nan_to_num(natural.high - natural.low, posinf=0)
        reach = np.where(widths > 0, np.maximum(slopes.high, -slopes.low) * widths, 0)
        bound = np.fmin(natural.high, values + reach.sum(axis=1))
        alive = np.flatnonzero((bound > (best + slack)[owners]) & widths.any(axis=1))
        pools = 2 * owners + np.isinf(natural.high)
        alive = alive[_leading(pools[alive], bound[alive], values[alive])]
        if not len(alive):
            return best
        # At a true pole, even the narrowest box spans a good part of the greatest value.
        steep = np.abs(steps).sum(axis=1) > 1e-6 * np.abs(best[owners])
        unbounded = owners[alive][(np.isinf(natural.high) & steep)[alive]]
        middles, widths = _halved(middles[alive], widths[alive], reach[alive])
        owners = np.tile(owners[alive], 2)
    best[unbounded] = np.inf
    return best


def slope_bounds(
    function: AssemblyFunction, boxes: Sequence[Interval]
) -> tuple[Interval, Interval]:
    """Bounds on the value, (boxes,), and on its derivative by each size, (boxes, names)."""
    value, by_form = function.with_gradient(boxes)
    ends, count = [Interval.of(each) for each in by_form], np.size(boxes[0].low)
    low, high = (
        np.column_stack([np.broadcast_to(getattr(each, end), count) for each in ends])
        for end in ("low", "high")
    )
    low, high = np.nan_to_num(low, nan=-1e200), np.nan_to_num(high, nan=1e200)
    low, high = low.clip(-1e200, 1e200), high.clip(-1e200, 1e200)
    up, down = function.weights.T.clip(min=0), function.weights.T.clip(max=0)
    return value, Interval(
        (weighted_sums(up, low) + weighted_sums(down, high)).T,
        (weighted_sums(up, high) + weighted_sums(down, low)).T,
    )


def _leading(pools: Ints, bounds: Floats, values: Floats) -> Ints:
    order = np.lexsort((-values, -bounds, pools))
    ranks = np.arange(len(order)) - np.searchsorted(pools[order], pools[order])
    return order[ranks < _MOST_BOXES]


def _halved(middles: Floats, widths: Floats, reach: Floats) -> tuple[Floats, Floats]:
    """Both halves of each box, cut across the size that can move the value most."""
    cut = np.zeros_like(widths)
    across = np.arange(len(cut)), reach.argmax(axis=1)
    cut[across] = widths[across] / 2
    # A box that shrank to a single float would lose a pole that lies between two.
    left = np.maximum(widths - cut, _NARROWEST * np.abs(middles) * (widths > 0))
    return np.vstack([middles - cut, middles + cut]), np.tile(left, (2, 1))
