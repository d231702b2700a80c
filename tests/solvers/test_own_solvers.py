"""Solvers that users bring: ported code, and pymoo's algorithms."""

import random

import numpy as np
import pytest
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.dnsga2 import DNSGA2
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2, RankAndCrowding
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.algorithms.moo.unsga3 import UNSGA3
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mixed import MixedVariableGA
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.rm import ChoiceRandomMutation
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.util.ref_dirs import get_reference_directions

import tolsel_evo as ts
from tests.oracle import points_of, table_problem
from tolsel_evo.solvers.annealing.solver import Annealing
from tolsel_evo.solvers.nsga2.adapter import ProcessSelection
from tolsel_evo.solvers.registry import make_solver


class Spea2(ts.PymooSolver):
    def algorithm(self, problem):
        return SPEA2(pop_size=20)


class Moead(ts.PymooSolver):
    def algorithm(self, problem):
        return MOEAD(get_reference_directions("das-dennis", 2, n_partitions=12), n_neighbors=5)


class Ported(ts.Solver):
    def solve(self, problem, budget, rng):
        while budget.left:
            budget.score([np.random.randint(problem.sizes)])  # noqa: NPY002
            budget.score([np.random.default_rng().integers(problem.sizes)])
            budget.score([[random.randrange(size) for size in problem.sizes]])
        return budget.result()


DIRECTIONS = get_reference_directions("das-dennis", 2, n_partitions=11)
ALGORITHMS = {
    "NSGA-III": lambda: NSGA3(DIRECTIONS),
    "U-NSGA-III": lambda: UNSGA3(DIRECTIONS),
    "CMOPSO": lambda: CMOPSO(pop_size=12),
    "RVEA": lambda: RVEA(DIRECTIONS),
    "D-NSGA-II": lambda: DNSGA2(pop_size=12),
    "choice mutation": lambda: NSGA2(
        12,
        IntegerRandomSampling(),
        crossover=UX(),
        mutation=ChoiceRandomMutation(),
        eliminate_duplicates=False,
    ),
    "mixed variables": lambda: MixedVariableGA(12, survival=RankAndCrowding()),
}


def running(make):
    return type("Mine", (ts.PymooSolver,), {"algorithm": lambda self, problem: make()})()


@pytest.mark.parametrize("name", ALGORITHMS)
def test_an_algorithm_spends_its_budget_and_repeats_from_its_seed(name):
    problem = ts.load("lee-h", minimize="cost,time", limits={"tolerance": 0.04})

    def run(seed):
        result = ts.solve(problem, running(ALGORITHMS[name]), seed=seed, evaluations=100)
        assert result.evaluations == 100
        return result.front.plans.tolist()

    default_rng = np.random.default_rng
    assert run(1) == run(1) != run(2)
    assert np.random.default_rng is default_rng


def test_rvea_plans_its_generations_by_the_clock_too():
    result = ts.solve(ts.load("lee-h", model=2), running(ALGORITHMS["RVEA"]), seconds=0.1)
    assert result.seconds >= 0.1


def test_an_algorithm_that_fails_inside_pymoo_is_refused_with_the_reason():
    with pytest.raises(ts.InputError, match=r"can't take lee-h: pymoo\..*3 objective"):
        ts.solve(ts.load("lee-h"), running(lambda: GA(12)), evaluations=50)
    with pytest.raises(ZeroDivisionError):
        ts.solve(ts.load("lee-h"), running(lambda: 1 / 0))


def test_a_limit_too_large_to_matter_is_no_constraint():
    problem = ts.load("lee-a", minimize="cost,time", limits={"tolerance": 1e25})
    assert len(ts.solve(problem, "nsga2-stock", evaluations=50).front)


def test_an_algorithm_carries_nothing_over_from_an_earlier_run():
    # SPEA2's default survival is one object, which remembers the scale of what it has seen.
    def run(name, model):
        return points_of(ts.solve(ts.load(name, model=model), Spea2(), evaluations=200))

    first = run("lee-h", 2)
    run("lee-a", "all")
    assert run("lee-h", 2) == first


