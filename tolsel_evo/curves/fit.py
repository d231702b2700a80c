"""`fit`: cost curves from a table of measured points."""

from collections.abc import Mapping
from typing import Any

from tolsel_evo.curves.fitting import Fitted, fit_curves
from tolsel_evo.curves.measurements import read_measurements
from tolsel_evo.files.tables.opening import Reading


def fit(
    source: Any,
    *,
    curve: str | None = None,
    fixed: bool = True,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Fitted]:
    """Fit cost-tolerance curves to measured points, by least squares.

    Args:
        source: A table, rows or a data frame with `dimension`, `process`, `tolerance` and `cost`,
            and a row for each measurement.
        curve: The one kind of curve to fit, such as `reciprocal`. By default, all are tried.
        fixed: Whether a curve may have a fixed cost.
        sheet: The workbook's sheet to read.
        columns: Your header for each of our columns, where it isn't recognised.
        decimal: The decimal mark, where the table doesn't show it.
        encoding: The code page of a text file.

    Returns:
        For each process, its `fits` in order of their standard errors, and the `best` curve.

    Raises:
        InputError: A cell is bad, or a process has too few different tolerances.

    Examples:
        >>> import tolsel_evo as ts
        >>> turn = {"dimension": "shaft", "process": "turn"}
        >>> rows = [{**turn, "tolerance": t, "cost": 2 + 0.1 / t} for t in (0.01, 0.02, 0.05, 0.1)]
        >>> (fitted,) = ts.fit(rows)
        >>> round(float(fitted.best.cost(0.025)), 2)
        6.0
    """
    measurements = read_measurements(source, Reading(sheet, columns or {}, decimal, encoding))
    return fit_curves(measurements.processes, curve, fixed)
