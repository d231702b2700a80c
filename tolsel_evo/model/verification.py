"""The last guard: a front's totals and limits, checked again from the table's own numbers."""

from collections.abc import Callable
from decimal import Decimal
from typing import NoReturn

import numpy as np

from tolsel_evo.model.errors import TolselError
from tolsel_evo.model.numbers import ACCURACY, Floats, Plans, show
from tolsel_evo.model.problem import Problem

_LIMIT_ACCURACY = 1e-9
_FLOAT_NOISE = 1e-13


def verify(
    problem: Problem, name: str, plans: Plans, totals: Floats | None, limit: Decimal | None = None
) -> None:
    """Check one criterion of some plans against `Criterion.recomputed`.

    Args:
        problem: The problem.
        name: The criterion.
        plans: (count, dimensions).
        totals: (count,), the values that are about to be reported, if any are.
        limit: The limit that the plans must meet, if any.

    Raises:
        TolselError: A total is wrong, or a plan is past the limit.
    """
    if not len(plans):
        return
    criterion = problem.criterion(name)
    true = criterion.recomputed(plans)
    noise = criterion.absolute_error + _FLOAT_NOISE * np.abs(true).max()

    def refuse(right: np.ndarray, fault: Callable[[int], str]) -> NoReturn:
        at = int(right.argmin())
        raise TolselError(
            f"the last check found that the plan {', '.join(problem.plan_names(plans[at]))} has "
            f"{name} {show(true[at], 12)}, {fault(at)}, so no front is given",
            "a criterion or solver of your own must give each plan one true value; without one, "
            "this is a fault in tolsel-evo: please report it with the table",
            place=problem.name,
        )

    if totals is not None:
        agreeing = np.abs(true - totals) <= 3 * ACCURACY * np.abs(true) + noise
        if not agreeing.all():
            refuse(agreeing, lambda at: f"not {show(totals[at], 12)}")
    if limit is not None:
        within = true <= float(limit) + _LIMIT_ACCURACY * abs(float(limit)) + noise
        if not within.all():
            refuse(within, lambda _: f"past its limit of {show(limit)}")
