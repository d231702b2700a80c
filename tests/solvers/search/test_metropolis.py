"""The compiled chains, each property on its own: seeding and restarts would hide their faults."""

import math

import numpy as np
import pytest

from tests.linear_cases import drawn_problem, every_plan
from tests.parts import assembly_of, point
from tolsel_evo.model.front import nondominated
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.search import metropolis
from tolsel_evo.solvers.search.arrays import Subproblems
from tolsel_evo.solvers.search.chains import ChainRunner, discoveries
from tolsel_evo.solvers.search.front_survey import front_index
from tolsel_evo.solvers.search.guidance import Guidance
from tolsel_evo.solvers.search.sparse_model import SparseModel

ALWAYS_FROM_THE_BEST = metropolis.Moves(patience=1)
EJECTING = metropolis.Moves(3, 3, 30.0, 1.0, 1.0, pairs=0.3, repair=0.95, locality=0.5)


def run(model, plans, steps, temperatures, moves, weights=None, front=(), remembered=0, penalty=10):
    """Chains that minimise the rows by these weights (the first alone), under the limits."""
    table, count, rows = model.table, len(plans), len(model.offsets)
    weights = np.eye(rows)[0] if weights is None else weights
    subproblems = Subproblems(
        *(np.tile(each, (count, 1)) for each in (model.offsets, weights, table.limits)),
        np.tile(penalty * table.unit_prices, (count, 1)),
    )
    points = np.reshape(front, (-1, table.objective_of[-1] + 1))
    return ChainRunner(table, moves, remembered, 1).run(
        subproblems,
        model.choices(np.array(plans)),
        Guidance.of(table, np.zeros((1, len(table.dimension_of)))),
        np.zeros(count, dtype=np.int64),
        np.full(count, steps),
        temperatures,
        front_index(points),
        np.random.default_rng(0),
        lambda: True,
    )


def two_processes(rise):
    table = [[point(1, cost=1, name="cheap"), point(1, cost=1 + rise, name="dear")]]
    return SparseModel(Problem(assembly_of(table), ["cost"]), reduced=False)


@pytest.mark.parametrize("temperature", [0, 2, 7, 40])
def test_a_rise_is_accepted_at_the_metropolis_rate(temperature):
    chains = run(two_processes(7), [[0]] * 4, 5001, (temperature,) * 2, ALWAYS_FROM_THE_BEST)
    proposed, log_rises, accepted, fall = chains.tallies.sum(axis=0)
    assert proposed == 20_000
    assert math.exp(log_rises / proposed) == pytest.approx(7)
    rate = math.exp(-7 / temperature) if temperature else 0
    assert accepted / proposed == pytest.approx(rate, abs=0.01 * bool(temperature))
    assert (fall, chains.choices.tolist()) == (0, [[0]] * 4)


@pytest.mark.parametrize("steps", [2, 5, 40])
def test_cooling_is_geometric_and_ends_where_asked(steps):
    chains = run(two_processes(7), [[0]] * 8000, steps, (70, 5), ALWAYS_FROM_THE_BEST)
    proposed, _, accepted, _ = chains.tallies.sum(axis=0)
    # The first step scores the first plan.
    rates = np.exp(-7 / np.geomspace(70, 5, steps)[1:])
    assert accepted / proposed == pytest.approx(rates.mean(), abs=0.015)


def test_a_fall_is_taken_at_zero_temperature():
    chains = run(two_processes(7), [[1]], 2, (0, 0), metropolis.Moves())
    assert (chains.choices.tolist(), chains.tallies[0, 3]) == ([[0]], 7)


def test_only_a_warm_chain_gets_over_a_set_up():
    """Either machine is a local optimum: moving one dimension pays for both set-ups."""
    both = [point(1, 3, "old", machines=["old"]), point(1, 1, "new", machines=["new"])]
    machines = {"old": {"cost": 10}, "new": {"cost": 10}}
    model = SparseModel(Problem(assembly_of([both] * 2, machines=machines), ["cost"]))
    cold, warm = (run(model, [[0, 0]], 200, (t, t), metropolis.Moves()) for t in (0, 8))
    assert model.plans(cold.choices).tolist() == [[0, 0]]
    assert model.plans(warm.choices).tolist() == [[1, 1]]


@pytest.mark.parametrize("moves", [metropolis.Moves(), EJECTING], ids=["blind", "ejecting"])
@pytest.mark.parametrize("seed", range(12))
def test_running_totals_are_those_of_the_plans(seed, moves):
    problem = drawn_problem(seed)
    model, scorer = SparseModel(problem, reduced=False), problem.scorer
    starts = np.random.default_rng(seed).integers(problem.sizes, size=(20, 6))
    chains = run(model, starts, 100, (1e30, 1e30), moves, np.zeros(len(model.offsets)))
    met = np.arange(chains.found.shape[1]) < chains.counts[:, None]
    scores = scorer.scores(scorer.sums(model.plans(chains.found[met])))
    assert met.any()
    assert scores.feasible.all()
    objectives = slice(scorer.objectives)
    assert chains.points[met][:, objectives] == pytest.approx(scores.keys[:, objectives], rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_a_long_walk_hands_back_just_what_the_front_lacks(seed):
    problem = drawn_problem(seed)
    model, scorer = SparseModel(problem, reduced=False), problem.scorer
    scores = scorer.scores(scorer.sums(every_plan(problem)))
    keys = scores.keys[scores.feasible, : scorer.objectives]
    true = keys[nondominated(keys)]
    free, starts = np.zeros(len(model.offsets)), [[0] * 6] * 1000
    chains = run(model, starts, 120, (1e30, 1e30), metropolis.Moves(patience=999), free, true[1::2])
    found, _ = discoveries(chains, scorer.objectives)
    points = scorer.keys(scorer.sums(model.plans(found)))[:, : scorer.objectives]
    assert set(map(tuple, true[::2].tolist())) <= set(map(tuple, points.tolist()))
    assert not (true[1::2, None] <= points).all(axis=2).any()


def test_a_chain_ends_on_the_best_feasible_plan_that_it_met():
    table = [[point(4 - at, cost=at * (d + 1), name=f"p{at}") for at in range(4)] for d in range(3)]
    problem = Problem(assembly_of(table), ["cost"], {"tolerance": 8})
    model = SparseModel(problem)
    chains = run(model, [[0, 0, 0], [3, 3, 3]], 400, (3, 0.3), EJECTING)
    assert model.plans(chains.choices).tolist() == [[3, 1, 0]] * 2


def test_a_feasible_plan_is_not_given_up_for_one_of_lower_energy_past_a_limit():
    table = [[point(1, cost=9, name="tight"), point(2, cost=0, name="loose")]]
    model = SparseModel(Problem(assembly_of(table), ["cost"], {"tolerance": 1}))
    assert run(model, [[0]], 5, (0, 0), metropolis.Moves(), penalty=0.01).choices.tolist() == [[0]]


def test_a_chain_with_a_memory_seldom_visits_a_plan_twice():
    """Every plan here is on the front, so each step hands one back."""
    table = [[point(1 + 2**d, 0, "loose"), point(1, 2**d, "tight")] for d in range(16)]
    model = SparseModel(Problem(assembly_of(table), ["cost", "tolerance"]))
    distinct = [
        len(np.unique(chains.found[0, : chains.counts[0]], axis=0))
        for remembered in (0, 1000)
        for chains in [run(model, [[0] * 16], 100, (0, 0), EJECTING, remembered=remembered)]
    ]
    assert distinct[0] < 90 < 98 < distinct[1]
