"""The eight problems of Lee (2002), and the dissertation's models.

The tolerances and costs are from Chase, Greenwood, Loosli and Hauglund (1990); the times are Lee's.
"""

import csv
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from tolsel_evo.model.errors import unknown

BUILTIN_NAMES = tuple(f"lee-{letter}" for letter in "abcdefgh")
_DATA = Path(__file__).with_name("data")


class Model(NamedTuple):
    """What one of the dissertation's models minimises, and the criterion that it limits."""

    minimize: tuple[str, ...]
    limited: str | None


MODELS = {
    "1": Model(("cost", "time"), "tolerance"),
    "2": Model(("cost", "tolerance"), "time"),
    "3": Model(("time", "tolerance"), "cost"),
    "all": Model(("cost", "time", "tolerance"), None),
}


def model_named(name: int | str) -> Model:
    """The model that `1`, `2`, `3` or `all` stands for."""
    key = str(name).strip().lower()
    if key not in MODELS:
        raise unknown("model", name, MODELS)
    return MODELS[key]


def builtin_table(name: str) -> Path:
    return _DATA / f"{name}.csv"


def builtin_limits(name: str) -> dict[str, Decimal]:
    """The dissertation's limits by criterion. Problems E to H have none on cost."""
    with (_DATA / "limits.csv").open(encoding="utf-8", newline="") as lines:
        rows = {row.pop("problem"): row for row in csv.DictReader(lines)}
    return {criterion: Decimal(limit) for criterion, limit in rows[name].items() if limit}