def test_an_algorithm_without_constraints_takes_a_problem_with_a_limit():
    problem = ts.load("lee-b", model=1)
    found = ts.solve(problem, Moead(), evaluations=300).front
    assert ts.hypervolume_ratio(found, ts.solve(problem, "exact").front) > 0.8


def test_a_penalised_plan_is_behind_every_feasible_one():
    problem = ts.load("lee-b", model=1)
    plans = np.array(list(np.ndindex(*problem.sizes)))
    values = ProcessSelection(problem, penalised=True).evaluate(plans)
    feasible = problem.totals(plans)["tolerance"] <= float(problem.limits["tolerance"])
    assert (values[~feasible].min(axis=0) > values[feasible].max(axis=0)).all()
    assert (values[feasible, 0] == problem.totals(plans[feasible])["cost"]).all()
    by_violation = np.argsort(problem.totals(plans[~feasible])["tolerance"])
    assert (np.diff(values[~feasible][by_violation], axis=0) >= 0).all()


def test_pymoo_sees_the_objectives_and_limits_of_genes_rounded_into_range():
    problem = ts.load("lee-b", model=1)
    genes, plans = np.array([[-3, 0.4] * 3, [9, 0.6] * 3]), [[0] * 6, problem.sizes - 1]
    plans[1][1::2] = 1
    objectives, excess = ts.as_pymoo(problem).evaluate(genes)
    totals = problem.totals(plans)
    assert objectives.T.tolist() == [totals["cost"].tolist(), totals["time"].tolist()]
    assert (excess[:, 0] > 0).tolist() == (totals["tolerance"] > 0.023).tolist() == [False, True]


def test_an_algorithm_is_told_how_many_generations_the_budget_allows():
    class Noting(NSGA2):
        def _advance(self, infills):
            horizons.append(self.termination.n_max_gen)
            assert self.problem.n_ieq_constr == 1  # and not a penalty
            super()._advance(infills)

    horizons = []
    ts.solve(ts.load("lee-h", model=1), running(lambda: Noting(10)), evaluations=55)
    assert horizons == [6, 6, 6, 6]


def test_global_generators_follow_the_seed_and_are_put_back():
    def run(seed):
        return points_of(ts.solve(ts.load("lee-h"), Ported(), seed=seed, evaluations=20))

    first = run(1)
    random.random()
    np.random.random()  # noqa: NPY002
    before = random.getstate()
    assert first == run(1) != run(2)
    assert random.getstate() == before


@pytest.mark.parametrize(
    ("body", "cure"),
    [
        ("class Options:\n        rate: float = 0.1", "put @dataclass"),
        ("def __init__(self):\n        pass", r"super\(\).__init__"),
        ("pass", "scored no plan"),
    ],
    ids=["plain_options", "own_init", "idle"],
)
def test_slips_are_named(tmp_path, monkeypatch, request, body, cure):
    module = f"slip_{request.node.callspec.id}"
    (tmp_path / f"{module}.py").write_text(
        f"import tolsel_evo as ts\nclass Mine(ts.Solver):\n    {body}\n"
        "    def solve(self, problem, budget, rng):\n        return budget.result()\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ts.InputError, match=cure):
        ts.solve(ts.load("lee-a"), make_solver(f"{module}:Mine"))


def test_the_hooks_of_a_subclass_are_given_the_problem():
    problem, given = ts.load("lee-b", model=1), []

    class Evolving(ts.PymooSolver):
        def algorithm(self, problem):
            given.append(problem)
            return SPEA2(pop_size=10)

    class Cooling(Annealing):
        def register(self, toolbox, problem):
            given.append(problem)

    for solver in (Evolving(), Cooling()):
        ts.solve(problem, solver, evaluations=20)
    assert given == [problem, problem]


def test_a_penalty_grows_with_the_violation_in_an_objective_that_never_varies():
    table = [[(1, 5, 3), (2, 5, 2), (3, 5, 1)]]
    problem = table_problem(table, ["cost", "time"], {"tolerance": 1})
    values = ProcessSelection(problem, penalised=True).evaluate(np.array([[0], [1], [2]]))
    assert (np.diff(values, axis=0) < 0).all()
