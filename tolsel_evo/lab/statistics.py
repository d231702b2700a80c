"""Medians, rank tests and effect sizes, for samples that are often small and full of ties."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tolsel_evo.model.numbers import Floats

ALPHA = 0.05

_LARGEST_EXACT, _LARGEST_OTHER = 8, 1000
_LEAST_BLOCKS = 5


class Quartiles(NamedTuple):
    least: float
    lower_quartile: float
    median: float
    upper_quartile: float
    most: float

    @property
    def width(self) -> float:
        """The interquartile range. Two infinite quartiles agree, so theirs is 0."""
        low, high = self.lower_quartile, self.upper_quartile
        return 0.0 if low == high else round(high - low, 12)


class Test(NamedTuple):
    """`p` is two-sided. `least_p` is the least that samples of these sizes could give."""

    p: float
    least_p: float


class Friedman(NamedTuple):
    """Rank 1 is best. With too few blocks for the chi-squared approximation, `p` is None.

    Two mean ranks further apart than `critical_difference` differ, by Nemenyi's test.
    """

    mean_ranks: list[float]
    statistic: float
    p: float | None
    critical_difference: float | None


def quartiles(values: Sequence[float]) -> Quartiles:
    """Quartiles as NumPy interpolates them, but infinite where NumPy gives NaN."""
    ordered = sorted(values)
    found = []
    for quarter in range(5):
        below, part = divmod(quarter * (len(ordered) - 1) / 4, 1)
        low, high = ordered[int(below)], ordered[int(below) + (part > 0)]
        found.append(low if low == high else low + part * (high - low))
    return Quartiles(*found)


def a12(first: ArrayLike, second: ArrayLike) -> float:
    """Vargha and Delaney's chance that a value of `first` is the larger, a tie counting half."""
    ordered, values = np.sort(second), np.asarray(first)
    doubled = np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    return float(doubled.mean() / (2 * len(ordered)))


def rank_sum_test(first: Sequence[float], second: Sequence[float]) -> Test:
    """Wilcoxon, Mann and Whitney's test.

    It is exact, ties included, where a sample has up to eight values. There the usual
    approximation would call (1, 1, 1) and (0, 0, 0) different, at p = 0.047; the truth is 0.1.
    """
    small, large = sorted((first, second), key=len)
    least = 2 / math.comb(len(small) + len(large), len(small))
    both = np.array([*small, *large])
    if (both == both[0]).all():
        return Test(1.0, least)
    if len(small) > _LARGEST_EXACT or len(large) > _LARGEST_OTHER:
        from scipy.stats import mannwhitneyu

        # Ranks, so that infinities tie.
        ranks = midranks(both)
        test = mannwhitneyu(ranks[: len(small)], ranks[len(small) :], method="asymptotic")
        return Test(max(float(test.pvalue), least), least)
    doubled = (2 * midranks(both)).astype(int)
    chances = _rank_sum_chances(tuple(sorted(doubled.tolist())), len(small))
    total = int(doubled[: len(small)].sum())
    return Test(min(1.0, 2 * float(min(chances[: total + 1].sum(), chances[total:].sum()))), least)


def sign_test(sample: Sequence[float], value: float) -> Test:
    """Whether the sample's median differs from one fixed value. Ties with it count for neither."""
    above, below = sum(each > value for each in sample), sum(each < value for each in sample)
    ways = sum(math.comb(above + below, count) for count in range(min(above, below) + 1))
    return Test(min(1.0, 2 * ways / 2 ** (above + below)), 2 / 2 ** len(sample))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for done, at in enumerate(np.argsort(p_values, kind="stable")):
        floor = adjusted[at] = min(1.0, max(floor, (len(p_values) - done) * p_values[at]))
    return adjusted


def friedman(scores: Floats) -> Friedman:
    """Ranks columns within each row, the highest score first. scores: (blocks, two or more)."""
    blocks, count = scores.shape
    ranks = np.array([midranks(-row) for row in scores])
    centred = ranks - (count + 1) / 2
    scatter = float((centred**2).sum())
    statistic = (count - 1) * float((centred.sum(axis=0) ** 2).sum()) / scatter if scatter else 0.0
    means = ranks.mean(axis=0).tolist()
    if blocks < _LEAST_BLOCKS:
        return Friedman(means, statistic, None, None)
    from scipy.stats import chi2, studentized_range

    reach = float(studentized_range.ppf(1 - ALPHA, count, np.inf))
    difference = reach * math.sqrt(count * (count + 1) / (12 * blocks))
    return Friedman(means, statistic, float(chi2.sf(statistic, count - 1)), difference)


def midranks(values: Floats) -> Floats:
    """Ranks from 1. Equal values, infinite ones too, share the mean of their ranks."""
    ordered = np.sort(values)
    before, through = (np.searchsorted(ordered, values, side) for side in ("left", "right"))
    return (before + through + 1) / 2


@functools.lru_cache(maxsize=1024)
def _rank_sum_chances(ranks: tuple[int, ...], count: int) -> Floats:
    """The chance of each sum, when `count` of these whole ranks are drawn."""
    ways = np.zeros((count + 1, sum(ranks[-count:]) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return ways[count] / ways[count].sum()
