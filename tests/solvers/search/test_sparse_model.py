"""The table that the kernels read, against the criteria that it stands for."""

import dataclasses

import numpy as np
import pytest

from tests.linear_cases import drawn_problem, every_plan
from tests.oracle import table_problem
from tests.parts import assembly_of, point
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.search import sparse_model
from tolsel_evo.solvers.search.sparse_model import SparseModel


@pytest.mark.parametrize("seed", [0, 3, 6, 9, 12])
def test_a_process_that_is_left_out_has_a_stand_in_that_is_as_good(seed):
    problem = drawn_problem(seed)
    model, scorer, plans = SparseModel(problem), problem.scorer, every_plan(problem)
    choices = model.choices(plans)
    kept = model.plans(choices)
    assert (scorer.keys(scorer.sums(kept)) <= scorer.keys(scorer.sums(plans))).all()
    assert [np.unique(each).tolist() for each in kept.T] == [p.tolist() for p in model.processes]
    assert model.machines_used(choices).tolist() == model.uses[choices].any(axis=1).tolist()


def test_of_equal_processes_the_best_in_the_other_criteria_is_kept(monkeypatch):
    table = [[(3, 9, 1), (1, 3, 2), (2, 0, 2), (1, 2, 2), (1, 4, 2), (4, 0, 1)], [(1, 1, 1)] * 2]
    problem = table_problem(table, ["cost", "tolerance"])
    model = SparseModel(problem)
    assert [each.tolist() for each in model.processes] == [[0, 3], [0]]
    stand_ins = model.plans(model.choices(np.column_stack([range(6), [1] * 6])))
    assert stand_ins.T.tolist() == [[0, 3, 3, 3, 3, 0], [0] * 6]
    assert SparseModel(problem, reduced=False).plan_count == 12
    monkeypatch.setattr(sparse_model, "_MOST_COMPARED", 5)
    assert [len(each) for each in SparseModel(problem).processes] == [6, 1]


def test_a_rows_members_are_its_dimensions_with_their_slots():
    table = SparseModel(drawn_problem(1)).table
    pairs = [
        (row, *member)
        for row, members in enumerate(np.split(table.members, table.member_starts[1:-1]))
        for member in members.tolist()
    ]
    expected = [
        (table.rows[dimension, slot], dimension, slot)
        for dimension, count in enumerate(table.row_counts)
        for slot in range(count)
    ]
    assert pairs == sorted(expected)
    for machine, users in enumerate(
        np.split(table.users[table.user_starts[0] :], table.user_starts[1:-1])
    ):
        assert users.tolist() == np.flatnonzero((table.machines == machine).any(axis=1)).tolist()


def test_scales_and_prices_are_those_of_one_typical_change():
    table = [[(1, 9, 5), (5, 1, 1)], [(2, 4, 2), (4, 2, 2)], [(7, 7, 7)]]
    model = SparseModel(table_problem(table, ["cost", "time"], {"tolerance": 12}))
    assert (model.scales.tolist(), model.grain) == ([6, 10], 0.5)
    assert model.offsets.tolist() == [10, 10, 10]
    assert model.table.unit_prices == pytest.approx([0.5 * 2 / 6, 0.5 * 2 / 10, 0.5 * 1 / 4])
    assert model.table.row_counts.tolist() == [3, 2, 0]


def test_an_objective_that_only_set_ups_change_is_scaled_by_them():
    row = [point(1, 1, name, time=at, machines=[name]) for at, name in enumerate("ab")]
    assembly = assembly_of([row], machines={"a": {"cost": 30}, "b": {"cost": 12}})
    assert SparseModel(Problem(assembly, ["cost", "time"])).scales.tolist() == [42, 1]


def test_a_surrogate_row_is_true_at_a_scored_plan_and_level_at_the_best_otherwise():
    def own(plans):
        return 3 + (plans @ [1, 2, 4]) ** 1.5

    assembly = table_problem([[(1, 1, 1), (0, 1, 1)]] * 3).assembly
    problem = Problem(dataclasses.replace(assembly, criteria={"own": own}), ["cost", "own"])
    model, scorer, plans = SparseModel(problem), problem.scorer, every_plan(problem)
    keys, choices = scorer.scaled(scorer.keys(scorer.sums(plans))), model.choices(plans)
    added = model.table.coefficients[choices, 1].sum(axis=1)
    assert (model.exact, model.estimated.tolist()) == (False, [1])
    assert model.offsets[1] == pytest.approx(keys[:, 1].min())
    assert model.anchored_offsets(choices, keys)[:, 1] + added == pytest.approx(keys[:, 1])
    assert (model.anchored_offsets(choices, keys * np.nan) == model.offsets).all()
