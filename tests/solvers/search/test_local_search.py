"""How a run sizes, seeds and prepares its chains. Whole fronts would hide a fault in any."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from tests.linear_cases import listed_front
from tests.parts import assembly_of, point
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate, job_shop, plant
from tolsel_evo.solvers.budget import Budget, BudgetSpent
from tolsel_evo.solvers.search import chains, local_search
from tolsel_evo.solvers.search.chains import ChainRunner, moves_for
from tolsel_evo.solvers.search.local_search import LocalSearch
from tolsel_evo.solvers.search.options import SearchOptions
from tolsel_evo.solvers.search.sparse_model import SparseModel

SHOP, PLANT = generate(40), plant(20, 8, 4)


def search_of(problem, evaluations=5000, seconds=None, **options):
    budget = Budget(problem, evaluations=evaluations, seconds=seconds)
    return LocalSearch(budget, SearchOptions(**options), np.random.default_rng(0), 6, uphill=True)


@pytest.fixture
def rounds(monkeypatch):
    """The first plans and the steps of each round of chains. The chains themselves are not run."""
    calls, run = [], ChainRunner.run

    def note(self, subproblems, choices, guidance, guides, steps, *others):
        calls.append((choices.copy(), steps))
        return run(self, subproblems, choices, guidance, guides, steps, *others[:-1], lambda: False)

    monkeypatch.setattr(ChainRunner, "run", note)
    return calls


def test_chains_grow_with_the_budget(clock):
    def steps(evaluations, seconds=None):
        return search_of(SHOP, evaluations, seconds).steps

    processes = len(SparseModel(SHOP).table.dimension_of)
    assert (steps(5000), steps(240_000), steps(540_000)) == (6, 20, 100)
    assert (steps(5_400_000), steps(120_000_000)) == (4 * processes, 10_000)
    assert (steps(None, 0.019), steps(None, 40)) == (10, 10_000)


def test_each_switch_reaches_the_moves():
    table = SparseModel(SHOP).table
    default = moves_for(SearchOptions(), table, thrifty=False)
    assert min(default.pairs, default.repair, default.greed, default.locality) > 0
    assert moves_for(SearchOptions(pairs=False), table, False) == default._replace(pairs=0)
    assert moves_for(SearchOptions(repair=False), table, False) == default._replace(repair=0)
    blind = moves_for(SearchOptions(guided=False), table, False)
    assert blind == type(blind)()
    unranked = default._replace(greed=0, core=blind.core)
    assert moves_for(SearchOptions(reduced_cost=False), table, False) == unranked
    large = SparseModel(generate(300)).table
    assert moves_for(SearchOptions(), large, False).core == 0.12 * len(large.dimension_of)


def test_a_small_budget_draws_more_for_a_move_and_makes_single_ones_if_nothing_is_capped():
    capped, free, busiest = (
        moves_for(SearchOptions(), SparseModel(each).table, thrifty=True)
        for each in (SHOP, Problem(SHOP.assembly, SHOP.objectives), job_shop(9))
    )
    assert capped.closing_draws > moves_for(SearchOptions(), SparseModel(SHOP).table, False)[1]
    assert capped.singles == busiest.singles < 0.5 < free.singles <= 1


def test_seeds_start_near_the_best_plan_for_their_weights(rounds):
    def lag(**options):
        search = search_of(problem, **options)
        seeds, true = search.seeds(), listed_front(problem).keys.astype(float)
        energy = search.scalarization.energy
        return (
            energy(seeds, seeds.keys) - energy(seeds, true[None]).min(axis=1)
        ) / search.model.grain

    problem = Problem(generate(6).assembly, ("cost", "time"))
    assert lag().max() < 0.05 < 0.5 < lag(seeding=False).mean()
    assert rounds[0][1].tolist() == [5] * 100  # a tenth of the budget


def test_plans_to_start_from_join_the_seeds(rounds):
    search = search_of(SHOP, 500)
    search.budget.start_from(np.random.default_rng(0).integers(SHOP.sizes, size=(25, 40)))
    seeds = search.seeds()
    assert len(seeds) == 10 + 9
    assert np.isinf(seeds.references).all()
    assert (rounds[0][0][10:] == search.model.choices(search.budget.start[::3])).all(
        axis=1
    ).sum() > 6


def test_seeds_of_two_sums_are_relinked_in_the_order_of_the_front(monkeypatch):
    calls = []
    monkeypatch.setattr(local_search, "relinked", lambda *given: calls.append(given) or given[0])
    for problem in (SHOP, PLANT, Problem(SHOP.assembly)):
        search_of(problem).seeds()
    ((plans, most, _),) = calls
    assert (len(plans), most) == (100, 500)
    assert (np.diff(SHOP.totals(plans)["cost"]) >= 0).all()


def test_a_bottleneck_is_capped_the_tighter_the_more_it_weighs():
    problem = job_shop(60)
    seeds = search_of(problem, 20_000).seeds()
    caps = seeds.references[np.argsort(seeds.weights[:, 1]), 1]
    assert np.isinf(seeds.references[:, 0]).all()
    assert (np.diff(caps) <= 2).all() and (caps == caps.round()).all()
    quickest = seeds.keys[seeds.keys[:, 0].argmin(), 1]
    least = seeds.keys[:, 1].min()
    assert caps[0] >= quickest > 1.5 * least
    assert len(set(caps)) > 15
    assert caps[-1] == pytest.approx(least, rel=0.1)


def test_only_a_solution_that_asks_for_other_machines_gets_them_and_a_longer_chain(rounds):
    old, new = point(1, 3, "old", machines=["old"]), point(1, 1, "new", machines=["new"])
    table = [[old, new]] * 3 + [[point(1, 2, "dear"), point(2, 1, "cheap")]]
    machines = {"old": {"cost": 10}, "new": {"cost": 10}}
    problem = Problem(assembly_of(table, machines=machines), ["cost"], {"tolerance": 9})
    search = search_of(problem, seeding=False)
    search.seeds()
    aimed = search.parents.aimed(np.zeros((6, 4), dtype=int), np.tile([21.0, 4], (6, 1)), False)
    asking = np.arange(6) % 2 == 0
    after = search.improve(replace(aimed, machines=aimed.machines ^ asking[:, None])).solutions
    assert after.plans.tolist() == [[1, 1, 1, 0], [0, 0, 0, 0]] * 3
    assert after.machines.tolist() == [[False, True], [True, False]] * 3
    assert rounds[-1][1].tolist() == [36, 6] * 3


def test_a_tenth_of_the_scored_plans_start_afresh_from_their_prices(rounds):
    search = search_of(SHOP, 50_000)
    seeds = search.seeds().take(np.zeros(2000, dtype=int))
    seeds.plans[:], seeds.keys[1000:] = SHOP.sizes - 1, np.nan
    search.improve(seeds)
    afresh = (rounds[-1][0] != search.model.choices(seeds.plans)).any(axis=1)
    assert (afresh[:1000].mean(), afresh[1000:].sum()) == (pytest.approx(0.1, abs=0.03), 0)


def test_a_round_reports_its_best_plans_its_rises_and_its_progress():
    table = [[point(1, 1, "cheap"), point(1, 8, "dear")]]
    search, shares = search_of(Problem(assembly_of(table), ["cost"]), 400_000, guided=False), []
    seeds = search.seeds()
    seeds.plans[:], search.budget.progress = 1, shares.append
    cold, warm = search.improve(seeds), search.improve(seeds, (1, 1), 2000)
    assert (cold.solutions.plans == 0).all() and cold.falls == pytest.approx(1)
    assert (cold.rise, cold.uphill) == (pytest.approx(1), 0)
    halved = search.improve(replace(seeds, weights=seeds.weights / 2))
    assert (halved.rise, search.improve(seeds, steps=1).rise) == (pytest.approx(0.5), 0)
    assert (warm.rise, warm.uphill) == (pytest.approx(1), pytest.approx(np.exp(-1), abs=0.02))
    assert shares[-1] == search.budget.spent / 400_000


@pytest.mark.parametrize("problem", [SHOP, PLANT], ids=["chains", "walks"])
def test_a_round_does_no_work_once_the_time_is_up(problem, clock):
    search = search_of(problem, None, 0.001)
    seeds = search.seeds()
    spent = search.budget.spent
    clock.sleep(1)
    with suppress(BudgetSpent):
        search.improve(seeds)
    assert (search.budget.spent, search.keeps_going()) == (spent, False)


@pytest.mark.parametrize(("evaluations", "threads"), [(5000, 1), (10**6, 3)])
def test_chains_that_share_a_memory_run_on_one_thread(evaluations, threads, monkeypatch):
    asked = []
    monkeypatch.setattr(
        chains, "run_in_parts", lambda kernel, work, count, going: asked.append(count)
    )
    search_of(SHOP, evaluations, threads=3).seeds()
    assert asked == [threads]
