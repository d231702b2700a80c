"""Medians, rank tests and effect sizes, for samples that are often small and full of ties."""

import bisect
import functools
import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tolsel_evo.model.numbers import Floats, Ints

ALPHA = 0.05

_MOST_EXACT_WORK = 2 * 10**8
"""Cells of the rank-sum table to update: enough for 60 runs against 60, or 8 against 1,000."""

_MOST_FRIEDMAN_STATES = 300_000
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


class TestResult(NamedTuple):
    """`p` is two-sided. `least_p` is the least that samples of these sizes could give."""

    p: float
    least_p: float


class Friedman(NamedTuple):
    """Rank 1 is best. `p` is None where it is neither exact nor safely approximated.

    Two mean ranks further apart than `critical_difference` differ, by Nemenyi's test.
    """

    mean_ranks: list[float]
    statistic: float
    p: float | None
    critical_difference: float
    exact: bool = False

    @property
    def significant(self) -> bool:
        return self.p is not None and self.p < ALPHA

    def cliques(self) -> list[tuple[int, int]]:
        """The longest runs of the sorted mean ranks that can't be told apart: first and last."""
        reach = self.critical_difference if self.significant else math.inf
        ranks = sorted(self.mean_ranks)
        ends = [bisect.bisect_right(ranks, rank + reach) - 1 for rank in ranks]
        return [(at, end) for at, end in enumerate(ends) if at < end and end not in ends[:at]]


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


def rank_sum_test(first: Sequence[float], second: Sequence[float]) -> TestResult:
    """The Wilcoxon-Mann-Whitney test, two-sided.

    It is exact, ties included, up to about 60 values a sample, and further where most values tie.
    The normal approximation would call (1, 1, 1) and (0, 0, 0) different, at p = 0.047; the truth
    is 0.1.
    """
    small, large = sorted((first, second), key=len)
    count = len(small)
    least = 2 / math.comb(count + len(large), count)
    ranks = midranks(np.array([*small, *large]))
    doubled = (2 * ranks).astype(int).tolist()
    ((common, tied),) = Counter(doubled).most_common(1)
    others = tuple(sorted(rank for rank in doubled if rank != common))
    if len(others) * min(count, len(others)) * sum(others[-count:]) > _MOST_EXACT_WORK:
        from scipy.stats import mannwhitneyu

        test = mannwhitneyu(ranks[:count], ranks[count:], method="asymptotic")
        return TestResult(max(float(test.pvalue), least), least)
    # Draws from the largest group of ties all add the same, so they are counted in closed form.
    below = above = 0.0
    for drawn, ways in enumerate(_subset_sum_counts(others, count)):
        weight = math.comb(tied, count - drawn) / math.comb(len(doubled), count)
        if (rest := sum(doubled[:count]) - (count - drawn) * common) >= 0:
            below += weight * float(ways[: rest + 1].sum())
        above += weight * float(ways[max(rest, 0) :].sum())
    return TestResult(min(1.0, 2 * min(below, above)), least)


def seeds_needed(tests: int, against_fixed_value: bool) -> int:
    """The fewest seeds with which a clean sweep is significant, among `tests` corrected by Holm."""
    ways = (2**n if against_fixed_value else math.comb(2 * n, n) for n in itertools.count(1))
    return next(n for n, each in enumerate(ways, 1) if 2 * tests / each < ALPHA)


def sign_test(sample: Sequence[float], value: float) -> TestResult:
    """Whether the sample's median differs from one fixed value. Ties with it count for neither."""
    above, below = sum(each > value for each in sample), sum(each < value for each in sample)
    ways = sum(math.comb(above + below, count) for count in range(min(above, below) + 1))
    return TestResult(min(1.0, 2 * ways / 2 ** (above + below)), 2 / 2 ** len(sample))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjustment, in the order given."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for done, at in enumerate(np.argsort(p_values, kind="stable")):
        floor = adjusted[at] = min(1.0, max(floor, (len(p_values) - done) * p_values[at]))
    return adjusted


