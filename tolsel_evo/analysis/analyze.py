"""`analyze`: a stack-up from a source as `load` takes it."""

from typing import Any

from tolsel_evo.analysis.named_plans import PlanNames
from tolsel_evo.analysis.stack_up import Analysis, analyze_assembly
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.loading import load_definition


def analyze(
    source: Any,
    plan: PlanNames | None = None,
    *,
    lower: float | None = None,
    upper: float | None = None,
    **choices: Any,
) -> Analysis:
    """Analyse one plan's tolerance stack-up: every stack model, each part's share, and the yield.

    Args:
        source: A `Problem`, or anything that `load` takes.
        plan: Process names, as a list or by dimension. It may be left out where each dimension
            has only one process.
        lower: The lower specification limit on the first stack's size.
        upper: The upper one.
        **choices: Any keywords of `load`, unless `source` is a `Problem`.

    Returns:
        The plan's `totals`, whether it is `within` each limit, an analysis of each of its `stacks`,
            and its `rejects` in parts per million.

    Raises:
        InputError: The input is bad, or the plan names an unknown process.

    Examples:
        >>> import tolsel_evo as ts
        >>> rows = [{"dimension": "pin", "tolerance": 0.3}, {"dimension": "bore", "tolerance": 0.4}]
        >>> found = ts.analyze(rows, stack="rss", lower=-0.5, upper=0.5)
        >>> found.totals["tolerance"], round(found.rejects)
        (0.5, 2700)
    """
    if isinstance(source, Problem) and choices:
        raise InputError(f"{min(choices)} can't change a Problem", "pass it to load() instead")
    read = source if isinstance(source, Problem) else load_definition(source, **choices)
    return analyze_assembly(read.assembly, read.limits, plan, lower, upper)
