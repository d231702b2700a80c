"""Made-up formula stacks for generated problems: levers, hole positions, gaps, tapers and links.

Each is a function of two short sums of dimensions. Specification limits come from closed forms, so
that a generated problem does not change with the way in which rejects are estimated.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import cycle
from statistics import NormalDist

import numpy as np

from tolsel_evo.model.assembly import Assembly, Dimension
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack

MOST_DIMENSIONS = 1_000
REJECTS = 100

_OWN = 6
_SHARED = 2
_STACKS_A_MODULE = 7
_MARGIN = 1.03
"""Allows for curvature and for rounding, so that the tightest plan always meets the limit."""


@dataclass(frozen=True)
class _Sum:
    """A sum of dimensions, with the standard deviation that its stack's limits allow for."""

    text: str
    nominal: int
    sigma: float


def mechanism(
    name: str, dimensions: Sequence[Dimension], slack: float, rng: np.random.Generator
) -> Problem:
    """Cost and time under a limit on rejects. Stacks share dimensions within modules of seven."""
    sized = [replace(each, nominal=Decimal(int(rng.integers(8, 41)))) for each in dimensions]
    count = math.ceil(len(sized) / _OWN)
    owners, stacks = rng.permutation(len(sized)) % count, []
    for at, (kind, make) in zip(range(count), cycle(_KINDS.items())):
        near = (owners // _STACKS_A_MODULE == at // _STACKS_A_MODULE) & (owners != at)
        shared = rng.permutation(np.flatnonzero(near))[:_SHARED]
        members = rng.permutation(np.r_[np.flatnonzero(owners == at), shared])
        a, b = (_sum([sized[i] for i in sorted(members[half::2])], slack) for half in (0, 1))
        stacks.append(make(f"{kind} {at + 1}", a, b, REJECTS / 1e6 / count))
    assembly = Assembly(name, tuple(sized), tuple(stacks))
    return Problem(assembly, ("cost", "time"), {"rejects": Decimal(REJECTS)})


def _sum(parts: Sequence[Dimension], slack: float) -> _Sum:
    if not parts:
        return _Sum("20", 20, 0.0)
    tightest, loosest = (
        math.hypot(*(each.processes[end].tolerance or 0 for each in parts)) / 3 for end in (0, -1)
    )
    sigma = _MARGIN * (tightest + slack * (loosest - tightest))
    nominal = int(sum(each.size for each in parts))
    return _Sum(" + ".join(each.name for each in parts), nominal, sigma)


def _lever(name: str, a: _Sum, b: _Sum, share: float) -> Stack:
    ratio = a.nominal / b.nominal
    sigma = ratio * math.hypot(a.sigma / a.nominal, b.sigma / b.nominal)
    return _centred(name, f"({a.text}) / ({b.text})", ratio, sigma, share)


def _position(name: str, a: _Sum, b: _Sum, share: float) -> Stack:
    radius = max(a.sigma, b.sigma) * math.sqrt(-2 * math.log(share))
    formula = f"2 * hypot({a.text} - {a.nominal}, {b.text} - {b.nominal})"
    return Stack(name, formula=formula, upper=_short(2 * radius, radius))


def _gap(name: str, a: _Sum, b: _Sum, share: float) -> Stack:
    reaches = (_deviate(share / 2) * each.sigma or 1 for each in (a, b))
    first, second = (_short(each, each) for each in reaches)
    formula = f"min({a.nominal + first} - ({a.text}), {b.text} - {b.nominal - second})"
    return Stack(name, formula=formula, lower=Decimal(0))


def _taper(name: str, a: _Sum, b: _Sum, share: float) -> Stack:
    sigma = math.hypot(a.sigma * b.nominal, b.sigma * a.nominal) / (a.nominal**2 + b.nominal**2)
    angle, sigma = map(math.degrees, (math.atan2(a.nominal, b.nominal), sigma))
    return _centred(name, f"degrees(atan2({a.text}, {b.text}))", angle, sigma, share)


def _link(name: str, a: _Sum, b: _Sum, share: float) -> Stack:
    length = math.hypot(a.nominal, b.nominal)
    sigma = math.hypot(a.sigma * a.nominal, b.sigma * b.nominal) / length
    return _centred(name, f"hypot({a.text}, {b.text})", length, sigma, share)


def _centred(name: str, formula: str, middle: float, sigma: float, share: float) -> Stack:
    reach = _deviate(share / 2) * sigma
    lower, upper = _short(middle - reach, reach), _short(middle + reach, reach)
    return Stack(name, formula=formula, lower=lower, upper=upper)


def _deviate(share: float) -> float:
    return -NormalDist().inv_cdf(share)


def _short(value: float, reach: float) -> Decimal:
    """To the decimals that give `reach` three digits."""
    return Decimal(f"{value:.{max(0, 2 - math.floor(math.log10(reach)))}f}")


_KINDS: dict[str, Callable[[str, _Sum, _Sum, float], Stack]] = {
    "lever": _lever,
    "position": _position,
    "gap": _gap,
    "taper": _taper,
    "link": _link,
}
