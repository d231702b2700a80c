"""The criterion of a simulated stack."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tolsel_evo.model.criteria.base import SummedCriterion
from tolsel_evo.model.criteria.extreme_samples import ExtremeSamples
from tolsel_evo.model.criteria.roots import RootOfSum
from tolsel_evo.model.criteria.screened_samples import ScreenedSamples
from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.numbers import Floats, Ints, Plans, power_of_ten_step, show
from tolsel_evo.model.spread import Source, Spread
from tolsel_evo.model.stacks import Simulation

_DRAW_STEPS = 2**17
_KEY_DIGITS = 9
_ACCURACY = 1e-3
"""The coarsest step, as a share of the least total: well under the sampling error."""
_PLANS_AT_ONCE = 128
_PLANS_TO_REPAY = 64
_TYPICAL = 8
_FEWEST_SCREENED = 3
_MOST_SCREENED = 1_000
"""Sources: with more, single precision is too coarse to screen by."""
_MOST_NUMBERS = 2**27
_NUMBERS_AT_ONCE = 2**21


def source_factors(spreads: Sequence[Spread], sources: Sequence[Source], samples: int) -> Floats:
    """(processes, sources): what each process takes of each source of random numbers."""
    if len(sources) * max(samples, len(spreads)) > _MOST_NUMBERS:
        raise TooLargeError(
            f"simulating a stack of {len(sources):,} terms would take over 1 GiB",
            "use the stack model rss or moment",
        )
    columns = {source: at for at, source in enumerate(sources)}
    factors = np.zeros((len(spreads), len(columns)))
    for row, spread in enumerate(spreads):
        for factor, source in spread.sources:
            factors[row, columns[source]] += float(factor)
    return factors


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
        self._model, self._rank, self._scored = model, round(model.samples * model.tail), 0
        self._sources = list(dict.fromkeys(s for spread in spreads for _, s in spread.sources))
        self._factors = source_factors(spreads, self._sources, model.samples)
        self._has_shortcuts = model.tail > 0 and len(self._sources) <= _MOST_SCREENED
        each = (1 if self._has_shortcuts else 3) * (0.3 + len(self._sources) / 25)
        self.work = round(model.samples * each)
        self.step = power_of_ten_step(widest, _KEY_DIGITS)
        step = float(self.step)
        self.terms = np.rint(self._factors / step).astype(np.int64)
        self.absolute_error = step * (1 + 3 * len(self._sources))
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
        factors, sizes = sums.astype(np.float64), np.empty(len(sums))
        sure, self._scored = np.zeros(len(sums), dtype=bool), self._scored + len(sums)
        if shortcut := self._shortcut(len(sums)):
            for at in range(0, len(sums), _PLANS_AT_ONCE):
                some = slice(at, at + _PLANS_AT_ONCE)
                ends, sure[some] = shortcut(factors[some])
                sizes[some] = (ends[:, 1] - ends[:, 0]) / 2
        left, chunk = np.flatnonzero(~sure), max(1, _NUMBERS_AT_ONCE // self._model.samples)
        for at in range(0, len(left), chunk):
            rows = left[at : at + chunk]
            sizes[rows] = self._model.statistic(factors[rows] @ self._draws)
        return np.rint(sizes / _DRAW_STEPS).astype(np.int64)

    def _shortcut(self, plans: int) -> ExtremeSamples | ScreenedSamples | None:
        """A quicker way to the same tail points, once it repays the time to prepare it."""
        if not self._has_shortcuts or self._scored < _PLANS_TO_REPAY:
            return None
        if self._extremes.useful:
            return self._extremes
        return self._screen if plans >= _FEWEST_SCREENED else None

    @cached_property
    def _extremes(self) -> ExtremeSamples:
        firsts, sizes = self.starts[:-1], np.diff(self.starts)
        box = [each.reduceat(self.terms, firsts).sum(axis=0) for each in (np.minimum, np.maximum)]
        rows = firsts + np.random.default_rng(0).integers(sizes, size=(_TYPICAL, len(sizes)))
        typical = self.terms[rows].sum(axis=1).astype(np.float64)
        return ExtremeSamples(self._draws, self._rank, np.array(box, dtype=np.float64), typical)

    @cached_property
    def _screen(self) -> ScreenedSamples:
        return ScreenedSamples(self._draws, self._rank)
