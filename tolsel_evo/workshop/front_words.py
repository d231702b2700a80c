"""How a front and its numbers are worded, in tables, figures and workbooks alike."""

from collections.abc import Sequence
from decimal import Decimal

from tolsel_evo.model.numbers import show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.workshop.reasons import Change

_DIGITS = 7
_MOST_CHANGES = 3


def heading(problem: Problem, criterion: str) -> str:
    unit = problem.assembly.units.get(criterion)
    return f"{criterion} ({unit})" if unit else criterion


def amount(problem: Problem, criterion: str, value: float | Decimal) -> str:
    return f"{show(value, _DIGITS)} {problem.assembly.units.get(criterion, '')}".rstrip()


def aligned(values: Sequence[float | Decimal | None], signed: bool = False) -> list[str]:
    """A column of numbers with the same decimals: those that its largest needs for 7 digits."""
    numbers = [float(value) for value in values if value is not None]
    needed = max((len(show(each, 12).partition(".")[2]) for each in numbers), default=0)
    room = _DIGITS - 1 - Decimal(max(map(abs, numbers), default=0)).adjusted()
    spec = f"{'+' if signed else ''}z.{min(needed, max(room, 2))}f"
    return ["" if value is None else format(float(value), spec) for value in values]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def standing(result: Result) -> str:
    """Whether the front is exact."""
    if result.exact:
        return "exact: proven to be the whole front"
    return f"not exact: {'cut short, so ' if result.truncated else ''}better plans may exist"


def change_list(changes: Sequence[Change]) -> str:
    """The first few changes, and a count of the rest."""
    listed = "; ".join(map(str, changes[:_MOST_CHANGES]))
    rest = len(changes) - _MOST_CHANGES
    return f"{listed}; and {rest:,} more" if rest > 0 else listed
