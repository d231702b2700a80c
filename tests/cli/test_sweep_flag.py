import csv
import json

import openpyxl
import pytest

from tests.parts import EXAMPLES

PULLEY = EXAMPLES / "pulley.toml"


def test_the_break_even_batch_is_told_drawn_and_saved(tolsel, tmp_path):
    files = "--plot", tmp_path / "s.svg", "--out", tmp_path / "s.xlsx"
    outcome = tolsel("solve", PULLEY, "--sweep", "batch", *files)
    assert "Above 392 parts, hub bore: ream → broach." in outcome.out
    assert "none is missed" in outcome.out
    assert "above 392 parts, hub bore" in (tmp_path / "s.svg").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert [row[:2] for row in book["Sweep"].values][1:] == [(1, 392), (393, 10**6)]
    assert ("above 392 parts", "hub bore: ream → broach") in list(book["Break-even"].values)


@pytest.mark.parametrize("name", ["pulley", "piston"])
def test_a_listed_batch_is_what_the_batch_flag_gives(tolsel, name):
    asked = "solve", EXAMPLES / f"{name}.toml", "--minimize", "cost", "--format"
    rows = list(csv.DictReader(tolsel(*asked, "csv", "--sweep", "batch=500,20").out.splitlines()))
    assert [row["batch from"] for row in rows] == ["20", "500"]
    for row in rows:
        (alone,) = csv.DictReader(
            tolsel(*asked, "csv", "--batch", row["batch to"]).out.splitlines()
        )
        assert alone.items() <= row.items()


def test_json_has_the_limits_that_no_plan_meets(tolsel):
    printed = tolsel("solve", PULLEY, "--sweep", "radial play=0.02..0.035", "--format", "json").out
    steps = [(each["low"], each["high"], each["plan"]) for each in json.loads(printed)["intervals"]]
    assert steps == [(0.02, 0.031, None), (0.031, 0.035, ["broach", "grind", "buy precision"])]


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["batch=5.."], 2, "write it as --sweep batch"),
        (["batch", "--batch", 5], 2, "keep one"),
        (["batch", "--top", 5], 2, "takes no --top"),
        (["tolerance=0.001..0.002"], 3, "no feasible plan exists"),
    ],
)
def test_what_cannot_be_swept_is_refused(tolsel, flags, status, message):
    outcome = tolsel("solve", PULLEY, "--sweep", *flags)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("source", "sweep", "words"),
    [
        (PULLEY, "radial play=0.02..0.1", "no feasible plan"),
        ("lee-h", "tolerance", "a change of plan"),
    ],
    ids=["few steps", "many steps"],
)
def test_a_sweep_of_a_limit_is_drawn(tolsel, tmp_path, source, sweep, words):
    outcome = tolsel(
        "solve", source, "--minimize", "cost", "--sweep", sweep, "--plot", tmp_path / "s.svg"
    )
    assert outcome.status == 0
    assert words in (tmp_path / "s.svg").read_text(encoding="utf-8")
