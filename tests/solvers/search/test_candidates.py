"""The Metropolis step for criteria that the chains know only through a surrogate."""

import numpy as np
import pytest

from tests.oracle import table_problem
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.search.candidates import CandidateScorer, random_neighbours
from tolsel_evo.solvers.search.scalarization import Scalarization, Solutions
from tolsel_evo.solvers.search.sparse_model import SparseModel

COUNT = 2000


def stepped(proposals, temperature=0.0, forced=False, cost=5.0):
    """Parents of one cost, each offered plans of these costs, of which 10 is an energy of 1."""
    table = [[(each, 0, 0) for each in range(11)], *[[(0, 0, 0)] * 50] * 2]
    budget, rng = Budget(table_problem(table, ["cost"])), np.random.default_rng(0)
    scalarization = Scalarization(SparseModel(budget.problem, False), budget.problem.scorer)
    owners, ones = np.tile(np.arange(COUNT), len(proposals)), np.ones((COUNT, 1))
    plans = np.column_stack([np.repeat(proposals, COUNT), *np.divmod(owners, 50)])
    own = np.column_stack([np.full(COUNT, 5), plans[:COUNT, 1:]])
    parents = Solutions(
        own, cost * ones, owners[:COUNT], ones, np.inf * ones, 0 * ones, ones[:, :0]
    )
    scorer = CandidateScorer(budget, scalarization, rng)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(f"{CandidateScorer.__module__}.random_neighbours", lambda *_: plans[:COUNT])
        after, falls = scorer.step(parents, plans, owners, 1, temperature, np.full(COUNT, forced))
    assert (parents.plans[:, 0] == 5).all() and np.array_equal(parents.keys, cost * ones, True)
    assert (after.plans[:, 1:] == own[:, 1:]).all() and budget.spent == len(plans)
    assert (after.keys[:, 0] == after.plans[:, 0]).all()
    return after.plans[:, 0], falls


def test_each_parent_moves_to_the_best_of_its_own_candidates():
    costs, falls = stepped([7, 2, 4])
    assert (set(costs), falls) == ({2}, pytest.approx(0.3))


@pytest.mark.parametrize(
    ("options", "share"),
    [({}, 0), ({"temperature": 0.4}, np.exp(-0.5)), ({"forced": True}, 1), ({"cost": np.nan}, 1)],
    ids=["cold", "warm", "forced", "not scored"],
)
def test_a_worse_candidate_is_taken_at_the_metropolis_rate_or_for_want_of_another(options, share):
    costs, falls = stepped([9, 7], **options)
    assert set(costs) <= {5, 7}
    assert (costs == 7).mean() == pytest.approx(share, abs=0.03 * (0 < share < 1))
    assert (falls == 0).all()


def test_neighbours_are_sought_further_away_once_the_near_ones_are_known():
    budget = Budget(table_problem([[(0, 0, 0), (1, 0, 0)]] * 14, ["cost"]))
    scalarization = Scalarization(SparseModel(budget.problem, False), budget.problem.scorer)
    scorer, one = CandidateScorer(budget, scalarization, np.random.default_rng(0)), np.ones((1, 1))
    none = np.zeros((0, 14), dtype=int)
    best = Solutions(np.zeros((1, 14), int), 0 * one, one, one, np.inf * one, one, one[:, :0])
    costs, score = [], budget.score
    budget.score = lambda plans: costs.append(plans.sum(axis=1).max(initial=0)) or score(plans)
    for _ in range(40):
        scorer.step(best, none, none[:, 0], 20, 0, np.array([False]))
    assert costs[0] == 2 < max(costs) < 9
    assert budget.spent > 2 * (14 + 91)  # all that are within two changes


@pytest.mark.parametrize("radius", [1, 3])
def test_a_random_neighbour_differs_within_the_radius(radius):
    sizes, plans = np.array([3, 1, 2, 4, 5, 2]), np.tile([2, 0, 1, 0, 3, 0], (3000, 1))
    neighbours = random_neighbours(plans, sizes, radius, np.random.default_rng(0))
    assert set((neighbours != plans).sum(axis=1)) == set(range(1, radius + 2))
    assert [set(each) for each in neighbours.T] == [set(range(size)) for size in sizes]
