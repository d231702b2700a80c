"""The entry point: finds the command, and turns failures into messages and exit statuses."""

import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from tolsel_evo.cli.flags import spread_groups
from tolsel_evo.cli.spelling import FlagSpelling
from tolsel_evo.model.errors import InputError, TolselError, TolselWarning, TooLargeError
from tolsel_evo.model.settings import spelt_as
from tolsel_evo.views.terminal import tell

COMMANDS = (
    "solve",
    "explore",
    "analyze",
    "check",
    "template",
    "allocate",
    "fit",
    "compare",
    "run",
    "report",
    "generate",
    "list",
)
"""Each is a module of this package, with a function `command`."""

INTERRUPTED = 130


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tolsel {version('tolsel-evo')}")
        raise typer.Exit


def _tolsel(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version)
    ] = False,
) -> None:
    """Choose manufacturing processes by cost, time and tolerance.

    Try: tolsel solve lee-b --model 1
    """


def build_app(commands: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_tolsel)
    for name in commands:
        module = importlib.import_module(f"tolsel_evo.cli.{name}")
        app.command(name)(spread_groups(module.command))
    return app


def run(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    with warnings.catch_warnings(), spelt_as(FlagSpelling()):
        warnings.simplefilter("always", TolselWarning)
        told: set[str] = set()

        def tell_once(message: Warning | str, *_: object) -> None:
            if str(message) not in told:
                told.add(str(message))
                tell(f"note: {message}")

        warnings.showwarning = tell_once  # type: ignore[assignment]
        try:
            # Loading only the command that was asked for keeps a small solve instant.
            named = [name for name in arguments[:1] if name in COMMANDS]
            build_app(named or COMMANDS)(list(arguments), prog_name="tolsel")
        except SystemExit as done:
            return int(done.code or 0)
        except TolselError as error:
            tell(f"error: {error}")
            return error.exit_status
        except MemoryError:
            tell("error: out of memory; use --set epsilon=0.001, or --solver annealing")
            return TooLargeError.exit_status
        except OSError as error:  # such as a full disk under standard output
            tell(f"error: {error.filename or 'input or output failed'}: {error.strerror or error}")
            return InputError.exit_status
        except KeyboardInterrupt:
            return INTERRUPTED
    return 0


def main() -> None:
    # The usual collections, and the one at exit, would take a tenth of a small run.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A redirected stream on Windows would otherwise take a code page, and fail on µ or Ø.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError as error:
        if not status and not isinstance(error, BrokenPipeError):
            tell(f"error: standard output can't be written: {error.strerror}")
            status = InputError.exit_status
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()
    sys.exit(status)
