"""Which solver did better: pair by pair on one problem, and ranked over all problems."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tolsel_evo.lab.indicators import MAXIMISED
from tolsel_evo.lab.measures import ProblemResults, Sample
from tolsel_evo.lab.statistics import (
    ALPHA,
    Friedman,
    TestResult,
    a12,
    friedman,
    holm,
    rank_sum_test,
    sign_test,
)

BETTER, WORSE, EQUAL = "better", "worse", "equal"
UNCLEAR, TOO_FEW = "no clear difference", "too few seeds"
SIGNS = {BETTER: "+", WORSE: "−"}
"""How a table shows a verdict against the control. Any other is ≈."""


@dataclass(frozen=True)
class PairwiseTest:
    """How `first` did against `second`. `a12` is the chance that a run of `first` is the better.

    Two deterministic solvers need no test, so they have no `p`.
    """

    first: str
    second: str
    test: str
    a12: float
    p: float | None
    adjusted_p: float | None
    verdict: str


@dataclass(frozen=True)
class Ranking:
    """Solvers from best to worst by median hypervolume ratio, on problems that all of them ran."""

    solvers: list[str]
    problems: list[ProblemResults]
    friedman: Friedman
    left_out: list[str]


def pairwise_tests(
    results: ProblemResults, indicator: str = "hypervolume_ratio", control: str | None = None
) -> list[PairwiseTest]:
    """Test every pair of solvers, or with a `control` every other solver against that one.

    Holm's correction covers the tests that are returned.
    """
    sign = 1 if indicator in MAXIMISED else -1
    samples = results.samples if len(results.reference) else {}
    scores = {label: [sign * v for v in each.values(indicator)] for label, each in samples.items()}
    pairs = list(itertools.combinations(samples, 2))
    if control is not None:
        pairs = [(label, control) for label in samples if label != control and control in samples]
    tests = {
        (a, b): _test(samples[a], samples[b], scores[a], scores[b])
        for a, b in pairs
        if samples[a].solver.stochastic or samples[b].solver.stochastic
    }
    adjusted = dict(zip(tests, holm([test.p for _, test in tests.values()]), strict=True))
    found = []
    for pair in pairs:
        first, second = (scores[label] for label in pair)
        effect = a12(first, second)
        name, test = tests.get(pair, ("none", None))
        if len({*first, *second}) == 1:
            verdict = EQUAL
        elif test is None or adjusted[pair] < ALPHA:
            verdict = BETTER if effect > 0.5 else WORSE
        else:
            verdict = TOO_FEW if test.least_p * len(tests) >= ALPHA else UNCLEAR
        p = test.p if test else None
        found.append(PairwiseTest(*pair, name, effect, p, adjusted.get(pair), verdict))
    return found


def best_solvers(results: ProblemResults) -> list[str]:
    """The quickest solver to prove the front, or else those with the highest median ratio."""
    samples = results.samples
    if provers := [label for label, each in samples.items() if each.proved]:
        return [min(provers, key=lambda label: samples[label].median("seconds"))]
    best = max((each.median() for each in samples.values()), default=0)
    return [label for label, each in samples.items() if each.median() == best > 0]


def record_against(tests: Iterable[PairwiseTest], solver: str, other: str) -> tuple[int, int]:
    """How many of the tests show `solver` better than `other`, and how many worse."""
    wins = [
        (test.verdict == BETTER) == (test.first == solver)
        for test in tests
        if {test.first, test.second} == {solver, other} and test.verdict in (BETTER, WORSE)
    ]
    return sum(wins), len(wins) - sum(wins)


def beats(ranked: Ranking, tests: Iterable[PairwiseTest], solver: str, other: str) -> bool:
    """Whether a test supports saying that `solver` beat `other` over the ranking's problems.

    Either Friedman's and Nemenyi's tests tell their mean ranks apart, or the problems' own `tests`
    show it better on more than half of them and worse on none.
    """
    friedman = ranked.friedman
    ranks = dict(zip(ranked.solvers, friedman.mean_ranks, strict=True))
    if friedman.significant and ranks[other] - ranks[solver] > friedman.critical_difference:
        return True
    won, lost = record_against(tests, solver, other)
    return 2 * won > len(ranked.problems) and not lost


def ranking(results: Sequence[ProblemResults]) -> Ranking | None:
    """Rank the solvers over the problems. None without two solvers and a problem that they share.

    A solver that misses more than half of the problems is left out, so that it costs no others.
    """
    solved = [each for each in results if len(each.reference)]
    labels = list(dict.fromkeys(label for each in solved for label in each.samples))
    kept = [s for s in labels if 2 * sum(s in each.samples for each in solved) >= len(solved)]
    shared = [each for each in solved if all(label in each.samples for label in kept)]
    if len(kept) < 2 or not shared:
        return None
    test = friedman(np.array([[each.samples[s].median() for s in kept] for each in shared]))
    order = np.argsort(test.mean_ranks, kind="stable")
    test = test._replace(mean_ranks=sorted(test.mean_ranks))
    return Ranking([kept[at] for at in order], shared, test, [s for s in labels if s not in kept])


def _test(a: Sample, b: Sample, first: list[float], second: list[float]) -> tuple[str, TestResult]:
    """A deterministic solver's value is known, so the other's median is tested against it."""
    if a.solver.stochastic and b.solver.stochastic:
        return "rank-sum", rank_sum_test(first, second)
    sample, fixed = (first, second) if a.solver.stochastic else (second, first)
    return "sign", sign_test(sample, fixed[0])
