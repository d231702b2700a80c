import numpy as np
import pytest
from scipy.optimize import curve_fit

from tests.parts import exact
from tolsel_evo.curves.fitting import Measured, fit_curves
from tolsel_evo.model.errors import InputError, TolselWarning

TOLERANCES = np.array([0.005, 0.008, 0.012, 0.02, 0.03, 0.05, 0.07, 0.1])
CURVES = {
    "reciprocal": (lambda t, a: a / t, [0.08]),
    "reciprocal-square": (lambda t, a: a / t**2, [0.0006]),
    "sutherland": (lambda t, a, b: a * t**-b, [0.5, 0.65]),
    "exponential": (lambda t, a, b: a * np.exp(-b * t), [20, 45]),
    "michael-siddall": (lambda t, a, b, d: a * t**-b * np.exp(-d * t), [2, 0.4, 25]),
}


def measured(tolerances, costs, name="turn"):
    return Measured("shaft", name, tuple(map(exact, tolerances)), tuple(map(exact, costs)))


@pytest.mark.parametrize(("fixed", "scale"), [(0, 1), (3, 1), (3, 1000)])
@pytest.mark.parametrize("kind", CURVES)
def test_a_curve_is_found_again_from_its_rounded_points(kind, fixed, scale):
    formula, numbers = CURVES[kind]
    costs = (fixed + formula(TOLERANCES, *numbers)).round(4)
    [fitted] = fit_curves([measured(TOLERANCES * scale, costs)])
    best = fitted.best
    assert (best.kind, fitted.fits[0].parameters) == (kind, len(numbers) + bool(fixed))
    assert float(best.fixed) == pytest.approx(fixed, abs=0.002)
    assert best.cost(0.04 * scale) == pytest.approx(fixed + formula(0.04, *numbers), abs=0.001)
    assert (best.min_tolerance, best.max_tolerance) == (exact(0.005 * scale), exact(0.1 * scale))
    assert {fit.curve.kind for fit in fitted.fits} == CURVES.keys()


@pytest.mark.parametrize("kind", CURVES)
def test_noisy_points_get_the_least_squares_parameters(kind):
    formula, numbers = CURVES[kind]
    costs = formula(TOLERANCES, *numbers) * np.random.default_rng(3).normal(1, 0.03, 8)
    expected, _ = curve_fit(formula, TOLERANCES, costs, numbers)
    [fit] = fit_curves([measured(TOLERANCES, costs)], kind, fixed=False)[0].fits
    found = [float(getattr(fit.curve, name)) for name in "abd"[: len(numbers)]]
    squares = ((formula(TOLERANCES, *expected) - costs) ** 2).sum()
    assert found == pytest.approx(expected, rel=1e-3)
    assert fit.error == pytest.approx((squares / (8 - len(numbers))) ** 0.5, rel=1e-4)


def test_a_curve_with_as_many_parameters_as_points_is_not_ranked():
    with pytest.warns(TolselWarning, match="too few to judge the michael-siddall"):
        [fitted] = fit_curves([measured([1, 2, 3], [9, 5, 4])])
    assert [fit.parameters for fit in fitted.fits] == [2] * 4
    assert [fit.error for fit in fitted.fits] == sorted(fit.error for fit in fitted.fits)


def test_every_process_that_cannot_be_fitted_is_named_at_once():
    with pytest.raises(InputError) as error:
        fit_curves(
            [
                measured([1, 1, 2], [3, 3, 2], "few"),
                measured([1, 2, 3], [1, 2, 4], "rising"),
                measured([1, 2, 3], [2, 2, 2], "flat"),
            ]
        )
    few, rising, flat = str(error.value).splitlines()
    assert '"few" of "shaft": too few points' in few
    assert '"rising" of "shaft": its cost rises' in rising
    assert '"flat" of "shaft": its cost is the same' in flat
