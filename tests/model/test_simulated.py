"""The shortcuts of `monte-carlo` give what sorting every simulated assembly gives."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

import tolsel_evo as ts
from tolsel_evo.model.criteria.extreme_samples import ExtremeSamples
from tolsel_evo.model.criteria.screened_samples import ScreenedSamples
from tolsel_evo.model.distributions import DISTRIBUTIONS


@pytest.mark.parametrize("shapes", [["normal"], ["uniform"], list(DISTRIBUTIONS)])
@pytest.mark.parametrize("dimensions", [1, 5, 24])
def test_a_plan_scores_the_same_by_every_way(dimensions, shapes):
    assembly, shape = ts.generate(dimensions).assembly, cycle(shapes)
    assembly = assembly.with_processes(lambda each: replace(each, distribution=next(shape)))
    stack = replace(assembly.stacks[0], model="monte-carlo")
    problem = ts.Problem(replace(assembly, stacks=[stack]))
    plans = np.random.default_rng(0).integers(problem.sizes, size=(70, dimensions))
    plainly = problem.totals(plans[:30], ["tolerance"])["tolerance"]
    assert (problem.totals(plans, ["tolerance"])["tolerance"][:30] == plainly).all()


@pytest.mark.parametrize("way", ["extremes", "screen"])
def test_a_shortcut_is_right_where_it_is_sure(way):
    rng = np.random.default_rng(1)
    draws = np.rint(2**15 * np.vstack([rng.normal(size=(3, 50_000)), rng.uniform(-1, 2, 50_000)]))
    box = np.array([[1, -3, 2, 1], [2, -1, 3, 20]]) * 1e7
    factors = np.rint(rng.uniform(*box, size=(40, 4)))
    if way == "extremes":  # typical plans that are nearly normal leave the others unsure
        ends, sure = ExtremeSamples(draws, 68, box, factors[factors[:, 3] < 5e7])(factors)
        assert not sure.all()
    else:
        ends, sure = ScreenedSamples(draws, 68)(factors)
    assert sure.sum() > 5
    assert (ends == np.sort(factors @ draws)[:, [67, -68]])[sure].all()
