"""An allocation on the terminal: before, after, and how good it is known to be."""

from tolsel_evo.choosing.front_words import aligned
from tolsel_evo.curves.allocation.allocating import Allocation, Tolerancing
from tolsel_evo.curves.allocation.methods import RULES
from tolsel_evo.model.numbers import show
from tolsel_evo.views.terminal import print_table, say

_DIGITS = 7


def print_allocation(allocation: Allocation) -> None:
    before, units = allocation.before, allocation.units
    say(f"Allocated by {allocation.method}\n")
    columns = [["dimension", *allocation.dimensions]]
    if any(each != now for each, now in zip(before.plan, allocation.plan, strict=True) if each):
        columns.append(["process before", *(each or "" for each in before.plan)])
    columns.append(["process", *(each or "" for each in allocation.plan)])
    left = range(len(columns))
    columns += _number_columns(before, " before") + _number_columns(allocation, "")
    headers, *rows = zip(*(each for each in columns if any(each[1:])), strict=True)
    print_table(headers, rows, left)
    say()
    totals = [["criterion", *(f"{n} ({units[n]})" if n in units else n for n in allocation.totals)]]
    for header, numbers in (
        ("before", before.totals),
        ("after", allocation.totals),
        ("limit", allocation.limits),
    ):
        cells = (show(numbers[n], _DIGITS) if n in numbers else "" for n in allocation.totals)
        totals += [[header, *cells]] if numbers else []
    headers, *rows = zip(*totals, strict=True)
    print_table(headers, rows)
    say(f"\n{_standing(allocation)}")


def _number_columns(found: Tolerancing, suffix: str) -> list[list[str]]:
    return [
        [f"tolerance{suffix}", *aligned(found.tolerances)],
        [f"cost{suffix}", *aligned(found.costs)],
    ]


def _standing(allocation: Allocation) -> str:
    cost, bound = allocation.cost, allocation.lower_bound
    if cost is None:
        return "The table has no cost curves, so every tolerance is scaled and none is priced."
    lines = []
    if allocation.loss:
        lines.append(
            f"The cost includes {show(allocation.loss, _DIGITS)} of expected quality loss."
        )
    rest = cost - sum(each or 0 for each in allocation.costs) - allocation.loss
    if setups := round(rest, 6 if allocation.loss else 9):
        lines.append(f"The cost includes {show(setups, _DIGITS)} for set-ups.")
    if allocation.method in RULES:
        lines.append("This method follows a rule, not the cost, so nothing is proven best.")
    else:
        lines.append(
            f"The choice of processes is {'' if allocation.proven else 'not '}proven best."
        )
    if bound is None:
        lines.append("No lower bound on the cost can be computed for this problem.")
    else:
        gap = f"; this one is {(cost - bound) / bound:.3%} above that" if bound > 0 else ""
        lines.append(f"No allocation costs less than {show(bound, _DIGITS)}{gap}.")
    return "\n".join(lines)
