from dataclasses import replace

import numpy as np
import pytest

from tests.oracle import assert_sound, points_of, table_problem
from tests.parts import assembly_of, point
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.neighbours import Neighbours, easiest_plan
from tolsel_evo.solvers.run import solve
from tolsel_evo.solvers.slope import algorithm1, algorithm2, algorithm3
from tolsel_evo.solvers.slope.walk import Walk

B_BY_SLOPE1 = [(36, 23), (41, 20), (43, 19), (45, 18), (47, 17)]


def test_worked_example_of_algorithm_1():
    result = solve(load("lee-b", model=1), "slope1")
    assert points_of(result) == B_BY_SLOPE1
    plans = ["".join(point["plan"]) for point in result.front]
    assert plans == ["112122", "112112", "112111", "111112", "111111"]


@pytest.mark.parametrize("name", ["slope2", "slope3"])
def test_worked_examples_of_algorithms_2_and_3(name):
    expected = sorted([*B_BY_SLOPE1, (40, 21), (38, 22)])
    assert points_of(solve(load("lee-b", model=1), name)) == expected


def test_algorithm_2_enumerates_eight_combinations_of_b():
    problem = load("lee-b", model=1)
    assert solve(problem, "slope2").evaluations - solve(problem, "slope1").evaluations == 8


def test_worked_example_that_stops_at_the_limit():
    result = solve(load("lee-b", model=2), "slope1", on_limit="stop")
    costs, tolerances = zip(*points_of(result), strict=True)
    assert costs == (36, 39, 41, 43, 45, 47)
    assert tolerances == (0.023, 0.020, 0.018, 0.017, 0.016, 0.015)


@pytest.mark.parametrize(
    ("name", "model", "counts"),
    [
        ("slope1", 1, [5, 5, 10, 5, 7, 13, 12, 15]),
        ("slope1", 2, [4, 7, 10, 6, 8, 10, 16, 13]),
        ("slope2", 1, [6, 7, 13, 8, 9, 17, 16, 17]),
        ("slope2", 2, [4, 7, 15, 12, 9, 15, 18, 13]),
        ("slope3", 1, [6, 7, 13, 8, 12, 20, 17, 19]),
        ("slope3", 2, [5, 7, 15, 12, 12, 17, 16, 14]),
    ],
)
def test_true_points_found_match_an_independent_implementation(name, model, counts):
    found = []
    for letter in "abcdefgh":
        problem = load(f"lee-{letter}", model=model)
        true = set(points_of(solve(problem, "exact")))
        found.append(len(true & set(points_of(solve(problem, name)))))
    assert found == counts


@pytest.mark.parametrize("name", ["slope1", "slope2", "slope3"])
def test_a_base_over_its_limit_is_walked_to_a_feasible_plan(name):
    assert points_of(solve(load("lee-a", model=3), name)) == [(14, 0.013)]


def test_slopes_are_compared_exactly():
    # 0.3 / 0.1 is under 3 in floats, so the tie with 3 / 1 would be lost.
    table = [[(0.3, 0, 0), (0, 0.1, 0)], [(3, 0, 0), (0, 1, 0)]]
    assert len(solve(table_problem(table, ["cost", "time"]), "slope1").front) == 4


@pytest.mark.parametrize(("saving", "costs"), [(9, [0, 2, 11]), (5, [0, 5, 7])])
def test_a_slope_under_rss_is_taken_between_totals_not_squares(saving, costs):
    # Over totals the slopes are 2 / 1 and saving / 3; over squares the second would be saving / 9.
    table = [[(2, 0, 0), (0, 0, 1)], [(saving, 0, 0), (0, 0, 3)]]
    result = solve(table_problem(table, ["cost", "tolerance"], model="rss"), "slope1")
    assert [cost for cost, _ in points_of(result)] == costs


def test_units_do_not_change_algorithm_3():
    table = [[(9, 1, 1), (7, 4, 2), (2, 9, 3)], [(8, 2, 1), (5, 3, 3)], [(6, 1, 1), (1, 7, 2)]]
    scaled = [[(cost * 1000, time, t) for cost, time, t in rows] for rows in table]
    first, second = (solve(table_problem(t, ["cost", "time"]), "slope3") for t in (table, scaled))
    assert first.front.plans.tolist() == second.front.plans.tolist()


def test_past_its_cap_algorithm_2_uses_windows_and_says_so():
    problem = load("lee-h", model=1)
    first, capped = solve(problem, "slope1"), solve(problem, "slope2", cap=16)
    assert capped.truncated
    assert not solve(problem, "slope2").truncated
    assert capped.evaluations - first.evaluations <= 16 * len(first.front)
    assert len(capped.front) > len(first.front)


