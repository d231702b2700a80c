import pytest

from tests.parts import EXAMPLES
from tolsel_evo import allocate, analyze, fit
from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.run import solve


def test_a_point_of_a_front_is_analysed_from_its_problem():
    problem = load(EXAMPLES / "piston.toml", stack="rss")
    point = solve(problem).front[2]
    analysis = analyze(problem, point.pop("plan"))
    assert analysis.totals == point
    assert len(analysis.pairs[0].bins) > 1


def test_an_allocation_is_analysed_by_its_names():
    clutch, limits = EXAMPLES / "clutch.toml", {"tolerance": 0.03}
    allocation = allocate(clutch, "discrete", steps=5, solver="enumerate", limits=limits)
    assert allocation.tolerance <= 0.03
    assert analyze(clutch, allocation.names).totals == pytest.approx(allocation.totals)
    with pytest.raises(InputError, match="only samples"):
        allocate(load(clutch))


def test_points_may_be_rows():
    [fitted] = fit([{"process": "turn", "tolerance": t, "cost": 1 + 12 / t} for t in range(1, 5)])
    assert (fitted.best.kind, fitted.best.fixed, fitted.best.a) == ("reciprocal", 1, 12)
