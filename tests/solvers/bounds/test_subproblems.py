"""What each part of the branch and bound claims of a subproblem, against a list of its plans.

A whole proof would hide a false bound, as the incumbents are mostly right without it.
"""

import functools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.linear_cases import drawn_problem, every_plan
from tests.parts import assembly_of, point
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.scoring import NO_BOUND
from tolsel_evo.problems.generator import job_shop, plant
from tolsel_evo.solvers.bounds import leaves
from tolsel_evo.solvers.bounds.diving import Diver
from tolsel_evo.solvers.bounds.knapsacks import Knapsacks
from tolsel_evo.solvers.bounds.model import CLOSED, FREE, OPEN, LinearModel
from tolsel_evo.solvers.bounds.program import minimise
from tolsel_evo.solvers.bounds.relaxation import Relaxation

TWO_MACHINES = [
    point(1, time=20, machines=["a"]),
    *(
        [point(1, 0, "a", at, machines=["a"]), point(1, at, "b", 3, machines=["b"])]
        for at in (1, 2, 4)
    ),
]
PROBLEMS = {
    "plant": lambda: plant(6, 6, 3, seed=1, slack=0.4),
    "stacks": lambda: plant(6, 0, 4, seed=2),
    "bottleneck": lambda: Problem(job_shop(6, 1).assembly, ("bottleneck", "time")),
    "two machines": lambda: Problem(assembly_of(TWO_MACHINES), ("bottleneck", "cost")),
    **{f"drawn {seed}": functools.partial(drawn_problem, seed) for seed in (0, 1, 4, 7)},
}


def free_of_charge(steps):
    assert steps >= 0


class Listed:
    """A model with all its plans."""

    def __init__(self, name):
        self.model = model = LinearModel(PROBLEMS[name]())
        self.plans = every_plan(model)
        self.chosen = np.zeros((len(self.plans), model.processes), dtype=bool)
        np.put_along_axis(self.chosen, self.plans + model.starts[:-1], True, axis=1)
        self.used, self.keys = self.chosen @ model.uses, model.keys(self.plans)
        self.feasible = np.flatnonzero((self.keys <= model.caps).all(axis=1))

    def under(self, machines, caps):
        """The plans within the caps once the open machines are paid for, and their keys then."""
        model = self.model
        variables = np.hstack([self.chosen, self.used | (machines == OPEN)])
        rows = variables @ model.rows.toarray().T + model.offsets
        keys = np.column_stack([rows[:, model.owners == k].max(axis=1) for k in range(len(caps))])
        inside = (keys <= caps).all(axis=1) & ~self.used[:, machines == CLOSED].any(axis=1)
        return self.plans[inside], keys[inside]

    def leaves(self, count):
        """Decided machines, a corner just over a feasible plan or at it, and a solve there."""
        model, rng = self.model, np.random.default_rng(0)
        for turn in range(count):
            at = rng.choice(self.feasible)
            machines = np.where(self.used[at], OPEN, CLOSED)
            _, keys = self.under(machines, model.caps)
            ranked = keys[np.argsort((keys / model.highs)[:, : model.objectives].sum(axis=1))]
            corner = ranked[min(turn**2, len(ranked) - 1), : model.objectives] + turn % 2
            target = corner.astype(float)
            solved = Relaxation(model).solve(machines, target, target + 1, None, free_of_charge)
            yield machines, corner, solved


@pytest.fixture(params=PROBLEMS)
def listed(request, cache=functools.cache(Listed)):  # noqa: B008
    return cache(request.param)


