"""The PROBLEM argument, and the flags that say how to read it and what to ask of it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import typer

from tolsel_evo.cli.flags import assignments, names
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.loading import Definition, load_definition

SheetFlag = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The workbook's sheet. Default: the one with the table."),
]
ColumnFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help='Where to find a column, as in tolerance="Tol. band". May repeat.',
    ),
]
DecimalFlag = Annotated[
    str | None,
    typer.Option(
        metavar="MARK", help="point or comma: the decimal mark, where a table is unclear."
    ),
]
EncodingFlag = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A text table's encoding, such as cp1250, if not Unicode."),
]
IgnoreFlag = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN", help="Leave out the column with this header. May repeat."),
]


@dataclass(frozen=True)
class ProblemFlags:
    source: Annotated[
        str,
        typer.Argument(
            metavar="PROBLEM",
            help="A table (CSV, xlsx, xls, ods), a problem file (TOML), or lee-a to lee-h.",
        ),
    ]
    minimize: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="One to three objectives. Default: cost,time,tolerance."),
    ] = None
    limits: Annotated[
        list[str] | None,
        typer.Option(
            "--limit", metavar="NAME=VALUE", help="A limit, as in tolerance=0.023. May repeat."
        ),
    ] = None
    model: Annotated[
        str | None,
        typer.Option(
            metavar="1|2|3|all",
            help="The dissertation's objectives and, for a built-in problem, its limit.",
        ),
    ] = None
    stack: Annotated[
        str | None, typer.Option(metavar="MODEL", help="The model of every stack, such as rss.")
    ] = None
    lower: Annotated[
        str | None,
        typer.Option(metavar="SIZE", help="The first stack's lower specification limit."),
    ] = None
    upper: Annotated[
        str | None,
        typer.Option(metavar="SIZE", help="The first stack's upper specification limit."),
    ] = None
    fix: Annotated[
        list[str] | None,
        typer.Option(metavar="DIMENSION=PROCESS", help="Allow only this process. May repeat."),
    ] = None
    without: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Leave out a machine, a process, or DIMENSION=PROCESS. May repeat."
        ),
    ] = None
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="The tolerances sampled on each cost curve.")
    ] = None
    batch: Annotated[
        int | None,
        typer.Option(metavar="N", help="The parts that share a set-up, whatever the files say."),
    ] = None
    sheet: SheetFlag = None
    columns: ColumnFlag = None
    decimal: DecimalFlag = None
    encoding: EncodingFlag = None
    ignore: IgnoreFlag = None
    general_tolerance: Annotated[
        str | None,
        typer.Option(
            metavar="f|m|c|v", help="The ISO 2768-1 class of rows with a nominal and no tolerance."
        ),
    ] = None

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that were read, which no output may replace."""
        return self._definition.inputs

    def definition(self) -> Definition:
        """The problem as read, with its curves and pairs not yet listed as processes."""
        return self._definition

    def load(self) -> Problem:
        return self._definition.problem(self.steps)

    def choices(self) -> dict[str, Any]:
        """The flags as keywords of `load`."""
        return {
            "minimize": None if self.minimize is None else names(self.minimize),
            "limits": assignments("--limit", self.limits, "tolerance=0.023"),
            "model": self.model,
            "stack": self.stack,
            "lower": self.lower,
            "upper": self.upper,
            "fix": assignments("--fix", self.fix, "shaft=grind"),
            "without": self.without,
            "batch": self.batch,
            "sheet": self.sheet,
            "columns": assignments("--column", self.columns, 'tolerance="Tol. band"'),
            "decimal": self.decimal,
            "encoding": self.encoding,
            "ignore": self.ignore,
            "general_tolerance": self.general_tolerance,
        }

    @cached_property
    def _definition(self) -> Definition:
        return load_definition(self.source, **self.choices())
