"""What an engineer with two named stacks and specification limits asks of `solve`."""

import json
from statistics import NormalDist

import openpyxl
import pytest

TABLE = """dimension,process,nominal,tolerance (mm),cost,time
bore,ream,10.2,0.04,5,4
bore,drill,10.2,0.12,2,1
pin,grind,-10,0.03,7,5
pin,turn,-10,0.09,3,2
"""
FILE = """table = "t.csv"
minimize = ["cost", "time"]
[[stack]]
name = "play"
model = "rss"
lower = 0.1
"""


@pytest.fixture
def problem(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    (tmp_path / "p.toml").write_text(FILE)
    return tmp_path / "p.toml"


def test_specification_limits_alone_are_said_to_rule_out_nothing(tolsel, problem):
    assert "rule out no plan" in tolsel("solve", problem).err
    assert "rule out no plan" not in tolsel("solve", problem, "--limit", "play=0.1").err


def test_the_first_stack_goes_by_its_name_too(tolsel, problem):
    out = tolsel("solve", problem, "--limit", "play=0.1", "--cost-of", "play").out
    assert "The present limit, tolerance ≤ 0.1 mm, adds 3 to the cost" in out


def test_a_what_if_is_named_in_its_result(tolsel, problem):
    flags = ["--without", "ream", "--fix", "pin=turn", "--format", "json"]
    result = json.loads(tolsel("solve", problem, *flags).out)
    assert result["problem"]["name"] == "p (pin=turn, without ream)"


def test_clashing_limits_say_how_far_each_must_go(tolsel, problem):
    status, _, err = tolsel("solve", problem, "--limit", "play=0.1", "--limit", "time=4")
    assert status == 3
    assert "is 3, or 6 with the other limits kept" in err
    assert "is 0.05 mm, or 0.15 mm with the other limits kept" in err


def test_the_workbook_has_the_yield_of_the_picked_plan(tolsel, problem, tmp_path):
    tolsel("solve", problem, "--pick", "cheapest", "--out", tmp_path / "plan.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"].iter_rows(values_only=True)
    (row,) = (each for each in rows if each[0] == "play")
    # The mean of 0.2 is two standard deviations of 0.05 above the lower limit.
    assert (row[1], row[6]) == pytest.approx((NormalDist().cdf(2), 2 / 3))
