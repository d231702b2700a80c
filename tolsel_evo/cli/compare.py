"""`tolsel compare`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tolsel_evo.cli.flags import (
    EvaluationsFlag,
    Format,
    FormatFlag,
    PlotFlag,
    SecondsFlag,
    assignments,
    names,
)
from tolsel_evo.cli.output import check_outputs, deliver, print_data
from tolsel_evo.cli.problem_flags import ProblemFlags
from tolsel_evo.cli.report import WorkersFlag, fail_if_any_failed
from tolsel_evo.files.writing import write_text
from tolsel_evo.model.errors import InputError, TooLargeError
from tolsel_evo.model.problem import Problem
from tolsel_evo.views.terminal import tell

if TYPE_CHECKING:
    from tolsel_evo.views.report.study import Study

_SUFFIXES = (".csv", ".json", ".tex")


@dataclass(frozen=True)
class _Terms:
    """Which solvers run, and on what terms."""

    solvers: Annotated[
        str, typer.Option(metavar="A,B", help="Names from `tolsel list`, or module:Class.")
    ] = "slope1,slope2,slope3,nsga2,annealing"
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="An option, for each solver that has it; SOLVER.KEY for one. May repeat.",
        ),
    ] = None
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Runs of each stochastic solver: seeds 0 to N-1.")
    ] = 5
    evaluations: EvaluationsFlag = None
    seconds: SecondsFlag = None
    reference_seconds: Annotated[
        float, typer.Option(metavar="S", help="The time for the exact front; 0 does without it.")
    ] = 120
    memory: Annotated[
        float | None,
        typer.Option(metavar="GIB", help="The memory limit for the exact front. Default: 4."),
    ] = None
    workers: WorkersFlag = None
    control: Annotated[
        str | None, typer.Option(metavar="SOLVER", help="Test every other solver against this one.")
    ] = None
    patience: Annotated[
        float | None,
        typer.Option(metavar="S", help="Stop a run that is overdue or silent for this long."),
    ] = None

    def run(self, problem: Problem) -> "Study":
        from tolsel_evo.lab.single_problem import single_problem_workload
        from tolsel_evo.views.report.running import run_in_memory

        shared = ("seeds", "evaluations", "seconds", "control", "patience")
        work = single_problem_workload(
            problem,
            names(self.solvers),
            assignments("--set", self.options, "population=50"),
            {key: getattr(self, key) for key in shared},
            self.reference_seconds,
            self.memory,
        )
        return run_in_memory(work, self.workers)


def command(
    problem_flags: ProblemFlags,
    terms: _Terms,
    form: FormatFlag = Format.TABLE,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the table: .csv, .json or .tex.")
    ] = None,
    plot: PlotFlag = None,
) -> None:
    """Measure several solvers against one problem's exact front.

    Try: tolsel compare lee-h --model 1
    """
    from tolsel_evo.views.report.drawing import draw, problem_drawings
    from tolsel_evo.views.report.printing import print_study, tell_unfinished

    problem = problem_flags.load()
    check_outputs(out, _SUFFIXES, plot, problem_flags.inputs)
    study = terms.run(problem)
    (results,) = study.results
    tell_unfinished(study)
    if not study.solved:
        fail_if_any_failed(study)
        raise _nothing_to_compare(study, problem)
    if not results.exact:
        tell(f"note: the reference is the best of all runs. No exact front: {results.why_inexact}")
    deliver(
        [
            (out, lambda path: write_text(path, _text(study, path.suffix[1:].lower()))),
            (plot, lambda path: draw((problem_drawings(study, results)[0], [path]))),
        ],
        lambda: print_study(study) if form is Format.TABLE else print_data([_text(study, form)]),
    )
    fail_if_any_failed(study)


def _text(study: "Study", kind: str) -> str:
    from tolsel_evo.views.report.comparison_tables import summary_table
    from tolsel_evo.views.report.exports import comparison_json, summary_csv
    from tolsel_evo.views.report.latex import latex_table

    if kind == "tex":
        (stem,) = study.stems.values()
        return latex_table(summary_table(study.results[0], stem))
    return comparison_json(study) if kind == "json" else summary_csv(study)


def _nothing_to_compare(study: "Study", problem: Problem) -> Exception:
    import numpy as np

    from tolsel_evo.model.front import Front
    from tolsel_evo.model.result import Result
    from tolsel_evo.solvers.infeasible import infeasible_error

    (results,) = study.results
    if not results.samples:
        too_large = any(missing.seeds for missing in results.unfinished)
        kind = TooLargeError if too_large else InputError
        return kind("none of these solvers can take the problem; name others with --solvers")
    empty = Front.of(problem, np.empty((0, len(problem.dimensions)), dtype=np.int64))
    return infeasible_error(Result(empty, "the comparison", results.exact, 0, 0.0))
