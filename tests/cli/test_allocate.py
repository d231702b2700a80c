import json

import pytest

from tests.oracle import DATA
from tests.parts import EXAMPLES

CLUTCH = EXAMPLES / "clutch.toml"


@pytest.mark.parametrize("method", ["lagrange", "linear", "nonlinear", "discrete"])
def test_the_clutch_gives_its_known_least_cost(tolsel, method):
    outcome = tolsel("allocate", CLUTCH, "--method", method, "--steps", 150, "--format", "json")
    found = json.loads(outcome.out)
    assert round(found["cost"], 2) == round(found["lower_bound"], 2) == 24.53
    assert (found["plan"], found["proven"]) == (["3", "2", "1", "3"], True)
    assert found["tolerance"] <= 0.035
    assert found["tolerances"][3] == 0.2


@pytest.mark.parametrize("name", ["allocation.csv", "allocation.json"])
def test_an_allocation_reads_back_into_analyze_as_does_a_stored_one(tolsel, tmp_path, name):
    found = json.loads(tolsel("allocate", CLUTCH, "--out", tmp_path / name, "--format", "json").out)
    for folder in (tmp_path, DATA / "plans"):
        outcome = tolsel("analyze", CLUTCH, "--plan", folder / name, "--format", "json")
        assert json.loads(outcome.out)["totals"] == pytest.approx(found["totals"])


def test_a_plain_stack_up_is_scaled_and_shown_before_and_after(tolsel):
    flags = EXAMPLES / "motor.toml", "--limit", "tolerance=0.191"
    lines = tolsel("allocate", *flags, "--method", "proportional").out.splitlines()
    assert ["K", "1", "0.0300", "0.060"] in [line.split() for line in lines]
    assert "no cost curves" in tolsel("allocate", *flags).err


@pytest.mark.parametrize(
    ("row", "flags", "status", "message"),
    [
        (
            "-1,0.01,0.1",
            ["--limit", "tolerance=1"],
            2,
            'process "grind": the reciprocal curve rises',
        ),
        ("1,0.1,0.01", ["--limit", "tolerance=1"], 2, 'process "grind": the range of tolerance is'),
        ("1,0.01,0.1", ["--limit", "tolerance=0.005"], 3, 'process "grind" of dimension "shaft"'),
        ("1,0.01,0.1", [], 2, "no limit to share out"),
        ("1,0.01,0.1", ["--limit", "tolerance=1", "--method", "lagrang"], 2, "did you mean"),
        ("1,0.01,0.1", ["--solver", "nsga2"], 2, "--method discrete"),
    ],
)
def test_faults_name_the_process_and_the_cause(tolsel, tmp_path, row, flags, status, message):
    table = tmp_path / "curves.csv"
    header = "dimension,process,curve,a,min_tolerance,max_tolerance"
    table.write_text(f"{header}\nshaft,grind,reciprocal,{row}\n")
    outcome = tolsel("allocate", table, *flags)
    assert outcome.status == status
    assert message in outcome.err
