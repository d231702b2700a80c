"""How a sweep is worded, in tables, figures and workbooks alike."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal

from tolsel_evo.choosing.front_words import change_list, counted, heading
from tolsel_evo.choosing.reasons import Change
from tolsel_evo.choosing.sweep import BATCH, Interval, Sweep
from tolsel_evo.model.numbers import show

NO_PLAN = "no feasible plan"

_UP = Context(prec=6, rounding=ROUND_CEILING)


def swept_heading(sweep: Sweep) -> str:
    return BATCH if sweep.over == BATCH else f"limit on {heading(sweep.problem, sweep.over)}"


def criteria_of(sweep: Sweep) -> list[str]:
    """The criteria that the intervals have totals of."""
    return list(next((each.totals for each in sweep.intervals if each.plan), ()))


def value_words(sweep: Sweep, value: float) -> str:
    """A batch, or a limit. One that runs on is rounded up, so that its plan still meets it."""
    if sweep.over == BATCH:
        return f"{value:,}"
    number = _UP.normalize(Decimal(show(value, 12)))
    return format(number, "e" if number.adjusted() < -7 else "f")


def aim_words(sweep: Sweep) -> str:
    """Which plan counts as the best."""
    objectives = ", ".join(sweep.problem.objectives)
    if isinstance(sweep.rule, Mapping):
        weights = ", ".join(f"{name}={weight}" for name, weight in sweep.rule.items())
        return f"the best for the weights {weights}"
    if sweep.rule is None:
        return f"the least {objectives}"
    return f"the {'least ' * (sweep.rule in sweep.problem.objectives)}{sweep.rule} of {objectives}"


def sweep_standing(sweep: Sweep) -> str:
    """How far the sweep can be trusted."""
    if sweep.complete:
        return "exact: each plan is proven" + ("" if sweep.listed else ", and none is missed")
    if sweep.exact:
        tried = counted(sweep.solves, "value")
        return f"proven at the {tried} tried; another plan may be better between them"
    return "not exact: better plans may exist"


def change_words(sweep: Sweep, before: Interval, after: Interval, width: int = 55) -> str:
    """What must be made another way to get from one interval's plan to another's."""
    if after.plan is None:
        return NO_PLAN + ("" if sweep.exact else " was found")
    if before.plan is None:
        return "the first feasible plan"
    named = zip(sweep.problem.dimensions, before.plan, after.plan, strict=True)
    changes = [Change(*each) for each in named if each[1] != each[2]]
    return change_list(changes, width) if changes else ""


def break_even_words(sweep: Sweep, before: Interval, after: Interval) -> str:
    """Where one interval gives way to the next, as closely as that is known."""
    assert before.high is not None
    last, first = value_words(sweep, before.high), value_words(sweep, after.low)
    if sweep.over == BATCH:
        if after.low - before.high == 1:
            return f"above {counted(int(before.high), 'part')}"
        return f"between {last} and {first} parts"
    first = sweep.problem.assembly.with_unit(sweep.over, first)
    return f"from {first}" if before.high == after.low else f"between {last} and {first}"
