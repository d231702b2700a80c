"""The criterion of a simulated stack."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tolsel_evo.model.criteria.base import SummedCriterion
from tolsel_evo.model.criteria.roots import RootOfSum
from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.numbers import Floats, Ints, Plans, power_of_ten_step, show
from tolsel_evo.model.spread import Spread
from tolsel_evo.model.stacks import Simulation

_DRAW_STEPS = 2**17
_KEY_DIGITS = 9
_ACCURACY = 1e-3
"""The coarsest step, as a share of the least total: well under the sampling error."""
_STEPS_A_SAMPLE = 10
_MOST_NUMBERS = 2**27
_NUMBERS_AT_ONCE = 2**21


class Simulated(SummedCriterion):
    """A statistic of simulated assemblies, with the same random numbers for every plan.

    A column holds the factor on one source of random numbers. Factors and draws are whole numbers
    whose products add up under 2**53, so the matrix product is exact in any order of addition,
    and a plan scores the same alone, in any batch and with any BLAS.
    """

    def __init__(
        self, model: Simulation, spreads: Sequence[Spread], rss: RootOfSum, widest: float
    ) -> None:
        """`rss` and `widest` are the same stack by root sum of squares and at its worst case."""
        super().__init__(rss.assembly)
        self._model, self.work = model, _STEPS_A_SAMPLE * model.samples
        self._sources = list(dict.fromkeys(s for spread in spreads for _, s in spread.sources))
        if len(self._sources) * max(model.samples, len(spreads)) > _MOST_NUMBERS:
            raise TooLargeError(
                f"simulating a stack of {len(self._sources):,} terms would take over 1 GiB",
                "use the stack model rss or moment",
            )
        self.step = power_of_ten_step(widest, _KEY_DIGITS)
        step = float(self.step)
        columns = {source: at for at, source in enumerate(self._sources)}
        self._factors = np.zeros((len(spreads), len(columns)))
        for row, spread in enumerate(spreads):
            for factor, source in spread.sources:
                self._factors[row, columns[source]] += float(factor)
        self.terms = np.rint(self._factors / step).astype(np.int64)
        self.absolute_error = step * (1 + 3 * len(columns))
        sizes = np.abs(self._factors).sum(axis=1)
        least = float(np.linalg.norm(np.minimum.reduceat(sizes, self.starts[:-1])))
        least = least or sizes.min(where=sizes > 0, initial=np.inf)
        if step > _ACCURACY * least:
            ends_text = f"{show(least, 6)} to {show(widest, 6)}"
            digits = math.ceil(math.log10(widest / least / _ACCURACY))
            self.range_fault = (
                f"its totals run from {ends_text}, which takes {digits} digits where a simulation "
                f"has {_KEY_DIGITS}"
            )
        ends = rss.values(np.array([rss.low, rss.high]))
        self.low, self.high = (round(end / step) for end in ends.tolist())
        self.guide = rss.guide * float(rss.step) / (ends.sum() or 1.0) / step

    @cached_property
    def _draws(self) -> Floats:
        draws = np.empty((len(self._sources), self._model.samples))
        for row, source in zip(draws, self._sources, strict=True):
            np.rint(source.draw(self._model.samples) * _DRAW_STEPS, out=row)
        return draws

    def recomputed(self, plans: Plans) -> Floats:
        sizes, chunk = np.empty(len(plans)), max(1, _NUMBERS_AT_ONCE // self._model.samples)
        for at in range(0, len(plans), chunk):
            rows = self.starts[:-1] + plans[at : at + chunk]
            factors = np.array([self._factors[each].sum(axis=0) for each in rows])
            sizes[at : at + chunk] = self._model.statistic(factors @ self._draws)
        return sizes / _DRAW_STEPS

    def keys(self, sums: Ints) -> Ints:
        keys = np.empty(len(sums), dtype=np.int64)
        chunk = max(1, _NUMBERS_AT_ONCE // self._model.samples)
        for at in range(0, len(sums), chunk):
            sizes = sums[at : at + chunk].astype(np.float64) @ self._draws
            keys[at : at + chunk] = np.rint(self._model.statistic(sizes) / _DRAW_STEPS)
        return keys
