"""How the best plan changes with the batch or with a limit: a parametric analysis."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import ROUND_CEILING, Context, Decimal
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from tolsel_evo.choosing.break_even import ParametricSearch, Value, is_linear_in_batch
from tolsel_evo.choosing.limit_cost import limit_lifted, row_within
from tolsel_evo.choosing.rules import Rule, check_choice
from tolsel_evo.files.tables.quantities import parse_amount
from tolsel_evo.model.criteria.registry import built_in
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.numbers import Plans, show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.problems.batches import at_batch, has_setups, present_batch
from tolsel_evo.solvers.run import Interrupted, solve

BATCH = "batch"
LARGEST_BATCH = 1_000_000
"""Where a sweep over the batch ends, unless it is told."""

_GRID = 25
_UP = Context(prec=4, rounding=ROUND_CEILING)

Amount = float | Decimal | str


class Interval(NamedTuple):
    """Values from `low` to `high` that have the same best plan.

    Attributes:
        high: Over a range of a limit, the next interval's `low`, or None if there is no end.
        plan: A process name for each dimension, or None where no feasible plan was found.
        totals: Every criterion of that plan, at `low`.
    """

    low: float
    high: float | None
    plan: list[str] | None
    totals: dict[str, float]


@dataclass(frozen=True)
class Sweep:
    """What `sweep` returns.

    Attributes:
        problem: The problem, with the objectives that were minimised.
        over: `"batch"`, or the criterion whose limit was varied.
        intervals: In rising order. Each listed value is an interval of its own.
        exact: Whether the plan at every value that was tried is proven.
        complete: Whether it is also proven that no other plan is better between those values.
        solves: How many times the solver ran.
        rule: What picked a plan from each front, if there are several objectives.
        listed: Whether the values were listed, and not a range.
        present: The problem's own batch or limit, if it has one.
        problem_at: The problem at any value.
    """

    problem: Problem
    over: str
    intervals: list[Interval] = field(default_factory=list)
    exact: bool = False
    complete: bool = False
    solves: int = 0
    rule: Rule | None = None
    listed: bool = False
    present: float | None = None
    problem_at: Callable[[Any], Problem] = field(kw_only=True, repr=False, compare=False)


class SweepInterrupted(KeyboardInterrupt):
    """Ctrl-C during a sweep. `result` holds the sweep so far."""

    def __init__(self, result: Sweep) -> None:
        super().__init__()
        self.result = result


def sweep(
    problem: Problem,
    over: str = BATCH,
    values: Iterable[Amount] | None = None,
    *,
    between: Sequence[Amount] | None = None,
    pick: Rule | None = None,
    **run: Any,
) -> Sweep:
    """Find how the best plan changes with the batch or with a limit, and the break-even points.

    Args:
        problem: From `load`. The left-overs of a selective assembly stay those of the batch that
            it was loaded with.
        over: `"batch"`, or a criterion or stack whose limit is varied.
        values: The values to try. A limit may be text with a unit, as "20 µm".
        between: The two ends of a range, in which every change of plan is looked for. By default,
            batches from 1 to a million, or every value that the limit could have.
        pick: A rule, as for `pick`, that takes a plan from the whole front at each value. Without
            one, cost alone is minimised, or if cost is no objective, the first one.
        **run: Keywords of `solve`. A budget is for each solve.

    Returns:
        A sweep whose `intervals` each have `low`, `high`, `plan` and `totals`. `exact` says that
        the plan at each value tried is proven, and `complete` that no change of plan was missed.

    Raises:
        InputError: The name or a value is wrong, or the batch is swept and there is no set-up.
        KeyboardInterrupt: On Ctrl-C, with the sweep so far as its `result`.

    Examples:
        >>> import tolsel_evo as ts
        >>> ream = ts.Process("ream", 0.02, {"cost": 3})
        >>> broach = ts.Process("broach", 0.02, {"cost": 1}, machines=["broach"])
        >>> bore = ts.Dimension("bore", [ream, broach])
        >>> assembly = ts.Assembly("hub", [bore], machines={"broach": {"cost": 801}})
        >>> [(each.low, each.plan) for each in ts.sweep(ts.Problem(assembly)).intervals]
        [(1, ['ream']), (401, ['broach'])]
    """
    return sweep_of(problem, over, values, between, pick, run)


def sweep_of(
    problem: Problem,
    over: str,
    values: Iterable[Amount] | None,
    between: Sequence[Amount] | None,
    rule: Rule | None,
    run: dict[str, Any],
    relisted: Callable[[int], Problem] | None = None,
) -> Sweep:
    """As `sweep`. `relisted` gives the problem at a batch, where that changes more than set-ups."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"sweep takes a Problem, not {type(problem).__name__}", "call load() first"
        )
    if values is not None and between is not None:
        raise InputError("the sweep has both values and a range", "keep one")
    swept = (
        _over_batch(problem, rule, relisted) if over == BATCH else _over_limit(problem, over, rule)
    )
    ends = None if between is None else _ends(swept, between)
    if values is not None:
        return _searched(replace(swept, listed=True), sorted(set(_numbers(swept, values))), run)
    if over == BATCH:
        # Parts can't be sorted into bins one at a time.
        low, high = ends or (2 if relisted else 1, LARGEST_BATCH)
        linear = not relisted and is_linear_in_batch(swept.problem)
        inner = np.geomspace(int(low), int(high), 2 if linear else _GRID)[1:-1]
        return _searched(swept, sorted({low, *map(round, inner.tolist()), high}), run, linear)
    if swept.rule is None:
        return _from_one_front(swept, ends, run)
    if ends is None:
        whole = _from_one_front(swept, None, run)
        if not whole.intervals:
            return whole
        ends = [_UP.create_decimal(show(whole.intervals[at].low)) for at in (0, -1)]
    is_log = ends[0] > 0 and swept.problem.criterion(swept.over).log_scale
    grid = (np.geomspace if is_log else np.linspace)(float(ends[0]), float(ends[1]), _GRID)
    limits = (_UP.create_decimal(show(each, 12)) for each in grid[1:-1])
    return _searched(swept, sorted({*ends, *(each for each in limits if each < ends[1])}), run)


