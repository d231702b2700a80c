"""Each operator of our NSGA-II against its own contract."""

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.optimize import minimize

from tolsel_evo.problems.generator import generate
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.nsga2.adapter import as_pymoo
from tolsel_evo.solvers.nsga2.individuals import population_of
from tolsel_evo.solvers.nsga2.mating import (
    MemeticMating,
    binary_tournament,
    bit_flip,
    near_mates,
    uniform_crossover,
)
from tolsel_evo.solvers.nsga2.solver import Nsga2
from tolsel_evo.solvers.nsga2.stock import StockNsga2
from tolsel_evo.solvers.run import solve
from tolsel_evo.solvers.search.local_search import LocalSearch
from tolsel_evo.solvers.search.options import SearchOptions


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def bred(rng, crossover, standings, dimensions=30):
    """Two plans that share no gene, and 2,000 of their children before the hill climb."""
    problem = generate(dimensions, "coupled", slack=1)
    search = LocalSearch(
        Budget(problem, evaluations=9000), SearchOptions(gaps=False), rng, 6, False
    )
    parents = search.seeds().take([0, -1])
    parents.plans[:] = [[0], [1]]
    population, children = population_of(search.scalarization, parents), []
    for member, (violation, rank, crowding) in zip(population, standings, strict=True):
        member.CV, member.rank, member.crowding = [violation], rank, crowding
    improve = search.improve
    search.improve = lambda solutions: children.append(solutions) or improve(parents)
    MemeticMating(search, crossover).do(None, population, 2000)
    return search, children[0]


def test_a_tournament_picks_the_better_of_two(rng):
    standing = np.array([2, 0, 3, 1])
    shares = np.bincount(binary_tournament(standing, 40_000, rng)) / 40_000
    assert shares == pytest.approx((7 - 2 * standing) / 16, abs=0.01)


@pytest.mark.parametrize(
    "standings",
    [[(0, 5, 0), (0.1, 0, 9)], [(0, 0, 0), (0, 1, 9)], [(0, 1, 2), (0, 1, 1)]],
    ids=["violation", "rank", "crowding"],
)
@pytest.mark.parametrize("order", [1, -1])
def test_parents_are_compared_by_violation_then_rank_then_crowding(rng, standings, order):
    _, children = bred(rng, 0, standings[::order])
    assert set(children.plans.sum(axis=1)) == {0, 30}
    assert (children.plans == 0).mean() == pytest.approx(0.5 + order / 4, abs=0.03)


def test_the_share_asked_for_has_two_parents_and_is_scored_anew(rng):
    _, children = bred(rng, 0.3, [(0, 0, 0)] * 2)
    mixed = np.ptp(children.plans, axis=1) > 0
    assert len(children) == 2000
    assert mixed.mean() == pytest.approx(0.3, abs=0.005)
    assert np.isnan(children.keys[mixed]).all()
    assert np.isnan(children.keys[:, 0]).sum() == 600


def test_some_mutants_ask_for_another_machine(rng):
    search, children = bred(rng, 0, [(0, 0, 0)] * 2)
    used = search.model.machines_used(search.model.choices(children.plans))
    assert (children.machines != used).sum(axis=1).mean() == pytest.approx(0.3, abs=0.03)


def test_crossover_takes_each_gene_from_either_parent_alike(rng):
    first = np.tile(np.arange(10), (4000, 1))
    from_second = (uniform_crossover(first, first + 100, rng) - first) / 100
    assert set(from_second.ravel()) == {0, 1}
    assert from_second.mean(axis=0) == pytest.approx(0.5, abs=0.03)
    assert from_second.sum(axis=1).var() == pytest.approx(10 / 4, rel=0.1)


def test_a_mate_is_near_in_scaled_objectives_and_is_another_plan(rng):
    members = np.array([[0.0, 0], [100, 1000], [10, 10_000], [20, 2000]])
    mates = np.bincount(near_mates(np.zeros((1000, 2)), members, rng), minlength=4)
    assert mates[0] == 0
    assert mates[3] == pytest.approx(1000 * (1 - 0.75**8), abs=30)


