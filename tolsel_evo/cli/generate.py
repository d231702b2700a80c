"""`tolsel generate`: a seeded synthetic problem."""

from pathlib import Path
from typing import Annotated

import typer

from tolsel_evo.cli.flags import SeedFlag
from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.generated_files import needs_problem_file, table_text, write_generated
from tolsel_evo.problems.generator import generate
from tolsel_evo.views.terminal import tell


def command(
    dimensions: Annotated[int, typer.Option(metavar="N", help="How many dimensions.")] = 20,
    family: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="additive; coupled or plant, with set-ups; mechanism, with formulas; job-shop.",
        ),
    ] = "additive",
    slack: Annotated[
        float,
        typer.Option(metavar="SHARE", help="Where the limits lie, from 0 (tightest) to 1."),
    ] = 0.3,
    seed: SeedFlag = 0,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A .toml problem file, with its table beside it; or a .csv table."
        ),
    ] = None,
) -> None:
    """Make a seeded synthetic problem. With no --out, print its table."""
    problem = generate(dimensions, family, seed, slack=slack)
    if needs_problem_file(problem) and (out is None or out.suffix.lower() != ".toml"):
        raise InputError("a table alone can't hold this problem", "add --out NAME.toml")
    if out is None:
        print(table_text(problem), end="")
    else:
        tell(f"wrote {' and '.join(map(str, write_generated(problem, out)))}")
