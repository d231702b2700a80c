import json
import subprocess

import pytest

from tests.labs import TABLE, TOLSEL, InProcess, own_solver, rows_of
from tolsel_evo.lab.pool import Pool


@pytest.fixture
def compare(tolsel, monkeypatch):
    monkeypatch.setattr(Pool, "map", InProcess.map)
    return lambda *arguments: tolsel("compare", *arguments)


def test_the_default_solvers_with_a_budget_that_spares_the_heuristics(compare):
    status, printed, _ = compare(
        "lee-b", "--model", 1, "--seeds", 2, "--evaluations", 9, "--format", "json"
    )
    found = json.loads(printed)
    solvers = {row["solver"]: row for row in found["solvers"]}
    assert (status, found["reference"]) == (0, {"exact": True, "points": 7})
    runs = {name: row["runs"] for name, row in solvers.items()}
    assert runs == {"slope1": 1, "slope2": 1, "slope3": 1, "nsga2": 2, "annealing": 2}
    # Lee (2002), tables 5.2 and 5.4.
    assert [solvers[name]["coverage"] for name in ("slope1", "slope2")] == [5 / 7, 1]
    assert solvers["nsga2"]["evaluations"] == 9 < solvers["slope2"]["evaluations"]


def test_an_option_goes_to_each_solver_that_has_it_unless_one_is_named(compare, tmp_path):
    def evaluations(*options):
        flags = [part for option in options for part in ("--set", option)]
        compare(
            "lee-h",
            "--model",
            2,
            "--solvers",
            "slope1,slope3,exact",
            *flags,
            "--out",
            tmp_path / "c.csv",
        )
        return [row["evaluations"] for row in rows_of(tmp_path / "c.csv")]

    skipping, stopping = evaluations(), evaluations("on_limit=stop")
    assert skipping[0] != stopping[0]
    assert evaluations("slope1.on_limit=skip", "on_limit=stop") == [skipping[0], *stopping[1:]]


def test_a_plot_a_latex_table_and_a_reference_that_is_not_exact(compare, tmp_path):
    files = ["--plot", tmp_path / "c.svg", "--out", tmp_path / "c.tex"]
    status, printed, _ = compare("lee-a", "--solvers", "slope1", "--reference-seconds", 0, *files)
    assert (status, "best of all runs" in printed) == (0, True)
    assert all("best of all runs" in path.read_text(encoding="utf-8") for path in files[1::2])


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--solvers", "slop1"], 2, 'did you mean "slope1"'),
        (["--solvers", ","], 2, "--solvers is empty"),
        (["--solvers", "random", "--seeds", 0], 2, "seeds is 0"),
        (["--solvers", "slope1", "--set", "on_limt=stop"], 2, 'did you mean "on_limit"'),
        (["--solvers", "slope1", "--set", "on_limit=x"], 2, "option on_limit"),
        (["--solvers", "univariate"], 2, "none of these solvers"),
        (["--solvers", "enumerate", "--set", "cap=2"], 4, "enumerate stops"),
        (["--solvers", "random", "--limit", "cost=1"], 3, "the best that can be reached is 5.1"),
        (["--out", "parts.csv"], 2, "is an input"),
    ],
)
def test_refusals(compare, tmp_path, monkeypatch, flags, status, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts.csv").write_text(TABLE)
    outcome = compare("parts.csv", *flags)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err


def test_a_solver_in_the_working_folder_can_print_and_fail_without_spoiling_the_output(tmp_path):
    _, name = own_solver(tmp_path)
    flags = ["--solvers", name, "--set", "trouble=raise", "--seeds", "3", "--workers", "1"]
    done = subprocess.run(
        [*TOLSEL, "compare", "lee-a", "--model", "1", *flags, "--format", "json"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "chatter" in done.stderr) == (1, True)
    assert [run["seed"] for run in json.loads(done.stdout)["runs"]] == [0, 2]
