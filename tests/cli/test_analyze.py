import csv
import json

import pytest

from tests.oracle import DATA
from tests.parts import EXAMPLES

PISTON = EXAMPLES / "piston.toml"


def analysed(tolsel, *arguments):
    outcome = tolsel("analyze", *arguments, "--format", "json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


@pytest.mark.parametrize(
    "source",
    [
        EXAMPLES / "motor.toml",
        *(DATA / "inputs" / f"motor-{n}.csv" for n in ("signed", "unsigned")),
    ],
)
def test_the_motor_assembly_gives_its_published_values(tolsel, source):
    [stack] = analysed(tolsel, source)["stacks"]
    assert (stack["nominal"], stack["mean"]) == (0.064, 0.0615)
    assert stack["tolerance"]["worst-case"] == 0.0955
    assert stack["tolerance"]["rss"] == pytest.approx(0.03808, abs=5e-6)
    assert len(stack["tolerance"]) == 8
    assert stack["shares"]["K"] == pytest.approx(0.03 / 0.0955)
    assert stack["yield"] is None


def test_a_one_sided_limit_may_name_its_unit(tolsel):
    outcome = tolsel("analyze", EXAMPLES / "motor.toml", "--lower", "0.762 mm", "--format", "csv")
    [row] = csv.DictReader(outcome.out.splitlines())
    assert (row["lower"], row["upper"]) == ("0.03", "")
    assert float(row["cpk"]) == pytest.approx(0.0315 / 0.0380756, rel=1e-5)


def test_a_plan_is_given_in_order_or_by_dimension(tolsel):
    listed = analysed(tolsel, "lee-b", "--plan", "1,1,2,1,2,2", "--limit", "time=22")
    items = [f"{d} = {p}" for d, p in zip(listed["dimensions"], listed["plan"], strict=True)]
    assert listed["totals"] == {"cost": 36, "time": 23, "tolerance": 0.023}
    assert not listed["feasible"]
    assert analysed(tolsel, "lee-b", "--plan", ", ".join(items[::-1]))["totals"] == listed["totals"]


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("source", [PISTON, EXAMPLES / "clutch.toml"])
def test_a_plan_that_solve_wrote_reads_back(tolsel, tmp_path, source, suffix):
    saved = tmp_path / f"plan.{suffix}"
    flags = "--steps", 4, "--pick", "knee", "--out", saved, "--format", "json"
    [point] = json.loads(tolsel("solve", source, *flags).out)["front"]
    found = analysed(tolsel, source, "--plan", saved)
    assert found["plan"] == point.pop("plan")
    assert found["totals"] == pytest.approx(point, rel=1e-12)


def test_the_piston_front_has_sorted_and_unsorted_plans(tolsel):
    front = json.loads(tolsel("solve", PISTON, "--format", "json").out)["front"]
    assert {"bins" in point["plan"][0] for point in front} == {True, False}


def test_a_pair_shows_its_bins(tolsel):
    outcome = tolsel("analyze", PISTON, "--plan", "bore=fine bore,piston=turn,fit=4")
    assert "79.9850 to 80.0000  79.9250 to 79.9400  0.0410 to 0.0790" in outcome.out
    assert "left without a mate" in outcome.out


@pytest.mark.parametrize("tolerance", [0, 0.1])
def test_the_plot_keeps_names_as_text(tolsel, tmp_path, tolerance):
    table, plot = tmp_path / "stack.csv", tmp_path / "stack.svg"
    rows = [f"$\\bad {at}$,{tolerance}" for at in range(20)]
    table.write_text("\n".join(["dimension,tolerance", *rows]))
    assert tolsel("analyze", table, "--upper", 1, "--plot", plot).status == 0
    assert all(text in plot.read_text(encoding="utf-8") for text in ("$\\bad 0$", "6 others"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "needs a process for"),
        (["--plan", ""], "one process for each of the 6"),
        (["--plan", "1,1,1,1,1,9"], 'unknown process "9"'),
        (["--plan", "absent.json"], "absent.json"),
        (["--plan", "1,1,1,1,1,1", "--lower", "2", "--upper", "1"], "lower must be less"),
        (["--plan", "1,1,1,1,1,1", "--lower", "low"], "--lower"),
        (["--plot", "figure.bmp"], "unknown kind of file"),
    ],
)
def test_bad_flags_exit_2(tolsel, flags, message):
    outcome = tolsel("analyze", "lee-b", *flags)
    assert outcome.status == 2
    assert message in outcome.err
