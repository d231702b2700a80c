import gc
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from tolsel_evo.cli.main import run

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector from scanning every imported module again and again."""
    gc.freeze()


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def tolsel(capsys):
    """The command line, in this process: `tolsel("solve", "lee-a")`."""

    def call(*arguments):
        status = run([str(each) for each in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def shared():
    """Data that isn't part of the repository, such as other people's benchmarks."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the data folder ../shared is absent")
    return folder


class Clock:
    """Stands in for the `time` module. It moves only when it is told to."""

    def __init__(self):
        self.now = 1000.0

    def perf_counter(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    """The time that solvers see, so that no test of a deadline depends on the machine's speed."""
    clock = Clock()
    for module in ("budget", "bounds.gap", "portfolio.race"):
        monkeypatch.setattr(f"tolsel_evo.solvers.{module}.time", clock)
    return clock


@pytest.fixture
def interpreted(monkeypatch):
    """`interpreted(module)` runs its compiled functions as Python, so that each can be called."""

    def patch(module):
        for name, each in vars(module).items():
            if hasattr(each, "py_func"):
                monkeypatch.setattr(module, name, each.py_func)

    with np.errstate(over="ignore"):  # the random numbers rely on overflow
        yield patch