def test_a_mutation_flips_one_bit_with_its_chance(rng):
    bits = rng.random((10_000, 5)) < 0.5
    flipped = bit_flip(bits, 0.4, rng) != bits
    assert flipped.sum(axis=1).max() == 1
    assert flipped.mean(axis=0) == pytest.approx(0.08, abs=0.01)
    assert bit_flip(bits[:, :0], 1, rng).shape == (10_000, 0)


def test_pymoo_is_told_each_plans_objectives_and_violation(rng):
    problem = generate(12, slack=0.1)
    search = LocalSearch(Budget(problem, evaluations=200), SearchOptions(False), rng, 6, False)
    seeds = search.seeds()
    widths = [[p.tolerance for p in each.processes] for each in problem.assembly.dimensions]
    seeds.plans[:2] = [[pick(each) for each in widths] for pick in (np.argmin, np.argmax)]
    scores = problem.scorer.scores(problem.scorer.sums(seeds.plans))
    seeds.keys[:] = scores.keys
    population = population_of(search.scalarization, seeds)
    assert population.get("F").tolist() == scores.keys[:, :2].tolist()
    assert population.get("CV")[:, 0] == pytest.approx(scores.violation)
    assert population.get("FEAS")[:, 0].tolist() == scores.feasible.tolist()
    assert set(scores.feasible) == {False, True}


def test_a_generation_has_as_many_children_as_asked_and_some_come_from_the_archive(monkeypatch):
    budget = Budget(generate(30, "plant"), evaluations=10_000)
    search = LocalSearch(budget, SearchOptions(), np.random.default_rng(0), 6, uphill=False)
    seeds, asked, at_gaps = search.seeds(), [], search.parents.at_gaps
    monkeypatch.setattr(search.parents, "at_gaps", lambda n: asked.append(n) or at_gaps(n))
    children = MemeticMating(search, 0.5)._breed(seeds.plans, seeds.keys, np.arange(len(seeds)), 40)
    assert (len(children), asked, children.machines.dtype) == (40, [12], bool)
    assert np.isnan(children.keys[:, 0]).tolist() == [True] * 20 + [False] * 20


def test_crossover_mixes_the_machines_too(rng):
    search, children = bred(rng, 1, [(0, 0, 0)] * 2, dimensions=3)
    first, second = search.model.machines_used(search.model.choices(np.repeat([[0], [1]], 3, 1)))
    assert (children.machines[:, first == second] == first[first == second]).all()
    assert len(np.unique(children.machines, axis=0)) == 2 ** (first != second).sum() > 2
    assert np.isinf(children.references).all()  # gaps are off


@pytest.mark.parametrize("kind", [Nsga2, StockNsga2])
def test_a_generation_is_as_large_as_asked(kind, monkeypatch):
    sizes, advance = [], NSGA2._advance
    monkeypatch.setattr(
        NSGA2,
        "_advance",
        lambda self, infills: sizes.append(len(infills)) or advance(self, infills),
    )
    solve(generate(30), kind(population=14), evaluations=400 if kind is Nsga2 else 50)
    assert sizes[:2] == [14, 14]


def test_the_stock_recipe_is_pymoos_own():
    """As its page on integer variables has it: whole, distinct plans from rounded SBX and PM."""
    problem = generate(4)
    algorithm = StockNsga2(population=30).algorithm(problem)
    for operator in (algorithm.mating.crossover, algorithm.mating.mutation):
        assert (operator.prob.value, operator.eta.value, operator.vtype) == (1, 3, float)
        assert isinstance(operator.repair, RoundingRepair)
    plans = minimize(as_pymoo(problem), algorithm, ("n_gen", 4), seed=0).pop.get("X")
    assert (plans.dtype, len(np.unique(plans, axis=0))) == (int, 30)
