"""Formula stacks in `analyze`, `solve` and `allocate`, against published and closed-form values."""

import itertools
import json
import math
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

import tolsel_evo as ts
from tests.known_rejects import CASES, CLUTCH, CLUTCH_SIGMAS, CLUTCH_SIZES, Case, above, normal
from tests.parts import EXAMPLES, point
from tolsel_evo.model.stacks import STACK_MODELS

NOMINAL = 0.1314427


def analysed(parts, formula, lower=None, upper=None, **fields):
    assembly = Case("", parts, above(), None, ()).assembly(0)
    stack = ts.Stack("s", formula=formula, lower=lower, upper=upper, **fields)
    return ts.analyze(ts.Problem(replace(assembly, stacks=[stack]))).stacks[0]


def clutch_file(tmp_path, lower, upper, more=""):
    text = (EXAMPLES / "clutch-angle.toml").read_text(encoding="utf-8")
    text = text.replace('"clutch-angle.csv"', json.dumps(str(EXAMPLES / "clutch-angle.csv")))
    path = tmp_path / "clutch.toml"
    path.write_text(text.replace("0.087", str(lower)).replace("0.157", str(upper)) + more)
    return path


@pytest.mark.parametrize(
    ("limits", "below", "over"),
    [((NOMINAL - 0.035, NOMINAL + 0.035), 2541.2, 118.9), ((0.087, 0.157), 325.9, 4701.4)],
)
def test_the_tails_and_the_range_of_the_clutch(limits, below, over):
    stack = analysed(CASES["clutch"].parts, CLUTCH, *limits)
    assert stack.nominal == pytest.approx(NOMINAL, abs=1e-7)
    assert stack.conformance.ppm_below == pytest.approx(below, abs=0.1)
    assert stack.conformance.ppm_above == pytest.approx(over, abs=0.1)
    assert stack.range == pytest.approx((0.019256, 0.184615), abs=1e-6)
    assert stack.tolerance["worst-case"] == pytest.approx((0.184615 - 0.019256) / 2, abs=1e-6)


def test_sensitivities_and_shares_are_those_of_finite_differences():
    def angle(hub, r1, r2, cage):
        return math.acos((hub + (r1 + r2) / 2) / (cage - (r1 + r2) / 2))

    steps = 1e-5 * np.eye(4)
    slopes = np.array([angle(*CLUTCH_SIZES + h) - angle(*CLUTCH_SIZES - h) for h in steps]) / 2e-5
    variances = (slopes * CLUTCH_SIGMAS) ** 2
    stack = analysed(CASES["clutch"].parts, CLUTCH)
    assert list(stack.sensitivities.values()) == pytest.approx(slopes, rel=1e-6)
    assert list(stack.variance_shares.values()) == pytest.approx(variances / variances.sum(), 1e-3)
    assert stack.tolerance["rss"] == pytest.approx(3 * variances.sum() ** 0.5, rel=1e-6)


@pytest.mark.parametrize(
    ("limits", "more", "cost", "processes"),
    [
        ((NOMINAL - 0.035, NOMINAL + 0.035), "", 24.5023, "3213"),
        ((0.087, 0.157), "", 25.6762, "2213"),
        ((0.087, 0.157), "loss = 20\ntarget = 0.122\n", 28.6947, None),
    ],
)
def test_the_least_costs_of_the_clutch(tolsel, tmp_path, limits, more, cost, processes):
    plan, problem = tmp_path / "plan.json", clutch_file(tmp_path, *limits, more)
    assert tolsel("allocate", problem, "--out", plan).status == 0
    found = json.loads(tolsel("analyze", problem, "--plan", plan, "--format", "json").out)
    assert found["totals"]["cost"] == pytest.approx(cost, rel=1e-4)
    assert found["rejects"] <= 2700
    assert processes in (None, "".join(name[0] for name in found["plan"]))


def test_a_kink_has_no_sensitivities_and_says_so():
    with pytest.warns(ts.TolselWarning, match="sensitivities"):
        stack = analysed(normal("x y"), "hypot(x, y)", upper=4)
    assert stack.sensitivities is None
    assert stack.mean == pytest.approx(math.sqrt(math.pi / 2), rel=2e-3)
    assert stack.tolerance["rss"] == pytest.approx(3 * math.sqrt(2 - math.pi / 2), rel=0.01)
    assert stack.conformance.ppm == pytest.approx(1e6 * math.exp(-8), rel=0.01)


