"""An experiment with its sweeps spelt out: all that a report needs to know, and no file's path."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from tolsel_evo.lab.naming import digest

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


class SolverEntry(_Stored):
    """One solver with one value for every option, and one budget.

    `seeds` is 1 for a deterministic solver. `refusals` holds its reasons by problem label.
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


class Run(NamedTuple):
    problem: ProblemEntry
    solver: SolverEntry
    seed: int

    @property
    def name(self) -> str:
        return digest(self.problem.key, self.solver.key, self.seed)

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

    def runs(self) -> Iterator[Run]:
        for problem in self.problems:
            for solver in self.solvers:
                yield from runs_of(problem, solver)

    def names(self) -> set[str]:
        """The name of every run and reference front."""
        references = {problem.reference for problem in self.problems if problem.reference}
        return references | {run.name for run in self.runs()}


def runs_of(problem: ProblemEntry, solver: SolverEntry) -> list[Run]:
    refused = problem.label in solver.refusals
    return [] if refused else [Run(problem, solver, seed) for seed in range(solver.seeds)]
