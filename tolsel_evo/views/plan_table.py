"""One plan on the terminal, with its reasons."""

from tolsel_evo.choosing.cost_tables import CostTable, cost_tables
from tolsel_evo.choosing.front_words import aligned, amount, change_list, column_of, heading
from tolsel_evo.choosing.reasons import Part, Reasons, reasons_for
from tolsel_evo.choosing.rules import Choice
from tolsel_evo.model.problem import Problem
from tolsel_evo.views.front_table import folded_stacks, print_columns
from tolsel_evo.views.terminal import print_table, say

_WIDEST = 200


def print_plan(choice: Choice) -> None:
    """The picked plan, or the only one."""
    front, row = choice.result.front, choice.picked or 0
    problem, reasons = front.problem, reasons_for(front, row)
    folded = folded_stacks(problem)
    totals = ", ".join(
        f"{name} {amount(problem, name, total)}"
        for name, total in reasons.totals.items()
        if name not in folded or name not in reasons.slack
    )
    picked = f"Picked point {row + 1:,} of {len(front):,}, {choice.rule}"
    say(f"\n{picked if len(front) > 1 else 'The plan'}: {totals}")
    _print_parts(problem, reasons)
    for table in cost_tables(problem, reasons.breakdown):
        _print_costs(table)
    if reasons.slack:
        say()
        _print_slack(problem, reasons)
    if reasons.neighbours:
        say("\nWhat its nearest neighbours on the front trade:")
        _print_neighbours(problem, reasons)


def _print_parts(problem: Problem, reasons: Reasons) -> None:
    parts, stacks = reasons.parts, reasons.stacks
    columns = [
        ["dimension", *(part.dimension or "" for part in parts), "total"],
        ["process", *(part.process for part in parts), ""],
    ]
    folded = folded_stacks(problem)
    for name, total in reasons.totals.items():
        if name in folded:
            continue
        shares = [f"{part.shares[name]:.1%}" if name in part.shares else "" for part in parts]
        if name in reasons.columns or (name == "tolerance" and name in stacks):
            amounts = [part.tolerance if name in stacks else part.values[name] for part in parts]
            columns.append([heading(problem, name), *aligned([*amounts, total])])
            columns.append(["share", *shares, ""])
        elif name in stacks:
            columns.append([f"share of {name}", *shares, ""])
    if folded:
        columns.append(["tolerance", *aligned([part.tolerance for part in parts]), ""])
        columns.append(["shares of stacks", *(_shares(part, folded) for part in parts), ""])
    print_columns(columns, left=(0, 1, len(columns) - 1) if folded else (0, 1))


def _shares(part: Part, stacks: list[str]) -> str:
    return ", ".join(f"{name} {part.shares[name]:.1%}" for name in stacks if part.shares.get(name))


def _print_costs(table: CostTable) -> None:
    columns, left = [], []
    for at, (header, *cells) in enumerate(zip(table.headers, *table.rows, strict=True)):
        if any(isinstance(cell, str) for cell in cells):
            left.append(at)
            columns.append([header, *(cell or "" for cell in cells)])
        else:
            columns.append([header, *aligned(cells)])
    say(f"\n{table.title}:")
    print_columns(columns, left)


def _print_slack(problem: Problem, reasons: Reasons) -> None:
    lines = [
        [
            heading(problem, name),
            *column_of(problem, name, [problem.limits[name], reasons.totals[name], slack]),
        ]
        for name, slack in reasons.slack.items()
    ]
    print_table(["limited", "limit", "this plan", "slack"], lines)


def _print_neighbours(problem: Problem, reasons: Reasons) -> None:
    others = reasons.neighbours
    columns = [["for less", *(", ".join(each.better) for each in others)]]
    folded = folded_stacks(problem)
    for name in (each for each in problem.criteria if each not in folded):
        differences = [each.differences[name] for each in others]
        columns.append(
            [heading(problem, name), *column_of(problem, name, differences, signed=True)]
        )
    columns.append(["change", *(change_list(each.changes, _WIDEST) for each in others)])
    print_columns(columns, left=(0, len(columns) - 1))
