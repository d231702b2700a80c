"""Assemblies whose rejects are known in closed form, or as a plain integral over one variable."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import integrate, optimize, special, stats

from tolsel_evo import Assembly, Dimension, Process, Stack

tail = stats.norm.sf


@dataclass(frozen=True)
class Case:
    """`share(limit)` falls as the limit rises within `span`. `parts` are by name."""

    kind: str
    parts: dict[str, tuple[float, float, str]]
    stacks: Callable[[float], list[tuple[str, float | None, float | None]]]
    share: Callable[[float], float]
    span: tuple[float, float]

    def limit_for(self, ppm: float) -> float:
        return float(f"{optimize.brentq(lambda x: self.share(x) * 1e6 / ppm - 1, *self.span):.11g}")

    def assembly(self, limit: float) -> Assembly:
        dimensions = [
            Dimension(name, [Process("p", tolerance, {"cost": 1}, distribution=shape)], nominal)
            for name, (nominal, tolerance, shape) in self.parts.items()
        ]
        stacks = [
            Stack(f"s{at}", formula=formula, lower=lower, upper=upper)
            for at, (formula, lower, upper) in enumerate(self.stacks(limit))
        ]
        return Assembly("case", dimensions, stacks)


def normal(names: str, sigmas=1.0, means=0.0) -> dict[str, tuple[float, float, str]]:
    each = np.broadcast(names.split(), means, sigmas)
    return {str(name): (float(mean), 3 * float(sigma), "normal") for name, mean, sigma in each}


def uniform(names: str, widths=1.0, means=0.0) -> dict[str, tuple[float, float, str]]:
    each = np.broadcast(names.split(), means, widths)
    return {str(name): (float(mean), float(width), "uniform") for name, mean, width in each}


def above(*formulas: str) -> Callable[[float], list]:
    return lambda limit: [(formula, None, limit) for formula in formulas]


def mean_over(function: Callable[[float], float], low=-9.0, high=9.0, density=None) -> float:
    """The mean of a function of a standard normal number, or of one with this density."""
    density = density or (lambda x: math.exp(-x * x / 2) / math.sqrt(math.tau))
    breaks = np.linspace(low, high, 19)[1:-1]
    return integrate.quad(
        lambda x: function(x) * density(x), low, high, points=breaks, epsabs=0, epsrel=1e-6
    )[0]


def q(x: float) -> float:
    return math.erfc(x / 2**0.5) / 2


def near(middle: float, distance: float) -> float:
    """The share of a standard normal number that lies within a distance of a middle."""
    return q(middle - distance) - q(middle + distance)


def any_of(share: float, count: int) -> float:
    return -math.expm1(count * math.log1p(-min(share, 1 - 1e-16)))


def uniform_sum(limit: float, widths: list[float]) -> float:
    """The share of a sum of centred uniform parts that is above a limit."""
    room, n = sum(widths) - limit, len(widths)
    corners = (
        (-1) ** sum(bits) * max(room - 2 * float(np.dot(bits, widths)), 0) ** n
        for bits in product((0, 1), repeat=n)
    )
    return math.fsum(corners) / math.factorial(n) / math.prod(2 * each for each in widths)


def ellipse(radius: float, sx: float, sy: float) -> float:
    def ray(angle: float) -> float:
        variance = (sx * math.cos(angle)) ** 2 + (sy * math.sin(angle)) ** 2
        return math.exp(-(radius**2) / 2 / variance)

    return mean_over(ray, 0, math.tau, lambda _: 1 / math.tau)


def square_corners(radius: float) -> float:
    """The share of the square from −1 to 1 that lies outside a circle, whose radius is over 1."""
    edge = math.sqrt(radius**2 - 1)
    return mean_over(lambda x: 1 - math.sqrt(radius**2 - x * x), edge, 1, lambda _: 1)


def holes_on_one_datum(radius: float) -> float:
    """Four holes with σ = 1 each way, from a datum that has σ = 1 each way too."""
    return mean_over(
        lambda r: any_of(stats.ncx2.sf(radius**2, 2, r * r), 4),
        0,
        9,
        lambda r: r * math.exp(-r * r / 2),
    )


def clutch(limit: float) -> float:
    def beyond(angle: float) -> float:
        slopes = np.array(
            [1, (1 + math.cos(angle)) / 2, (1 + math.cos(angle)) / 2, -math.cos(angle)]
        )
        return q(abs(slopes @ CLUTCH_SIZES) / np.linalg.norm(slopes * CLUTCH_SIGMAS))

    return beyond(0.1314427 - limit) + beyond(0.1314427 + limit)


CLUTCH_SIZES = np.array([55.29, 22.86, 22.86, 101.69])
CLUTCH_SIGMAS = np.array([0.1727508, 0.165105, 0.1275938, 0.2]) / 3
CLUTCH = "acos((hub + (r1 + r2) / 2) / (cage - (r1 + r2) / 2))"
TEN = " ".join(f"x{at}" for at in range(10))
FORTY = " ".join(f"x{at}" for at in range(40))
HOLES = [f"hypot(x{at} - x, y{at} - y)" for at in range(4)]
UNEQUAL = [1, 0.5, 0.2, 0.05]

CASES = {
    "clutch": Case(
        "smooth",
        normal("hub r1 r2 cage", CLUTCH_SIGMAS, CLUTCH_SIZES),
        lambda limit: [(CLUTCH, 0.1314427 - limit, 0.1314427 + limit)],
        clutch,
        (0.005, 0.13),
    ),
    "parabola": Case(
        "smooth",
        normal("x y"),
        above("x + 0.2 * y^2"),
        lambda limit: mean_over(lambda y: q(limit - 0.2 * y * y)),
        (0, 20),
    ),
    "bowl in 10": Case(
        "smooth",
        normal("x " + TEN),
        above(f"x - 0.1 * ({' + '.join(f'{name}^2' for name in TEN.split())})"),
        lambda limit: mean_over(lambda s: q(limit + 0.1 * s), 0, 60, stats.chi2(10).pdf),
        (-1, 8),
    ),
    "product": Case(
        "smooth",
        normal("x y"),
        above("x * y"),
        lambda limit: mean_over(special.k0, limit, limit + 40, lambda _: 1 / math.pi),
        (0.1, 30),
    ),
    "lever": Case(
        "smooth",
        normal("arm angle", [0.05, 0.02], [50, 0.1]),
        lambda limit: [("arm * cos(angle)", 49.75 - limit, None)],
        lambda limit: mean_over(
            lambda u: q((50 - (49.75 - limit) / math.cos(0.1 + 0.02 * u)) / 0.05)
        ),
        (0, 2),
    ),
    "sum of squares in 6": Case(
        "smooth",
        normal("a b c d e f"),
        above("a^2 + b^2 + c^2 + d^2 + e^2 + f^2"),
        lambda limit: stats.chi2.sf(limit, 6),
        (1, 80),
    ),
    "no value": Case(
        "smooth",
        normal("x y", means=[0, 0]),
        lambda limit: [(f"y + sqrt({limit} + x)", -100, None)],
        q,
        (0.5, 8),
    ),
    "position": Case(
        "kinked", normal("x y"), above("hypot(x, y)"), lambda r: math.exp(-r * r / 2), (0.5, 9)
    ),
    "position, unequal": Case(
        "kinked",
        normal("x y", [1, 0.9]),
        above("hypot(x, y)"),
        lambda r: ellipse(r, 1, 0.9),
        (1, 9),
    ),
    "position, off centre": Case(
        "kinked",
        normal("x y", means=[0.3, 0.2]),
        above("sqrt(x^2 + y^2)"),
        lambda r: stats.ncx2.sf(r * r, 2, 0.13),
        (0.5, 9),
    ),
    "position in space": Case(
        "kinked",
        normal("x y z"),
        above("hypot(x, y, z)"),
        lambda r: stats.chi2.sf(r * r, 3),
        (0.5, 9),
    ),
    "clearance less eccentricity": Case(
        "kinked",
        normal("c x y", [0.5, 1, 1]),
        lambda limit: [("c - hypot(x, y)", -limit, None)],
        lambda limit: mean_over(lambda u: math.exp(-(max(limit + 0.5 * u, 0) ** 2) / 2)),
        (0.5, 12),
    ),
    "least of 10 gaps": Case(
        "kinked",
        normal(TEN),
        lambda limit: [(f"min({TEN.replace(' ', ', ')})", -limit, None)],
        lambda limit: any_of(q(limit), 10),
        (0.5, 8),
    ),
    "all 3 gaps too wide": Case(
        "kinked",
        normal("x y z", [1, 0.7, 1.5]),
        above("min(x, y, z)"),
        lambda limit: q(limit) * q(limit / 0.7) * q(limit / 1.5),
        (0, 6),
    ),
    "two distances": Case(
        "kinked",
        normal("x y"),
        above("abs(x) + abs(y)"),
        lambda limit: any_of(2 * q(limit / 2**0.5), 2),
        (0.5, 12),
    ),
    "scaled kink": Case(
        "kinked",
        normal("x y k", [1, 1, 0.05], [0, 0, 1]),
        above("k * max(x, y)"),
        lambda limit: mean_over(lambda u: any_of(q(limit / (1 + 0.05 * u)), 2)),
        (0.5, 12),
    ),
    "log of a uniform": Case(
        "uniform",
        uniform("x", 0.5, 0.6),
        above("log(x)"),
        lambda limit: 1.1 - math.exp(limit),
        (-1, math.log(1.1)),
    ),
    "2 uniform": Case(
        "uniform", uniform("x y"), above("x + y"), lambda x: uniform_sum(x, [1, 1]), (0, 2)
    ),
    "4 unequal uniform": Case(
        "uniform",
        uniform("a b c d", UNEQUAL),
        above("a + b + c + d"),
        lambda limit: uniform_sum(limit, UNEQUAL),
        (0, 1.75),
    ),
    "10 uniform": Case(
        "uniform",
        uniform(TEN),
        lambda limit: [(TEN.replace(" ", " + "), -limit, limit)],
        lambda limit: 2 * uniform_sum(limit, [1] * 10),
        (1, 10),
    ),
    "40 uniform": Case(
        "uniform",
        uniform(FORTY),
        above(FORTY.replace(" ", " + ")),
        lambda limit: stats.irwinhall(40).cdf(20 - limit / 2),
        (1, 30),
    ),
    "uniform and normal": Case(
        "uniform",
        uniform("x") | normal("y", 0.1),
        above("x + y"),
        lambda limit: mean_over(lambda x: q((limit - x) / 0.1), -1, 1, lambda _: 0.5),
        (0, 2),
    ),
    "product of uniforms": Case(
        "uniform",
        uniform("x y", 0.5, 0.5),
        above("x * y"),
        lambda limit: 1 - limit + limit * math.log(limit),
        (0.1, 1),
    ),
    "position, uniform": Case(
        "uniform", uniform("x y"), above("hypot(x, y)"), square_corners, (1.001, 2**0.5 - 1e-6)
    ),
    "2 stacks, nearly one": Case(
        "shared",
        normal("x a b", [1, 0.2, 0.2]),
        above("x + a", "x + b"),
        lambda limit: mean_over(lambda x: any_of(q((limit - x) / 0.2), 2)),
        (0.5, 8),
    ),
    "10 stacks on one part": Case(
        "shared",
        normal("x " + TEN),
        lambda limit: [(f"x + {name}", -limit, limit) for name in TEN.split()],
        lambda limit: mean_over(lambda x: any_of(q(limit - x) + q(limit + x), 10)),
        (0.5, 12),
    ),
    "the same stack twice": Case(
        "shared", normal("x y"), above("x + y", "y + x"), lambda x: q(x / 2**0.5), (0.5, 12)
    ),
    "3 stacks on a uniform part": Case(
        "shared",
        uniform("x") | normal("a b c", 0.2),
        above("x + a", "x + b", "x + c"),
        lambda limit: mean_over(lambda x: any_of(q((limit - x) / 0.2), 3), -1, 1, lambda _: 0.5),
        (0.5, 3),
    ),
    "4 holes on one datum": Case(
        "shared",
        normal("x y x0 y0 x1 y1 x2 y2 x3 y3"),
        above(*HOLES),
        holes_on_one_datum,
        (1, 12),
    ),
    "two faces too near": Case(
        "banded",
        normal("x y", [0.6, 0.8], [4, 0.5]),
        lambda limit: [("abs(x - y)", 1 / limit, None)],
        lambda limit: near(3.5, 1 / limit),
        (0.3, 1e5),
    ),
    "two holes too near": Case(
        "banded",
        normal("x y", means=[3, 1]),
        lambda limit: [("hypot(x, y)", 1 / limit, None)],
        lambda limit: stats.ncx2.cdf(limit**-2, 2, 10),
        (0.2, 1e4),
    ),
    "crest of a sine": Case(
        "banded",
        normal("x", 0.1, 1.2),
        lambda limit: [("sin(x)", None, math.cos(1 / limit))],
        lambda limit: near((math.pi / 2 - 1.2) / 0.1, 10 / limit),
        (2, 1e8),
    ),
    "a denominator near 0": Case(
        "banded",
        normal("x y", [1, 0.1], [3, 2]),
        above("y / x"),
        lambda limit: mean_over(lambda u: q(3 - (2 + 0.1 * u) / limit) - q(3)),
        (0.3, 1e6),
    ),
}