def test_ties_with_unequal_totals_are_capped(monkeypatch):
    monkeypatch.setattr(algorithm1, "MOST_BRANCHED", 200)
    table = [[(2**at, 0, 0), (0, 2**at, 0)] for at in range(30)]
    result = solve(table_problem(table, ["cost", "time"]), "slope1")
    assert result.truncated
    assert points_of(result)[0] == (0, 2**30 - 1)


def test_a_very_fine_standard_is_walked_in_coarser_steps(monkeypatch):
    monkeypatch.setattr(algorithm3, "MOST_STEPS", 50)
    problem = generate(20)
    result = solve(problem, "slope3")
    assert result.truncated
    assert 5 < len(result.front) <= 51
    assert_sound(problem, result)


def test_a_third_objective_is_swept():
    problem = load("lee-f", model="all")
    swept, single = (points_of(solve(problem, "slope1", sweep=sweep)) for sweep in (12, 1))
    assert len(swept) > len(single)
    assert all(any(min(np.subtract(old, new)) >= 0 for new in swept) for old in single)


@pytest.mark.parametrize("name", ["slope1", "slope3"])
@pytest.mark.parametrize(("on_limit", "costs"), [("skip", [9, 10]), ("stop", [10])])
def test_a_move_that_breaks_a_limit_is_skipped_or_ends_the_walk(name, on_limit, costs):
    table = [[(5, 0, 0), (0, 1, 9)], [(5, 0, 0), (4, 2, 0)]]
    result = solve(
        table_problem(table, ["cost", "time"], {"tolerance": 5}), name, on_limit=on_limit
    )
    assert ([cost for cost, _ in points_of(result)], result.truncated) == (costs, False)


@pytest.mark.parametrize("name", ["slope1", "slope3"])
def test_the_greatest_saving_that_spends_nothing_comes_first(name, monkeypatch):
    """Leaving the grinder saves its set-up time, which is just what the slower processes add."""
    ground = point(1, 9, "grind", time=1, machines=["grinder"])
    table = [[ground, point(1, 8, "hone", time=2), point(1, 6, "lap", time=3)]]
    table.append([point(1, 9, "mill", time=1), point(1, 0, "saw", time=2)])
    problem = Problem(assembly_of(table, machines={"grinder": {"time": 2}}), ["cost", "time"])
    kept = []
    monkeypatch.setattr(Walk, "keep", lambda walk, reached: kept.append(reached.plan.tolist()))
    solve(problem, name)
    assert kept[:2] == [[0, 0], [2, 0]]


def test_a_slope_in_a_users_criterion_is_taken_between_its_values():
    def spent(plans):
        return plans @ [0.001, 30]

    assembly = table_problem([[(2, 0, 0), (0, 0, 0)], [(9, 0, 0), (0, 0, 0)]]).assembly
    problem = Problem(replace(assembly, criteria={"spent": spent}), ["cost", "spent"])
    assert [cost for cost, _ in points_of(solve(problem, "slope1"))] == [0, 9, 11]


@pytest.mark.parametrize("objectives", [["cost", "time"], ["time", "cost"]])
def test_algorithm_3_walks_the_objective_with_fewer_steps(objectives, monkeypatch):
    """Time has 7 steps of 50, and cost 70 steps of 1."""
    monkeypatch.setattr(algorithm3, "MOST_STEPS", 7)
    table = [
        [(1000 + cost, 901, 0), (1000, 901 + 50 * 2**at, 0)] for at, cost in enumerate((11, 20, 39))
    ]
    result = solve(table_problem(table, objectives), "slope3")
    assert (len(result.front), result.truncated) == (8, False)


def test_windows_overlap_by_a_plan_and_fit_their_cap():
    plans = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1], [0, 2, 2]])
    windows = [[each.tolist() for each in window] for window in algorithm2._windows(plans, 4)]
    assert windows == [[[0, 1], [0, 1], [0]], [[1], [1], [0, 1]], [[0], [2], [2]]]


@pytest.mark.parametrize("name", ["slope2", "slope3"])
@pytest.mark.parametrize("model", [1, "all"])
def test_progress_rises_through_the_sweep(name, model):
    shares = []
    solve(load("lee-b", model=model), name, progress=shares.append, sweep=4)
    assert shares == sorted(shares)
    assert shares[0] > 0 and 0.4 < shares[-1] <= 1


