"""`tolsel list`: built-in problems, solvers with their options, and stack models."""

from enum import StrEnum
from typing import Annotated

import typer

from tolsel_evo.views import catalogue
from tolsel_evo.views.terminal import say


class Topic(StrEnum):
    PROBLEMS = "problems"
    SOLVERS = "solvers"
    STACKS = "stacks"


def command(
    topic: Annotated[Topic | None, typer.Argument(help="List only these.")] = None,
) -> None:
    """List built-in problems, solvers and options, and stack models."""
    sections = {
        Topic.PROBLEMS: catalogue.print_problems,
        Topic.SOLVERS: catalogue.print_solvers,
        Topic.STACKS: catalogue.print_stack_models,
    }
    for at, each in enumerate([topic] if topic else sections):
        if at:
            say()
        sections[each]()
