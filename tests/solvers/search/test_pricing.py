"""The Lagrangian prices against a linear program's duals, and the walk against every set."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from tolsel_evo.problems.generator import plant
from tolsel_evo.solvers.search.arrays import Subproblems
from tolsel_evo.solvers.search.guidance import Guidance, cheapest_choices, moved_to_machines
from tolsel_evo.solvers.search.pricing import Pricing
from tolsel_evo.solvers.search.sparse_model import SparseModel


class Plant:
    """A small plant with both objectives weighted alike, as plain matrices."""

    def __init__(self, seed, slack=0.3):
        problem = plant(14, 7, 3, seed, slack)
        self.model = model = SparseModel(problem, reduced=False)
        self.rows = np.vstack([each.linear.coefficients for each in problem.scorer.criteria])
        self.weights = np.r_[0.5 / model.scales, np.zeros(len(self.rows) - 2)]
        self.starts, table = problem.scorer.starts, model.table
        self.subproblem = Subproblems(
            *(each[None] for each in (model.offsets, self.weights, table.limits)),
            300 * table.unit_prices[None],
        )
        self.pricing = Pricing(model, np.random.default_rng(seed), 1, uphill=True, memory=True)

    def linear_optimum(self, machines):
        table = self.model.table
        allowed = ~self.model.uses[:, ~machines].any(axis=1)
        found = linprog(
            self.weights @ self.rows,
            self.rows[2:],
            table.limits[2:],
            table.dimension_of == np.arange(14)[:, None],
            np.ones(14),
            np.column_stack([0 * allowed, allowed]),
        )
        return found.fun + machines @ table.setups @ self.weights if found.success else np.inf

    def walk(self, machines, margin, trials=600):
        machines, prices = machines[None].copy(), np.zeros((1, len(self.rows)))
        arguments = np.full((1, 2), 0.5), prices, machines, machines.copy(), np.array([trials])
        self.pricing.walk(self.subproblem, *arguments, margin, lambda: True)
        return machines[0]


@pytest.mark.parametrize("seed", range(4))
def test_the_prices_give_nearly_the_bound_of_the_linear_program(seed):
    case, machines = Plant(seed, slack=0.1), np.ones((1, 7), dtype=bool)
    prices = np.zeros((1, len(case.rows)))
    for coarseness in (8, 3, 1):
        costs = case.pricing.price(case.subproblem, prices, machines, coarseness)
    table, grain = case.model.table, case.model.grain
    priced = (case.weights + prices[0]) @ case.rows
    least = np.minimum.reduceat(priced, case.starts[:-1])
    fixed = table.setups.sum(axis=0) @ case.weights
    bound = least.sum() - prices[0, 2:] @ table.limits[2:] + fixed
    unpriced = np.minimum.reduceat(case.weights @ case.rows, case.starts[:-1]).sum() + fixed
    optimum = case.linear_optimum(machines[0])
    assert unpriced + 0.2 * grain < optimum - 0.03 * grain < bound <= optimum + 1e-9
    reduced = Guidance.of(table, costs).reduced_costs[0]
    assert reduced == pytest.approx(priced - least[table.dimension_of], abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_a_walk_finds_the_best_set_of_machines_and_then_another(seed):
    case = Plant(seed)
    sets = np.array(list(itertools.product([False, True], repeat=7)))
    values = {tuple(each): case.linear_optimum(each) / case.model.grain for each in sets}
    best, second = sorted(values.values())[:2]
    found = case.walk(sets[-1], margin=0)
    assert values[tuple(found)] < best + 0.05 < values[tuple(sets[-1])]
    other = case.walk(found, margin=100)
    assert tuple(other) != tuple(found)
    assert values[tuple(other)] < second + 0.1
    assert tuple(case.walk(found, margin=-0.1)) == tuple(found)
    for _ in range(100):
        case.pricing.remember(np.full((1, 2), 0.5), other[None])
    assert tuple(case.walk(found, margin=100)) not in (tuple(found), tuple(other))


def test_a_closed_machine_bars_its_processes_unless_a_dimension_needs_it():
    case, machines = Plant(0), np.zeros((1, 7), dtype=bool)
    costs = case.pricing.price(case.subproblem, np.zeros((1, len(case.rows))), machines)[0]
    assert 0 < machines.sum() < 7
    assert np.isinf(costs).tolist() == case.model.uses[:, ~machines[0]].any(axis=1).tolist()
    assert np.isfinite(np.minimum.reduceat(costs, case.starts[:-1])).all()


def test_guidance_ranks_processes_by_what_a_change_to_them_costs():
    table = Plant(0).model.table
    rng = np.random.default_rng(0)
    costs = rng.random(len(table.dimension_of))
    costs[1 : table.starts[1]] = np.inf
    guidance, promise = Guidance.of(table, costs[None]), []
    for own in np.split(costs, table.starts[1:-1]):
        least, second = np.sort(own)[:2]
        promise += [max(each, second) - least for each in own]
    assert guidance.by_promise[0].tolist() == np.argsort(promise, kind="stable").tolist()
    assert guidance.allowed.tolist() == [len(costs) - table.starts[1]]
    cheapest = [own.argmin() for own in np.split(costs, table.starts[1:-1])] + table.starts[:-1]
    assert cheapest_choices(table, costs[None], 0, rng).tolist() == [cheapest.tolist()]
    assert cheapest_choices(table, costs[None], 1, rng).tolist() != [cheapest.tolist()]


def test_a_change_of_machines_moves_only_the_displaced_and_the_attracted():
    model = Plant(0).model
    choices, cheapest = model.table.starts[:-1], model.table.starts[1:] - 1
    machine_of = model.uses.argmax(axis=1)
    closed, opened = machine_of[choices[0]], machine_of[cheapest[1]]
    costs = np.where(machine_of == closed, np.inf, 0)
    moves = (machine_of[choices] == closed) | (machine_of[cheapest] == opened)
    arguments = choices, cheapest, costs, np.arange(7) == opened
    moved = moved_to_machines(model.table, *(each[None] for each in arguments))
    assert moved[0].tolist() == np.where(moves, cheapest, choices).tolist()
    assert not moves.all()


def test_a_set_is_shunned_only_where_it_was_tried_and_a_walk_of_no_trials_keeps_its_own():
    case = Plant(1)
    found = case.walk(np.ones(7, dtype=bool), margin=0)
    other = case.walk(found, margin=100)
    for _ in range(100):
        case.pricing.remember(np.array([[0.9, 0.1]]), other[None])
    assert tuple(case.walk(found, margin=100)) == tuple(other)
    assert case.walk(np.ones(7, dtype=bool), margin=100, trials=0).all()
    # A walk of one trial returns to a remembered set, if it draws that as a start.
    ends = {tuple(case.walk(np.ones(7, dtype=bool), margin=0, trials=1)) for _ in range(12)}
    assert ends == {tuple(other), (True,) * 7}
