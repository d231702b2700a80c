"""How a front and its numbers are worded, in tables, figures and workbooks alike."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_HALF_UP, Decimal, localcontext
from itertools import accumulate

from tolsel_evo.choosing.reasons import Change
from tolsel_evo.model.numbers import show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result

_EXACT_DIGITS = 6
_ROUNDED_DIGITS = 4


def heading(problem: Problem, criterion: str) -> str:
    unit = problem.assembly.unit_of(criterion)
    return f"{criterion} ({unit})" if unit else criterion


def amount(problem: Problem, criterion: str, value: float | Decimal) -> str:
    """A number with its unit. A Decimal is as the user typed it, and keeps every digit."""
    number = (
        show(value) if isinstance(value, Decimal) else column_of(problem, criterion, [value])[0]
    )
    return problem.assembly.with_unit(criterion, number)


def aligned(
    values: Sequence[float | Decimal | None], signed: bool = False, upward: bool = False
) -> list[str]:
    """A column of numbers with the same decimals: all that they have, or a few if they run on."""
    numbers = [Decimal(show(value, 12)) for value in values if value is not None]
    places = max((-int(each.as_tuple().exponent) for each in numbers), default=0)
    whole_digits = max(map(abs, numbers), default=Decimal(0)).adjusted() + 1
    if whole_digits + places > _EXACT_DIGITS:
        places = min(places, max(_ROUNDED_DIGITS - whole_digits, 2))
    with localcontext(rounding=ROUND_CEILING if upward else ROUND_HALF_UP):
        texts = iter([format(each, f"{'+' if signed else ''}z.{places}f") for each in numbers])
    return ["" if value is None else next(texts) for value in values]


def column_of(
    problem: Problem, criterion: str, values: Sequence[float | Decimal | None], **style: bool
) -> list[str]:
    """As `aligned`. On a log scale, each number has its own decimals, so that none shows as 0."""
    if not problem.criterion(criterion).log_scale:
        return aligned(values, **style)
    return ["" if value is None else short_number(value, **style) for value in values]


def short_number(value: float | Decimal, signed: bool = False, upward: bool = False) -> str:
    """A number to four digits, or to a whole one, with an exponent only if it is tiny."""
    number = Decimal(show(value, 12))
    digits = max(_ROUNDED_DIGITS, number.adjusted() + 1)
    with localcontext(prec=digits, rounding=ROUND_CEILING if upward else ROUND_HALF_UP):
        number = number.normalize()
    return format(number, ("+" if signed else "") + ("e" if number.adjusted() < -5 else "f"))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def standing(result: Result) -> str:
    """Whether the front is exact, and if not, how near it is proven to be."""
    if result.exact:
        return "exact: proven to be the whole front"
    return f"not exact: {shortfall(result.gap, result.truncated)}"


def shortfall(gap: float | None, truncated: bool = False) -> str:
    """What a gap says of a front that its solver did not prove."""
    if gap == 0:
        return "the solver gave no proof, but a check found that no better plan exists"
    words = f"{'cut short, so ' if truncated else ''}better plans may exist"
    if gap is None:
        return words
    return f"{words}, but it is within {percent_up(gap)} of the best possible"


def percent_up(share: float) -> str:
    """A share as a percentage, rounded up to two digits or to a whole number."""
    percent = Decimal(repr(share)) * 100
    step = Decimal(1).scaleb(min(percent.adjusted() - 1, 0))
    with localcontext(prec=120):
        return f"{percent.quantize(step, ROUND_CEILING).normalize():,f}%"


def change_list(changes: Sequence[Change], width: int = 55) -> str:
    """The changes that fit in about `width` letters, and a count of the rest."""
    texts = list(map(str, changes))
    count = max(1, sum(end <= width for end in accumulate(map(len, texts))))
    rest = [f"and {len(texts) - count:,} more"] if count < len(texts) else []
    return "; ".join([*texts[:count], *rest])
