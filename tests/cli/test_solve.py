import json
import re
import subprocess
import sys

import pytest

from tests.oracle import BENCHMARKS, ROOT, brute_front
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.budget import Budget

GEARBOX = ROOT / "configs" / "problems" / "gearbox.toml"
LOOSE_GEARBOX = ("solve", GEARBOX, "--minimize", "cost,time", "--limit", "tolerance=0.1")
MODEL_1 = ("solve", "lee-b", "--model", 1)


def test_json_has_the_promised_keys_and_the_true_front(tolsel):
    found = json.loads(tolsel(*MODEL_1, "--solver", "exact", "--format", "json").out)
    assert list(found)[:7] == [
        *("format", "solver", "exact", "objectives", "dimensions", "evaluations", "seconds")
    ]
    assert (found["format"], found["solver"], found["exact"]) == (1, "exact", True)
    assert [(p["cost"], p["time"]) for p in found["front"]] == brute_front(load("lee-b", model=1))
    assert found["front"][-1] == {"cost": 47, "time": 17, "tolerance": 0.015, "plan": ["1"] * 6}


def test_csv_on_standard_output_is_the_file(tolsel, tmp_path):
    out = tolsel(*MODEL_1, "--format", "csv", "--out", tmp_path / "front.csv").out
    assert out.splitlines()[:2] == ["cost,time,tolerance,1,2,3,4,5,6", "36,23,0.023,1,1,2,1,2,2"]
    assert (tmp_path / "front.csv").read_text() == out


@pytest.mark.parametrize(
    ("flags", "count"),
    [
        (["--pick", "knee"], 1),
        (["--pick", "cost=2,time=1"], 1),
        (["--top", 3], 3),
        (["--top", 9], 7),
    ],
)
def test_only_the_whole_front_claims_to_be_exact(tolsel, flags, count):
    found = json.loads(tolsel(*MODEL_1, *flags, "--format", "json").out)
    assert (len(found["front"]), found["exact"]) == (count, count == 7)
    assert found.get("taken_from") == (None if count == 7 else {"points": 7, "exact": True})


def test_a_long_wide_front_is_shortened_and_says_so(tolsel, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    out = tolsel("solve", BENCHMARKS / "shop-100-two.toml").out
    assert "Shortened to 25 of 6,075 points" in out
    assert re.search(r"Only \d+ of 100 dimensions fit", out)
    assert len(out.splitlines()) < 40
    assert max(map(len, out.splitlines()[2:-2])) <= 100


def test_a_few_wide_dimensions_are_all_shown(tolsel):
    out = tolsel("solve", GEARBOX, "--minimize", "cost,time,tolerance", "--top", 6).out
    assert all(name in out for name in load(GEARBOX).dimensions)


def test_a_picked_plan_comes_with_its_reasons(tolsel):
    out = tolsel(*LOOSE_GEARBOX, "--pick", "cost").out
    assert re.search(r"set-up of lathe +0\.9 +1\.8% +0\.5 +2\.0%", out)
    assert re.search(r"gear play \(mm\) +0\.1 +0\.1 +0\.0\n", out)
    assert re.search(r"\ntime +\+1\.15 +-0\.4 .*gear seat: turn → hard turn", out)


def test_each_limit_in_the_table_buys_its_cost(tolsel):
    out = tolsel(*LOOSE_GEARBOX, "--cost-of", "tolerance").out
    rows = re.findall(r"^ +(0\.\d+) +([\d.]+)", out, re.MULTILINE)
    assert float(rows[-1][0]) > 0.1 and "tolerance ≤ 0.1 mm, adds 6.6 €" in out
    for limit, cost in rows[:8]:
        flags = ["--minimize", "cost", "--limit", f"tolerance={limit}", "--format", "json"]
        assert json.loads(tolsel("solve", GEARBOX, *flags).out)["front"][0]["cost"] == float(cost)


@pytest.mark.parametrize(
    ("flags", "label"),
    [
        (["--minimize", "cost"], "set-up of lathe"),
        (["--top", 2], "time (min)"),
        (["--model", "all", "--pick", "time"], "tolerance (mm)"),
        (["--cost-of", "tolerance", "--limit", "tolerance=0.1"], "present limit, 0.1 mm"),
    ],
)
def test_plots(tolsel, tmp_path, flags, label):
    assert tolsel("solve", GEARBOX, *flags, "--plot", tmp_path / "front.svg").status == 0
    assert f"<!-- {label} -->" in (tmp_path / "front.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "front.txt"], "end the name in .csv"),
        (["--out", "./table.csv"], "is an input"),
        (["--plot", "front.csv"], "end the name in .png"),
        (["--pick", "cost=2,time"], 'is "time"'),
        (["--pick", "knees"], 'did you mean "knee"'),
        (["--top", 0], "1 or more"),
        (["--cost-of", "tolerence"], 'unknown criterion "tolerence"'),
    ],
)
def test_a_bad_flag_is_refused_before_the_work(tolsel, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tolsel_evo.cli.solver_flags.solve", None)
    (tmp_path / "table.csv").write_text("dimension,process,cost,time\na,b,1,2\n")
    status, out, err = tolsel("solve", "table.csv", *flags)
    assert (status, out) == (2, "") and message in err


def test_an_impossible_limit_exits_3_and_writes_nothing(tolsel, tmp_path):
    done = tolsel("solve", "lee-b", "--limit", "tolerance=0.001", "--out", tmp_path / "a.csv")
    assert (done.status, done.out, list(tmp_path.iterdir())) == (3, "", [])
    assert "0.015" in done.err


def test_a_file_that_fails_loses_no_result(tolsel, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    status, out, err = tolsel(*MODEL_1, "--out", tmp_path / "front.xlsx")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "7 points" in out and "No space left" in err


def test_ctrl_c_prints_and_saves_the_front_so_far(tolsel, tmp_path, monkeypatch):
    score = Budget.score

    def interrupted(budget, plans):
        score(budget, plans)
        raise KeyboardInterrupt

    monkeypatch.setattr(Budget, "score", interrupted)
    path = tmp_path / "front.json"
    status, out, err = tolsel("solve", "lee-h", "--solver", "random", "--out", path)
    assert status == 130 and "front so far" in err
    assert f"{len(json.loads(path.read_text())['front'])} points" in out and "not exact" in out


def test_a_small_solve_loads_no_heavy_library():
    code = (
        "import sys; from tolsel_evo.cli.main import run; run(['solve', 'lee-h', '--model', '1']);"
        "print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-Xutf8", "-c", code], capture_output=True, check=True)
    heavy = b"matplotlib scipy numba pymoo deap openpyxl xlsxwriter jinja2 moocore"
    assert b"19 points" in done.stdout and not set(heavy.split()) & set(done.stdout.split())


def test_the_many_stacks_of_a_plant_get_no_columns_but_are_listed_with_a_pick(tolsel):
    solve = "solve", BENCHMARKS / "plant-60.toml", "--solver", "annealing", "--gap-seconds", 0
    front = tolsel(*solve).out
    assert "limits on 12 stacks" in front and "gap 2" not in front
    plan = tolsel(*solve, "--pick", "knee").out
    for name in load(BENCHMARKS / "plant-60.toml").limits:
        assert re.search(rf"^{name}  ", plan, re.M)
        shares = re.findall(rf"(?:  |, ){name} ([\d.]+)%", plan)
        assert sum(map(float, shares)) == pytest.approx(100, abs=0.6)
