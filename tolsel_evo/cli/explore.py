"""`tolsel explore`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.cli.flags import names
from tolsel_evo.cli.problem_flags import ProblemFlags
from tolsel_evo.cli.solver_flags import SolverFlags
from tolsel_evo.files.writing import check_output
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.results.reading import read_result
from tolsel_evo.solvers.infeasible import infeasible_error
from tolsel_evo.solvers.registry import make_solver
from tolsel_evo.views.explorer.page import PAGE_SUFFIXES, Source, explore
from tolsel_evo.views.terminal import tell


def command(
    problem_flags: ProblemFlags,
    solver_flags: SolverFlags,
    overlay: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B", help="Draw other fronts on top: solvers, or saved results. May repeat."
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page to write.")] = Path(
        "explorer.html"
    ),
) -> None:
    """Write an offline page for choosing a plan.

    PROBLEM may also be a result saved by `tolsel solve --out FILE.json`.

    Try: tolsel explore lee-h --overlay slope1 --out page.html
    """
    given = [name for item in overlay or () for name in _overlay_names(item)]
    overlays: dict[str, Source] = {name: read_result(name) for name in given if _is_saved(name)}
    solvers = [name for name in given if not _is_saved(name)]
    result: Source
    if _is_saved(problem_flags.source):
        _refuse_solving(problem_flags, solver_flags, solvers)
        check_output(out, PAGE_SUFFIXES, [Path(problem_flags.source)])
        result = problem_flags.source
    else:
        problem = problem_flags.load()
        check_output(out, PAGE_SUFFIXES, problem_flags.inputs)
        runs = {name: _overlay_run(name, solver_flags, problem) for name in solvers}
        result = _solved(solver_flags, problem)
        overlays |= {name: replace(run.solve(problem), find_gap=None) for name, run in runs.items()}
    explore(result, out, overlays=overlays)
    tell(f"wrote {out}; open it in a browser")


def _is_saved(name: str) -> bool:
    return name.lower().endswith(".json")


def _overlay_names(item: str) -> list[str]:
    return [item] if Path(item).is_file() else names(item)


def _refuse_solving(problem: ProblemFlags, solver: SolverFlags, overlays: list[str]) -> None:
    if overlays or problem != ProblemFlags(problem.source) or solver != SolverFlags():
        raise InputError(
            f"{problem.source} is a saved result and isn't solved again, so it takes only --out "
            "and saved results in --overlay",
            "for the other flags, name the problem itself",
        )


def _overlay_run(name: str, flags: SolverFlags, problem: Problem) -> SolverFlags:
    """An overlay's solver has its default options, and the budget only if it is stochastic."""
    solver = make_solver(name)
    if reason := solver.refusal(problem):
        raise InputError(f"--overlay: {name} can't take this problem: {reason}")
    if not solver.stochastic:
        return SolverFlags(name)
    return replace(flags, solver=name, options=None, memory=None, start=None)


def _solved(flags: SolverFlags, problem: Problem) -> Result:
    result = flags.with_gap(flags.solve(problem))
    if not len(result.front):
        raise infeasible_error(result)
    return result
