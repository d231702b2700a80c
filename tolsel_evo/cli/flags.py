"""Flags that several commands share, so that each is spelt and explained once."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from tolsel_evo.files.writing import expanded
from tolsel_evo.model.errors import InputError


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatFlag = Annotated[Format, typer.Option("--format", help="What goes to standard output.")]
PlotFlag = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw a figure: .png, .svg or .pdf.")
]
SeedFlag = Annotated[int, typer.Option(metavar="N", help="The seed of the random numbers.")]
EvaluationsFlag = Annotated[
    int | None,
    typer.Option(
        metavar="N", help="The most plans to score in a run. Default for stochastic solvers: 20000."
    ),
]
SecondsFlag = Annotated[
    float | None, typer.Option(metavar="S", help="The most seconds to spend on a run.")
]


def names(text: str | None) -> list[str]:
    """The items of `a,b,c`."""
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def assignments(flag: str, items: Iterable[str] | None, example: str) -> dict[str, str]:
    """The values of a repeated `--flag key=value`."""
    found: dict[str, str] = {}
    for item in items or ():
        key, _, value = (part.strip() for part in item.partition("="))
        if not key or not value:
            raise InputError(f'{flag} is "{item}"', f"write it as {flag} {example}")
        if found.setdefault(key, value) != value:
            raise InputError(f'{flag} gives {key} as "{found[key]}" and as "{value}"', "keep one")
    return found


def spread_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as flags of their own."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            group = groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(group).parameters.values()  # type: ignore[arg-type]
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def spread(**given: Any) -> None:
        given |= {name: expanded(each) for name, each in given.items() if isinstance(each, Path)}
        built = {
            name: group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        command(**given, **built)

    flat = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in parameters]
    spread.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in flat}
    return spread
