import dataclasses
import itertools
import math
import warnings
from decimal import Decimal

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm as normal

from tests.parts import assembly_of, curved, exact, point
from tolsel_evo.curves.allocation import branching
from tolsel_evo.curves.allocation.allocating import allocate_assembly
from tolsel_evo.curves.allocation.methods import METHODS
from tolsel_evo.model.errors import InfeasibleError, InputError, TolselWarning
from tolsel_evo.model.pair import Pair
from tolsel_evo.model.stacks import Stack

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def allocate(assembly, limit, method=None, steps=None, **limits):
    limits = {name: exact(value) for name, value in (limits | {"tolerance": limit}).items()}
    return allocate_assembly(assembly, limits, method, steps)


@pytest.mark.parametrize("method", ["lagrange", "nonlinear"])
@pytest.mark.parametrize(("model", "norm"), [("worst-case", 1), ("rss", 2)])
def test_reciprocal_squares_match_spotts_closed_form(method, model, norm):
    a, factors = np.array([1, 8, 0.03, 27]), np.array([1, -2, 0.5, 1])
    table = [curved("reciprocal-square", a=each) for each in a.tolist()]
    found = allocate(assembly_of(table, model, factors.tolist()), 0.05, method)
    shape = (a / np.abs(factors) ** norm) ** (1 / (2 + norm))
    assert found.tolerances == pytest.approx(
        0.05 * shape / np.linalg.norm(factors * shape, norm), rel=2e-6
    )


@pytest.mark.parametrize("method", ["lagrange", "nonlinear"])
def test_exponentials_match_the_geometric_program(method):
    a, b = np.array([10, 25, 14]), np.array([80, 120, 60])
    table = [curved("exponential", a=x, b=y) for x, y in zip(a.tolist(), b.tolist(), strict=True)]
    log_price = ((np.log(a * b) / b).sum() - 0.05) / (1 / b).sum()
    found = allocate(assembly_of(table), 0.05, method)
    assert found.tolerances == pytest.approx((np.log(a * b) - log_price) / b, rel=2e-6)


def drawn(seed, coupled):
    """Three dimensions of mixed processes; if coupled, with a second stack, set-ups and a time."""
    rng = np.random.default_rng(seed)

    def process(name):
        low, cost = round(rng.uniform(0.1, 0.6), 2), int(rng.integers(0, 5))
        shared = {
            "name": name,
            "time": int(rng.integers(1, 4)),
            "machines": (f"m{rng.integers(2)}",),
        }
        kind, shape = [
            ("reciprocal", {}),
            ("reciprocal-square", {}),
            ("sutherland", {"b": 0.6}),
            ("exponential", {"b": 2}),
            ("michael-siddall", {"b": 0.5, "d": 1}),
            ("", {}),
        ][rng.integers(6)]
        if not kind:
            return point(low, cost + 3, **shared)
        return curved(kind, low, low * 4, a=int(rng.integers(1, 6)), fixed=cost, **shape, **shared)

    table = [[process(name) for name in "ab"] for _ in range(3)]
    assembly = assembly_of(table, ("worst-case", "rss")[seed % 2], [1, -2, 0.5])
    limits = {"tolerance": (2.3, 1.45)[seed % 2]}
    if coupled:
        second = Stack("second", {"d0": Decimal(1), "d2": Decimal(1)}, "rss")
        machines = {"m0": {"cost": Decimal(6)}, "m1": {"cost": Decimal(2), "time": Decimal(2)}}
        stacks = (*assembly.stacks, second)
        assembly = dataclasses.replace(assembly, stacks=stacks, machines=machines, batch=2)
        limits |= {"second": 0.9, "time": 8}
    return assembly, limits


