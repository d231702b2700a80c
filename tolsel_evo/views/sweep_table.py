"""A sweep on the terminal."""

from itertools import pairwise

import numpy as np

from tolsel_evo.choosing.front_words import amount, column_of, counted, heading
from tolsel_evo.choosing.sweep import BATCH, Interval, Sweep
from tolsel_evo.choosing.sweep_words import (
    aim_words,
    break_even_words,
    change_words,
    criteria_of,
    sweep_standing,
    swept_heading,
    value_words,
)
from tolsel_evo.views.front_table import MOST_ROWS, SHORT_ROWS, print_columns
from tolsel_evo.views.terminal import say

_MOST_SENTENCES = 8
_MOST_NAMED = 12


def print_sweep(sweep: Sweep) -> None:
    """A row for each interval, and then the break-even points in words."""
    problem, shown = sweep.problem, _shown(sweep)
    limits = "".join(f"; {n} ≤ {amount(problem, n, limit)}" for n, limit in problem.limits.items())
    say(f"{problem.name}: {aim_words(sweep)} at each {swept_heading(sweep)}{limits}")
    say(f"{counted(sweep.solves, 'solve')}; {sweep_standing(sweep)}")
    lead = swept_heading(sweep) + ("" if sweep.listed else " from")
    columns = [[lead, *(value_words(sweep, each.low) for each in shown)]]
    has_ends = sweep.over == BATCH or any(a.high != b.low for a, b in pairwise(sweep.intervals))
    if has_ends and not sweep.listed:
        columns.append(["to", *(value_words(sweep, each.high or each.low) for each in shown)])
    for name in criteria_of(sweep):
        totals = [each.totals.get(name) for each in shown]
        columns.append([heading(problem, name), *column_of(problem, name, totals)])
        if sweep.over == BATCH and not sweep.listed and name == problem.objectives[0]:
            ends = [_total_at_end(sweep, each, name) for each in shown]
            columns.append(["at the end", *column_of(problem, name, ends)])
    if any(marks := ["now" if _holds_present(sweep, e, has_ends) else "" for e in shown]):
        columns.append(["", *marks])
    first = "" if shown[0].plan else change_words(sweep, shown[0], shown[0])
    steps = [change_words(sweep, *pair) for pair in pairwise(shown)]
    columns.append(["change from the row above", first, *steps])
    print_columns(columns, left=(len(columns) - 1,))
    say()
    if len(shown) < len(sweep.intervals):
        count = f"{len(shown)} of {len(sweep.intervals):,}"
        say(f"Shortened to {count} rows. For all of them, use --format csv or --out FILE.")
    if sweep.over == BATCH and not sweep.listed:
        say("Totals are for one assembly, at the batch that a row starts from.")
    for sentence in _sentences(sweep):
        say(sentence)


def _total_at_end(sweep: Sweep, interval: Interval, name: str) -> float | None:
    if interval.plan is None:
        return None
    problem = sweep.problem_at(interval.high)
    return float(problem.totals([problem.plan_numbers(interval.plan)], [name])[name][0])


def _shown(sweep: Sweep) -> list[Interval]:
    every = sweep.intervals
    if len(every) <= MOST_ROWS:
        return every
    rows = set(np.linspace(0, len(every) - 1, SHORT_ROWS).round().astype(int).tolist())
    rows |= {at for at, each in enumerate(every) if _holds_present(sweep, each, True)}
    return [every[at] for at in sorted(rows)]


def _holds_present(sweep: Sweep, interval: Interval, with_high: bool) -> bool:
    if sweep.present is None or sweep.present < interval.low:
        return False
    if interval.high is None or sweep.present < interval.high:
        return True
    return sweep.present == interval.high and (with_high or interval is sweep.intervals[-1])


def _sentences(sweep: Sweep) -> list[str]:
    first = next((each for each in sweep.intervals if each.plan), None)
    if first is None or first.plan is None:
        return []
    named = [f"{d}: {p}" for d, p in zip(sweep.problem.dimensions, first.plan, strict=True)]
    rest = [f"and {len(named) - _MOST_NAMED:,} more"] * (len(named) > _MOST_NAMED)
    lines = [f"The first plan is {'; '.join([*named[:_MOST_NAMED], *rest])}."]
    steps = [(a, b) for a, b in pairwise(sweep.intervals) if a.plan != b.plan]
    if not steps:
        return [*lines, "It is the best at every value tried."]
    for pair in steps if len(steps) <= _MOST_SENTENCES else ():
        place = break_even_words(sweep, *pair)
        lines.append(f"{place[0].upper()}{place[1:]}, {change_words(sweep, *pair, 200)}.")
    return lines