def friedman(scores: Floats) -> Friedman:
    """Friedman's test, with Nemenyi's critical difference. scores: (blocks, two or more).

    The highest score of a row has rank 1. The test is exact where the rank sums have few enough
    states, and otherwise uses the chi-squared approximation, from five blocks on.
    """
    from scipy.special import chdtrc

    blocks, count = scores.shape
    ranks = np.array([midranks(-row) for row in scores])
    centred = ranks - (count + 1) / 2
    scatter = float((centred**2).sum())
    statistic = (count - 1) * float((centred.sum(axis=0) ** 2).sum()) / scatter if scatter else 0.0
    difference = range_quantile(count) * math.sqrt(count * (count + 1) / (12 * blocks))
    p = exact = _exact_friedman_p((2 * centred).astype(np.int64))
    if exact is None and blocks >= _LEAST_BLOCKS:
        p = float(chdtrc(count - 1, statistic))
    return Friedman(ranks.mean(axis=0).tolist(), statistic, p, difference, exact is not None)


def range_quantile(count: int) -> float:
    """The range that `count` standard normal values pass with the chance `ALPHA`.

    scipy.stats has this as `studentized_range`, but importing it takes a third of a small report.
    """
    from scipy.special import ndtr

    least, step = np.linspace(-9, 9, 721, retstep=True)
    density = count * step * np.exp(-(least**2) / 2) / math.sqrt(2 * math.pi)
    low, high = 0.0, 20.0
    while high - low > 1e-12:
        middle = (low + high) / 2
        within = density @ (ndtr(least + middle) - ndtr(least)) ** (count - 1)
        low, high = (middle, high) if within < 1 - ALPHA else (low, middle)
    return high


def _exact_friedman_p(centred: Ints) -> float | None:
    """The chance of rank sums so far apart, were each row shuffled. None if that is too much work.

    centred: (blocks, columns), twice each rank's distance from the mean rank.
    """
    columns = centred.shape[1]
    if math.factorial(columns) > _MOST_FRIEDMAN_STATES:
        return None
    sums, chances = np.zeros((1, columns), dtype=np.int64), np.ones(1)
    for row in centred:
        orders = np.array(list(set(itertools.permutations(row.tolist()))))
        if len(sums) * len(orders) > _MOST_FRIEDMAN_STATES:
            return None
        # The statistic ignores the columns' order, so sorted sums stand for all their orders.
        reached = np.sort((sums[:, None] + orders).reshape(-1, columns), axis=1)
        order = np.lexsort(reached.T)
        starts = np.flatnonzero(np.r_[True, np.diff(reached[order], axis=0).any(axis=1)])
        chances = np.add.reduceat(chances[order // len(orders)], starts) / len(orders)
        sums = reached[order[starts]]
    return min(1.0, float(chances[(sums**2).sum(axis=1) >= (centred.sum(axis=0) ** 2).sum()].sum()))


def midranks(values: Floats) -> Floats:
    """Ranks from 1. Equal values, infinite ones too, share the mean of their ranks."""
    ordered = np.sort(values)
    before, through = (np.searchsorted(ordered, values, side) for side in ("left", "right"))
    return (before + through + 1) / 2


@functools.lru_cache(maxsize=16)
def _subset_sum_counts(ranks: tuple[int, ...], most: int) -> Floats:
    """[k, s]: how many sets of k of these rising whole ranks add up to s, for k up to `most`."""
    ways = np.zeros((min(most, len(ranks)) + 1, sum(ranks[-most:]) + 1))
    ways[0, 0] = 1
    for at, rank in enumerate(ranks):
        rows, reach = min(at + 1, most), sum(ranks[max(0, at + 1 - most) : at]) + 1
        ways[1 : rows + 1, rank : rank + reach] += ways[:rows, :reach].copy()
    return ways
