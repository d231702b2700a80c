import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.oracle import problems, table_problem
from tolsel_evo.choosing import thinning
from tolsel_evo.choosing.rules import pick, shortlist, shortlist_rows
from tolsel_evo.model.errors import InfeasibleError, InputError
from tolsel_evo.solvers.run import solve


def front_of(points, objectives=("cost", "time")):
    return solve(table_problem([[(*point, 1)[:3] for point in points]], objectives), "enumerate")


@pytest.mark.parametrize("unit", [1, 1000])
def test_the_knee_is_furthest_below_the_line_between_the_ends_in_any_unit(unit):
    points = [(0, 100), (2, 40), (30, 30), (100, 0)]
    assert pick(front_of([(cost * unit, time) for cost, time in points]))["time"] == 40


@pytest.mark.parametrize(
    ("points", "cost"),
    [([(0, 4), (1, 3), (2, 2), (3, 1), (4, 0)], 2), ([(0, 10), (8, 8), (10, 0)], 8)],
)
def test_a_straight_or_hollow_front_has_its_knee_between_the_ends(points, cost):
    assert pick(front_of(points))["cost"] == cost


def test_two_objectives_that_agree_do_not_pull_the_knee_to_their_end():
    result = front_of([(k, 9 - k, 9 - k) for k in range(10)], ("cost", "time", "tolerance"))
    assert pick(result)["cost"] == 6  # the least of k² + 2 (9 - k)²


@settings(max_examples=40)
@given(problems(), st.lists(st.integers(1, 5), min_size=3, max_size=3), st.integers(1, 6))
def test_picks_and_shortlists_are_the_best_points_of_the_front(problem, weights, count):
    result = solve(problem, "enumerate")
    points, weights = list(result.front), dict(zip(problem.objectives, weights, strict=False))
    if not points:
        with pytest.raises(InfeasibleError):
            pick(result)
        return
    ends = {name: (min(p[name] for p in points), max(p[name] for p in points)) for name in weights}

    def score(point):
        return sum(weights[n] * (point[n] - a) / (b - a or 1) for n, (a, b) in ends.items())

    assert score(pick(result, weights)) == pytest.approx(min(map(score, points)))
    listed = shortlist(result, count)
    assert listed == [point for point in points if point in listed]
    assert len(listed) == min(count, len(points))
    if count >= len(weights):
        assert all(min(p[name] for p in listed) == low for name, (low, _) in ends.items())


@pytest.mark.parametrize("most_distances", [0, 10**8])
def test_a_shortlist_is_spread_by_distance_and_not_by_crowding(monkeypatch, most_distances):
    monkeypatch.setattr(thinning, "_MOST_DISTANCES", most_distances)
    costs = np.linspace(0, 1, 5000) ** 6
    rows = shortlist_rows(np.column_stack([costs, 1 - costs]), 40)
    assert (len(set(rows)), rows[0], rows[-1]) == (40, 0, 4999)
    assert np.diff(costs[rows]).max() < 2.5 / 40


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("kne", 'did you mean "knee"'),
        ({"tolerance": 1}, 'unknown objective "tolerance"'),
        ({"cost": -1}, "0 or more"),
        ({"cost": "nan"}, "enter a number"),
        ({"cost": 0}, "no weight is above 0"),
        ([2, 1], "weights such as"),
    ],
)
def test_a_bad_rule_is_named(rule, message):
    with pytest.raises(InputError, match=message):
        pick(front_of([(1, 2), (2, 1)]), rule)
