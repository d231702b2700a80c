import dataclasses
import pickle
from decimal import Decimal

import numpy as np
import pytest

from tests.parts import assembly_of, curved, draw, exact, point
from tolsel_evo.analysis.named_plans import cut_to_plan
from tolsel_evo.analysis.stack_up import analyze_assembly
from tolsel_evo.model.errors import InputError, TolselWarning, TooLargeError
from tolsel_evo.model.pair import BIN_KINDS, Pair
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import STACK_MODELS
from tolsel_evo.problems.listing import list_processes
from tolsel_evo.selective.sorting import Sorting


def paired(first, second, bins, model="worst-case", factors=(1, -1), **fields):
    fields = {k: v if k in ("kind", "batch") else exact(v) for k, v in fields.items()}
    pair = Pair(("d0", "d1"), bins, name="fit", **{"batch": 200} | fields)
    return assembly_of([first, second], model, factors, [10, 9], pairs=(pair,))


def analysed(*arguments, upper=None, **fields):
    return analyze_assembly(paired(*arguments, **fields), {}, upper=upper)


@pytest.mark.parametrize(
    ("bins", "ratio"), [(2, 0.7268), (3, 0.3803), (4, 0.2350), (5, 0.1599), (6, 0.1160)]
)
def test_optimal_bins_give_twice_the_lloyd_max_error(bins, ratio):
    [stack] = analysed(point(3), point(3), (bins,), kind="optimal").stacks
    assert stack.sigma**2 == pytest.approx(ratio, abs=6e-5)


def test_four_optimal_bins_split_at_the_published_limits():
    [pair] = analysed(point(3), point(3), (4,), kind="optimal").pairs
    limits = [each.limits[0][0] - 10 for each in pair.bins[1:]]
    assert limits == pytest.approx([-0.9816, 0, 0.9816], abs=1e-4)


@pytest.mark.parametrize(
    ("a", "b", "n"), [(0.03, 0.03, 3), (0.03, 0.01, 4), (0, 0.02, 5), (0, 0, 2)]
)
def test_the_worst_case_of_equal_widths_is_the_formula_exactly(a, b, n):
    expected = (abs(exact(a) - exact(b)) * (n - 1) + exact(a) + exact(b)) / n
    assert analysed(point(a), point(b), (n,)).totals["tolerance"] == float(expected)


def test_thirds_that_add_up_to_the_limit_are_within_it():
    assembly = paired(point(0.01), point(0.01), (3,), factors=(3, -3))
    assert analyze_assembly(assembly, {"tolerance": Decimal("0.02")}).within == {"tolerance": True}


@pytest.mark.parametrize("model", STACK_MODELS)
def test_one_bin_is_ordinary_assembly(model):
    table = [
        point(0.03, 4, distribution="weibull", offset=Decimal("0.01"), machines=("lathe",)),
        point(0.05, 1, mean_shift=Decimal("0.3")),
        point(0.02, 3, distribution="weibull", offset=Decimal("-0.02"), machines=("lathe",)),
    ]
    ordinary = assembly_of(table, model, [-2, 1, 2], [9, 5, 10], machines={"lathe": {"cost": 7}})
    pair = Pair(("d2", "d0"), (1,), gauge_cost=Decimal(1), gauge_error=Decimal("0.01"))
    expected = analyze_assembly(ordinary, {})
    found = analyze_assembly(dataclasses.replace(ordinary, pairs=(pair,)), {})
    assert found.totals == expected.totals
    for name in ("nominal", "mean", "tolerance"):
        assert getattr(found.stacks[0], name) == getattr(expected.stacks[0], name)


def sorted_batches(rng, parts, pair, gauge_error, batches):
    """Make, gauge and sort real batches. Gives the fits, and whether both parts were in band."""
    fits, in_band = [], []
    limits = [[each.limits[side][0] for each in pair.bins[1:]] for side in (0, 1)]
    for _ in range(batches):
        shares = [draw(rng, part.distribution, pair.batch) for part in parts]
        sizes = [
            nominal + float(part.offset) + float(part.tolerance) * share
            for nominal, part, share in zip((10, 9), parts, shares, strict=True)
        ]
        bins = [
            np.digitize(size + rng.normal(0, gauge_error / 3, pair.batch), edges)
            for size, edges in zip(sizes, limits, strict=True)
        ]
        for at in range(len(pair.bins)):
            a, b = (np.flatnonzero(each == at) for each in bins)
            a, b = a[: len(b)], b[: len(a)]
            fits.append(sizes[0][a] - sizes[1][b])
            in_band.append((np.abs(shares[0][a]) <= 1) & (np.abs(shares[1][b]) <= 1))
    return np.concatenate(fits), np.concatenate(in_band)


