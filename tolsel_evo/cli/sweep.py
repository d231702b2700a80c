"""`tolsel solve --sweep`."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from tolsel_evo.choosing.rules import Rule
from tolsel_evo.choosing.sweep import BATCH, Sweep, SweepInterrupted, sweep_of
from tolsel_evo.cli.flags import Format, names
from tolsel_evo.cli.output import deliver, print_data
from tolsel_evo.cli.problem_flags import ProblemFlags
from tolsel_evo.cli.solver_flags import SolverFlags
from tolsel_evo.model.errors import InfeasibleError, InputError, TolselWarning
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.batches import at_batch
from tolsel_evo.results.sweep_formats import sweep_text, write_sweep
from tolsel_evo.views.sweep_plot import plot_sweep
from tolsel_evo.views.sweep_table import print_sweep
from tolsel_evo.views.terminal import progress, tell


def run_sweep(
    text: str,
    rule: Rule | None,
    problem_flags: ProblemFlags,
    solver_flags: SolverFlags,
    show: Callable[[Sweep], None],
) -> None:
    """`text` is NAME, NAME=LOW..HIGH or NAME=A,B,C."""
    over, sign, given = (part.strip() for part in text.partition("="))
    ends = [end.strip() for end in re.split(r"\.\.|:", given)]
    if not over or (sign and not all(ends)) or len(ends) > 2:
        cure = "write it as --sweep batch, --sweep batch=10..5000 or --sweep batch=50,200,1000"
        raise InputError(f'--sweep is "{text}"', cure)
    if over == BATCH and problem_flags.batch is not None:
        raise InputError("--batch sets the batch that --sweep varies", "keep one")
    problem, definition = problem_flags.load(), problem_flags.definition()

    def relisted(batch: int) -> Problem:
        """A pair's left-overs depend on the batch too."""
        with warnings.catch_warnings(action="ignore", category=TolselWarning):
            assembly = at_batch(definition.assembly, batch)
            return replace(definition, assembly=assembly).problem(problem_flags.steps)

    values, between = (None, ends) if len(ends) == 2 else (names(given) if sign else None, None)
    sorts = any(pair.batch is None for pair in definition.assembly.pairs)
    try:
        with progress(f"Sweeping {over}") as update:
            run = {**solver_flags.keywords(problem), "progress": update}
            swept = sweep_of(problem, over, values, between, rule, run, relisted if sorts else None)
    except SweepInterrupted as stop:
        found = any(each.plan for each in stop.result.intervals)
        tell("interrupted; " + ("this is the sweep so far" if found else "no plan was found yet"))
        if found:
            show(stop.result)
        raise
    if not any(each.plan for each in swept.intervals):
        verdict = "exists" if swept.exact else "was found"
        cure = "widen it, or loosen a limit with --limit"
        raise InfeasibleError(f"no feasible plan {verdict} at any value of the sweep", cure)
    show(swept)


def deliver_sweep(sweep: Sweep, form: Format, out: Path | None, plot: Path | None) -> None:
    files = [(out, partial(write_sweep, sweep)), (plot, partial(plot_sweep, sweep))]
    if form is Format.TABLE:
        deliver(files, lambda: print_sweep(sweep))
    else:
        deliver(files, lambda: print_data([sweep_text(sweep, form)]))