def _over_batch(
    problem: Problem, rule: Rule | None, relisted: Callable[[int], Problem] | None
) -> Sweep:
    if not (relisted or has_setups(problem.assembly)):
        raise InputError(
            f"{problem.name} has no set-ups, so the batch changes nothing",
            "add a setup_cost or setup_time column, or enter set-ups under [machines]",
        )
    objectives, rule = _aims(problem.objectives, rule)

    def problem_at(batch: int) -> Problem:
        assembly = relisted(batch).assembly if relisted else at_batch(problem.assembly, batch)
        return Problem(assembly, objectives, problem.limits)

    aimed, present = replace(problem, objectives=objectives), present_batch(problem.assembly)
    return Sweep(aimed, BATCH, rule=rule, present=present, problem_at=problem_at)


def _over_limit(problem: Problem, name: str, rule: Rule | None) -> Sweep:
    over = problem.assembly.criterion_for(name)
    if over not in problem.criteria and not built_in(over):
        raise unknown("name", name, [BATCH, *problem.criteria], "sweep")
    lifted = limit_lifted(problem, over)
    others = tuple(each for each in problem.objectives if each != over) or lifted.objectives[1:]
    objectives, rule = _aims(problem.objectives if rule else others, rule)
    if objectives == (over,):
        raise InputError(f"{over} is both swept and minimised", "pick by another objective")

    def problem_at(limit: Decimal) -> Problem:
        return Problem(lifted.assembly, objectives, {**lifted.limits, over: limit})

    present = float(problem.limits[over]) if over in problem.limits else None
    aimed = replace(lifted, objectives=objectives)
    return Sweep(aimed, over, rule=rule, present=present, problem_at=problem_at)


def _aims(objectives: tuple[str, ...], rule: Rule | None) -> tuple[tuple[str, ...], Rule | None]:
    """What to minimise. A whole front is solved for only if there is a rule to pick by."""
    check_choice(objectives, rule, None)
    if rule is not None and len(objectives) > 1:
        return objectives, rule
    return ("cost" if "cost" in objectives else objectives[0],), None


