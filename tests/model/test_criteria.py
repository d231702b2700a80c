"""The one extension point: what every criterion must do, and users' own."""

import dataclasses
import itertools
import pickle
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tolsel_evo as ts
from tolsel_evo.model.criteria.packing import PlanPacking, float_keys, key_floats
from tolsel_evo.model.criteria.registry import CRITERIA
from tolsel_evo.model.stacks import STACK_MODELS
from tolsel_evo.solvers.registry import SOLVERS, make_solver


def wear(plans):
    """No sum over dimensions, of either sign, and with float noise."""
    return 0.1 * np.abs(np.diff(plans, axis=1)).sum(axis=1) - 0.3 * (plans[:, 0] == 1)


def every_plan(problem):
    return np.array(list(itertools.product(*map(range, problem.sizes))))


def brute_front(points):
    points = {tuple(round(value, 9) + 0.0 for value in point) for point in points}
    beaten = {p for p in points for q in points if q != p and all(np.less_equal(q, p))}
    return sorted(points - beaten)


def problems_with_every_kind():
    yield from ((ts.load("lee-a", stack=model), "tolerance") for model in STACK_MODELS)
    yield ts.generate(4, "coupled"), "cost"
    shop = ts.generate(4, "coupled").assembly
    spread = sum(min(p.tolerance for p in each.processes) for each in shop.dimensions)
    stack = ts.Stack("gap", shop.stacks[0].terms, lower=-spread, upper=spread)
    shop = dataclasses.replace(shop, stacks=[stack])
    parts = {"load:": shop.used_machines[0]}
    for kind in CRITERIA:
        name = kind + parts.get(kind, "gap") if kind.endswith(":") else kind
        yield ts.Problem(shop, [name]), name
    yield ts.load("lee-a", criteria={"wear": wear}), "wear"
    mechanism = ts.generate(4, "mechanism")
    yield mechanism, "rejects"
    (lever,) = mechanism.assembly.stacks
    lossy = dataclasses.replace(mechanism.assembly, stacks=[dataclasses.replace(lever, loss=50)])
    yield ts.Problem(lossy, ["cost"]), "cost"


@pytest.mark.parametrize(("problem", "name"), list(problems_with_every_kind()))
def test_a_criterion_has_the_abilities_that_it_claims(problem, name):
    criterion, plans = problem.criterion(name), every_plan(problem)
    rows = criterion.starts[:-1] + plans
    keys = criterion.keys(criterion.terms[rows].sum(axis=1))
    assert criterion.values(keys) == pytest.approx(criterion.score(plans), abs=1e-12)
    assert np.corrcoef(criterion.guide[rows].sum(axis=1), criterion.scaled(keys))[0, 1] > 0.3
    if criterion.monotone:
        assert criterion.low <= keys.min() <= keys.max() <= criterion.high
    if form := criterion.linear:
        setups = form.uses[rows].any(axis=1) @ form.setups.T
        largest = (form.coefficients.T[rows].sum(axis=1) + setups + form.offsets).max(axis=1)
        assert (largest == keys).all() if form.exact else (largest <= keys).all()


@settings(max_examples=200, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(-(10**12) + 1, 10**12 - 1), st.integers(-22, 10)), min_size=2)
)
def test_float_keys_keep_the_order_and_the_digits(numbers):
    values = np.array([float(f"{digits}e{power}") for digits, power in numbers])
    keys = float_keys(values)
    assert (np.sign(keys[:, None] - keys) == np.sign(values[:, None] - values)).all()
    assert key_floats(keys) == pytest.approx(values, rel=1e-15, abs=0)
    assert (float_keys(np.nextafter(values, np.inf)) == keys).all()


def test_a_long_plan_is_packed_into_several_sums():
    sizes = np.arange(200) % 7 + 1
    packing, plans = PlanPacking(sizes), np.random.default_rng(0).integers(sizes, size=(50, 200))
    sums = packing.terms[np.cumsum(sizes) - sizes + plans].sum(axis=1)
    assert sums.shape[1] > 1
    assert (packing.plans(sums) == plans).all()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("limited", [False, True])
def test_every_solver_takes_a_function_or_names_it(solver, limited):
    choices = {"minimize": "cost,time", "limits": {"wear": 0.3}} if limited else {}
    problem = ts.load("lee-b", criteria={"wear": wear}, **{"minimize": "cost,wear"} | choices)
    if reason := make_solver(solver).refusal(problem):
        assert "wear" in reason or "objective" in reason
        assert solver not in ("auto", "enumerate", "nsga2", "annealing")
        return
    result = ts.solve(problem, solver, evaluations=500)
    assert result.front.totals["wear"] == pytest.approx(wear(result.front.plans.astype(int)))
    if solver in ("auto", "enumerate", "nsga2", "annealing"):
        plans = every_plan(problem)
        plans = plans[wear(plans) < 0.3001] if limited else plans
        totals = problem.totals(plans, ["cost", "time"]) | {"wear": wear(plans)}
        points = zip(*(totals[name].tolist() for name in problem.objectives), strict=True)
        assert list(map(tuple, result.front.points.tolist())) == brute_front(points)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda plans: 1 / 0, "ZeroDivisionError"),
        (lambda plans: np.where(plans[:, 0] == 0, np.nan, 1.0), "NaN for the plan"),
        (lambda plans: np.full(len(plans), np.inf), "inf for the plan"),
        (lambda plans: plans, "shape"),
        (lambda plans: 1.0, "shape"),
        (lambda plans: ["low"] * len(plans), "no real numbers"),
        (3, "pass a function"),
    ],
)
def test_a_faulty_function_is_named(function, words):
    with pytest.raises(ts.InputError, match=words) as caught:
        ts.solve(ts.load("lee-a", criteria={"wear": function}, minimize="cost,wear"))
    assert '"wear"' in str(caught.value)


def test_a_function_cannot_take_the_name_of_a_column():
    with pytest.raises(ts.InputError, match='"cost" is taken'):
        ts.load("lee-a", criteria={"cost": wear})


def test_process_numbers_keep_their_meaning_when_processes_are_left_out():
    whole = ts.load("lee-b", criteria={"wear": wear})
    last = {whole.dimensions[0]: whole.processes[0][-1]}
    fixed = pickle.loads(pickle.dumps(ts.load("lee-b", criteria={"wear": wear}, fix=last)))
    plans = every_plan(fixed)
    same = np.array([whole.plan_numbers(fixed.plan_names(plan)) for plan in plans])
    assert fixed.totals(plans)["wear"] == pytest.approx(wear(same))


def test_a_problem_is_built_from_plain_numbers_and_lists():
    turn = ts.Process("turn", 0.1, {"cost": 0.1}, machines="lathe")
    grind = ts.Process("grind", 0.01, {"cost": 0.7})
    dimensions = [ts.Dimension(name, [turn, grind]) for name in "abc"]
    stack = ts.Stack("gap", dict.fromkeys("abc", 1))
    assembly = ts.Assembly("made up", dimensions, [stack], {"lathe": {"cost": 0.2}})
    assert turn.tolerance == Decimal("0.1")
    assert ts.solve(ts.Problem(assembly, ["cost"], {"gap": 0.3})).front.points.tolist() == [[0.5]]
    with pytest.raises(ts.InputError, match='process "ream": values cost is "tbd"'):
        ts.Process("ream", 0.1, {"cost": "tbd"})
    with pytest.raises(ts.InputError, match="list of Process"):
        ts.Dimension("a", ["turn"])
