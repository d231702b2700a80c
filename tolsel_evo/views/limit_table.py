"""What a limit costs, on the terminal. The front is that of `limit_cost.limit_lifted`."""

from decimal import Decimal
from itertools import pairwise

import numpy as np

from tolsel_evo.choosing.front_words import aligned, amount, change_list, column_of, heading
from tolsel_evo.choosing.limit_cost import row_within
from tolsel_evo.choosing.reasons import changes, difference
from tolsel_evo.choosing.rules import Choice, shortlist_rows
from tolsel_evo.model.front import Front
from tolsel_evo.views.front_table import MOST_ROWS, SHORT_ROWS, print_columns, shortened_note
from tolsel_evo.views.terminal import say


def print_limit_cost(choice: Choice, limit: Decimal | None) -> None:
    """`limit` is the one that was lifted. Limits are rounded up, so each buys its row's cost."""
    front = choice.result.front
    problem, (limited, price) = front.problem, front.problem.objectives
    present = None if limit is None else row_within(front, limit)
    rows = _rows(choice, present)
    bounds, prices = front.points[rows].T.tolist()
    extra = [difference(each, float(front.points[-1, 1])) for each in prices]
    savings = [difference(before, after) for before, after in pairwise(prices)]
    least = "least" if choice.result.exact else "least found"
    columns = [
        [
            f"limit on {heading(problem, limited)}",
            *column_of(problem, limited, bounds, upward=True),
        ],
        [f"{least} {heading(problem, price)}", *aligned(prices)],
        ["over no limit", *aligned(extra, signed=True)],
        ["saving", *aligned([None, *savings])],
        ["", *("now" if row == present else "" for row in rows)],
        ["change from the row above", ""]
        + [change_list(changes(front, *step)) for step in pairwise(rows)],
    ]
    print_columns(columns, left=(4, 5))
    if len(rows) < len(front):
        say(f"\n{shortened_note(choice, len(rows))}")
    if limit is not None:
        say(f"\n{_finding(front, limit, present)}")


def _rows(choice: Choice, present: int | None) -> list[int]:
    """The rows to show, always with the present limit's and the steps on either side of it."""
    front, rows = choice.result.front, choice.rows
    if not choice.listed:
        count = SHORT_ROWS if len(front) > MOST_ROWS else MOST_ROWS
        near = [] if present is None else [present - 1, present, present + 1]
        rows = shortlist_rows(front.points, count, np.clip(near, 0, len(front) - 1).tolist())
    return rows.tolist()


def _finding(front: Front, limit: Decimal, present: int | None) -> str:
    problem, (limited, price) = front.problem, front.problem.objectives
    lead = f"The present limit, {limited} ≤ {amount(problem, limited, limit)},"
    if present is None:
        return f"{lead} is tighter than any of these plans."
    paid, free = front.points[[present, -1], 1].tolist()
    if paid == free:
        return f"{lead} adds nothing to the {price}."
    eased, then = front.points[present + 1].tolist()
    added, saved = (amount(problem, price, difference(paid, each)) for each in (free, then))
    needed = Decimal(column_of(problem, limited, [eased], upward=True)[0])
    return (
        f"{lead} adds {added} to the {price}. "
        f"Easing it to {amount(problem, limited, needed)} saves {saved}."
    )
