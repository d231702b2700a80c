"""`rejects` against closed forms, and as an objective and a limit."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import tolsel_evo as ts
from tests.known_rejects import CASES
from tests.parts import draw, point


def every_plan(problem):
    return np.array(list(itertools.product(*map(range, problem.sizes))))


LEVELS = list(zip(CASES, itertools.cycle([0.1, 1e5, 100])))
LEVELS += [(name, ppm) for name in CASES if CASES[name].kind == "banded" for ppm in (10_000, 1)]


@pytest.mark.parametrize(("name", "ppm"), LEVELS)
def test_rejects_agree_with_closed_forms(name, ppm):
    case = CASES[name]
    problem = ts.Problem(case.assembly(case.limit_for(ppm)), ["rejects"])
    found = problem.totals([[0] * len(case.parts)], ["rejects"])["rejects"]
    assert found == pytest.approx([ppm], rel=0.02)


def test_a_crest_between_two_terms_of_one_size_is_found():
    stack = ts.Stack("s", formula="log(x) / x", upper=0.36775)
    assembly = ts.Assembly("crest", [ts.Dimension("x", [point(0.6)], 3.15)], [stack])
    ends = [brentq(lambda x: np.log(x) / x - 0.36775, np.e, far) for far in (2, 4)]
    found = ts.Problem(assembly, ["rejects"]).totals([[0]])["rejects"]
    assert found == pytest.approx(1e6 * np.diff(norm.cdf(ends, 3.15, 0.2)), rel=0.02)


def test_each_plan_of_a_batch_finds_its_own_band():
    tolerances = np.array([0.3, 0.6, 0.9, 1.5, 3, 6])
    processes = [ts.Process(f"p{each}", each, {"cost": 1}) for each in tolerances.tolist()]
    stack = ts.Stack("s", formula="abs(x)", lower=1e-4)
    problem = ts.Problem(
        ts.Assembly("band", [ts.Dimension("x", processes, 1)], [stack]), ["rejects"]
    )
    true = 1e6 * (norm.sf(3 * 0.9999 / tolerances) - norm.sf(3 * 1.0001 / tolerances))
    together = problem.criterion("rejects").score(every_plan(problem))
    assert together == pytest.approx(true, rel=0.01, abs=1e-6)
    alone = [problem.criterion("rejects").score(plan[None])[0] for plan in every_plan(problem)]
    assert alone == list(together)


def test_a_plan_scores_the_same_alone_and_in_any_batch():
    problem = ts.generate(30, "mechanism")
    plans = np.random.default_rng(0).integers(problem.sizes, size=(12, 30))
    together = problem.criterion("rejects").score(plans)
    assert [problem.criterion("rejects").score(plan[None])[0] for plan in plans] == list(together)


def test_a_mechanism_agrees_with_counting():
    problem, rng = ts.generate(30, "mechanism", slack=0.1), np.random.default_rng(0)
    sizes = {
        each.name: rng.normal(float(each.nominal), float(each.processes[2].tolerance) / 3, 200_000)
        for each in problem.assembly.dimensions
    }
    words = {"hypot": np.hypot, "min": np.minimum, "degrees": np.degrees, "atan2": np.arctan2}
    failed = np.zeros(200_000, dtype=bool)
    for stack in problem.assembly.stacks:
        size = eval(stack.formula, words, sizes)
        failed |= size > float(stack.upper or np.inf)
        failed |= size < float(-np.inf if stack.lower is None else stack.lower)
    assert failed.sum() > 4_000
    found = problem.totals([[2] * 30], ["rejects"])["rejects"]
    assert found == pytest.approx([failed.mean() * 1e6], rel=0.04)


COUNTED = {
    "a size either way": ("abs(a - b) + 2", None, 2.9),
    "a tangent": ("tan(a / 8) * b", 2.1, None),
    "a negative power": ("a ^ -2 * b", 0.19, 0.32),
    "a middle that fails": ("a * b", None, 15),
    "a limit that no root meets": ("sqrt(a * b)", None, -1),
    "a pole within": ("atan2(2, tan(a * b))", 0.2, None),
    "a constant side": ("hypot(b, 3) + a", 8.5, None),
    "a constant run": ("atan2(a, 2) * b", None, 5),
    "a root of what may be negative": ("sqrt(a - b + 0.5) * b", None, 4.5),
}


@pytest.mark.parametrize("name", COUNTED)
@pytest.mark.parametrize(("shape", "quantity"), [("normal", 1), ("uniform", 2)])
def test_odd_formulas_and_repeated_parts_agree_with_counting(name, shape, quantity):
    (formula, lower, upper), rng = COUNTED[name], np.random.default_rng(0)
    parts = [
        ts.Dimension(
            "a", [point(0.9 / quantity, distribution=shape)], 4 / quantity, quantity=quantity
        ),
        ts.Dimension("b", [point(0.9)], 4),
    ]
    stack = ts.Stack("s", formula=formula, lower=lower, upper=upper)
    a = 4 + 0.9 * sum(draw(rng, shape, 400_000) for _ in range(quantity)) / quantity
    sizes = {"a": a, "b": rng.normal(4, 0.3, 400_000), "tan": np.tan, "sqrt": np.sqrt}
    sizes |= {"hypot": np.hypot, "atan2": np.arctan2}
    with np.errstate(invalid="ignore"):
        size = eval(formula.replace("^", "**"), sizes)
    passed = (size >= (lower or -np.inf)) & (size <= (upper or np.inf))
    problem = ts.Problem(ts.Assembly("odd", parts, [stack]), ["rejects"])
    assert problem.totals([[0, 0]])["rejects"] == pytest.approx(
        [1e6 * (1 - passed.mean())], rel=0.03
    )


@pytest.mark.parametrize("solver", ["annealing", "nsga2"])
def test_a_search_on_a_mechanism_finds_its_front_in_a_tenth_of_its_plans(solver):
    problem = ts.generate(6, "mechanism", seed=1)
    found, true = ts.solve(problem, solver, evaluations=problem.plan_count // 10), ts.solve(problem)
    assert true.exact
    assert ts.hypervolume_ratio(found, true) > 0.99


def chain(lower, upper):
    assembly = ts.generate(5, seed=2).assembly
    return replace(assembly, stacks=[replace(assembly.stacks[0], lower=lower, upper=upper)])


def true_ppm(problem, plans, lower, upper):
    tolerances = [[float(p.tolerance) for p in d.processes] for d in problem.assembly.dimensions]
    sigmas = (
        np.sqrt([sum(t[p] ** 2 for t, p in zip(tolerances, x, strict=True)) for x in plans]) / 3
    )
    return 1e6 * (norm.cdf(lower / sigmas) + norm.sf(upper / sigmas))


@pytest.mark.parametrize("name", ["rejects", "rejects:assembly"])
def test_exact_proves_a_limit_on_the_rejects_of_one_chain(name):
    problem = ts.Problem(chain(-0.12, 0.2), ["cost"], {name: 100})
    plans = every_plan(problem)
    costs = problem.totals(plans, ["cost"])["cost"]
    least = costs[true_ppm(problem, plans, -0.12, 0.2) <= 100].min()
    result = ts.solve(problem, "exact")
    assert result.exact
    assert result.front[0]["cost"] == least > costs.min()


def test_exact_proves_the_front_of_cost_and_rejects():
    problem = ts.Problem(chain(-0.12, 0.2), ["cost", "rejects"])
    front = ts.solve(problem, "exact").front
    assert front.points.tolist() == ts.solve(problem, "enumerate").front.points.tolist()
    assert front.totals["rejects"] == pytest.approx(true_ppm(problem, front.plans, -0.12, 0.2))
    assert problem.criterion("rejects").log_scale


def test_rejects_need_a_specification_limit():
    with pytest.raises(ts.InputError, match="no stack has a lower or an upper"):
        ts.solve(ts.load("lee-a", limits={"rejects": 100}))
    with pytest.raises(ts.InputError, match='did you mean "assembly"'):
        ts.solve(ts.Problem(chain(-1, 1), ["cost"], {"rejects:asembly": 1}))


@pytest.mark.parametrize("dimensions", [1, 2, 13, 50])
def test_the_tightest_plan_of_a_mechanism_meets_its_limit(dimensions):
    problem = ts.generate(dimensions, "mechanism", seed=dimensions, slack=0)
    assert 1 < problem.totals([[0] * dimensions], ["rejects"])["rejects"][0] <= 100


def test_specification_limits_can_be_given_without_a_problem_file(tolsel, tmp_path):
    (table := tmp_path / "t.csv").write_text(
        "dimension,process,nominal,tolerance (mm),cost\npin,turn,10,0.3,1\npin,grind,10,0.1,2\n"
    )
    asked = "--minimize", "cost,rejects", "--lower", 9.7, "--upper", "10300 µm", "--format", "json"
    front = json.loads(tolsel("solve", table, *asked).out)["front"]
    assert front[0]["rejects"] == pytest.approx(2699.8, rel=1e-3)
    problem = ts.load(table, minimize="cost", limits={"rejects": 100}, upper=10.3)
    assert ts.solve(problem).front.points.tolist() == [[2]]
    # The limits given to analyze replace the problem's in every figure.
    found = ts.analyze(problem, ["turn"], upper=10.4)
    assert found.totals["rejects"] == found.rejects == pytest.approx(31.67, rel=1e-3)
    assert found.within == {"rejects": True}


def test_limits_that_the_nominal_size_misses_are_pointed_out():
    rows = [{"dimension": "pin", "process": "turn", "nominal": 10, "tolerance": 0.3, "cost": 1}]
    with pytest.warns(ts.TolselWarning, match="nominal size .*, 10, is outside"):
        ts.load(rows, minimize="cost,rejects", lower=-0.3, upper=0.3)