def _numbers(swept: Sweep, values: Iterable[Amount]) -> list[Value]:
    if isinstance(values, str) or not isinstance(values, Iterable) or not (given := list(values)):
        raise InputError(f"the sweep's values are {values!r}", "pass a list of numbers")
    if swept.over != BATCH:
        unit = swept.problem.assembly.unit_of(swept.over)
        return [parse_amount(each, unit, f"the limit on {swept.over}") for each in given]
    numbers = [parse_amount(each, "", BATCH) for each in given]
    for number in numbers:
        if number != int(number) or not 1 <= number < 10**15:
            raise InputError(f"batch is {number}", "enter a whole number of 1 or more")
    return list(map(int, numbers))


def _ends(swept: Sweep, between: Sequence[Amount]) -> list[Value]:
    ends = _numbers(swept, between)
    if len(ends) != 2 or ends[0] >= ends[1]:
        found = f"the sweep's range is {' to '.join(map(str, ends))}"
        raise InputError(found, "give two ends, the lower one first")
    return ends


def _searched(
    swept: Sweep, values: Sequence[Value], run: dict[str, Any], linear: bool = False
) -> Sweep:
    """Solve at each value, and over a range of batches also wherever the plan changes."""
    told, done = run.get("progress") or (lambda share: None), 0.0

    def progress(share: float = 0.0) -> None:
        nonlocal done
        told(done := max(done, share))

    def solve_from(problem: Problem, start: Plans | None) -> Result:
        own = {} if start is None else {"start": start}
        return solve(problem, **{**run, **own, "progress": lambda _: progress()})

    def so_far() -> Sweep:
        intervals = []
        tried = sorted(search.best.items())
        for _, same in groupby(tried, lambda each: each[0] if swept.listed else each[1][0]):
            (low, (plan, totals)), *rest = same
            ends = (_plain(each) for each in (low, rest[-1][0] if rest else low))
            names = None if plan is None else swept.problem.plan_names(plan)
            intervals.append(Interval(next(ends), next(ends), names, totals))
        complete = search.exact and search.finished and (linear or swept.listed)
        found = {"exact": search.exact, "complete": complete, "solves": len(tried)}
        return replace(swept, intervals=intervals, **found)  # type: ignore[arg-type]

    search = ParametricSearch(swept.problem_at, solve_from, swept.rule, progress)
    try:
        search.run(values, swept.over == BATCH and not swept.listed, linear)
    except KeyboardInterrupt:
        raise SweepInterrupted(so_far()) from None
    return so_far()


def _plain(value: Value) -> float:
    return value if isinstance(value, int) else float(value)


def _from_one_front(swept: Sweep, ends: Sequence[Value] | None, run: dict[str, Any]) -> Sweep:
    """The best plans under all limits are the front of the limited criterion and the objective."""
    price = next(name for name in swept.problem.objectives if name != swept.over)
    problem = swept.problem_at(ends[1]) if ends else swept.problem

    def steps_of(result: Result) -> Sweep:
        front, intervals = result.front, []
        first = row_within(front, Decimal(ends[0])) if ends else None
        rows = range(first or 0, len(front))
        lows = front.points[first or 0 :, 0].tolist()
        highs = [*lows, float(ends[1]) if ends else None]
        if ends and first is None:
            intervals.append(Interval(float(ends[0]), highs[0], None, {}))
        elif ends:
            lows[0] = float(ends[0])
        for row, low, high in zip(rows, lows, highs[1:], strict=True):
            totals = front[row]
            intervals.append(Interval(low, high, totals.pop("plan"), totals))
        exact = result.exact
        return replace(swept, intervals=intervals, exact=exact, complete=exact, solves=1)

    try:
        return steps_of(solve(replace(problem, objectives=(swept.over, price)), **run))
    except Interrupted as stop:
        raise SweepInterrupted(steps_of(stop.result)) from None
