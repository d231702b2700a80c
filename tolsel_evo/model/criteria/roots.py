"""The statistical stacks in closed form: the root of a sum, alone or added to another sum."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import LinearForm, SummedCriterion, clamped
from tolsel_evo.model.criteria.totals import NEGLIGIBLE, Total
from tolsel_evo.model.numbers import (
    ACCURACY,
    Floats,
    Ints,
    Plans,
    power_of_ten_step,
    rounded,
    show,
    to_floats,
)


class RootOfSum(Total):
    """The root of a sum of squares. The key is the sum, so no root is taken to compare."""

    power = 2

    def __init__(self, squares: Sequence[Decimal], assembly: Assembly) -> None:
        super().__init__(squares, {}, assembly)

    def values(self, keys: Ints) -> Floats:
        return rounded(np.sqrt(to_floats(keys, self.step)), 14)

    def bound(self, limit: Decimal) -> int:
        return super().bound(limit) if limit >= 0 else -1

    def recomputed(self, plans: Plans) -> Floats:
        return np.sqrt(super().recomputed(plans))

    def _range_text(self, small: float, large: float) -> str:
        return f"it squares terms from {show(math.sqrt(small), 12)} to {show(math.sqrt(large), 12)}"

    def _sum_at(self, limit: Decimal) -> Fraction:
        return Fraction(limit) ** 2

    def _exact(self, value: Decimal | Fraction) -> Decimal | Fraction:
        # A square is long by nature, and must stay comparable with the square of its limit.
        return value


class SumPlusRoot(SummedCriterion):
    """Column 0 plus the root of column 1, to 13 digits of the largest value."""

    monotone_sums = 2

    def __init__(self, linear: Total, root: RootOfSum) -> None:
        super().__init__(linear.assembly)
        self.terms = np.hstack([linear.terms, root.terms])
        self._linear_step, self._square_step = float(linear.step), float(root.step)
        corners = np.array([[linear.low, root.low], [linear.high, root.high]])
        self.step = power_of_ten_step(float(self._sizes(corners)[1]), 13)
        self.low, self.high = self.keys(corners).tolist()
        least, most = np.sqrt(corners[:, 1] * self._square_step).tolist()
        chord = root.guide * self._square_step / (least + most or 2.0)
        self.guide = (linear.guide * self._linear_step + chord) / float(self.step)
        # The root lies above its chord. The two units cover the rounding of floats and of keys.
        offset = math.floor(least * most / (least + most or 2.0) / float(self.step)) - 2
        self.linear = LinearForm.of_sum(np.floor(self.guide).astype(np.int64), offset, exact=False)
        self._parts, self.capped = (linear, root), linear.capped or root.capped
        root_rounding = math.sqrt(least**2 + root.rounding) - least
        self._rounding = float(self.step) + linear.rounding + root_rounding
        self.range_fault = linear.range_fault or root.range_fault or self._own_range_fault()

    def bound(self, limit: Decimal) -> int:
        # Keys are rounded to the nearest step, so the limit is too.
        return clamped(Fraction(limit) / self.step + Fraction(1, 2)) if limit >= 0 else -1

    def recomputed(self, plans: Plans) -> Floats:
        linear, root = self._parts
        return linear.recomputed(plans) + root.recomputed(plans)

    def within(self, limit: Decimal) -> "SumPlusRoot":
        if self._rounding <= NEGLIGIBLE * float(limit):
            return self
        linear, root = self._parts
        return SumPlusRoot(linear.capped_for(limit), root.capped_for(limit))

    def decides(self, limit: Decimal) -> bool:
        return not self.range_fault or self._rounding <= 10 * NEGLIGIBLE * float(limit)

    def _own_range_fault(self) -> str:
        sizes, step = self._sizes(self.terms), float(self.step)
        smallest = max(self.low * step, sizes.min(where=sizes > 0, initial=np.inf))
        if step <= ACCURACY * smallest:
            return ""
        digits = math.ceil(math.log10(self.high * step / smallest / ACCURACY))
        ends = f"{show(smallest, 6)} to {show(self.high * step, 6)}"
        return f"its totals run from {ends}, which takes {digits} digits where a total has 13"

    def _sizes(self, sums: Ints) -> Floats:
        return sums[:, 0] * self._linear_step + np.sqrt(sums[:, 1] * self._square_step)

    def keys(self, sums: Ints) -> Ints:
        return np.rint(self._sizes(sums) / float(self.step)).astype(np.int64)