def test_the_sweep_goes_evenly_from_no_limit_to_the_tightest(monkeypatch):
    def note(self, walk):
        limits.append(walk.bounds[2])
        walk.truncated = len(limits) == 1

    limits, table = [], [[(1, 2, 10), (2, 1, 40)]]
    monkeypatch.setattr(algorithm1.Slope1, "search", note)
    problem = table_problem(table, ["cost", "time", "tolerance"])
    assert solve(problem, "slope1", sweep=4).truncated
    assert problem.scorer.criteria[2].values(np.array(limits[1:])).tolist() == [30, 20, 10]


def test_a_plan_is_mended_by_the_change_that_costs_least_for_what_it_removes():
    """Per unit of tolerance, and as shares of their ranges, the changes cost 0.4, 0.25 and 0.3."""
    table = [[(0, 0, 1), (0, 4, 0)], [(0, 0, 2), (501, 0, 0)], [(0, 0, 2), (0, 6, 0)]]
    table.append([(0, 0, 0), (499, 0, 0)])
    neighbours = Neighbours(Budget(table_problem(table, ["cost", "time"], {"tolerance": 3})))
    assert neighbours.made_feasible(neighbours.score(np.zeros(4, int))).plan.tolist() == [
        0,
        1,
        0,
        0,
    ]


def test_univariate_search_goes_on_until_a_pass_changes_nothing():
    """The second dimension frees the time that the first then needs."""
    table = [[(9, 0, 0), (8, 1, 0), (1, 3, 0)], [(5, 2, 0), (4, 0, 9)]]
    problem = table_problem(table, ["cost"], {"time": 3, "tolerance": 9})
    assert points_of(solve(problem, "univariate")) == [(5,)]


@pytest.mark.parametrize(("machines", "kept"), [("aa", 3), ("ab", 4)])
def test_tied_branches_merge_only_if_they_use_the_same_machines(machines, kept, monkeypatch):
    table = [[point(1, 2, "quick", 1), point(1, 0, "slow", 2, machines=[m])] for m in machines]
    set_ups = {name: {"tooling": 1} for name in machines}
    table = [[replace(p, values={**p.values, "tooling": 0}) for p in row] for row in table]
    problem = Problem(assembly_of(table, machines=set_ups), ["cost", "time"], {"tooling": 5})
    reached = []
    monkeypatch.setattr(Walk, "keep", lambda walk, plan: reached.append(plan))
    solve(problem, "slope1")
    assert len(reached) == kept


@pytest.mark.parametrize(("widths", "kept"), [([2, 2, 2], 4), ([2, 2, 3], 6), ([2, 3, 5], 8)])
def test_tied_branches_merge_only_if_a_simulated_stack_has_the_same_parts(
    widths, kept, monkeypatch
):
    """Every move ties, so one plan is reached for each different set of the widths."""
    table = [[(1, 1, 1)], *([(2, 1, 1), (1, 2, width)] for width in widths)]
    problem = table_problem(table, ["cost", "time"], {"tolerance": 7}, "monte-carlo")
    reached = []
    monkeypatch.setattr(Walk, "keep", lambda walk, plan: reached.append(plan))
    solve(problem, "slope1")
    assert len(reached) == kept


def test_with_three_objectives_the_sweep_shares_the_cap_of_algorithm_2():
    problem = load("lee-d", model="all")
    first, capped = solve(problem, "slope1", sweep=4), solve(problem, "slope2", sweep=4, cap=8)
    windows = solve(problem, "slope2", sweep=4, cap=4)
    assert capped.truncated
    assert first.evaluations < windows.evaluations < capped.evaluations


def test_the_easiest_plan_takes_the_least_shares_of_the_limits_and_then_the_least_cost():
    """Time has a range of 1,000 and tolerance one of 10."""
    table = [[(1, 0, 10), (2, 600, 0), (0, 1000, 0)], [(2, 0, 0), (1, 0, 0)]]
    problem = table_problem(table, ["cost"], {"time": 700, "tolerance": 7})
    assert easiest_plan(problem.scorer).tolist() == [1, 1]


def test_a_violation_counts_each_limit_as_a_share_of_its_range():
    table = [[(0, 1, 1), (0, 1001, 1), (0, 2, 11), (0, 502, 8)]]
    neighbours = Neighbours(Budget(table_problem(table, ["cost"], {"time": 2, "tolerance": 6})))
    assert neighbours.violation(neighbours.score(np.array([3])).keys) == pytest.approx(0.5 + 0.2)


def test_a_move_that_saves_nothing_is_not_taken(monkeypatch):
    problem = table_problem([[(5, 1, 0), (5, 2, 0)], [(5, 1, 0), (4, 2, 0)]], ["cost", "time"])
    reached = []
    monkeypatch.setattr(Walk, "keep", lambda walk, scored: reached.append(scored.plan.tolist()))
    solve(problem, "slope1")
    assert reached == [[0, 0], [0, 1]]
