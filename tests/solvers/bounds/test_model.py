import dataclasses

import numpy as np
import pytest

from tests.linear_cases import drawn_problem, every_plan
from tests.oracle import table_problem
from tests.parts import assembly_of, point
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.bounds.abilities import nonlinear_criteria
from tolsel_evo.solvers.bounds.model import LinearModel


@pytest.mark.parametrize("seed", range(12))
def test_the_rows_give_the_keys_or_lie_under_them(seed):
    problem = drawn_problem(seed, ("worst-case", "rss", "spotts"))
    model, plans = LinearModel(problem, problem.tie_order), every_plan(problem)
    keys = model.keys(plans)
    assert ((model.lows <= keys) & (keys <= model.highs)).all()
    for name, own in zip(model.names, keys.T, strict=True):
        criterion = problem.criterion(name)
        true = criterion.keys(criterion.terms[plans + model.starts[:-1]].sum(axis=1))
        assert (own == true).all() if criterion.linear.exact else (own <= true).all()


def test_a_bottleneck_lies_between_the_loads_that_no_plan_and_some_plan_reach():
    def either(first, second):
        return [
            point(1, time=first, name="a", machines=["a"]),
            point(1, time=second, machines=["b"]),
        ]

    table = [either(2, 3), either(4, 5), point(1, time=7, machines=["a"])]
    model = LinearModel(Problem(assembly_of(table), ["bottleneck"]))
    assert (model.lows.tolist(), model.highs.tolist()) == ([7], [13])


def test_machines_that_serve_the_same_processes_share_a_variable_and_add_their_set_ups():
    table = [[point(1, 1, "both", machines=["a", "b"]), point(1, 2, "one", machines=["c"])]]
    machines = {"a": {"cost": 10}, "b": {"cost": 20}, "c": {"cost": 0}}
    model = LinearModel(Problem(assembly_of(table, machines=machines), ["cost"]))
    assert (model.machines, model.keys(np.array([[0], [1]])).tolist()) == (1, [[31], [2]])


@pytest.mark.parametrize(
    ("costs", "stack", "powers", "relative"),
    [
        ((0, 9), "worst-case", [1, 1], True),
        ((1, 9), "rss", [1, 2], True),
        ((-4, 9), "rss", [1, 2], False),
        ((-9, -4), "rss", [1, 2], False),
    ],
)
def test_ratios_are_of_the_values_unless_one_may_be_negative(costs, stack, powers, relative):
    table = [[(costs[0], 0, 3), (costs[1], 0, 1)]]
    model = LinearModel(table_problem(table, ["cost", "tolerance"], model=stack))
    assert (model.scale.powers.tolist(), model.relative) == (powers, relative)
    assert model.scale.origins[1] == 0
    assert model.scale.origins[0] == 0 if relative else model.scale.origins[0] < costs[0]


def test_rounding_down_takes_the_process_in_use_that_strains_the_limits_least():
    table = [[(0, 900, 1), (0, 100, 4), (0, 500, 2), (0, 0, 0)]] * 2
    model = LinearModel(table_problem(table, ["cost"], {"time": 1000, "tolerance": 5}))
    shares = np.array([0.2, 0.5, 0.3, 0, 0.6, 0.4, 0, 0])
    assert model.rounded(shares).tolist() == [1, 0]
    # The shares of the room that they take are 1.1, 0.9 and 0.9; then the larger share wins.
    assert model.rounded_down(shares).tolist() == [1, 1]


def test_only_what_can_bind_keeps_a_problem_from_being_linear():
    assembly = table_problem([[(1, 1, 1), (2, 2, 3)]], model="spotts").assembly
    assembly = dataclasses.replace(assembly, criteria={"own": lambda plans: plans[:, 0]})
    for objective, limits, expected in [
        ("tolerance", {}, ["tolerance"]),
        ("cost", {"tolerance": 2}, ["tolerance"]),
        ("cost", {"tolerance": 3}, []),
        ("cost", {"own": 99}, ["own"]),
    ]:
        assert nonlinear_criteria(Problem(assembly, [objective], limits)) == expected


def test_an_objective_whose_keys_are_no_power_of_its_values_has_no_ratios():
    assembly = assembly_of([[point(0.3, 1, "loose"), point(0.1, 2, "tight")]], nominals=[5])
    assembly = assembly.with_specification(4.8, 5.2)
    assert not LinearModel(Problem(assembly, ["cost", "rejects"])).relative
