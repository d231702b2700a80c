"""Short ways to write an assembly, and parts drawn without the package's distributions."""

from decimal import Decimal

import numpy as np

from tests.oracle import ROOT
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.criteria.base import Criterion
from tolsel_evo.model.curve import Curve
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack

EXAMPLES = ROOT / "configs" / "problems"


def exact(value):
    return None if value is None else Decimal(str(value))


def point(tolerance, cost=0, name="p", time=0, **fields):
    return Process(name, exact(tolerance), {"cost": exact(cost), "time": exact(time)}, **fields)


def curved(kind, low=0, high=None, name="p", given=None, time=0, machines=(), **numbers):
    numbers |= {"min_tolerance": low, "max_tolerance": high}
    curve = Curve(kind, **{key: exact(value) for key, value in numbers.items()})
    return point(given, 0, name, time, curve=curve, machines=machines)


def assembly_of(table, model="worst-case", factors=None, nominals=None, **fields):
    """`table` has a process, or a list of them, for each of the dimensions d0, d1, ..."""
    dimensions = tuple(
        Dimension(f"d{at}", tuple(row) if isinstance(row, list) else (row,), exact(nominal))
        for at, (row, nominal) in enumerate(
            zip(table, nominals or [None] * len(table), strict=True)
        )
    )
    terms = {f"d{at}": exact(factor) for at, factor in enumerate(factors or [1] * len(table))}
    return Assembly("test", dimensions, (Stack("gap", terms, model),), **fields)


def draw(rng, distribution, count):
    """Deviations on the band from -1 to 1."""
    if distribution == "uniform":
        return rng.uniform(-1, 1, count)
    if distribution == "weibull":
        return rng.weibull(2, count) * 2 / 3 - 1
    if distribution == "normal":
        return rng.normal(0, 1 / 3, count)
    wide = rng.normal(0, 1 / 2, 2 * count)
    return wide[np.abs(wide) <= 1][:count]


def lossy_shop():
    """Two turned parts, with standard deviations of 0.1 and 0.05, and a quality loss."""
    parts = [
        Dimension(
            name, [Process("turn", width, {"cost": cost, "time": 1}, machines=["lathe"])], size
        )
        for name, width, cost, size in (("shaft", 0.3, 2, 10), ("hub", 0.15, 3, 10.35))
    ]
    stack = Stack("play", {"hub": 1, "shaft": -1}, lower=0, upper=0.6, loss=9)
    machines = {"lathe": {"cost": 40}}
    return Problem(Assembly("fit", parts, [stack], machines, batch=10), ["cost"])


class Risk(Criterion):
    """A user's criterion that spans many powers of ten, and rises with the tolerances."""

    log_scale = True

    def score(self, plans):
        widths = np.array([float(each.tolerance) for each in self.assembly.processes])
        return 10 ** (40 * widths[self.starts[:-1] + plans].sum(axis=1) - 5)
