"""Machine loads, against sums worked out from the rows of the table."""

import itertools

import numpy as np
import pytest

import tolsel_evo as ts

TABLE = """dimension,process,after,machine,time (min),cost
shaft,turn,,lathe,4,2
shaft,grind,turn,grinder,3,1
shaft,buy,,,0,9
hub,turn,,lathe,5,2
hub,mill,,mill,2.5,6
seat,turn,,lathe,2,1
seat,turn again,turn,lathe,1,1
seat,grind,,grinder,6,0.5
"""
STEPS = [
    [{"lathe": 4}, {"lathe": 4, "grinder": 3}, {}],
    [{"lathe": 5}, {"mill": 2.5}],
    [{"lathe": 2}, {"lathe": 3}, {"grinder": 6}],
]
FILE = """table = "t.csv"
batch = 30
[machines]
lathe = {{ setup_time = "1 h", count = 3 }}
grinder = {{ setup_time = 10{more} }}
mill = {{}}
"""
PLANS = np.array(list(itertools.product(range(3), range(2), range(3))))


def loads(plan):
    chosen = [steps[p] for steps, p in zip(STEPS, plan, strict=True)]
    return {
        machine: (sum(each[machine] for each in chosen if machine in each) + setup / 30) / count
        if any(machine in each for each in chosen)
        else 0
        for machine, setup, count in (("lathe", 60, 3), ("grinder", 10, 1), ("mill", 0, 1))
    }


@pytest.fixture
def shop(tmp_path):
    def load(more="", **choices):
        (tmp_path / "t.csv").write_text(TABLE)
        (tmp_path / "t.toml").write_text(FILE.format(more=more))
        return ts.load(tmp_path / "t.toml", **choices)

    return load


def test_the_bottleneck_is_the_largest_load_with_each_step_on_its_own_machine(shop):
    problem = shop(minimize="cost,bottleneck")
    expected = pytest.approx([max(loads(plan).values()) for plan in PLANS])
    criterion = problem.criterion("bottleneck")
    assert problem.totals(PLANS)["bottleneck"] == expected
    assert criterion.recomputed(PLANS) == expected
    low, high = criterion.values(np.array([criterion.low, criterion.high]))
    assert low <= min(expected.expected) < max(expected.expected) <= high
    assert problem.assembly.unit_of("bottleneck") == "min"


def test_it_is_in_a_result_only_where_it_is_used(shop):
    assert shop().criteria == ("cost", "time")


@pytest.mark.parametrize(("capacity", "least"), [('"380 s"', 4.5), (6.3, 5)])
def test_a_capacity_limits_one_machine(shop, capacity, least):
    best = ts.solve(shop(f", capacity = {capacity}", minimize="cost")).front[0]
    assert best["cost"] == least
    assert best["load:grinder"] == pytest.approx(6 + 1 / 3 if least == 4.5 else 0)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([{"dimension": "a", "process": "p", "time": 1}], "add a machine column"),
        ([{"dimension": "a", "process": "p", "cost": 1, "machine": "m"}], "no time column"),
    ],
)
@pytest.mark.filterwarnings("ignore::tolsel_evo.TolselWarning")
def test_what_the_table_lacks_is_named(rows, words):
    with pytest.raises(ts.InputError, match=words):
        ts.solve(ts.load(rows, minimize="bottleneck"))


@pytest.mark.parametrize("count", [0, 1.5])
def test_a_count_is_whole(shop, count):
    with pytest.raises(ts.InputError, match=f'machine "grinder": count is {count}'):
        shop(f", count = {count}")