def brute_cost(assembly, limits):
    """Every choice of processes, each given to SciPy as it stands."""
    best = math.inf
    for plan in itertools.product(*(each.processes for each in assembly.dimensions)):
        setups = [assembly.machines.get(m, {}) for m in {p.machines[0] for p in plan}]
        cost, time = (
            float(sum(p.values[n] for p in plan) + sum(s.get(n, 0) for s in setups) / Decimal(2))
            for n in ("cost", "time")
        )
        ends = [
            (p.curve.min_tolerance, p.curve.max_tolerance) if p.curve else [p.tolerance] * 2
            for p in plan
        ]
        bounds = np.array(ends, dtype=float)

        def slack(t):
            return [
                limits[name]
                - np.linalg.norm(
                    [float(stack.terms.get(f"d{at}", 0)) * t[at] for at in range(3)],
                    1 if stack.model == "worst-case" else 2,
                )
                for name, stack in assembly.stack_criteria.items()
            ]

        def curves(t, plan=plan):
            return sum(p.curve.cost(each) for p, each in zip(plan, t, strict=True) if p.curve)

        if time <= limits.get("time", math.inf) and min(slack(bounds[:, 0])) >= 0:
            constraints = {"type": "ineq", "fun": slack}
            solved = minimize(
                curves, bounds[:, 0], bounds=bounds, constraints=constraints, tol=1e-10
            )
            best = min(best, cost + solved.fun)
    return best


@pytest.mark.parametrize("coupled", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_choice_of_processes_agrees_with_brute_force(seed, coupled):
    assembly, limits = drawn(seed, coupled)
    with warnings.catch_warnings(action="ignore"):  # SciPy 1.15 remarks on the steps that it clips
        best = brute_cost(assembly, limits)
    for method, within in (("nonlinear" if coupled else "lagrange", 1e-5), ("linear", 1e-3)):
        found = allocate_assembly(assembly, limits, method)
        assert found.proven
        assert found.cost == pytest.approx(best, rel=within)
        assert found.lower_bound == pytest.approx(best, rel=2e-5)
        assert all(found.totals[name] <= limit for name, limit in limits.items())


@pytest.mark.parametrize("method", ["discrete", "linear"])
def test_sampling_methods_near_the_optimum_as_the_steps_get_finer(method):
    table = [curved("sutherland", 0.01, 1, a=a, b=0.7) for a in (1, 2, 5)]
    assembly = assembly_of(table, "rss")
    best = allocate(assembly, 0.3).cost
    coarse, middling, fine = (
        allocate(assembly, 0.3, method, n).cost / best - 1 for n in (4, 15, 400)
    )
    assert coarse > middling > fine > 0
    assert fine < 0.002


GRADES = [
    curved("reciprocal", 0.05, 0.2, "rough", a=0.1, fixed=1),
    curved("reciprocal", 0.01, 0.03, "fine", a=0.02, fixed=4),
]


def test_identical_dimensions_are_proven_without_trying_every_order():
    found = allocate(assembly_of([GRADES] * 60), 2.13)
    # k fine parts share what the rough ones leave at their tightest, or stay at their own.
    mixes = [
        (60 - k) * (1 + 0.1 / rough) + k * (4 + 0.02 / fine)
        for k in range(1, 60)
        for fine in np.linspace(0.01, 0.03, 4001)
        if (rough := (2.13 - k * fine) / (60 - k)) >= 0.05
    ]
    assert found.proven
    assert found.cost == pytest.approx(min(mixes), rel=1e-5)


def test_a_search_that_is_cut_short_is_not_called_proven(monkeypatch):
    sizes = np.random.default_rng(0).integers(100, 999, 14).tolist()
    assembly = assembly_of([[point(size, 0, "loose"), point(0, size, "tight")] for size in sizes])
    best = allocate(assembly, 3001.5)
    monkeypatch.setattr(branching, "_BEAMS", (2, 4))
    short = allocate(assembly, 3001.5)
    assert best.proven
    assert not short.proven
    assert short.lower_bound <= best.cost < short.cost


@pytest.mark.parametrize("model", ["worst-case", "rss", "spotts"])
def test_proportional_scales_all_but_the_fixed_parts_by_one_factor(model):
    table = [curved("reciprocal", given=t, a=1) for t in (0.03, 0.06)] + [point(0.01, 2)]
    found = allocate(assembly_of(table, model, [1, -2, 1]), 0.07, "proportional")
    assert found.tolerances[1] == pytest.approx(2 * found.tolerances[0])
    assert found.tolerances[2] == 0.01
    assert 0.06999 < found.tolerance <= 0.07
    assert found.before.tolerances == (0.03, 0.06, 0.01)
    assert found.before.cost == pytest.approx(52)
    assert not found.proven


def test_a_present_tolerance_outside_its_range_is_pointed_out():
    with pytest.warns(TolselWarning, match=r"±0\.5 is outside the curve's range"):
        found = allocate(assembly_of([curved("reciprocal", 0.1, 0.2, given=0.5, a=1)]), 1)
    assert (found.before.cost, found.cost) == (2, 5)


def test_constant_precision_goes_by_cube_roots_within_each_range():
    table = [
        curved("reciprocal", a=1),
        curved("reciprocal", a=1),
        curved("reciprocal", 0, 0.01, a=1),
    ]
    found = allocate(assembly_of(table, nominals=[8, 27, 1000]), 0.06, "constant-precision")
    assert found.tolerances == (0.02, 0.03, 0.01)
    assert found.lower_bound == pytest.approx(180)
    with pytest.raises(InputError, match='"d0" has no nominal'):
        allocate(assembly_of(table), 0.06, "constant-precision")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("limit", "tolerance"), [(0.03, 0.01), (0.1, None), (5, 0.2)])
