"""`tolsel solve`."""

from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.choosing.limit_cost import limit_lifted
from tolsel_evo.choosing.rules import Choice, Rule, check_choice, choose
from tolsel_evo.cli.flags import Format, FormatFlag, PlotFlag, assignments, names
from tolsel_evo.cli.output import check_outputs, deliver, print_data
from tolsel_evo.cli.problem_flags import ProblemFlags
from tolsel_evo.cli.solver_flags import SolverFlags
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.result import Result
from tolsel_evo.results.saving import RESULT_SUFFIXES, write_choice
from tolsel_evo.results.text_formats import csv_pieces, json_pieces
from tolsel_evo.solvers.infeasible import infeasible_error
from tolsel_evo.solvers.run import Interrupted
from tolsel_evo.views.front_plot import plot_front, plot_limit_cost
from tolsel_evo.views.front_table import print_front, print_summary
from tolsel_evo.views.limit_table import print_limit_cost
from tolsel_evo.views.plan_table import print_plan
from tolsel_evo.views.terminal import progress, tell


@dataclass(frozen=True)
class _Output:
    """What to show of a result, and where."""

    pick: Annotated[
        str | None,
        typer.Option(
            metavar="RULE",
            help="One plan, with reasons: knee, cheapest, or weights as in cost=2,time=1.",
        ),
    ] = None
    top: Annotated[
        int | None, typer.Option(metavar="N", help="Keep a well-spread shortlist of N plans.")
    ] = None
    cost_of: Annotated[
        str | None,
        typer.Option(
            metavar="CRITERION",
            help="What a limit costs: the least cost at each limit on, say, tolerance.",
        ),
    ] = None
    sweep: Annotated[
        str | None,
        typer.Option(
            metavar="NAME[=VALUES]",
            help="Where the best plan changes with the batch or a limit: batch, "
            "batch=10..5000, or tolerance=0.02,0.05.",
        ),
    ] = None
    form: FormatFlag = Format.TABLE
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the result: .csv, .json or .xlsx.")
    ] = None
    plot: PlotFlag = None

    @property
    def rule(self) -> Rule | None:
        if self.pick is None or "=" not in self.pick:
            return self.pick
        return assignments("--pick", names(self.pick), "cost=2,time=1")


def command(problem_flags: ProblemFlags, solver_flags: SolverFlags, output: _Output) -> None:
    """Find the front: the plans that no other beats.

    Try: tolsel solve lee-h --model 1 --pick knee
    """
    if output.sweep is not None:
        _sweep(output.sweep, problem_flags, solver_flags, output)
        return
    problem, lifted = problem_flags.load(), None
    if output.cost_of is not None:
        lifted = problem.limits.get(problem.assembly.criterion_for(output.cost_of))
        problem = limit_lifted(problem, output.cost_of)
    check_choice(problem.objectives, output.rule, output.top)
    check_outputs(output.out, RESULT_SUFFIXES, output.plot, problem_flags.inputs)
    try:
        result = solver_flags.solve(problem)
        result = solver_flags.with_gap(result)
    except Interrupted as stop:
        found = len(stop.result.front)
        tell("interrupted; " + ("this is the front so far" if found else "no plan was found yet"))
        if found:
            _deliver(stop.result, output, lifted)
        raise
    if not len(result.front):
        raise infeasible_error(result)
    _deliver(result, output, lifted)


def _sweep(text: str, problem: ProblemFlags, solver: SolverFlags, output: _Output) -> None:
    from tolsel_evo.cli.sweep import deliver_sweep, run_sweep

    if output.top is not None or output.cost_of is not None:
        other = "--cost-of" if output.top is None else "--top"
        raise InputError(
            f"--sweep gives one plan for each value, so it takes no {other}", "keep one"
        )
    check_outputs(output.out, RESULT_SUFFIXES, output.plot, problem.inputs)
    show = partial(deliver_sweep, form=output.form, out=output.out, plot=output.plot)
    run_sweep(text, output.rule, problem, solver, show)


def _deliver(result: Result, output: _Output, lifted: Decimal | None) -> None:
    choice = choose(result, output.rule, output.top)
    draw = partial(plot_front, choice)
    if output.cost_of is not None:
        draw = partial(plot_limit_cost, result, lifted)
    files = [(output.out, partial(_write, choice)), (output.plot, draw)]
    deliver(files, lambda: _print(choice, output, lifted))


def _write(choice: Choice, path: Path) -> None:
    with progress(f"Writing {path}") as update:
        write_choice(choice, path, update)


def _print(choice: Choice, output: _Output, lifted: Decimal | None) -> None:
    if output.form is not Format.TABLE:
        print_data(json_pieces(choice) if output.form is Format.JSON else csv_pieces(choice))
        return
    print_summary(choice.result)
    alone = len(choice.result.front) == 1
    if output.cost_of is not None:
        print_limit_cost(choice, lifted)
    elif not alone and (choice.listed or choice.picked is None):
        print_front(choice)
    if alone or choice.picked is not None:
        print_plan(choice)
