"""The five cost curves, fitted by least squares to measured points (Lee 2002, section 2.3).

The error is that of the cost itself, not of its logarithm, and every parameter is 0 or more, so
each fitted curve falls and is convex. For given exponents the cost is linear in `fixed` and `a`,
so a coarse search over the exponents finds where to start SciPy's solver.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from tolsel_evo.model.curve import CURVE_PARAMETERS, Curve
from tolsel_evo.model.errors import InputError, unknown, warn
from tolsel_evo.model.numbers import Floats, show, to_decimal

FEWEST_TOLERANCES = 3

_AS_POINT = "keep one row of it, which makes it a point process"
_DIGITS = 7
_POWERS = np.r_[0, np.geomspace(0.02, 8, 24)]
_RATES = np.r_[0, np.geomspace(1e-4, 30, 36)]
"""For tolerances counted in the tightest one."""
_EXPONENTS = {
    "reciprocal": ([1.0], [0.0]),
    "reciprocal-square": ([2.0], [0.0]),
    "sutherland": (_POWERS, [0.0]),
    "exponential": ([0.0], _RATES),
    "michael-siddall": (_POWERS, _RATES),
}


@dataclass(frozen=True)
class Measured:
    """The measured points of one process. `others` holds its other cells, by header."""

    dimension: str
    process: str
    tolerances: tuple[Decimal, ...]
    costs: tuple[Decimal, ...]
    others: Mapping[str, str | Decimal] = field(default_factory=dict)

    @property
    def is_point(self) -> bool:
        """Whether it has one tolerance and one cost, as a bought part has."""
        return len(set(zip(self.tolerances, self.costs, strict=True))) == 1

    @property
    def place(self) -> str:
        named = f'process "{self.process}"'
        return named if self.dimension == self.process else f'{named} of "{self.dimension}"'


@dataclass(frozen=True)
class Fit:
    """`parameters` counts a fixed cost where there is one. `error` is the standard error,
    √(Σ residual² / (points − parameters)), so a parameter has to earn its place."""

    curve: Curve
    parameters: int
    error: float
    r_squared: float


@dataclass(frozen=True)
class Fitted:
    """One process's fits, the best first. A point process has none, and its `best` is None."""

    measured: Measured
    fits: tuple[Fit, ...]

    @property
    def best(self) -> Curve | None:
        return self.fits[0].curve if self.fits else None


def fit_curves(
    processes: Sequence[Measured], curve: str | None = None, fixed: bool = True
) -> list[Fitted]:
    """Fit every curve, or the one named. Without `fixed`, no curve has a fixed cost."""
    if curve is not None and curve not in CURVE_PARAMETERS:
        raise unknown("curve", curve, CURVE_PARAMETERS)
    kinds = [curve] if curve else list(CURVE_PARAMETERS)
    curved = [each for each in processes if not each.is_point]
    if not curved:
        cure = f"give each process a row for each of at least {FEWEST_TOLERANCES} tolerances"
        raise InputError("every process has one point, which is too few points to fit", cure)
    if faults := [f"{each.place}: {why}" for each in curved if (why := _fault(each, kinds))]:
        raise InputError("\n  ".join(faults))
    return [Fitted(p, ()) if p.is_point else _fit_process(p, kinds, fixed) for p in processes]


def _fault(measured: Measured, kinds: Sequence[str]) -> str | None:
    count = len(set(measured.tolerances))
    needed = max(FEWEST_TOLERANCES, 1 + min(len(CURVE_PARAMETERS[kind]) for kind in kinds))
    if count < needed:
        return (
            f"too few points to fit: it has {count} different tolerance{'s' * (count != 1)}, and "
            f"needs {needed}; measure more, or {_AS_POINT}"
        )
    if min(measured.tolerances) <= 0:
        return f"a tolerance is {show(min(measured.tolerances))}; a curve needs them above 0"
    if len(set(measured.costs)) == 1:
        return f"its cost is the same at every tolerance; {_AS_POINT}"
    tolerances, costs = _points(measured)
    if np.corrcoef(np.log(tolerances), costs)[0, 1] > -1e-9:
        return (
            "its cost rises with tolerance, and a cost curve must fall; "
            "check the points, and that the two columns are the right ones"
        )
    return None


