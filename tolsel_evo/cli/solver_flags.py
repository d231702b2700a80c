"""The flags that choose and budget one run."""

from dataclasses import dataclass
from typing import Annotated

import typer

from tolsel_evo.cli.flags import EvaluationsFlag, SecondsFlag, SeedFlag, assignments
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.registry import make_solver
from tolsel_evo.solvers.run import solve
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

    def solve(self, problem: Problem) -> Result:
        """Run the solver, with its progress and notes on standard error."""
        options: dict[str, object] = {**assignments("--set", self.options, "population=50")}
        if self.memory is not None:
            options["memory"] = self.memory
        solver = make_solver(self.solver, options)
        with progress(f"Solving with {self.solver}") as update:
            result = solve(
                problem,
                solver,
                seed=self.seed,
                evaluations=self.evaluations,
                seconds=self.seconds,
                progress=update,
            )
        for note in result.notes:
            tell(f"note: {note}")
        return result
