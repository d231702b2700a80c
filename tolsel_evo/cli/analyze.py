"""`tolsel analyze`."""

import csv
from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.analysis.named_plans import PlanNames
from tolsel_evo.analysis.stack_up import analyze_assembly
from tolsel_evo.cli.flags import PlotFlag, assignments
from tolsel_evo.cli.output import Delivery
from tolsel_evo.cli.problem_flags import ProblemFlags
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.results.plan_files import PLAN_SUFFIXES, read_plan
from tolsel_evo.results.plan_formats import analysis_record, analysis_rows
from tolsel_evo.views.analysis_plot import plot_analysis
from tolsel_evo.views.analysis_table import print_analysis

_PLAN_HELP = (
    "Process names in order, DIMENSION=PROCESS items, or a saved plan. "
    "A curve is grind@0.012. Not needed where every dimension has one process."
)


def command(
    problem_flags: ProblemFlags,
    delivery: Delivery,
    plan: Annotated[str | None, typer.Option(metavar="A,B,...|FILE", help=_PLAN_HELP)] = None,
    plot: PlotFlag = None,
) -> None:
    """One plan's stack-up by all eight models, with shares and yield.

    Try: tolsel analyze lee-b --plan 1,1,2,1,2,2 --lower -0.01 --upper 0.01
    """
    definition = problem_flags.definition()
    assembly = definition.assembly
    saved = Path(plan) if plan and plan.lower().endswith(PLAN_SUFFIXES) else None
    delivery.check([*problem_flags.inputs, *([saved] if saved else [])], plot)
    names = read_plan(saved, assembly) if saved else _typed(plan, assembly)
    analysis = analyze_assembly(assembly, definition.limits, names)
    delivery.deliver(
        analysis_record(analysis),
        analysis_rows(analysis),
        lambda: print_analysis(analysis),
        plot,
        lambda path: plot_analysis(analysis, path),
    )


def _typed(plan: str | None, assembly: Assembly) -> PlanNames | None:
    """Items are parted as in CSV, so a name with a comma goes in double quotes."""
    if plan is None:
        return None
    line = " ".join(plan.splitlines())
    items = [item.strip() for item in next(csv.reader([line], skipinitialspace=True))]
    known = {process.name for process in assembly.processes}
    if any("=" in item and item not in known for item in items):
        return assignments("--plan", items, "shaft=grind,housing=bore")
    return items
