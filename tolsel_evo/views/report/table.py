"""A table of text, which the terminal, the page, LaTeX and CSV each set in their own way."""

import math
import sys
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context

from tolsel_evo.lab.measures import ProblemResults, Sample
from tolsel_evo.model.numbers import show
from tolsel_evo.views.terminal import print_table, say

TITLES = {
    "hypervolume_ratio": "hypervolume ratio",
    "igd_plus": "IGD+",
    "epsilon": "epsilon",
    "coverage": "coverage",
    "evaluations": "evaluations",
    "seconds": "seconds",
    "points": "points",
}
ABSENT = "–"
_MARKS = {
    "*": "a solver that a cap or budget cut short",
    "‡": "runs that gave false totals, broke a limit or passed their budget",
}


@dataclass(frozen=True)
class Cell:
    """`aside` is set smaller, in brackets, ahead of `sign`. `tone` picks a background."""

    text: str
    aside: str = ""
    best: bool = False
    tone: str = ""
    sign: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.text, self.aside and f"({self.aside})", self.sign)))


@dataclass(frozen=True)
class ReportTable:
    """`name` is its file's stem. The columns in `left` hold words, and the rest numbers."""

    name: str
    title: str
    note: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    left: Sequence[int] = (0,)

    @property
    def cells(self) -> list[list[Cell]]:
        return [[c if isinstance(c, Cell) else Cell(c) for c in row] for row in self.rows]

    def print(self) -> None:
        say(self.title)
        print_table(self.headers, self.rows, self.left)
        say(wrapped(self.note))


def wrapped(text: str) -> str:
    return textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False)


def value_text(name: str, value: float) -> str:
    """A value of one of `TITLES`. A ratio reads 1 only if it is 1."""
    if math.isnan(value):
        return ABSENT
    if name in ("evaluations", "points"):
        return f"{value:,.0f}"
    if name == "seconds":
        return show(value, 2)
    if math.isinf(value):
        return "inf"
    if value in (0, 1):
        return f"{value:.0f}"
    if name in ("igd_plus", "epsilon"):
        return small_text(value)
    nines = -math.floor(math.log10(abs(1 - value)))
    return f"{value:.{max(4 if name == 'hypervolume_ratio' else 3, nines)}f}"


def percent_text(ratio: float) -> str:
    """A ratio in percent, rounded down, so that it reads 100 only if it is 1."""
    places = 0 if ratio < 0.9 or ratio == 1 else 1 if ratio < 0.99 else 2
    return f"{math.floor(round(ratio * 10 ** (places + 2), 10)) / 10**places:.{places}f}"


def small_text(value: float) -> str:
    return f"{value:.1e}".replace("e-0", "e-") if 0 < abs(value) < 1e-4 else show(value, 2)


def listed(names: Iterable[str], most: int = 6) -> str:
    """`a, b and c`, shortened if it is long."""
    items = list(names)
    if len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def marks(samples: Iterable[Sample]) -> str:
    """The marks that follow a solver's name or score, each after a space."""
    found = list(samples)
    return " *" * any(s.truncated for s in found) + " ‡" * any(s.flagged for s in found)


def marks_note(samples: Iterable[Sample]) -> str:
    """A sentence for each mark that these samples have."""
    return "".join(f" {mark} marks {_MARKS[mark]}." for mark in marks(samples).split())


def problem_cell(results: ProblemResults) -> str:
    """The label, with the mark that `reference_note` explains."""
    return results.problem.label + ("" if results.exact else " †")


def gap_text(results: ProblemResults) -> str:
    """The reference's gap as a percentage, rounded up to two digits."""
    if results.gap is None:
        return "unknown"
    return f"{Context(2, ROUND_CEILING).create_decimal(repr(results.gap)).scaleb(2):f}%"


def with_gaps(results: Iterable[ProblemResults]) -> str:
    """Every one of these problems, each with its gap."""
    return listed((f"{each.problem.label} (gap {gap_text(each)})" for each in results), sys.maxsize)


def reference_note(results: Sequence[ProblemResults]) -> str:
    """What the values were measured against. Every table ends with it."""
    inexact = [each for each in results if not each.exact]
    if not inexact:
        return "The reference is the exact front."
    otherwise = ", and otherwise the exact front" * (len(inexact) < len(results))
    return (
        f"† The reference is the best of all runs, not a proven front, for {with_gaps(inexact)}"
        f"{otherwise}."
    )
