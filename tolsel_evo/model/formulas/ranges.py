"""The least and greatest value of a formula over a box of sizes: its true worst case."""

import numpy as np

from tolsel_evo.model.formulas.expression import times
from tolsel_evo.model.formulas.function import AssemblyFunction, weighted_sums
from tolsel_evo.model.formulas.intervals import Interval
from tolsel_evo.model.formulas.limit_states import branches
from tolsel_evo.model.numbers import Floats, Ints

_PRECISION = 1e-9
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
        function = self._function
        if function.single_use:
            ends = Interval.of(function(function.boxes(middles, widths)))
            return ends.low + np.zeros(len(middles)), ends.high + np.zeros(len(middles))
        columns = {name: at for at, name in enumerate(function.names)}

        def greatest(branch: AssemblyFunction) -> Floats:
            used = [columns[name] for name in branch.names]
            return _greatest(branch, middles[:, used], widths[:, used])

        with np.errstate(all="ignore"):
            low, high = (np.max([greatest(each) for each in side], axis=0) for side in self._sides)
        return -low, high


def _greatest(function: AssemblyFunction, middles: Floats, widths: Floats) -> Floats:
    """A size on which the function is monotone goes to its end. Any other is halved, and halved.

    Past `_MOST_BOXES` boxes for one row, those with the highest bounds are kept.
    """
    count = len(middles)
    if function.single_use:
        return Interval.of(function(function.boxes(middles, widths))).high + np.zeros(count)
    best, owners, slack = np.full(count, -np.inf), np.arange(count), None
    for _ in range(_MOST_ROUNDS):
        natural, slopes = _bounds(function, middles, widths)
        rising = np.where(slopes.low >= 0, 1.0, np.where(slopes.high <= 0, -1.0, 0.0))
        middles, widths = middles + rising * widths, widths * (rising == 0)
        values = function(function.forms(middles))
        np.fmax.at(best, owners, values)
        if not widths.any():
            return best
        corners = middles + widths * np.sign(np.nan_to_num(function.sensitivities(middles)))
        np.fmax.at(best, owners, function(function.forms(corners)))
        if slack is None:
            slack = _PRECISION * np.nan_to_num(natural.high - natural.low, posinf=0)
        reach = np.where(widths > 0, np.maximum(slopes.high, -slopes.low) * widths, 0)
        bound = np.fmin(natural.high, values + reach.sum(axis=1))
        alive = np.flatnonzero((bound > (best + slack)[owners]) & widths.any(axis=1))
        alive = alive[_leading(owners[alive], bound[alive], values[alive])]
        if not len(alive):
            return best
        unbounded = owners[alive][np.isinf(bound[alive])]
        middles, widths = _halved(middles[alive], widths[alive], reach[alive])
        owners = np.tile(owners[alive], 2)
    best[unbounded] = np.inf
    return best


def _bounds(
    function: AssemblyFunction, middles: Floats, widths: Floats
) -> tuple[Interval, Interval]:
    """Bounds on the value, (boxes,), and on its derivative by each size, (boxes, names)."""
    value, by_form = function.with_gradient(function.boxes(middles, widths))
    ends = [Interval.of(each) for each in by_form]
    low, high = (
        np.column_stack([np.broadcast_to(getattr(each, end), len(middles)) for each in ends])
        for end in ("low", "high")
    )
    low, high = np.nan_to_num(low, nan=-1e200), np.nan_to_num(high, nan=1e200)
    low, high = low.clip(-1e200, 1e200), high.clip(-1e200, 1e200)
    up, down = function.weights.T.clip(min=0), function.weights.T.clip(max=0)
    return value, Interval(
        (weighted_sums(up, low) + weighted_sums(down, high)).T,
        (weighted_sums(up, high) + weighted_sums(down, low)).T,
    )


def _leading(owners: Ints, bounds: Floats, values: Floats) -> Ints:
    order = np.lexsort((-values, -bounds, owners))
    ranks = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
    return order[ranks < _MOST_BOXES]


def _halved(middles: Floats, widths: Floats, reach: Floats) -> tuple[Floats, Floats]:
    """Both halves of each box, cut across the size that can move the value most."""
    cut = np.zeros_like(widths)
    across = np.arange(len(cut)), reach.argmax(axis=1)
    cut[across] = widths[across] / 2
    return np.vstack([middles - cut, middles + cut]), np.tile(widths - cut, (2, 1))
