import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests.labs import made_up
from tolsel_evo.lab.comparison import pairwise_tests
from tolsel_evo.lab.statistics import (
    Friedman,
    a12,
    friedman,
    holm,
    quartiles,
    range_quantile,
    rank_sum_test,
    seeds_needed,
    sign_test,
)

samples = st.lists(st.integers(0, 4).map(float), min_size=2, max_size=5)


def test_rank_sum_on_the_permeability_data_of_hollander_and_wolfe():
    # The example of R's wilcox.test: W = 35, and one-sided p = 0.1272.
    term = [0.80, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46]
    early = [1.15, 0.88, 0.90, 0.74, 1.21]
    assert rank_sum_test(term, early).p == pytest.approx(2 * 0.1272, abs=1e-4)
    assert a12(term, early) == 35 / 50


@settings(max_examples=30)
@given(samples, samples)
def test_small_samples_with_ties_match_a_full_permutation_test(first, second):
    exact = stats.mannwhitneyu(first, second, method=stats.PermutationMethod())
    assert rank_sum_test(first, second).p == pytest.approx(exact.pvalue)
    assert a12(first, second) == pytest.approx(exact.statistic / len(first) / len(second))


def test_three_seeds_can_never_be_significant():
    assert rank_sum_test([1, 1, 1], [0, 0, 0]) == pytest.approx((0.1, 0.1))


@pytest.mark.parametrize("sizes", [(9, 9), (30, 30), (12, 50), (60, 60)])
def test_the_rank_sum_test_stays_exact_past_eight_seeds(sizes):
    rng = np.random.default_rng(sizes)
    first, second = rng.normal(size=sizes[0]), rng.normal(0.5, size=sizes[1])
    exact = stats.mannwhitneyu(first, second, method="exact")
    assert rank_sum_test(first, second).p == pytest.approx(exact.pvalue)


@pytest.mark.parametrize("seeds", [9, 200])
def test_two_values_give_fishers_exact_test(seeds):
    ours = rank_sum_test([1] * seeds, [0] * 5 + [1] * (seeds - 5))
    assert ours.p == pytest.approx(stats.fisher_exact([[seeds, 0], [seeds - 5, 5]]).pvalue)


def test_large_samples_with_infinite_values():
    first, second = [*range(90), math.inf], [*range(8, 98), math.inf, math.inf]
    capped = stats.mannwhitneyu(np.minimum(first, 99), np.minimum(second, 99))
    assert rank_sum_test(first, second).p == pytest.approx(capped.pvalue)
    assert rank_sum_test([0.5] * 30, [0.5] * 30).p == 1


def test_the_seeds_that_a_clean_sweep_needs():
    # 2 / C(8, 4) = 0.029 and 2 / 2**6 = 0.031; for ten tests, 2 / C(12, 6) and 2 / 2**9.
    assert [seeds_needed(n, fixed) for n in (1, 10) for fixed in (False, True)] == [4, 6, 6, 9]


def test_the_sign_test_drops_ties():
    assert sign_test([2] * 8 + [0] * 2 + [1] * 5, 1).p == pytest.approx(
        stats.binomtest(8, 10).pvalue
    )
    assert sign_test([1, 1], 1).p == 1


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.9]) == [1, 1]


def test_friedman_with_ties_matches_scipy():
    scores = np.random.default_rng(0).integers(4, size=(14, 9)) + np.arange(9) // 4.0
    ours, theirs = friedman(scores), stats.friedmanchisquare(*scores.T)
    assert (ours.statistic, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))
    assert ours.mean_ranks == pytest.approx(stats.rankdata(-scores, axis=1).mean(axis=0))
    # Demšar (2006) gives 1.25 for four methods on fourteen data sets.
    assert friedman(scores[:, :4]).critical_difference == pytest.approx(1.25, abs=0.005)
    assert friedman(scores[:4]).p is None


def test_friedman_is_exact_for_few_solvers():
    scores = np.array([[3, 2, 1], [3, 1, 1], [2, 3, 1], [3, 2, 1.0]])
    ranks = stats.rankdata(scores, axis=1)
    shuffles = np.array(list(itertools.product(*map(itertools.permutations, ranks))))
    as_far = (shuffles.sum(axis=1) ** 2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()
    assert friedman(scores).p == pytest.approx(as_far.mean())
    assert friedman(np.ones((6, 3))).p == 1
    # Five wins of five are a sign test's 1/16. The chi-squared approximation says 0.025.
    assert friedman(np.tile([2.0, 1.0], (5, 1))).p == 1 / 16


def test_cliques_join_ranks_within_the_critical_difference():
    test = Friedman([1.0, 1.5, 2.4, 2.6, 4.5], 20, 0.001, 1.0)
    assert test.cliques() == [(0, 1), (1, 2), (2, 3)]
    assert test._replace(p=0.2).cliques() == [(0, 4)]


@given(samples)
def test_quartiles_match_numpy(values):
    assert quartiles(values) == pytest.approx(np.quantile(values, [0, 0.25, 0.5, 0.75, 1]))


def test_quartiles_of_empty_fronts_are_never_nan():
    assert quartiles([1, 2, math.inf]) == (1, 1.5, 2, math.inf, math.inf)
    assert quartiles([math.inf] * 2).width == 0


HIGH, LOW = [0.9 + n / 1000 for n in range(10)], [0.8 + n / 1000 for n in range(10)]


@pytest.mark.parametrize(
    ("first", "second", "test", "verdict"),
    [
        (HIGH, LOW, "rank-sum", "better"),
        (HIGH[:3], LOW[:3], "rank-sum", "too few seeds"),
        (HIGH[::2], HIGH[1::2], "rank-sum", "no clear difference"),
        ([1.0] * 3, [1.0] * 3, "rank-sum", "equal"),
        (0.85, HIGH, "sign", "worse"),
        (0.85, HIGH[:5], "sign", "too few seeds"),
        (1.0, [1.0] * 10, "sign", "equal"),
        (0.9, 0.8, "none", "better"),
    ],
)
def test_verdicts(first, second, test, verdict):
    (results,) = made_up({"a": first, "b": second}).results
    # IGD+ is minimised, and is made up as 1 minus the ratio.
    for indicator in ("hypervolume_ratio", "igd_plus"):
        (pair,) = pairwise_tests(results, indicator)
        assert (pair.test, pair.verdict) == (test, verdict)


def test_holm_covers_the_tests_of_one_problem():
    (results,) = made_up({"a": HIGH[:4], "b": LOW[:4], "c": 0.1, "d": 0.2}).results
    found = pairwise_tests(results)
    assert (found[0].p, found[0].adjusted_p) == pytest.approx((2 / 70, 5 * 2 / 70))
    assert (found[0].verdict, found[-1].p) == ("too few seeds", None)


def test_the_ranking_uses_complete_blocks_only():
    full = {"a": 0.5, "b": 0.9, "c": 0.7}
    ranking = made_up(full | {"rare": 1.0}, full, full, {"a": 1.0, "b": 0.1}).ranking
    assert (ranking.solvers, ranking.left_out) == (["b", "c", "a"], ["rare"])
    assert (ranking.friedman.mean_ranks, len(ranking.problems)) == ([1, 2, 3], 3)


@pytest.mark.parametrize("count", [2, 3, 10, 200])
def test_the_range_quantile_is_scipys(count):
    assert range_quantile(count) == pytest.approx(stats.studentized_range.ppf(0.95, count, np.inf))