@pytest.mark.filterwarnings("ignore:.*sharp bend")
def test_the_moments_and_the_loss_of_the_log_of_a_uniform_part():
    stack = analysed(CASES["log of a uniform"].parts, "LOG(x)", -3, 1, loss=8, target=0)
    assert (stack.mean, stack.sigma) == pytest.approx((-0.665, 0.606), abs=1e-3)
    assert stack.loss == pytest.approx(8 * (0.665**2 + 0.606**2) / 2**2, rel=3e-3)


@pytest.mark.filterwarnings("ignore:.*sharp bend")
def test_an_assembly_with_no_value_is_a_reject():
    with pytest.warns(ts.TolselWarning, match="may have no value"):
        stack = analysed(normal("x", means=2), "sqrt(x)", upper=9)
    assert stack.conformance.ppm == pytest.approx(22750.1, rel=1e-4)


@pytest.mark.parametrize("model", STACK_MODELS)
def test_a_straight_formula_is_its_chain_under_every_model(model):
    problem = ts.load("lee-a", minimize=["cost", "tolerance"], stack=model)
    names = [f"`{name}`" for name in problem.dimensions]
    factors = dict(zip(problem.dimensions, map(Decimal, ("1", "-2", "0.5", "0.5")), strict=True))
    stacks = (
        ts.Stack("s", factors, model),
        ts.Stack("s", model=model, formula="{} - 2 * {} + ({} + {}) / 2".format(*names)),
    )
    chain, formula = (
        ts.solve(replace(problem, assembly=replace(problem.assembly, stacks=[each]))).front.points
        for each in stacks
    )
    assert formula == pytest.approx(chain)


@pytest.mark.filterwarnings("ignore::tolsel_evo.TolselWarning")
@pytest.mark.parametrize("model", STACK_MODELS)
def test_solve_and_analyze_agree_on_a_linkage_under_every_model(model):
    problem = ts.load(EXAMPLES / "slider-crank.toml", minimize=["time", "tolerance"], stack=model)
    plan = ts.solve(problem).front[0]
    assert ts.analyze(problem, plan["plan"]).stacks[0].tolerance[model] == plan["tolerance"]


def test_the_front_of_the_hole_pattern_holds_when_its_assemblies_are_counted():
    problem = ts.load(EXAMPLES / "hole-pattern.toml")
    result = ts.solve(problem)
    cheapest, rng = result.front.plans[0], np.random.default_rng(0)
    a, b, *lines = (
        rng.normal(0, float(each.processes[at].tolerance) / 3, 10**6)
        for each, at in zip(problem.assembly.dimensions, cheapest, strict=True)
    )
    holes = [2 * np.hypot(x - a, y - b) for x, y in itertools.product(lines[:2], lines[2:])]
    assert result.exact
    assert result.front[0]["rejects"] == pytest.approx((np.max(holes, 0) > 0.3).sum(), rel=0.04)


def test_a_formula_takes_a_size_with_the_minus_of_its_nominal(tmp_path):
    (tmp_path / "t.csv").write_text("dimension,nominal,tolerance\nbore,10,0.3\nthe pin,-4,0.3\n")
    (tmp_path / "p.toml").write_text('table = "t.csv"\n[[stack]]\nformula = "bore + `the pin`^3"\n')
    with pytest.warns(ts.TolselWarning) as told:
        (stack,) = ts.analyze(tmp_path / "p.toml").stacks
    assert any("keeps the minus" in str(each.message) for each in told)
    assert (stack.nominal, stack.range) == (-54, pytest.approx((9.7 - 4.3**3, 10.3 - 3.7**3)))


def test_sensitivities_follow_a_process_that_moves_the_middle():
    parts = [
        ts.Dimension("a", [point(0.03, 1, "centred"), point(0.03, 2, "over", offset=1)], 2),
        ts.Dimension("b", [point(0.04)], 5),
    ]
    assembly = ts.Assembly("moved", parts, [ts.Stack("area", formula="a * b", model="rss")])
    found = ts.Problem(assembly).totals([[0, 0], [1, 0]])["tolerance"]
    assert found == pytest.approx([math.hypot(5 * 0.03, a * 0.04) for a in (2, 3)])


def test_a_saved_front_of_a_formula_opens_with_its_totals(tmp_path):
    result = ts.solve(ts.load(EXAMPLES / "hole-pattern.toml"))
    ts.save_result(result, tmp_path / "front.json")
    assert list(ts.read_result(tmp_path / "front.json").front) == list(result.front)
