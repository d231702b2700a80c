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
    """One plan's stack-up. `source` may be a Problem too; further keywords are those of `load`.

    `plan` has process names, as a list or by dimension. `lower` and `upper` are specification
    limits on the first stack's size.
    """
    if isinstance(source, Problem) and choices:
        raise InputError(f"{min(choices)} can't change a Problem", "pass it to load() instead")
    read = source if isinstance(source, Problem) else load_definition(source, **choices)
    return analyze_assembly(read.assembly, read.limits, plan, lower, upper)
