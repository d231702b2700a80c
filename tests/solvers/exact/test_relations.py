"""Changes to a table that must leave its front as it was. They need no oracle, so the problems
are far past enumeration, and take the compiled and pruned paths by themselves.

The tables are awkward on purpose: coarse numbers that tie often, a column that is negative, and
under a limit one absurdly rough process. Fronts are compared in every criterion.
"""

import functools
import random
from decimal import Decimal
from unittest import mock

import numpy as np
import pytest

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack
from tolsel_evo.solvers.exact import compiled
from tolsel_evo.solvers.run import solve

COLUMNS = ("cost", "time", "tolerance", "credit")
SHAPES = {  # dimensions, objectives, limited criteria, stack model, machines
    "two objectives": (260, ("cost", "time"), (), "worst-case", 0),
    "three objectives": (40, ("cost", "time", "credit"), (), "rss", 0),
    "a limit": (30, ("cost", "time"), ("tolerance",), "rss", 0),
    "two limits": (30, ("cost",), ("time", "tolerance"), "rss", 0),
    "a sum plus a root": (16, ("cost", "time"), ("tolerance",), "spotts", 0),
    "set-ups": (16, ("cost", "time"), ("tolerance",), "rss", 3),
}


@functools.cache
def original(shape):
    """A table, as a list of rows for each dimension, and its limits."""
    count, _, limited, _, machines = SHAPES[shape]
    rng = random.Random(shape)

    def row(grade):
        return {
            "cost": Decimal(3 * (5 - grade) + rng.randrange(3)) / 2,
            "time": Decimal(rng.randrange(1, 13)),
            "tolerance": Decimal(rng.randrange(1, 40) + 30 * grade) / 100_000,
            "credit": Decimal(-rng.randrange(1, 9)),
            "machines": (f"m{rng.randrange(machines)}",) if machines else (),
        }

    table = [[row(grade) for grade in range(5)] for _ in range(count)]
    middle = built(shape, table, {}).totals([[2] * count])
    if "tolerance" in limited:
        table[0].append(row(4) | {"tolerance": Decimal(9000)})
    return table, {name: Decimal(f"{middle[name][0]:.3g}") for name in limited}


def built(shape, table, limits):
    _, objectives, _, model, machines = SHAPES[shape]

    def process(at, row):
        values = {name: row[name] for name in COLUMNS if name != "tolerance"}
        return Process(f"p{at}", row["tolerance"], values, machines=row["machines"])

    dimensions = [
        Dimension(f"d{d}", tuple(process(*each) for each in enumerate(rows)))
        for d, rows in enumerate(table)
    ]
    stack = Stack("all", {each.name: Decimal(1) for each in dimensions}, model)
    setups = {f"m{at}": {"cost": Decimal(2 + at)} for at in range(machines)}
    return Problem(Assembly(shape, tuple(dimensions), (stack,), setups), objectives, limits)


def front(shape, table, limits):
    """(points, 4), once it is sure that the compiled code found it."""
    with mock.patch.object(compiled, "compiled_front", wraps=compiled.compiled_front) as spy:
        result = solve(built(shape, table, limits), "exact")
    assert spy.called
    assert result.exact
    assert not result.notes
    return np.column_stack([result.front.totals[name] for name in COLUMNS])


@functools.cache
def original_front(shape):
    points = front(shape, *original(shape))
    assert len(points)
    return points


def assert_unchanged(shape, points):
    np.testing.assert_allclose(points, original_front(shape), rtol=1e-11)


def changed(rows, **changes):
    return [row | {name: change(row[name]) for name, change in changes.items()} for row in rows]


pytestmark = pytest.mark.parametrize("shape", SHAPES)


def test_a_slack_limit(shape):
    table, limits = original(shape)
    slack = {"credit": -len(table), "time": 10**25, "tolerance": 10**4}
    assert_unchanged(shape, front(shape, table, slack | limits))


def test_a_change_of_unit(shape):
    (table, limits), inch, hour = original(shape), Decimal("25.4"), Decimal("3.6e9")
    table = [changed(rows, tolerance=inch.__mul__, time=hour.__mul__) for rows in table]
    factors = {"tolerance": inch, "time": hour}
    points = front(shape, table, {name: at * factors[name] for name, at in limits.items()})
    assert_unchanged(shape, points / [1, float(hour), float(inch), 1])


def test_a_constant_added_to_the_rows_of_a_dimension(shape):
    """A slack limit on credit goes along, from above zero to below it."""
    (table, limits), rise = original(shape), Decimal(-(10**9))
    table = [*table[:-1], changed(table[-1], time=rise.__add__, credit=rise.__add__)]
    limits = {"credit": 1 + rise} | {n: at + rise * (n == "time") for n, at in limits.items()}
    assert_unchanged(shape, front(shape, table, limits) - [0, float(rise), 0, float(rise)])


def test_a_dominated_row(shape):
    table, limits = original(shape)
    worse = "tolerance" if "credit" in SHAPES[shape][1] else "credit"
    table = [[*changed(rows[1:3], **{worse: Decimal(1).__add__}), *rows] for rows in table]
    assert_unchanged(shape, front(shape, table, limits))


def test_a_repeated_row(shape):
    table, limits = original(shape)
    assert_unchanged(shape, front(shape, [[*rows[:2:-1], *rows] for rows in table], limits))


def test_shuffled_rows(shape):
    (table, limits), rng = original(shape), random.Random(0)
    table = [rng.sample(rows, len(rows)) for rows in rng.sample(table, len(table))]
    assert_unchanged(shape, front(shape, table, limits))