def test_every_method_keeps_a_tight_awkward_or_slack_limit(method, limit, tolerance):
    stated = [dataclasses.replace(GRADES[0], tolerance=Decimal("0.1")), GRADES[1]]
    found = allocate(assembly_of([stated] * 3, nominals=[5, 5, 5]), limit, method)
    assert sum(map(exact, found.tolerances)) <= exact(limit)
    assert tolerance is None or set(found.tolerances) == {tolerance}


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_below_the_tightest_names_the_processes(method):
    with pytest.raises(
        InfeasibleError, match=r'reached is 0.02\n  process "fine" of dimension "d0"'
    ):
        allocate(assembly_of([GRADES] * 2), 0.019, method)


def test_limits_that_cannot_be_met_are_refused():
    timed = [point(1, 1, "fast", time=1), point(0.1, 2, "slow", time=5)]
    with pytest.raises(InfeasibleError, match="not all together"):
        allocate(assembly_of([timed]), 0.5, time=2)
    with pytest.raises(InfeasibleError, match="limit on cost is 1"):
        allocate(assembly_of([timed]), 0.5, cost=1)


@pytest.mark.parametrize("model", ["worst-case", "rss"])
def test_a_limit_that_fixed_parts_use_up_leaves_room_only_for_a_curve_that_reaches_zero(model):
    found = allocate(assembly_of([point(1), curved("exponential", a=4, b=1)], model), 1)
    assert (found.tolerances, found.cost) == ((1, 0), 4)
    with pytest.raises(InfeasibleError, match="finite cost"):
        allocate(assembly_of([point(1), curved("reciprocal", a=1)], model), 1)


def test_a_method_that_cannot_take_a_problem_names_one_that_can():
    assembly, limits = drawn(0, coupled=True)
    with pytest.raises(InputError, match='2 stacks are limited; use method="nonlinear"'):
        allocate_assembly(assembly, limits, "lagrange")
    with pytest.raises(InputError, match="can't keep the limit on time"):
        allocate_assembly(assembly, limits, "proportional")
    with pytest.warns(TolselWarning, match=r"used discrete, because .* is spotts"):
        found = allocate(assembly_of([GRADES] * 2, "spotts"), 0.1)
    assert (found.method, found.proven, found.lower_bound) == ("discrete", False, None)


def test_sorting_is_part_of_the_choice():
    parts = [point(0.03, 1, "rough"), point(0.005, 9, "fine")]
    pair = Pair(("d0", "d1"), (1, 3), batch=1000)
    table = [parts, parts, curved("reciprocal", a=0.01)]
    found = allocate(assembly_of(table, factors=[1, -1, 1], pairs=(pair,)), 0.03)
    assert found.plan == ("rough + rough in 3 bins", "p")
    assert found.tolerances == (0.02, 0.01)


@pytest.mark.parametrize("cp", [None, 2])
def test_a_limit_on_the_rejects_of_a_chain_is_met_exactly_and_as_cheaply_as_under_rss(cp):
    table = [dataclasses.replace(curved("reciprocal-square", a=a), cp=exact(cp)) for a in (1, 16)]
    assembly = assembly_of(table, factors=[1, -1], nominals=[10, 9]).with_specification(0.9, 1.3)
    found = allocate_assembly(assembly, {"rejects": Decimal(100)}, None, None)
    first, second = found.tolerances
    sigma = math.hypot(first, second) / 3 / (cp or 1)
    assert 1e6 * (normal.sf(0.1 / sigma) + normal.sf(0.3 / sigma)) == pytest.approx(100, rel=1e-3)
    assert second / first == pytest.approx(2, rel=1e-4)
