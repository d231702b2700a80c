import math
from decimal import Decimal
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings

from tests.oracle import problems, totals
from tests.parts import assembly_of, draw, point
from tolsel_evo.analysis.shares import stack_shares
from tolsel_evo.analysis.stack_up import analyze_assembly
from tolsel_evo.model.errors import TolselWarning
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import STACK_MODELS

MIXED = [
    (0.05, "weibull", -1),
    (0.03, "uniform", 2),
    (0.04, "truncated-normal", 1),
    (0.02, "normal", 1),
]


def stack_of(processes, lower=None, upper=None, **fields):
    return analyze_assembly(assembly_of(processes, **fields), {}, None, lower, upper).stacks[0]


@pytest.mark.parametrize(
    ("distribution", "z"),
    [("normal", 6), ("uniform", 2 * math.sqrt(3)), ("truncated-normal", 4.547), ("weibull", 6.476)],
)
def test_each_distribution_has_its_published_range_over_sigma(distribution, z):
    assert 2 / stack_of([point(1, distribution=distribution)]).sigma == pytest.approx(z, abs=1e-3)


def test_weibull_has_its_published_mean_and_shift():
    stack = stack_of([point(1, distribution="weibull")] * 2)
    assert stack.mean == pytest.approx(2 * -0.2046 * 2)
    assert stack.tolerance["mean-shift"] == pytest.approx(2 * 0.4092 + math.sqrt(2) * 0.5908)


def test_mixed_distributions_agree_with_an_independent_simulation():
    rng = np.random.default_rng(0)
    sizes = sum(t * s * draw(rng, name, 2_000_000) for t, name, s in MIXED)
    processes = [point(t, distribution=name) for t, name, _ in MIXED]
    stack = stack_of(processes, -0.06, 0.11, factors=[s for *_, s in MIXED])
    low, high = np.quantile(sizes, [0.00135, 0.99865])
    assert stack.mean == pytest.approx(sizes.mean(), abs=1e-4)
    assert stack.tolerance["moment"] == pytest.approx(3 * sizes.std(), rel=2e-3)
    assert stack.tolerance["hybrid"] == pytest.approx(3 * sizes.std(), rel=0.05)
    assert stack.tolerance["monte-carlo"] == pytest.approx((high - low) / 2, rel=0.02)
    assert stack.centre("monte-carlo") == pytest.approx((high + low) / 2, abs=2e-3)
    assert stack.conformance.ppm_below == pytest.approx(1e6 * (sizes < -0.06).mean(), rel=0.02)
    assert stack.conformance.ppm_above == pytest.approx(1e6 * (sizes > 0.11).mean(), rel=0.02)
    assert not stack.normal


@pytest.mark.parametrize(("lower", "upper", "tails"), [(-1, 1, 2), (-1, None, 1), (None, 1, 1)])
def test_limits_at_three_sigma_give_the_textbook_yield(lower, upper, tails):
    found = stack_of([point(0.6), point(0.8)], lower, upper).conformance
    assert found.ppm == pytest.approx(tails * 1349.898)
    assert found.yield_ == pytest.approx(1 - tails * NormalDist().cdf(-3))
    assert found.cpk == 1


def test_tails_of_other_distributions_match_their_closed_forms():
    uniform = [point(1, distribution="uniform")] * 2
    assert stack_of(uniform, upper=1.99).conformance.ppm == pytest.approx(12.5, rel=0.01)
    assert stack_of(uniform, -2, 2).conformance.ppm == 0
    assert stack_of(uniform[:1], -1, 1).conformance.ppm == 0
    weibull = stack_of([point(1, distribution="weibull")], lower=-1.5, factors=[-1])
    assert weibull.conformance.ppm == pytest.approx(1e6 * math.exp(-(3.75**2)), rel=0.001)


def test_the_mean_of_many_skewed_parts_may_lie_far_from_the_middle():
    many = stack_of([point(1, distribution="weibull")] * 40, upper=-40 * 0.4092)
    assert many.conformance.yield_ == pytest.approx(
        0.5 + 0.631 / 6 / (80 * math.pi) ** 0.5, abs=1e-3
    )


@pytest.mark.parametrize(("lower", "expected"), [(0.3, 1), (0.31, 0)])
def test_a_stack_with_no_spread_is_all_in_or_all_out(lower, expected):
    stack = stack_of([point(0), point(0)], lower, nominals=[0.1, 0.2])
    assert (stack.conformance.yield_, stack.conformance.cpk) == (expected, None)
    assert set(stack.tolerance.values()) == set(stack.shares.values()) == {0}


def test_a_mean_outside_the_limits_has_a_negative_cpk():
    with pytest.warns(TolselWarning, match="check that the nominals"):
        assert stack_of([point(1)], 0.5, 2).conformance.cpk == -0.5


def test_what_is_assumed_is_said():
    with pytest.warns(TolselWarning, match="no nominal is given for d1"):
        stack_of([point(1), point(1)], nominals=[5, None])
    with pytest.warns(TolselWarning, match="without mean shifts"):
        stack_of([point(1, mean_shift=Decimal("0.2"))], upper=1)


@settings(max_examples=25)
@given(problems())
def test_totals_and_verdicts_agree_with_the_textbook_formulas(problem):
    plan = (problem.sizes - 1).tolist()
    expected = totals(problem.assembly, plan)
    analysis = analyze_assembly(problem.assembly, problem.limits, problem.plan_names(plan))
    assert analysis.totals == pytest.approx({name: float(v) for name, v in expected.items()})
    assert analysis.within == {name: expected[name] <= v for name, v in problem.limits.items()}


@pytest.mark.parametrize("model", STACK_MODELS)
def test_analysis_and_solving_agree_to_the_digit(model):
    assembly = assembly_of([[point(0.013), point(7, name="rough")], point(0.021)], model)
    [scored] = Problem(assembly).totals([[0, 0]])["tolerance"]
    assert analyze_assembly(assembly, {}, ["p", "p"]).stacks[0].tolerance[model] == scored


@pytest.mark.parametrize(
    ("model", "first"),
    [("worst-case", 3 / 7), ("rss", 9 / 25), ("monte-carlo", 9 / 25), ("spotts", 4.8 / 12)],
)
def test_shares_follow_the_model(model, first):
    assembly = assembly_of([point(3), point(2), point(9)], model, factors=[1, -2])
    shares = stack_shares(assembly, assembly.stacks[0], [0, 0, 0])
    assert shares == pytest.approx([first, 1 - first, 0])