@pytest.mark.parametrize("kind", BIN_KINDS)
@pytest.mark.parametrize(
    ("first", "second", "gauge_error"),
    [("normal", "normal", 0.01), ("uniform", "weibull", 0), ("weibull", "truncated-normal", 0.004)],
)
def test_the_fit_agrees_with_sorted_batches(kind, first, second, gauge_error):
    parts = (
        point(0.03, distribution=first, offset=Decimal("0.03")),
        point(0.02, distribution=second),
    )
    fields = {"kind": kind, "gauge_error": gauge_error, "batch": 100_000}
    analysis = analysed(*parts, (4,), upper=1.04, **fields)
    [stack], [pair] = analysis.stacks, analysis.pairs
    fits, in_band = sorted_batches(np.random.default_rng(1), parts, pair, gauge_error, 4)
    low, high = np.quantile(fits, [0.00135, 0.99865])
    assert stack.mean == pytest.approx(fits.mean(), abs=1e-4)
    assert stack.tolerance["rss"] == pytest.approx(3 * fits.std(), rel=0.01)
    assert stack.tolerance["monte-carlo"] == pytest.approx((high - low) / 2, rel=0.04)
    assert stack.conformance.yield_ == pytest.approx((fits <= 1.04).mean(), abs=0.002)
    assert stack.simulate().mean() == pytest.approx(fits.mean(), abs=1e-4)
    assert pair.left_over == pytest.approx(1 - len(fits) / 400_000, abs=0.003)
    worst = stack.tolerance["worst-case"]
    assert pair.fit == pytest.approx((stack.middle - worst, stack.middle + worst))
    assert (np.abs(fits[in_band] - stack.middle) <= worst).mean() > (
        0.9999 if gauge_error else 0.999999
    )
    if not gauge_error:
        assert np.abs(fits[in_band] - stack.middle).max() > 0.95 * worst


def test_left_overs_of_small_batches_agree_with_simulation_and_are_priced():
    parts = point(0.03, 4, time=2), point(0.03, 3, time=1)
    analysis = analysed(*parts, (4,), batch=20, gauge_cost=0.5, sort_cost=0.1, sort_time=0.25)
    fits, _ = sorted_batches(np.random.default_rng(2), parts, analysis.pairs[0], 0, 3000)
    made = 20 * 3000 / len(fits)
    assert analysis.pairs[0].left_over == pytest.approx(1 - 1 / made, abs=0.005)
    assert analysis.totals["cost"] == pytest.approx((4 + 3 + 2 * 0.5) * made + 4 * 0.1, rel=0.006)
    assert analysis.totals["time"] == pytest.approx(3 * made + 4 * 0.25, rel=0.006)


def test_left_overs_fall_with_the_root_of_the_batch():
    sorting = Sorting((("normal", 1), ("normal", 1)), 2, "equal-width", 0)
    for batch in (10**4, 10**6, 10**12):
        assert batch - sorting.mated(batch).sum() == pytest.approx((batch / np.pi) ** 0.5, rel=1e-3)


@pytest.mark.parametrize("gauge_error", [0, 0.5])
def test_no_nearby_limits_beat_the_optimal_ones_for_unlike_parts(gauge_error, monkeypatch):
    from tolsel_evo.selective import bin_edges, sorting

    parts = ("weibull", 1), ("uniform", 0.6)
    best = Sorting(parts, 3, "optimal", gauge_error)
    below = best.weights.cumsum()[:-1]
    for move in ([0.01, 0], [-0.01, 0], [0, 0.01], [0, -0.01]):
        limits = [bin_edges._limits_at(part, below + move) for part in best.gauged]
        monkeypatch.setattr(sorting, "place_limits", lambda *_, limits=limits: limits)
        assert Sorting(parts, 3, "optimal", gauge_error).variance > best.variance


def test_a_pair_of_curves_is_listed_pickled_and_read_back():
    bores = [curved("reciprocal", 0.01, 0.04, "drill + ream", a=0.1), point(0.005, 30, "lap")]
    assembly = paired(bores, curved("reciprocal", 0.01, 0.04, "turn", a=0.1), (1, 3), "hybrid")
    problem = Problem(list_processes(assembly, 2))
    assert problem.plan_count == 3 * 2 * 2
    assert problem.processes[0][1] == "drill + ream ±0.01 + turn ±0.01 in 3 bins"
    assert pickle.loads(pickle.dumps(problem)) == problem
    for choice in problem.assembly.processes:
        [found] = cut_to_plan(assembly, [choice.name]).processes
        assert (found.name, found.values, found.fit) == (choice.name, choice.values, choice.fit)
    by_parts = cut_to_plan(assembly, {"d0": "lap", "d1": "turn@0.02", "fit": "3"})
    assert by_parts.processes[0].name == "lap + turn ±0.02 in 3 bins"


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (["p", "p"], "needs the bins"),
        (["p + p in 2 bins"], "choose from 1, 3"),
        (["p"], "is not two processes"),
        (["p + q"], 'unknown process "q"'),
    ],
)
def test_a_bad_plan_for_a_pair_is_refused(plan, message):
    with pytest.raises(InputError, match=message):
        cut_to_plan(paired(point(1), point(1), (1, 3)), plan)


@pytest.mark.parametrize("factors", [(1, 1), (1, -2), (1,)])
def test_parts_must_enter_a_stack_as_a_difference(factors):
    with pytest.raises(InputError, match="equal and opposite"):
        list_processes(paired(point(1), point(1), (2,), factors=factors))


def test_a_part_has_only_one_mate():
    pairs = Pair(("d0", "d1"), (2,)), Pair(("d1", "d2"), (2,))
    with pytest.raises(InputError, match='"d1" is in another pair'):
        list_processes(assembly_of([point(1)] * 3, factors=[1, -1, 1], pairs=pairs))


def test_a_missing_batch_is_said_and_too_many_choices_are_refused():
    with pytest.warns(TolselWarning, match="has no batch"):
        list_processes(paired(point(1), point(1), (2,), batch=None))
    curve = curved("reciprocal", 1, 2, a=1)
    with pytest.raises(TooLargeError, match="fewer bin counts"):
        list_processes(paired(curve, curve, (2,)), 300)