def _points(measured: Measured) -> tuple[Floats, Floats]:
    return np.array(measured.tolerances, dtype=float), np.array(measured.costs, dtype=float)


def _fit_process(measured: Measured, kinds: Sequence[str], fixed: bool) -> Fitted:
    # Errors within the rounding of the costs are ties, and a tie goes to fewer parameters.
    last_digit = 10.0 ** min(int(cost.normalize().as_tuple().exponent) for cost in measured.costs)
    span = float(max(measured.costs) - min(measured.costs))
    floor = max(min(last_digit / 2, span / 500), span * 1e-5)

    def rank(fit: Fit) -> tuple[float, int, float]:
        return max(fit.error, floor), fit.parameters, fit.error

    fits, count = [], len(set(measured.tolerances))
    for kind in kinds:
        spare = count - len(CURVE_PARAMETERS[kind])
        tried = [
            _fit(measured, kind, with_it) for with_it in (False, True)[: min(1 + fixed, spare)]
        ]
        if tried:
            fits.append(min(tried, key=rank))
        else:
            warn(f"{measured.place}: {count} tolerances are too few to judge the {kind} curve")
    return Fitted(measured, tuple(sorted(fits, key=rank)))


def _fit(measured: Measured, kind: str, with_fixed: bool) -> Fit:
    tolerances, costs = _points(measured)
    tightest, dearest = tolerances.min(), np.abs(costs).max()
    fixed, a, power, rate = _least_squares(tolerances / tightest, costs / dearest, kind, with_fixed)
    found = {
        "fixed": fixed * dearest,
        "a": a * dearest * tightest**power * np.exp(rate),
        "b": rate / tightest if kind == "exponential" else power,
        "d": rate / tightest,
    }
    short = {
        name: to_decimal(
            f"{found[name]:.{_DIGITS}g}", f"{measured.place}: {name} of the {kind} fit"
        )
        for name in ("fixed", *CURVE_PARAMETERS[kind])
    }
    ends = min(measured.tolerances), max(measured.tolerances)
    curve = Curve(kind, min_tolerance=ends[0], max_tolerance=ends[1], **short)
    squares = float(((costs - [curve.cost(each) for each in tolerances.tolist()]) ** 2).sum())
    parameters = len(CURVE_PARAMETERS[kind]) + with_fixed
    error = (squares / (len(costs) - parameters)) ** 0.5
    r_squared = 1 - squares / float(costs.var() * len(costs))
    return Fit(curve, parameters, float(f"{error:.{_DIGITS}g}"), round(r_squared, 9))


def _least_squares(x: Floats, y: Floats, kind: str, with_fixed: bool) -> Floats:
    """fixed, a, power and rate of y = fixed + a·x^−power·e^(−rate·(x − 1))."""
    from scipy.optimize import least_squares, nnls

    def shape(power: float, rate: float) -> Floats:
        return x**-power * np.exp(-rate * (x - 1))

    powers, rates = _EXPONENTS[kind]
    starts = []
    for power, rate in itertools.product(powers, rates):
        linear, residual = nnls(np.c_[np.full(len(x), float(with_fixed)), shape(power, rate)], y)
        starts.append((residual, *linear, power, rate))
    found = np.array(min(starts)[1:])
    free = np.array([with_fixed, True, len(powers) > 1, len(rates) > 1])
    if not free[2:].any():
        return found

    def residuals(values: Floats) -> Floats:
        found[free] = values
        return found[0] + found[1] * shape(*found[2:]) - y

    most = np.array([np.inf, np.inf, _POWERS[-1], _RATES[-1]])[free]
    tight = dict.fromkeys(("ftol", "xtol", "gtol"), 1e-14)
    solved = least_squares(residuals, found[free], bounds=(0, most), x_scale="jac", **tight)
    found[free] = np.where(solved.x > 1e-9, solved.x, 0)
    return found
