"""`tolsel template`: a workbook to fill in."""

from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.files.templates import TEMPLATES, write_template
from tolsel_evo.model.errors import unknown
from tolsel_evo.views.terminal import tell


def command(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="[stack-up|processes]",
            help="A stack-up, with a row for each dimension; or a row for each process.",
            show_default=False,
        ),
    ] = "stack-up",
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A new .xlsx or .csv file. Default: KIND.xlsx."),
    ] = None,
) -> None:
    """Write a workbook to fill in, with an example and drop-down lists.

    Try: tolsel template processes --out gearbox.xlsx
    """
    if kind not in TEMPLATES:
        error = unknown("template", kind, TEMPLATES)
        raise type(error)(error.found, f"{error.cure}, and name the file with --out")
    path = write_template(kind, out or Path(f"{kind}.xlsx"))
    tell(f"wrote {path}; replace its example, then run: tolsel check {path}")
