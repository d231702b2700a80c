"""How a command's result gets to its files and to standard output."""

import sys
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.cli.flags import Format, FormatFlag
from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.files.writing import check_output, write_text
from tolsel_evo.results.plan_formats import SUFFIXES, Record, Rows, json_text
from tolsel_evo.views.figures import PLOT_SUFFIXES
from tolsel_evo.views.terminal import plain, tell

Writer = Callable[[Path], None]


def check_outputs(
    out: Path | None, suffixes: Collection[str], plot: Path | None, inputs: Collection[Path]
) -> None:
    """Refuse bad paths for --out and --plot before the work."""
    for path, allowed in ((out, suffixes), (plot, PLOT_SUFFIXES)):
        if path:
            check_output(path, allowed, inputs)


def deliver(files: Iterable[tuple[Path | None, Writer | None]], show: Callable[[], None]) -> None:
    """Files first, which a closed pipe must not lose; then print, even if a file failed."""
    try:
        for path, write in files:
            if path and write:
                write(path)
                tell(f"wrote {path}")
    finally:
        show()


def print_data(pieces: Iterable[str]) -> None:
    """CSV or JSON: as it is for a file or a pipe, and without control codes for a terminal."""
    sys.stdout.writelines(map(plain, pieces) if sys.stdout.isatty() else pieces)


@dataclass(frozen=True)
class Delivery:
    """The output flags of analyze, allocate and fit."""

    form: FormatFlag = Format.TABLE
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the result: .csv or .json.")
    ] = None

    def check(self, inputs: Collection[Path], plot: Path | None = None) -> None:
        check_outputs(self.out, SUFFIXES, plot, inputs)

    def deliver(
        self,
        record: Record,
        rows: Rows,
        print_tables: Callable[[], None],
        plot: Path | None = None,
        draw: Writer | None = None,
    ) -> None:
        texts = {"json": json_text(record), "csv": csv_text(rows)}
        deliver(
            [
                (self.out, lambda path: write_text(path, texts[path.suffix[1:].lower()])),
                (plot, draw),
            ],
            print_tables if self.form is Format.TABLE else lambda: print_data([texts[self.form]]),
        )
