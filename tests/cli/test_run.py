import errno
import json
import pathlib
import re
import shutil

import numpy as np
import pytest

import tolsel_evo as ts
from tests.labs import SOLVER, TABLE, InProcess, config, own_solver, rows_of, stored_runs
from tests.oracle import ROOT
from tolsel_evo.lab.pool import Pool


@pytest.fixture
def run(tolsel, tmp_path):
    return lambda path, *more: tolsel("run", path, "--out", tmp_path / "out", *more)


@pytest.fixture
def in_process(monkeypatch):
    """For tests that aren't about workers, which take half a second to start."""
    monkeypatch.setattr(Pool, "map", InProcess.map)


def test_any_number_of_workers_gives_the_runs_that_solve_gives(tolsel, tmp_path):
    solvers = ['name = "annealing"', 'name = "slope1"']
    problem = 'source = "lee-h"\nmodel = 2'
    for workers, order in ((1, solvers), (2, solvers[::-1])):
        path = config(tmp_path, "seeds = 3\nevaluations = 60", problem, order)
        assert (
            tolsel("run", path, "--out", tmp_path / str(workers), "--workers", workers).status == 0
        )
    one, two = (rows_of(tmp_path / workers / "runs.csv") for workers in "12")
    assert one == [*two[1:], two[0]]
    assert [(row["solver"], row["seed"]) for row in one] == [
        *(("annealing", seed) for seed in "012"),
        ("slope1", "0"),
    ]
    assert int(one[3]["evaluations"]) > 60
    flags = ["--model", 2, "--solver", "annealing", "--seed", 2, "--evaluations", 60]
    again = json.loads(tolsel("solve", "lee-h", *flags, "--format", "json").out)["front"]
    stored = []
    for file in (tmp_path / "1" / "runs").iterdir():
        with np.load(file) as arrays:
            stored.append(arrays["points"].tolist())
    assert [[point["cost"], point["tolerance"]] for point in again] in stored


def test_a_run_that_raises_or_dies_loses_no_other(run, tmp_path):
    source, name = own_solver(tmp_path)
    path = config(tmp_path, "seeds = 3", solvers=[f'name = "{name}"\ntrouble = ["raise", "exit"]'])
    status, _, told = run(path, "--workers", 1)
    assert status == 1
    assert f"(seed 1): ValueError: boom ({source.name}, line" in told
    assert "(seed 1): its worker ended with status 7" in told
    assert [row["seed"] for row in rows_of(tmp_path / "out" / "runs.csv")] == ["0", "2", "0", "2"]
    assert "boom" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "2 to do" in run(path, "--dry-run").out


def test_a_run_that_never_returns_is_stopped_and_the_others_end(run, tmp_path):
    _, name = own_solver(tmp_path)
    top = "seeds = 3\npatience = 2\n[reference]\nexact = false\ngap_seconds = 0"
    path = config(tmp_path, top, solvers=[f'name = "{name}"\ntrouble = "hang"'])
    status, _, told = run(path, "--workers", 2)
    assert status == 1
    assert "(seed 1): it was stopped 2 s after it last scored a plan" in told
    assert [row["seed"] for row in rows_of(tmp_path / "out" / "runs.csv")] == ["0", "2"]


def test_an_edited_solver_runs_again_and_the_report_needs_neither_it_nor_the_table(
    run, tolsel, tmp_path
):
    (tmp_path / "parts.csv").write_text(TABLE)
    source, name = own_solver(tmp_path)
    path = config(tmp_path, problem='source = "parts.csv"', solvers=[f'name = "{name}"'])
    run(path, "--workers", 1)
    source.write_text(SOLVER.replace("COUNT = 3", "COUNT = 11"))
    printed = run(path, "--workers", 1).out
    out = tmp_path / "out"
    assert [row["evaluations"] for row in rows_of(out / "runs.csv")] == ["11", "11"]

    page = (out / "report.html").read_bytes()
    for gone in (source, path, tmp_path / "parts.csv", out / "report.html"):
        gone.unlink()
    shutil.rmtree(out / "cache")
    moved = out.rename(tmp_path / "moved")
    assert tolsel("report", moved)[:2] == (0, printed)
    assert (moved / "report.html").read_bytes() == page


