from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from tolsel_evo.cli.main import run

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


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