def linear_optimum(model, machines, target, direction):
    """The least z with fractional processes and machines, or None."""
    rows, aimed = model.rows.toarray().astype(float), model.owners < model.objectives
    scales = np.maximum(rows.max(axis=1), 1)
    limited = model.caps[model.owners] < NO_BOUND
    upper = [
        *zip(
            np.column_stack([rows[aimed], -direction[model.owners[aimed]]]) / scales[aimed, None],
            (target[model.owners[aimed]] - model.offsets[aimed]) / scales[aimed],
            strict=True,
        ),
        *zip(
            np.column_stack([rows, 0 * scales])[limited] / scales[limited, None],
            ((model.caps[model.owners] - model.offsets) / scales)[limited],
            strict=True,
        ),
    ]
    one_of = model.dimension_of == np.arange(len(model.sizes))[:, None]
    for own in one_of:
        for machine, row in enumerate(np.eye(model.machines)):
            upper.append((np.r_[own & model.uses[:, machine], -row, 0], 0))
    states = {FREE: (0, 1), CLOSED: (0, 0), OPEN: (1, 1)}
    found = linprog(
        np.r_[np.zeros(rows.shape[1]), 1],
        *map(np.array, zip(*upper, strict=True)),
        np.pad(one_of, ((0, 0), (0, model.machines + 1))),
        np.ones(len(one_of)),
        [*[(0, 1)] * model.processes, *map(states.get, machines), (None, None)],
    )
    return found.fun


def test_the_relaxation_bounds_every_plan_as_tightly_as_the_linear_program(listed):
    model, rng = listed.model, np.random.default_rng(0)
    relaxation, basis = Relaxation(model), None
    for _ in range(8):
        machines = rng.choice([FREE, FREE, CLOSED, OPEN], model.machines)
        target = listed.keys[rng.integers(len(listed.keys)), : model.objectives] * 1.0
        direction = model.highs[: model.objectives] * rng.choice([0.25, 1], model.objectives)
        solved = relaxation.solve(machines, target, direction, basis, free_of_charge)
        z = linear_optimum(model, machines, target, direction)
        assert (solved is None) == (z is None)
        if solved:
            _, keys = listed.under(machines, model.caps)
            assert (keys[:, : model.objectives] @ solved.weights >= solved.least).all()
            assert solved.point == pytest.approx(target + z * direction, rel=1e-6)
            assert solved.least == pytest.approx(solved.weights @ solved.point, rel=1e-6)
            assert solved.least < solved.weights @ solved.point  # the margin for rounding
            basis = basis or solved.basis


def test_limits_that_no_mixture_meets_are_proven_to_leave_no_plan():
    table = [[point(1, time=3, name="tight"), point(3, time=1, name="quick")]] * 2
    for limit, possible in [(3, False), (4, True)]:
        model = LinearModel(Problem(assembly_of(table), ["cost"], {"time": limit, "tolerance": 4}))
        solved = Relaxation(model).solve(np.zeros(0), np.ones(1), np.ones(1), None, free_of_charge)
        assert (solved is not None) == possible


def test_duals_that_would_give_a_false_bound_are_not_used():
    relaxation = Relaxation(LinearModel(PROBLEMS["stacks"]()))
    found = relaxation._multipliers([-1, -1, 1, np.nan, -np.inf, -1], np.array([True, False]))
    assert np.sign(found).tolist() == [1, 0, 0, 0, 0, 1]


def test_a_search_that_is_cut_short_still_clears_most_of_its_corner():
    model = LinearModel(plant(20, 0, 4))
    none, corner = np.zeros(0, dtype=int), model.highs[:2]
    solved = Relaxation(model).solve(none, corner * 1.0, corner * 1.0, None, free_of_charge)
    found = leaves.LeafSearch(model, None)._by_knapsacks(none, corner, solved, 0, free_of_charge)
    assert found.empty == pytest.approx(solved.point, rel=0.02)
    given = none, model.caps_under(corner), solved
    for nodes, finds in [(15, False), (1000, True)]:  # a plan is 20 nodes deep
        found = Knapsacks(model).search(*given, nodes, free_of_charge, every=True)
        assert (len(found.plans) > 0) == finds


def test_a_solve_from_its_own_basis_takes_the_least_work():
    model, spent = LinearModel(plant(40, 10, 8)), []
    relaxation, free = Relaxation(model), np.full(model.machines, FREE)
    low, high = model.lows[:2] * 1.0, model.highs[:2] * 1.0
    first = relaxation.solve(free, low, high, None, spent.append)
    relaxation.solve(free, low, high, None, spent.append)
    relaxation.solve(free, np.r_[low[0], np.inf], high, None, spent.append)
    relaxation.solve(free, low, high, first.basis, spent.append)
    assert spent[1] == spent[3] < spent[2] < spent[0]