@pytest.mark.usefixtures("in_process")
class TestTheFolder:
    def test_only_what_is_missing_or_damaged_is_run(self, run, tmp_path):
        out = tmp_path / "out"
        run(config(tmp_path))
        before = stored_runs(out)
        assert "2 stored, 0 to do\n" in run(config(tmp_path)).err
        assert "2 stored, 2 to do\n" in run(config(tmp_path, "seeds = 4")).err
        assert before.items() < stored_runs(out).items()

        rows = rows_of(out / "runs.csv")
        for path in (path for path in out.rglob("*") if path.is_file()):
            path.write_bytes(path.read_bytes()[:-9])
        assert "0 stored, 4 to do" in run(config(tmp_path, "seeds = 4")).err
        assert rows_of(out / "runs.csv") == rows
        run(config(tmp_path, "seeds = 1"))
        assert rows_of(out / "runs.csv") == rows[:1]

    def test_a_full_disk_keeps_what_was_stored(self, run, tmp_path, monkeypatch):
        write, room = pathlib.Path.write_bytes, iter([True, True])

        def filling(path, data):
            if not next(room, False):
                write(path, data[:10])
                raise OSError(errno.ENOSPC, "No space left on device")
            return write(path, data)

        with monkeypatch.context() as disk:
            disk.setattr(pathlib.Path, "write_bytes", filling)
            status, _, told = run(config(tmp_path, "seeds = 3"))
        assert (status, "No space left" in told) == (2, True)
        assert len(list((tmp_path / "out" / "runs").iterdir())) == 2
        assert "1 stored, 2 to do" in run(config(tmp_path, "seeds = 3")).err

    def test_only_our_own_unchanged_files_are_cleared_away(self, run, tmp_path):
        run(config(tmp_path))
        out = tmp_path / "out"
        theirs = ["notes.txt", "runs/mine.npz", "tables/mine.tex", "tables/lee-b-model-1-pairs.tex"]
        for name in theirs:
            (out / name).write_text("mine")
        run(config(tmp_path, problem='source = "lee-a"'))
        assert all((out / name).read_text() == "mine" for name in theirs)
        assert not (out / "tables" / "lee-b-model-1-summary.tex").exists()

    @pytest.mark.parametrize("name", ["summary.csv", "figures/all-ranking.pdf"])
    def test_a_strangers_file_is_not_overwritten(self, run, tmp_path, name):
        (tmp_path / "out" / "figures").mkdir(parents=True)
        (tmp_path / "out" / name).write_text("mine")
        status, _, told = run(config(tmp_path))
        assert (status, "would be overwritten" in told) == (2, True)

    def test_a_dry_run_and_a_bad_config_write_nothing(self, run, tmp_path):
        status, listed, _ = run(config(tmp_path, "seeds = 7"), "--dry-run")
        assert (status, "7 runs of 1 solver on 1 problem" in listed) == (0, True)
        assert run(config(tmp_path, solvers=['name = "random"', 'name = "nope"'])).status == 2
        assert run(config(tmp_path), "--workers", 0).status == 2
        assert not (tmp_path / "out").exists()

    def test_report_refuses_a_folder_without_an_experiment(self, tolsel, tmp_path):
        status, _, told = tolsel("report", tmp_path)
        assert (status, "holds no experiment" in told, list(tmp_path.iterdir())) == (2, True, [])

    def test_a_solver_that_cant_take_a_problem_is_skipped(self, run, tmp_path):
        solvers = ['name = "univariate"', 'name = "enumerate"\ncap = 5', 'name = "slope1"']
        status, _, told = run(config(tmp_path, solvers=solvers))
        assert status == 0
        assert "skipped: univariate on lee-b model 1: " in told
        assert "enumerate stops at 5" in told
        assert "0 to do\n" in run(config(tmp_path, solvers=solvers)).err

    def test_an_exact_front_out_of_reach_is_tried_once_and_every_table_says_so(self, run, tmp_path):
        problem = 'generate = { dimensions = 30 }\nstack = "hybrid"'
        path = config(
            tmp_path,
            problem=problem,
            solvers=['name = "random"', 'name = "random"\nevaluations = 9'],
        )
        assert "reference fronts: 1 to do" in run(path).err
        status, printed, told = run(path)
        assert (status, "reference fronts" in told) == (0, False)
        assert "No exact front is known" in printed
        out = tmp_path / "out"
        tables = [
            each for each in out.glob("tables/*.tex") if each.stem not in ("all", "all-solvers")
        ]
        kinds = sorted(each.stem.rpartition("-")[2] for each in tables)
        assert kinds == ["pairs", "problems", "ranking", "summary", "wins"]
        for table in (*tables, *out.glob("*.csv")):
            assert "best of all runs" in table.read_text(encoding="utf-8"), table

    def test_an_unproven_reference_gets_a_true_gap_that_is_stored(self, run, tolsel, tmp_path):
        top = "seeds = 1\n[reference]\nexact = false\ngap_seconds = {}"
        assert "(gap unknown)" in run(config(tmp_path, top.format(0))).out
        printed = " ".join(run(config(tmp_path, top.format(1))).out.split())
        problem = ts.load("lee-b", model=1)
        found = ts.solve(problem, "random", evaluations=20).front.points
        true = (found[:, None] / ts.solve(problem).front.points).max(axis=2).min(axis=0).max() - 1
        stated = float(re.search(r"\(gap ([\d.]+)%", printed)[1]) / 100
        assert 0 < true <= stated < 1.1 * true
        assert " ".join(tolsel("report", tmp_path / "out").out.split()) == printed

    def test_an_impossible_limit_is_a_finding(self, run, tmp_path):
        problem = 'source = "lee-b"\nlimits = { cost = 1 }'
        status, printed, _ = run(config(tmp_path, 'figures = "svg"', problem))
        assert (status, "No plan meets the limits of lee-b" in printed) == (0, True)
        row = rows_of(tmp_path / "out" / "runs.csv")[0]
        assert (row["hypervolume_ratio"], row["igd_plus"]) == ("0", "inf")

    def test_the_example_solvers_beat_random_search(self, run, tmp_path):
        shutil.copy(ROOT / "configs" / "own_solvers.py", tmp_path)
        text = (ROOT / "configs" / "own-solvers.toml").read_text()
        path = tmp_path / "own.toml"
        path.write_text(
            text.replace("seeds = 5", "seeds = 1\nfigures = []").replace("annealing", "random")
        )
        assert run(path).status == 0
        *own, floor = (
            float(r["hypervolume_ratio"]) for r in rows_of(tmp_path / "out" / "runs.csv")
        )
        assert len(own) == 3
        assert min(own) > floor
