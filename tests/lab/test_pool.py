import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.labs import TOLSEL, config, own_solver, rows_of, stored_runs, wait_for
from tolsel_evo.lab.pool import Pool

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def test_a_worker_has_one_blas_thread_and_the_parent_keeps_its_own(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    with Pool(1) as pool:
        assert dict(pool.map(os.getenv, {"job": "OPENBLAS_NUM_THREADS"})) == {"job": "1"}
        with pytest.raises(ValueError, match="invalid literal"):
            dict(pool.map(int, {"job": "x"}))
    assert os.environ["OPENBLAS_NUM_THREADS"] == "8"


@pytest.fixture
def midway(tmp_path):
    """A command whose seed 0 is stored and whose seed 1 waits for a file called go."""
    _, name = own_solver(tmp_path)
    solver = f'name = "{name}"\ntrouble = "wait"\nfolder = \'{tmp_path}\''
    path = config(tmp_path, "seeds = 3\n[reference]\nexact = false", solvers=[solver])
    arguments = ["run", str(path), "--out", str(tmp_path / "out"), "--workers", "1"]
    with subprocess.Popen(
        [*TOLSEL, *arguments], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as command:
        try:
            wait_for(lambda: list(tmp_path.glob("pid-*")) and stored_runs(tmp_path / "out"))
            yield command, arguments
        finally:
            (tmp_path / "go").touch()
            command.kill()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_a_stopped_command_leaves_no_worker_and_resumes(midway, tmp_path, tolsel, how):
    command, arguments = midway
    children, before = psutil.Process(command.pid).children(), stored_runs(tmp_path / "out")
    if how == "kill":
        command.kill()
    else:
        os.killpg(command.pid, signal.SIGINT)
        told = command.communicate()[1]
        assert (command.returncode, "Traceback" in told) == (130, False)
        assert "the same command resumes" in told
    assert children
    wait_for(lambda: all(map(has_ended, children)), 20)

    assert "2 runs had not been done" in tolsel("report", tmp_path / "out").out
    (tmp_path / "go").touch()
    assert "1 stored, 2 to do" in tolsel(*arguments).err
    assert before.items() < stored_runs(tmp_path / "out").items()


def test_a_second_command_waits_and_repeats_nothing(midway, tmp_path):
    first, arguments = midway
    with subprocess.Popen([*TOLSEL, *arguments], stderr=subprocess.PIPE, text=True) as second:
        line = second.stderr.readline()
        (tmp_path / "go").touch()
        assert "waiting for another command" in line
        assert "3 stored, 0 to do" in second.stderr.read()
    assert (first.wait(), second.returncode) == (0, 0)
    assert len(rows_of(tmp_path / "out" / "runs.csv")) == 3
