import numpy as np
import pytest

from tests.linear_cases import drawn_problem, every_plan, listed_front, true_gap
from tests.oracle import table_problem
from tolsel_evo.model.front import Front
from tolsel_evo.problems.generator import plant
from tolsel_evo.solvers.bounds import tree as tree_module
from tolsel_evo.solvers.bounds.branching import Pseudocosts
from tolsel_evo.solvers.bounds.model import CLOSED, FREE, OPEN, LinearModel
from tolsel_evo.solvers.bounds.relaxation import Relaxation
from tolsel_evo.solvers.bounds.tree import Tree


def tree_of(problem):
    return Tree(LinearModel(problem), lambda steps: None)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 7])
def test_the_ratio_only_falls_and_never_under_the_true_one(seed, monkeypatch):
    monkeypatch.setattr(tree_module, "_MOST_RATIOS", 1)
    problem = drawn_problem(seed)
    tree, true, found = tree_of(problem), listed_front(problem), []
    while not tree.finished:
        before = tree.ratio
        found += tree.step().tolist()
        assert tree.ratio <= before
        if len(tree.plans):
            assert tree.ratio - 1 >= true_gap(Front.of(problem, tree.plans), true) - 1e-13
    assert (tree.ratio, tree.points.tolist()) == (1, true.keys.tolist())
    assert all(plan in found for plan in tree.plans.tolist())


def test_better_plans_from_outside_narrow_the_gap_without_a_search():
    problem = plant(6, 6, 2, seed=1)
    tree, true = tree_of(problem), listed_front(problem)
    poor = Front.of(problem, every_plan(problem)[::997])
    tree.add(poor.plans)
    for _ in range(6):
        tree.step()
    before = tree.ratio
    tree.add(true.plans)
    tree.refresh()
    assert 1 < tree.ratio < before
    assert tree.ratio == pytest.approx(tree.ratio_of(true.keys))
    assert tree.ratio_of(poor.keys) - 1 >= true_gap(poor, true) > 0


def test_a_proof_needs_few_linear_programs_and_rounds_one_plan_for_each_set(monkeypatch):
    """It takes about 14 a point. Trying every set of machines would take 1,024."""
    solves, solve = [], Relaxation.solve
    monkeypatch.setattr(Relaxation, "solve", lambda *given: solves.append(1) or solve(*given))
    tree = tree_of(plant(14, 10, 3, seed=1))
    while not tree.finished:
        tree.step()
    assert len(solves) < 22 * len(tree.points)
    model = tree.model
    sets = [tuple(model.uses[p + model.starts[:-1]].any(axis=0)) for p in tree.rounded.values()]
    assert len(set(sets)) == len(sets) > 3


def test_branching_prefers_large_set_ups_and_split_shares_until_it_has_learnt():
    pseudocosts, free = Pseudocosts(3), np.full(3, FREE)
    even, setups = np.full((2, 3), 0.5), np.array([1.0, 3, 2])
    assert pseudocosts.best(free, even, setups) == 1
    assert pseudocosts.best(np.array([FREE, OPEN, FREE]), even, setups) == 2
    assert pseudocosts.best(free, np.array([[0.5, 0.95, 0.5], [0.5, 0.05, 0.5]]), setups) == 2
    for state in (CLOSED, OPEN):
        # For a whole change of share: 0.4 at machine 0, and a mean of 0.2 and 0.3 at the others.
        for machine, change, gain in 3 * [
            (0, 0.1, 0.04),
            (1, 0.5, 0.1),
            (2, 0.9, 0.54),
            (2, 0.5, -1),
        ]:
            pseudocosts.record(machine, state, change, gain)
        pseudocosts.record(1, state, 0.001, 0.5)  # too small a change to tell anything
        pseudocosts.record(1, state, 0.5, np.inf)
    assert pseudocosts.best(free, even, setups) == 0
    assert pseudocosts.best(np.array([CLOSED, FREE, FREE]), even, setups) == 2


def test_the_ratio_of_another_front_compounds_its_lag_with_what_is_left_open():
    tree = tree_of(table_problem([[(1, 0, 0), (2, 0, 0), (6, 0, 0)]], ["cost"]))
    tree.add(np.array([[1]]))
    tree.refresh()
    assert (tree.ratio, tree.ratio_of(np.array([[6]]))) == pytest.approx((2, 6))
    while not tree.finished:
        tree.step()
    tree.doubt = 1.5
    assert tree.ratio_of(np.array([[6]])) == pytest.approx(9)
