"""`tolsel fit`."""

from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.cli.flags import PlotFlag, assignments
from tolsel_evo.cli.output import Delivery
from tolsel_evo.cli.problem_flags import ColumnFlag, DecimalFlag, EncodingFlag, SheetFlag
from tolsel_evo.curves.fitting import fit_curves
from tolsel_evo.curves.measurements import read_measurements
from tolsel_evo.files.tables.opening import Reading
from tolsel_evo.model.curve import CURVE_PARAMETERS
from tolsel_evo.results.plan_formats import fit_record, fit_rows
from tolsel_evo.views.fit_plot import plot_fits
from tolsel_evo.views.fit_table import print_fits

_FILE_HELP = "A table (CSV, TSV, xlsx) with the columns dimension, process, tolerance and cost."
_CURVE_HELP = f"Fit only this one: {', '.join(CURVE_PARAMETERS)}."


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help=_FILE_HELP)],
    delivery: Delivery,
    plot: PlotFlag = None,
    curve: Annotated[str | None, typer.Option(metavar="NAME", help=_CURVE_HELP)] = None,
    fixed: Annotated[bool, typer.Option(help="Whether a curve may have a fixed cost.")] = True,
    sheet: SheetFlag = None,
    columns: ColumnFlag = None,
    decimal: DecimalFlag = None,
    encoding: EncodingFlag = None,
) -> None:
    """Fit cost curves to measured points.

    As CSV, the result is a table of each process's best curve, which solve and allocate read.

    Try: tolsel fit configs/problems/measured.csv --out curves.csv
    """
    delivery.check([file], plot)
    headers = assignments("--column", columns, 'tolerance="Tol. band"')
    processes, units = read_measurements(file, Reading(sheet, headers, decimal, encoding))
    fitted = fit_curves(processes, curve, fixed)
    delivery.deliver(
        fit_record(fitted, units),
        fit_rows(fitted, units),
        lambda: print_fits(fitted),
        plot,
        lambda path: plot_fits(fitted, units, path),
    )
