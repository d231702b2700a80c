"""Sweeps, against the best of all plans at every value."""

import itertools
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tolsel_evo as ts
from tests.parts import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::tolsel_evo.TolselWarning")
PULLEY = EXAMPLES / "pulley.toml"
LAST = 120

# A process is its cost, its time and its machine; a machine is its set-up cost and time.
PROCESS = st.tuples(st.integers(0, 9), st.integers(1, 6), st.integers(0, 3))
TABLE = st.lists(st.lists(PROCESS, min_size=2, max_size=3), min_size=1, max_size=3)
SETUPS = st.lists(st.tuples(st.integers(1, 300), st.integers(0, 60)), min_size=4, max_size=4)


def shop(table, setups, limits=None):
    dimensions = [
        ts.Dimension(
            f"d{d}",
            [
                ts.Process(f"{p}", None, {"cost": cost, "time": time}, machines=[f"m{machine}"])
                for p, (cost, time, machine) in enumerate(processes)
            ],
        )
        for d, processes in enumerate(table)
    ]
    machines = {f"m{m}": {"cost": cost, "time": time} for m, (cost, time) in enumerate(setups)}
    return ts.Problem(ts.Assembly("shop", dimensions, machines=machines), ["cost"], limits or {})


def total(chosen, setups, batch, column):
    paid = sum(setups[machine][column] for machine in {each[2] for each in chosen})
    return sum(each[column] for each in chosen) + Fraction(paid, batch)


@settings(max_examples=40)
@given(TABLE, SETUPS, st.none() | st.integers(3, 14))
def test_every_batch_gets_the_cheapest_of_all_plans(table, setups, most_time):
    problem = shop(table, setups, most_time and {"time": most_time})
    found = ts.sweep(problem, between=(1, LAST))
    assert found.exact
    assert found.complete == (not most_time or not any(time for _, time in setups))
    covered = []
    for low, high, plan, totals in found.intervals:
        chosen = plan and [processes[int(p)] for processes, p in zip(table, plan, strict=True)]
        assert not plan or totals["cost"] == pytest.approx(total(chosen, setups, low, 0))
        covered += range(low, high + 1)
        for batch in range(low, high + 1) if found.complete else (low, high):
            every = itertools.product(*table)
            feasible = [p for p in every if total(p, setups, batch, 1) <= (most_time or 10**6)]
            least = min((total(p, setups, batch, 0) for p in feasible), default=None)
            assert (plan and total(chosen, setups, batch, 0)) == least
    assert covered == list(range(1, LAST + 1))
    assert not found.complete or found.solves <= 5 * len(found.intervals)


def test_the_pulley_is_broached_from_where_its_costs_by_hand_cross():
    def bore(batch, cost, seconds, setup, minutes, rate, scrap):
        drilled = 2.4 + (45 + 600 / batch) * 60 / 3600
        own = cost + setup / batch + (seconds + 60 * minutes / batch) * rate / 3600
        return (drilled + own) / (1 - scrap)

    first = next(
        n
        for n in itertools.count(1)
        if bore(n, 0.1, 18, 900, 60, 80, 0.005) < bore(n, 0.3, 150, 25, 15, 60, 0.02)
    )
    found = ts.sweep(ts.load(PULLEY))
    ends = [(each.low, each.high, each.plan[0]) for each in found.intervals]
    assert ends == [(1, first - 1, "ream"), (first, 10**6, "broach")]
    assert (first, found.present, found.complete) == (393, 200, True)


def test_twins_that_tie_at_every_batch_are_no_change_of_plan():
    problem = shop([[(1, 1, 0), (1, 1, 1)]] * 3, [(50, 0)] * 2)
    assert len(ts.sweep(problem, solver="random", evaluations=12).intervals) == 1


def test_a_heuristic_never_shows_a_plan_that_its_neighbour_beats():
    problem = ts.load(EXAMPLES / "gearbox.toml", minimize="cost")
    found = ts.sweep(problem, between=(1, 500), solver="random", evaluations=60)
    assert not found.exact
    assert not found.complete
    assert len(found.intervals) > 1
    for before, after in itertools.pairwise(found.intervals):
        plans = [problem.plan_numbers(each.plan) for each in (before, after)]
        costs = [found.problem_at(n).totals(plans)["cost"] for n in (before.high, after.low)]
        assert costs[0][0] <= costs[0][1]
        assert costs[1][1] <= costs[1][0]


@pytest.mark.parametrize(
    "asked",
    [
        {},
        {"between": ("20 µm", 0.055)},
        {"between": (0.04, 0.2)},
        {"values": [0.06, 0.01, "40 µm"]},
        {"pick": "fastest"},
        {"pick": "knee", "between": (0.03, 0.08)},
        {"pick": {"cost": 1, "time": 3}},
    ],
)
def test_each_limit_gets_the_plan_that_solving_with_it_gives(asked):
    found = ts.sweep(ts.load(PULLEY, minimize="cost,time"), "radial play", **asked)
    assert len(found.intervals) > 1
    assert found.complete == ("pick" not in asked)
    for each in found.intervals:
        inside = each.low if each.high is None else max(each.low, each.high - 1e-9)
        for limit in (each.low, inside):
            result = ts.solve(ts.load(PULLEY, minimize="cost,time", limits={"tolerance": limit}))
            best = ts.pick(result, asked.get("pick", "cheapest")) if len(result.front) else {}
            assert each.plan == best.get("plan")


def test_ctrl_c_keeps_the_values_so_far():
    def progress(share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        ts.sweep(ts.load(PULLEY), values=[10, 100, 1000], progress=progress)
    assert [each.low for each in stop.value.result.intervals] == [10, 100]
    assert not stop.value.result.complete


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"over": "bach"}, 'did you mean "batch"'),
        ({"values": [2.5]}, "whole number"),
        ({"values": []}, "list of numbers"),
        ({"values": 5}, "list of numbers"),
        ({"between": (9, 3)}, "lower one first"),
        ({"between": (1, 3), "values": [2]}, "keep one"),
        ({"over": "cost", "pick": "cheapest"}, "both swept and minimised"),
        ({"pick": "fastest"}, "unknown rule"),
    ],
)
def test_a_bad_request_is_named(asked, message):
    with pytest.raises(ts.InputError, match=message):
        ts.sweep(ts.load(PULLEY), **asked)


def test_a_batch_without_set_ups_is_refused():
    with pytest.raises(ts.InputError, match="has no set-ups"):
        ts.sweep(ts.load("lee-a"))
