"""A stated standard deviation, and a quantity of parts, under every stack model."""

import dataclasses
import math

import pytest

from tests.parts import assembly_of, point
from tolsel_evo.analysis.stack_up import analyze_assembly
from tolsel_evo.model.assembly import Dimension
from tolsel_evo.model.distributions import DISTRIBUTIONS
from tolsel_evo.model.errors import InputError


def stack_of(assembly, **limits):
    return analyze_assembly(assembly, {}, **limits).stacks[0]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("stated", [{"cp": 2}, {"sigma": 0.02}])
def test_a_stated_spread_sets_sigma_and_leaves_the_worst_case(distribution, stated):
    stack = stack_of(assembly_of([point(0.12, distribution=distribution, **stated)]))
    assert stack.sigma == pytest.approx(0.02)
    assert stack.simulate().std() == pytest.approx(0.02, rel=1e-3)
    assert stack.simulate().mean() == pytest.approx(stack.mean, abs=1e-5)
    assert stack.tolerance["worst-case"] == 0.12
    assert stack.tolerance["rss"] == pytest.approx(0.06)


def test_cp_reaches_the_yield_and_the_mean_shift_model():
    parts = [point(0.12, cp=2, mean_shift=0.25), point(0.045, cp=1)]
    with pytest.warns(UserWarning, match="centred"):
        stack = stack_of(assembly_of(parts), upper=0.1)
    assert stack.conformance.ppm == pytest.approx(1e6 * math.erfc(4 / 2**0.5) / 2)
    assert stack.tolerance["mean-shift"] == pytest.approx(0.03 + 0.075)
    assert stack.tolerance["spotts"] == pytest.approx((0.165 + 0.075) / 2)


@pytest.mark.parametrize("distribution", ["normal", "uniform", "weibull"])
def test_a_quantity_is_that_many_separate_parts(distribution):
    part = point(0.1, offset=0.02, distribution=distribution)
    apart = assembly_of([part] * 3, factors=[-2] * 3, nominals=[5] * 3)
    one = assembly_of([part], factors=[-2])
    together = dataclasses.replace(one, dimensions=[Dimension("d0", [part], 5, quantity=3)])
    upper = stack_of(apart).mean + 2.5 * stack_of(apart).sigma
    found, expected = stack_of(together, upper=upper), stack_of(apart, upper=upper)
    assert (found.nominal, found.mean, found.sigma) == (-30, expected.mean, expected.sigma)
    assert found.conformance.ppm == pytest.approx(expected.conformance.ppm, rel=1e-4)
    for model, width in expected.tolerance.items():
        simulated = model in ("monte-carlo", "hybrid")
        assert found.tolerance[model] == pytest.approx(width, rel=0.05 if simulated else 1e-9)


@pytest.mark.parametrize("fields", [{"cp": 0}, {"sigma": -1}, {"cp": 1, "sigma": 1}])
def test_a_bad_spread_is_refused(fields):
    with pytest.raises(InputError, match='process "p"'):
        point(0.1, **fields)


@pytest.mark.parametrize("quantity", [0, 1.5, 10**6])
def test_a_bad_quantity_is_refused(quantity):
    with pytest.raises(InputError, match="quantity is"):
        Dimension("d", [point(0.1)], quantity=quantity)
