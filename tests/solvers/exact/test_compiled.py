"""The compiled and pruned paths, forced on problems small enough to check by other means."""

import dataclasses
from decimal import Decimal
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.oracle import assert_sound, brute_totals, problems, table_problem, totals_of
from tests.parts import assembly_of, point
from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.solvers.exact import compiled, corners, dynamic_program, plain
from tolsel_evo.solvers.run import solve

MODELS = ["worst-case", "rss", "spotts"]


def solve_compiled(problem, **options):
    """With tables so small, and pauses so frequent, that every way of resuming is taken."""
    with (
        mock.patch.object(plain, "MOST_ROWS", 0),
        mock.patch.object(compiled, "STEPS_A_CELL", 0),
        mock.patch.object(corners, "MOST_AT_ONCE", 8),
        mock.patch.multiple(dynamic_program, FIRST_ROOM=3, STEPS_AT_ONCE=2_000),
    ):
        return solve(problem, "exact", **options)


def assert_same_as_enumerate(problem):
    front = solve_compiled(problem).front
    true = solve(problem, "enumerate").front
    assert front.keys.tolist() == true.keys.tolist()
    for name in problem.tie_order:
        assert front.totals[name].tolist() == true.totals[name].tolist()
    assert Front.of(problem, front.plans).keys.tolist() == front.keys.tolist()


def assert_within(epsilon, near, true):
    assert (len(near) == 0) == (len(true) == 0)
    if len(true):
        allowed = true.points + epsilon * np.ptp(true.points, axis=0) + 1e-12
        assert (near.points[:, None] <= allowed).all(axis=2).any(axis=0).all()
        assert Front.of(near.problem, near.plans).keys.tolist() == near.keys.tolist()


@st.composite
def shops(draw):
    """Real trade-offs, up to about 5,000 plans, and limits that bind on any criteria."""
    family = draw(st.sampled_from(["additive", "additive", "coupled"]))
    assembly = generate(5, family, draw(st.integers(0, 10**6))).assembly
    stacks = [dataclasses.replace(s, model=draw(st.sampled_from(MODELS))) for s in assembly.stacks]
    machines = dict(list(assembly.machines.items())[:3])
    free = Problem(dataclasses.replace(assembly, stacks=tuple(stacks), machines=machines))
    plan = [draw(st.integers(0, size - 1)) for size in free.sizes.tolist()]
    limits = {
        name: Decimal(f"{total[0]:.6f}")
        for name, total in free.totals([plan]).items()
        if draw(st.booleans())
    }
    objectives = draw(st.permutations(free.criteria))[: draw(st.sampled_from([1, 2, 2, 3]))]
    return Problem(free.assembly, tuple(objectives), limits)


@given(problems())
@settings(max_examples=120)
def test_ties_zeros_and_limits_met_exactly_agree_with_brute_force(problem):
    result = solve_compiled(problem)
    assert totals_of(result) == brute_totals(problem)
    assert result.exact
    assert_sound(problem, result)


@given(shops())
@settings(max_examples=50)
def test_pruning_agrees_with_enumerate(problem):
    assert_same_as_enumerate(problem)


@given(st.integers(0, 10**6), st.integers(1, 3), st.sampled_from([1, 10**6, 3 * 10**14]))
@settings(max_examples=40)
def test_negative_values_and_single_steps_in_totals_near_the_largest(seed, objectives, large):
    """Plans differ by one part in 10^15, where a float's rounding would lose points."""
    rng = np.random.default_rng(seed)
    table = rng.integers(-4, 5, (7, 3, 3)) * large + rng.integers(0, 3, (7, 3, 3))
    table[..., 2] = rng.integers(0, 5, (7, 3))
    limits = {"time": int(table[:, 0, 1].sum()), "tolerance": 14}
    names = ["cost", "time", "tolerance"][:objectives]
    assert_same_as_enumerate(table_problem(table.tolist(), names, limits))


@pytest.mark.parametrize("limits", [{}, {"tolerance": 900}])
def test_more_processes_than_a_byte_holds(limits):
    rng = np.random.default_rng(0)
    rows = [[(at + rng.integers(9), 400 - at, rng.integers(999)) for at in range(300)]] * 2
    assert_same_as_enumerate(table_problem(rows, ["cost", "time"], limits))