@pytest.mark.parametrize("nodes", [0, 6, 25, 10**6])
def test_the_knapsacks_leave_no_plan_under_their_bound(listed, nodes):
    model, knapsacks = listed.model, Knapsacks(listed.model)
    for machines, corner, solved in listed.leaves(8):
        caps = model.caps_under(corner)
        plans, keys = listed.under(machines, caps)
        found = knapsacks.search(machines, caps, solved, nodes, free_of_charge)
        returned = (plans[:, None] == found.plans).all(axis=2).any(axis=1)
        values = keys[:, : model.objectives] @ found.weights
        assert returned.sum() == len(found.plans)
        assert (values[~returned] >= found.least).all()
        if nodes > len(listed.plans):
            assert (found.least == math.inf) == (len(plans) == 0)
            assert values[returned].min(initial=np.inf) == pytest.approx(values.min(initial=np.inf))
            assert (np.diff(model.keys(found.plans)[:, : len(corner)] @ found.weights) != 0).all()


def test_the_knapsacks_list_every_plan_or_say_that_they_have_not(listed):
    model, knapsacks = listed.model, Knapsacks(listed.model)
    for machines, corner, solved in listed.leaves(8):
        caps = model.caps_under(corner + 1)
        plans, _ = listed.under(machines, caps)
        found = knapsacks.search(machines, caps, solved, 10**6, free_of_charge, every=True)
        assert (found.least == math.inf) == (len(plans) < 64)
        if len(plans) < 64:
            assert sorted(found.plans.tolist()) == plans.tolist()


def test_highs_finds_the_least_of_any_criterion(listed):
    model, rng = listed.model, np.random.default_rng(1)
    for k in range(min(len(model.names), 3)):
        machines = rng.choice([FREE, FREE, FREE, CLOSED, OPEN], model.machines)
        caps = np.minimum(model.caps, model.highs)
        caps[k - 1] = listed.keys[rng.choice(listed.feasible), k - 1]
        plans, keys = listed.under(machines, caps)
        best = minimise(model, k, caps, machines, 10**6, free_of_charge)
        assert (best.least, best.too_fine) == (keys[:, k].min(initial=NO_BOUND), False)
        if len(plans):
            assert best.plan.tolist() in plans[keys[:, k] == best.least].tolist()


@pytest.mark.parametrize("most", [0, 2, 10**6], ids=["highs", "both", "knapsacks"])
def test_a_corner_is_settled_in_the_end_and_each_box_on_the_way_is_empty(listed, most, monkeypatch):
    monkeypatch.setattr(leaves, "SEARCH_NODES", 1)
    monkeypatch.setattr(leaves, "_MOST_SEARCH_NODES", most)
    monkeypatch.setattr(leaves, "_FIRST_STEPS", 1e12)
    model = listed.model
    for machines, corner, solved in listed.leaves(6 if most > 2 else 2):
        search = leaves.LeafSearch(model, free_of_charge)
        for _ in range(12):
            found = search.search(machines, corner, 1.2, solved)
            assert not len(listed.under(machines, model.caps_under(found.empty))[0])
            assert (model.keys(found.plans) <= model.caps_under(corner)).all()
            if len(found.plans) or (found.empty >= corner).all():
                break
        else:
            pytest.fail(f"{corner} is still open")


def test_a_dive_ends_on_whole_machines_near_its_bound_and_pays_for_its_work():
    model = LinearModel(plant(40, 12, 8))
    relaxation, free, spent = Relaxation(model), np.full(model.machines, FREE), []
    diver, low = Diver(model, relaxation, spent.append), model.lows[:2] * 1.0
    first = relaxation.solve(free, low, low, None, free_of_charge)
    assert diver.due
    whole = diver.dive(free, first, first.point)
    before, after = (each.shares[model.processes :] for each in (first, whole))
    assert abs(before - before.round()).max() > 0.1 > 0.01 > abs(after - after.round()).max()
    assert (first.point <= whole.point).all() and (whole.point < 1.02 * first.point).all()
    assert (free == FREE).all()
    # A dive that failed leaves a success rate of 3/4, and so 0.6 of all work for dives.
    diver.record(False)
    diver.earn(0.99 * sum(spent) / 0.6)
    assert not diver.due
    diver.earn(0.02 * sum(spent) / 0.6)
    assert diver.due
