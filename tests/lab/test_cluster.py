import socket
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.labs import SOLVER, config, own_solver, rows_of, studied, wait_for
from tolsel_evo.lab import cluster
from tolsel_evo.views.report.exports import runs_csv

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def start(tmp_path):
    """Starts a process in a folder of its own, where no solver or table is, and ends it later."""
    (tmp_path / "elsewhere").mkdir()
    with ExitStack() as started:

        def begin(*arguments):
            process = started.enter_context(subprocess.Popen(arguments, cwd=tmp_path / "elsewhere"))
            started.callback(process.kill)
            return process

        yield begin


@pytest.fixture
def address():
    """A scheduler in this process, with no worker."""
    from distributed import LocalCluster

    where = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **where) as scheduler:
        yield scheduler.scheduler_address


def test_a_cluster_gives_the_local_results_though_a_worker_is_killed(
    tmp_path, start, address, tolsel, monkeypatch
):
    source, name = own_solver(tmp_path)
    solver = f'name = "{name}"\ntrouble = "wait"\nfolder = \'{tmp_path}\''
    wear, _ = own_solver(tmp_path, "def wear(plans):\n    return plans.sum(axis=1)")
    top = f'seeds = 4\ncriteria = {{ wear = "{wear.stem}:wear" }}'
    problem = 'source = "lee-b"\nminimize = "cost,wear"'
    path = config(tmp_path, top, problem, [solver, 'name = "random"'])
    arguments = ["run", path, "--out", tmp_path / "out", "--scheduler", address]

    with monkeypatch.context() as impatient:
        impatient.setattr(cluster, "WORKER_SECONDS", 0.1)
        alone = tolsel(*arguments)
    assert (alone.status, "has had no worker" in alone.err) == (1, True)

    one = [sys.executable, "-m", "distributed.cli.dask_worker", address, *LOOPBACK]
    workers = {w.pid: w for w in (start(*one, "--nthreads", "1", "--no-nanny") for _ in range(2))}

    def kill_the_waiting_worker():
        try:
            (waiting,) = wait_for(lambda: list(tmp_path.glob("pid-*")))
            workers[int(waiting.name.removeprefix("pid-"))].kill()
            wait_for(lambda: len(list(tmp_path.glob("pid-*"))) == 2)
        finally:
            (tmp_path / "go").touch()

    with ThreadPoolExecutor() as beside, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "waiting for a worker")
        killing = beside.submit(kill_the_waiting_worker)
        assert tolsel(*arguments).status == 0
    killing.result()
    (tmp_path / "local.csv").write_text(runs_csv(studied(path)))
    assert rows_of(tmp_path / "out" / "runs.csv") == rows_of(tmp_path / "local.csv")

    # The worker that is left has imported both modules, and must not go on using those versions.
    source.write_text(SOLVER.replace("COUNT = 3", "COUNT = 11"))
    wear.write_text("def wear(plans):\n    return 0.0 * plans.sum(axis=1)")
    assert tolsel(*arguments).status == 0
    rows = rows_of(tmp_path / "out" / "runs.csv")
    assert {row["evaluations"] for row in rows if row["solver"] == name} == {"11"}
    assert {row["points"] for row in rows} == {"1"}


def test_an_unreachable_scheduler_is_named(tmp_path, tolsel, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        status, _, told = tolsel(
            "run", config(tmp_path), "--out", tmp_path / "out", "--scheduler", address
        )
    assert (status, f"no Dask scheduler answers at {address}" in told) == (2, True)
    assert not (tmp_path / "out").exists()


def test_the_missing_extra_is_named(tmp_path, tolsel, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, told = tolsel(
        "run", config(tmp_path), "--out", tmp_path / "out", "--scheduler", "unused"
    )
    assert (status, 'pip install ".[dask]"' in told) == (2, True)
