"""The output flags of analyze, allocate and fit, and what they do."""

import sys
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.cli.flags import Format, FormatFlag
from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.files.workshop_results import SUFFIXES, Record, Rows, json_text
from tolsel_evo.files.writing import check_output, write_text
from tolsel_evo.views.figures import PLOT_SUFFIXES
from tolsel_evo.views.terminal import plain, tell


@dataclass(frozen=True)
class Delivery:
    form: FormatFlag = Format.TABLE
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the result: .csv or .json.")
    ] = None

    def check(self, inputs: Collection[Path], plot: Path | None = None) -> None:
        """Refuse bad paths before the work."""
        for path, suffixes in ((self.out, SUFFIXES), (plot, PLOT_SUFFIXES)):
            if path:
                check_output(path, suffixes, inputs)

    def deliver(
        self,
        record: Record,
        rows: Rows,
        print_tables: Callable[[], None],
        plot: Path | None = None,
        draw: Callable[[Path], None] | None = None,
    ) -> None:
        """Files first, which a closed pipe must not lose; then print, even if a file failed."""
        texts = {"json": json_text(record), "csv": csv_text(rows)}
        try:
            if self.out:
                write_text(self.out, texts[self.out.suffix.lower().removeprefix(".")])
                tell(f"wrote {self.out}")
            if plot and draw:
                draw(plot)
                tell(f"wrote {plot}")
        finally:
            if self.form is Format.TABLE:
                print_tables()
            else:
                text = texts[self.form]
                sys.stdout.write(plain(text) if sys.stdout.isatty() else text)
