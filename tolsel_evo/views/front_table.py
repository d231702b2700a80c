"""A front on the terminal."""

import shutil
from collections.abc import Container, Sequence

from tolsel_evo.choosing.front_words import amount, column_of, counted, heading, standing
from tolsel_evo.choosing.rules import BEST, Choice, extreme_rows, knee_row, shortlist_rows
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.views.terminal import print_table, say

MOST_ROWS = 40
SHORT_ROWS = 25

Column = list[str]
"""A header, then the cells."""

_LEAST_WIDTH = 100
_MOST_BLOCKS = 3
_MOST_STACKS = 8


def folded_stacks(problem: Problem) -> list[str]:
    """The stacks that get no column: all that are not objectives, where they are too many."""
    stacks = set(problem.assembly.stack_criteria) - set(problem.objectives)
    names = [name for name in problem.criteria if name in stacks]
    return names if len(names) > _MOST_STACKS else []


def print_summary(result: Result) -> None:
    """The problem, and how far its front can be trusted."""
    problem = result.front.problem
    folded = set(folded_stacks(problem)) & set(problem.limits)
    limits = "".join(
        f"; {name} ≤ {amount(problem, name, limit)}"
        for name, limit in problem.limits.items()
        if name not in folded
    ) + f"; limits on {counted(len(folded), 'stack')}" * bool(folded)
    stack = "".join(
        f"; {each.model} stack" + (f' "{each.name}" as tolerance' * (each.name != "tolerance"))
        for each in problem.assembly.stacks[:1]
    )
    say(
        f"{problem.name}: {counted(len(problem.dimensions), 'dimension')}{stack}; "
        f"minimize {', '.join(problem.objectives)}{limits}"
    )
    say(
        f"{counted(len(result.front), 'point')} by solver {result.solver} "
        f"({counted(result.evaluations, 'evaluation')}, {show(result.seconds, 2)} s); "
        f"{standing(result)}"
    )


def print_front(choice: Choice) -> None:
    """The chosen rows, or a spread of them if they are the whole of a long front."""
    whole, rows = choice.result.front, choice.rows
    shortened = not choice.listed and len(rows) > MOST_ROWS
    if shortened:
        rows = shortlist_rows(whole.points, SHORT_ROWS)
    front, marks = whole.take(rows) if shortened else choice.front, _marks(choice)
    columns = [["#", *(str(row + 1) for row in rows)]]
    folded = folded_stacks(whole.problem)
    columns += [
        [heading(whole.problem, name), *column_of(whole.problem, name, values.tolist())]
        for name, values in front.totals.items()
        if name not in folded
    ]
    numbers = len(columns)
    if marks:
        columns.append(["", *(", ".join(marks.get(row, ())) for row in rows.tolist())])
    (first, *further), footnotes = _plan_blocks(front, _width(columns), _width(columns[:1]))
    print_columns([*columns, *first], left=range(numbers, len(columns) + len(first)))
    for block in further:
        print_columns([columns[0], *block], left=range(1, len(block) + 1))
    if folded:
        footnotes.insert(
            0, f"The {len(folded):,} stacks are not shown; --pick and --out list them."
        )
    if len(rows) < len(whole):
        footnotes.insert(0, shortened_note(choice, len(rows)))
    if footnotes:
        say("\n" + "\n".join(footnotes))


def print_columns(columns: Sequence[Column], left: Container[int]) -> None:
    """A table after an empty line."""
    headers, *lines = zip(*columns, strict=True)
    say()
    print_table(headers, lines, left)


def shortened_note(choice: Choice, shown: int) -> str:
    count = len(choice.result.front)
    if choice.listed:
        return f"A well-spread shortlist: {shown:,} of {count:,} points."
    return (
        f"Shortened to {shown} of {count:,} points, spread over the front. "
        "For all of them, use --format csv or --out FILE."
    )


def _marks(choice: Choice) -> dict[int, list[str]]:
    front, marks = choice.result.front, dict[int, list[str]]()
    if len(front) < 2:
        return marks
    if choice.picked is not None:
        marks[choice.picked] = ["picked"]
    for name, row in zip(front.problem.objectives, extreme_rows(front.points), strict=True):
        marks.setdefault(row, []).append(BEST.get(name, f"least {name}"))
    if len(front) > 2:
        marks.setdefault(knee_row(front.points), []).append("knee")
    return marks


def _plan_blocks(front: Front, taken: int, indent: int) -> tuple[list[list[Column]], list[str]]:
    """The dimensions' columns in blocks that fit the terminal, and notes on those left out.

    `taken` is the width of what stands before the first block, and `indent` before the others.
    """
    problem = front.problem
    columns = [
        [dimension, *(names[p] for p in numbers.tolist())]
        for dimension, names, numbers in zip(
            problem.dimensions, problem.processes, front.plans.T, strict=True
        )
    ]
    if taken + _width(columns) <= _room():
        return [columns], []
    same = [f"{each[0]} = {each[1]}" for each in columns if len(set(each[1:])) == 1]
    blocks: list[list[Column]] = [[]]
    for column in (each for each in columns if len(set(each[1:])) > 1):
        if (taken := taken + _width([column])) > _room():
            blocks.append([])
            taken = indent + _width([column])
        blocks[-1].append(column)
    if len(blocks) <= _MOST_BLOCKS and len(", ".join(same)) <= _MOST_BLOCKS * _room():
        return blocks, [f"In every plan shown: {', '.join(same)}."] if same else []
    return blocks[:1], [
        f"Only {len(blocks[0])} of {len(columns):,} dimensions fit. "
        "For whole plans, use --pick knee, --format csv or --out FILE."
    ]


def _width(columns: Sequence[Column]) -> int:
    return sum(max(map(len, column)) + 2 for column in columns)


def _room() -> int:
    return max(shutil.get_terminal_size((120, 24)).columns, _LEAST_WIDTH)
