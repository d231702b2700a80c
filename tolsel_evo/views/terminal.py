"""The terminal: results on standard output, progress and warnings on standard error.

Everything passes through `plain`, so a user's text is never read as markup or control codes.
"""

import re
import sys
import time
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_QUIET_SECONDS = 1.0
_LOG_SECONDS = 10.0


def plain(text: object) -> str:
    """Text with its control characters spelt out."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


def say(text: object = "") -> None:
    """A line of results."""
    print(plain(text))


def tell(text: object) -> None:
    """A line about the work."""
    print(plain(text), file=sys.stderr)


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], left: Container[int] = (0,)
) -> None:
    """Aligned columns, those in `left` to the left. Nothing is cut or wrapped to fit."""
    from rich.cells import cell_len

    lines = [[plain(cell).replace("\n", " ") for cell in row] for row in (headers, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [c + gaps[at] if at in left else gaps[at] + c for at, c in enumerate(line)]
        print("  ".join(cells).rstrip())


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. Quick work shows nothing.

    A terminal gets a bar that clears itself, and a log gets a line every ten seconds.
    """
    due = time.monotonic() + (_QUIET_SECONDS if sys.stderr.isatty() else _LOG_SECONDS / 2)
    bar = None

    def update(share: float) -> None:
        nonlocal due, bar
        if time.monotonic() < due:
            return
        if not sys.stderr.isatty():
            tell(f"{label}: {share:.0%}")
            due = time.monotonic() + _LOG_SECONDS
            return
        if bar is None:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.add_task(escape(plain(label)), total=1)
            bar.start()
        bar.update(bar.task_ids[0], completed=share)

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()
