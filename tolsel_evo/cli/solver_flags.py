"""The flags that choose and budget one run."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from tolsel_evo.cli.flags import EvaluationsFlag, SecondsFlag, SeedFlag, assignments
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.results.starting import start_plans
from tolsel_evo.solvers.bounds.gap import gap_of
from tolsel_evo.solvers.registry import make_solver
from tolsel_evo.solvers.run import Interrupted, solve
from tolsel_evo.views.terminal import progress, tell


@dataclass(frozen=True)
class SolverFlags:
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="A name from `tolsel list`, or module:Class.")
    ] = "auto"
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A solver's option. May repeat."),
    ] = None
    memory: Annotated[
        float | None,
        typer.Option(metavar="GIB", help="The memory limit of exact and auto. Default: 4."),
    ] = None
    seed: SeedFlag = 0
    evaluations: EvaluationsFlag = None
    seconds: SecondsFlag = None
    start: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Begin from a saved front or plan, such as the one in production."
        ),
    ] = None
    gap_seconds: Annotated[
        float | None,
        typer.Option(
            metavar="S",
            min=0,
            help="Time to bound how far an unproven front is from the best. Default: about 2.",
        ),
    ] = None

    def keywords(self, problem: Problem) -> dict[str, Any]:
        """The flags as keywords of `solve`."""
        options: dict[str, object] = {**assignments("--set", self.options, "population=50")}
        if self.memory is not None:
            options["memory"] = self.memory
        return {
            "solver": make_solver(self.solver, options),
            "seed": self.seed,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "start": None if self.start is None else start_plans(problem, self.start),
        }

    def solve(self, problem: Problem) -> Result:
        """Run the solver, with its progress and notes on standard error."""
        keywords = self.keywords(problem)
        with progress(f"Solving with {self.solver}") as update:
            result = solve(problem, progress=update, **keywords)
        for note in result.notes:
            tell(f"note: {note}")
        return result

    def with_gap(self, result: Result) -> Result:
        """The result with its gap worked out, where the solver gave none or more time is asked."""
        gaps = [result.known_gap]
        if not result.exact and (result.known_gap is None or self.gap_seconds):
            try:
                with progress("Bounding the gap") as update:
                    gaps.append(gap_of(result.front, self.gap_seconds, update))
            except KeyboardInterrupt:
                raise Interrupted(replace(result, find_gap=None)) from None
        least = min((gap for gap in gaps if gap is not None), default=None)
        return replace(result, known_gap=least, find_gap=None)