@given(st.one_of(shops(), problems()), st.sampled_from([0.001, 0.03, 0.2, 1]))
@settings(max_examples=50)
def test_epsilon_keeps_its_distance_on_both_paths(problem, epsilon):
    true = solve(problem, "enumerate").front
    for result in (solve_compiled(problem, epsilon=epsilon), solve(problem, epsilon=epsilon)):
        assert_within(epsilon, result.front, true)
        assert result.exact == (len(true) == 0)


@pytest.mark.parametrize(
    ("objectives", "model"),
    [(["cost", "tolerance"], "worst-case"), (["cost", "tolerance"], "rss"), ([], "worst-case")],
)
def test_epsilon_gives_a_much_smaller_front(objectives, model):
    assembly = generate(16 + 12 * len(objectives)).assembly
    stacks = (dataclasses.replace(assembly.stacks[0], model=model),)
    problem = Problem(dataclasses.replace(assembly, stacks=stacks), tuple(objectives))
    true = solve(problem, "exact").front
    for near in (solve_compiled(problem, epsilon=0.02), solve(problem, "exact", epsilon=0.02)):
        assert_within(0.02, near.front, true)
        assert len(near.front) < len(true) / 4


def test_epsilon_covers_a_front_of_every_plan():
    """All 2^30 plans lie on one line, so no bound prunes any and only thinning helps."""
    table = [[(2**at, 0, 0), (0, 2**at, 0)] for at in range(30)]
    keys = solve(table_problem(table, ["cost", "time"]), "exact", epsilon=0.01).front.keys
    assert keys.min(axis=0).max() <= 0.01 * 2**30
    assert np.diff(keys[:, 0]).max() <= 2 * 0.01 * 2**30
    assert len(keys) < 300


@pytest.mark.parametrize("limit", [None, 131, 10])
def test_one_sweep_serves_where_every_column_is_an_objective(limit, monkeypatch):
    """A limit on an objective is then a cut, which may leave nothing."""
    monkeypatch.setattr(plain, "MOST_ROWS", 0)
    monkeypatch.setattr(compiled, "_ROWS_AT_ONCE", 20)
    table = [[(10 + 2**at, 0, 0), (10, 2**at, 0)] for at in range(7)]
    problem = table_problem(table, ["cost", "time"], {"cost": limit} if limit else {})
    true = solve(problem, "enumerate").front
    monkeypatch.setattr(compiled, "CornerSearch", None)
    assert solve(problem, "exact").front.keys.tolist() == true.keys.tolist()
    near = solve(problem, "exact", epsilon=0.1)
    assert_within(0.1, near.front, true)
    assert len(near.front) <= 13
    assert near.exact == (not near.notes) == (limit == 10)


@pytest.mark.parametrize(("tight", "loose"), [(1, 2), (2, 1)])
@pytest.mark.parametrize("limits", [{}, {"tolerance": 5}])
def test_a_tie_between_two_sets_of_machines_goes_to_the_better_plan(tight, loose, limits):
    row = [point(tight, 1, "a", machines=["a"]), point(loose, 1, "b", machines=["b"])]
    assembly = assembly_of([row] * 3, machines={name: {"cost": 4} for name in "ab"})
    problem = Problem(assembly, ["cost"], limits)
    assert totals_of(solve_compiled(problem)) == brute_totals(problem)


@pytest.mark.parametrize("seed", [11, 30])
def test_a_tie_goes_to_the_first_of_two_limits_though_the_bounds_prefer_a_balance(seed):
    table = np.random.default_rng(seed).integers(0, [3, 9, 9], size=(8, 3, 3)).tolist()
    assert_same_as_enumerate(table_problem(table, ["cost"], {"time": 26, "tolerance": 26}))


def test_a_tie_between_using_a_machine_and_doing_without_goes_to_the_better_plan():
    table = [[point(2, 2, "a", machines=["m"]), point(1, 3, "b")]]
    problem = Problem(assembly_of(table, machines={"m": {"cost": 1}}), ["cost"])
    assert totals_of(solve_compiled(problem)) == [(3, 0, 1)]


def test_the_front_counts_toward_the_memory_before_its_plans_are_made():
    """Each of 2**14 plans takes a byte for each of 1,014 dimensions: 16 MiB."""
    table = [[(2**at, 0, 0), (0, 2**at, 0)] for at in range(14)] + [[(0, 0, 0)]] * 1000
    with pytest.raises(TooLargeError, match="memory"):
        solve_compiled(table_problem(table, ["cost", "time"]), memory=0.015)
