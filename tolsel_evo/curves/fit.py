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
    """Cost curves for each process of a table of measured points, the best first."""
    measurements = read_measurements(source, Reading(sheet, columns or {}, decimal, encoding))
    return fit_curves(measurements.processes, curve, fixed)
