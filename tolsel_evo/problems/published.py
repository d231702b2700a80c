"""The points that chapter 5 of Lee (2002) prints, and whether any plan has them."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import numpy as np

from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.builtin import model_named

Point = tuple[float, ...]
Standing = Literal["feasible", "past the limit", "no such plan"]


def published_points(name: str, model: int | str) -> dict[str, list[Point]]:
    """By solver, the points as printed, in the model's objectives. Empty if there are none."""
    objectives = model_named(model).minimize
    found: dict[str, list[Point]] = {}
    path = Path(__file__).with_name("data") / "published.csv"
    with path.open(encoding="utf-8", newline="") as lines:
        for row in csv.DictReader(lines):
            if (row["problem"], row["model"]) == (name, str(model)):
                point = tuple(float(row[objective]) for objective in objectives)
                found.setdefault(f"slope{row['algorithm']}", []).append(point)
    return found


def standings(problem: Problem, points: Iterable[Point]) -> dict[Point, Standing]:
    """Whether a feasible plan has each point, or only one past a limit, or none.

    It lists every total that a plan can have, so it suits only problems like the dissertation's.
    """
    scorer = problem.scorer
    totals = {(0,) * scorer.terms.shape[1]}
    for rows in np.split(scorer.terms, scorer.starts[1:-1]):
        grown = np.array(list(totals))[:, None] + rows
        totals = set(map(tuple, grown.reshape(-1, rows.shape[1]).tolist()))
    scores = scorer.scores(np.array(list(totals)))
    known: dict[Point, Standing] = {}
    known |= dict.fromkeys(map(tuple, scores.objectives.tolist()), "past the limit")
    known |= dict.fromkeys(map(tuple, scores.objectives[scores.feasible].tolist()), "feasible")
    return {point: known.get(point, "no such plan") for point in points}
