"""Stack-up sheets as engineers lay them out, against values worked out by hand."""

import json

import pytest

from tests.tables import DATA

SHEETS = DATA / "inputs" / "stackups"
RIGHT = {
    "spec-limits.csv": [(0.4, 0.4)],
    "capability.csv": [(0.5, 0.27)],
    "sigma-level.csv": [(0.5, 0.27)],
    "fit.csv": [(0.024, 0.017)],
    "fit-one-cell.csv": [(0.024, 0.017)],
    "two-stacks.csv": [(0.5, 0.25), (2.5, 0.45)],
}
"""The mean and the worst case of each stack, where they are not 0.5 and 0.25."""


def stacks(tolsel, *arguments):
    status, out, err = tolsel("analyze", *arguments, "--format", "json")
    assert status == 0, err
    return json.loads(out)["stacks"]


@pytest.mark.parametrize("path", sorted(SHEETS.iterdir()), ids=lambda path: path.name)
def test_each_sample_sheet_gives_its_right_value(tolsel, path):
    flags = ["--column", "minus=lower_tol"] * (path.name == "unsigned-lower.csv")
    found = stacks(tolsel, path, *flags)
    values = [(each["mean"], each["tolerance"]["worst-case"]) for each in found]
    assert values == RIGHT.get(path.name, [(0.5, 0.25)])
    if path.name in ("capability.csv", "sigma-level.csv"):
        assert found[0]["sigma"] == pytest.approx(0.05, rel=1e-3)


def test_unsigned_lower_deviations_are_refused_with_both_readings(tolsel):
    status, _, err = tolsel("analyze", SHEETS / "unsigned-lower.csv")
    assert status == 2 and "cell D2" in err
    assert "+0.2/-0.1 (--column minus=lower_tol) or +0.2/+0.1 (--column lower=lower_tol)" in err
    (signed,) = stacks(tolsel, SHEETS / "unsigned-lower.csv", "--column", "lower=lower_tol")
    assert (signed["mean"], signed["tolerance"]["worst-case"]) == (0.55, 0.1)


@pytest.mark.parametrize(
    ("name", "front"),
    [("grades", ["3,0.0165", "7,0.0065"]), ("capability-and-spec", ["3,0.02", "7,0.005"])],
)
def test_a_grade_or_a_capability_is_not_taken_for_the_tolerance(tolsel, name, front):
    path = DATA / "inputs" / "shop" / f"{name}.csv"
    out = tolsel("solve", path, "--minimize", "cost,tolerance", "--format", "csv").out
    assert [line.rpartition(",")[0] for line in out.splitlines()[1:]] == front
