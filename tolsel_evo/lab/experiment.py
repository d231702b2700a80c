"""An experiment with its sweeps spelt out: all that a report needs to know, and no file's path."""

import math
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from tolsel_evo.lab.hashing import digest

FigureFormat = Literal["svg", "pdf", "png"]


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True)


class Slice(_Stored):
    """A view of a problem through fewer objectives, with limits on any of them."""

    label: str
    objectives: tuple[str, ...]
    limits: dict[str, float]


class PublishedPoint(_Stored):
    """A point that Lee (2002) prints for one of the slope heuristics."""

    solver: str
    point: tuple[float, ...]
    standing: Literal["feasible", "past the limit", "no such plan"]


class ProblemEntry(_Stored):
    """`ranges` scale the indicators. `reference` names the stored attempt at an exact front."""

    label: str
    key: str
    reference: str | None
    objectives: tuple[str, ...]
    ranges: tuple[float, ...]
    limits: dict[str, float]
    units: dict[str, str]
    dimensions: int
    plans: str
    series: str | None = None
    slices: tuple[Slice, ...] = ()
    published: tuple[PublishedPoint, ...] = ()

    @property
    def gap(self) -> str:
        """The name of the stored gap of a reference that is not proven."""
        return digest(self.key, "gap")

    @property
    def plan_count(self) -> float:
        """Infinite where `plans` gives only a power of ten."""
        digits = self.plans.replace(",", "")
        return int(digits) if digits.isdigit() else math.inf


class SolverEntry(_Stored):
    """One solver with one value for every option, and one budget.

    `seeds` is 1 for a deterministic solver. `refusals` holds its reasons by problem label.
    For runs made in another tool, `imported` holds a hash of each, by problem label.
    """

    label: str
    key: str
    name: str
    options: dict[str, Any]
    revision: int
    stochastic: bool
    seeds: int
    evaluations: int | None
    seconds: float | None
    refusals: dict[str, str] = {}
    imported: dict[str, list[str]] = {}


class Run(NamedTuple):
    problem: ProblemEntry
    solver: SolverEntry
    seed: int

    @property
    def name(self) -> str:
        content = self.solver.imported.get(self.problem.label, [])[self.seed : self.seed + 1]
        return digest(self.problem.key, self.solver.key, self.seed, *content)

    def __str__(self) -> str:
        return f"{self.solver.label} on {self.problem.label}, seed {self.seed}"


class Experiment(_Stored):
    format: Literal[1] = 1
    name: str
    about: str = ""
    config: str = ""
    figures: tuple[FigureFormat, ...] = ()
    problems: tuple[ProblemEntry, ...]
    solvers: tuple[SolverEntry, ...]
    control: str | None = None

    def runs(self) -> Iterator[Run]:
        for problem in self.problems:
            for solver in self.solvers:
                yield from runs_of(problem, solver)

    def names(self) -> set[str]:
        """The name of every run, reference front and gap."""
        references = {problem.reference for problem in self.problems if problem.reference}
        gaps = {problem.gap for problem in self.problems}
        return references | gaps | {run.name for run in self.runs()}


def runs_of(problem: ProblemEntry, solver: SolverEntry) -> list[Run]:
    count = len(solver.imported.get(problem.label, ())) if solver.imported else solver.seeds
    refused = problem.label in solver.refusals
    return [] if refused else [Run(problem, solver, seed) for seed in range(count)]
