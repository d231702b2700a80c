"""One allocation, from the assembly as read to the result."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from tolsel_evo.analysis.losses import quality_loss
from tolsel_evo.analysis.named_plans import totals_alone, with_processes
from tolsel_evo.curves.allocation import methods
from tolsel_evo.curves.allocation.methods import METHODS, RULES, refusal
from tolsel_evo.curves.allocation.program import curves_of
from tolsel_evo.curves.allocation.rules import by_rule, given
from tolsel_evo.curves.allocation.settings import (
    Setting,
    at_tightest,
    check_reachable,
    costed,
    rounded_to_fit,
)
from tolsel_evo.curves.allocation.stack_limits import rejects_as_rss, stack_limits, why_no_sum
from tolsel_evo.model.assembly import Assembly, Process
from tolsel_evo.model.curve import Curve
from tolsel_evo.model.errors import InfeasibleError, InputError, TooLargeError, unknown, warn
from tolsel_evo.model.numbers import show
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.settings import setting
from tolsel_evo.problems.curve_sampling import check_steps
from tolsel_evo.problems.listing import list_pairs
from tolsel_evo.problems.stack_notes import tell_about_formulas
from tolsel_evo.solvers.run import check_budget, solve

FINE_STEPS = 50
DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class Tolerancing:
    """A process, tolerance and cost for each dimension, None where unknown, and their `totals`,
    which include set-ups and are empty if any dimension is unknown."""

    plan: tuple[str | None, ...]
    tolerances: tuple[float | None, ...]
    costs: tuple[float | None, ...]
    totals: Mapping[str, float]

    @property
    def cost(self) -> float | None:
        return self.totals.get("cost")

    @property
    def tolerance(self) -> float | None:
        """Of the first stack."""
        return self.totals.get("tolerance")


@dataclass(frozen=True)
class Allocation(Tolerancing):
    """The tolerancing that a method gave, with the table's own as `before`.

    No allocation costs less than `lower_bound`, which is None where none can be computed.
    `proven` says that no other choice of processes can do better than this one. `names` is the
    plan as `analyze` takes it. `loss` is the part of the cost that is expected quality loss.
    """

    method: str
    dimensions: tuple[str, ...]
    names: tuple[str, ...]
    before: Tolerancing
    proven: bool
    lower_bound: float | None
    limits: Mapping[str, Decimal]
    units: Mapping[str, str]
    loss: float = 0.0


def allocate_assembly(
    assembly: Assembly,
    limits: Mapping[str, Decimal],
    method: str | None = None,
    steps: int | None = None,
    seconds: float | None = None,
    solver: Callable[[Problem], Result] = solve,
) -> Allocation:
    """`steps` serves discrete and linear, and `solver` discrete. `seconds` bounds the proof."""
    check_budget(0, None, seconds)
    plain = method in RULES and _is_plain(assembly)
    if not plain and not any(each.curve or "cost" in each.values for each in assembly.processes):
        raise InputError(
            f"{assembly.name} has no cost curves or costs",
            "add the columns curve, a, min_tolerance and max_tolerance, or scale a plain "
            f"stack-up with {setting('method', 'proportional')}",
        )
    assembly = with_processes(assembly, _freed if plain else _with_cost)
    tightest = Problem(dataclasses.replace(at_tightest(assembly), pairs=()), (), limits)
    limits, is_priced = tightest.limits, any(each.loss for each in assembly.stacks)
    if not stack_limits(assembly, limits) and (method in RULES or not is_priced):
        raise InputError(
            "there is no limit to share out",
            f"give one, as in {setting('limits', {'tolerance': 0.05})}",
        )
    method = _method_for(assembly, limits, method)
    _tell_sampling(assembly, method, steps)
    assembly = list_pairs(assembly, steps)
    check_reachable(assembly, limits)
    others = {name: limit for name, limit in limits.items() if name != "cost"}
    search = _Search(assembly, others, seconds or DEFAULT_SECONDS)
    settings, proven, bound = search.run(method, FINE_STEPS if steps is None else steps, solver)
    after, chosen = _tolerancing(assembly, others, settings, not plain), costed(assembly, settings)
    tell_about_formulas(chosen, limits)
    losses = quality_loss(chosen, [0] * len(settings)).values() if not plain else ()
    units = {name: tightest.assembly.unit_of(name) for name in tightest.assembly.units}
    if "cost" in limits and (after.cost or 0) > float(limits["cost"]):
        raise InfeasibleError(
            f"the limit on cost is {show(limits['cost'])}, and the least that {method} reaches "
            f"is {show(after.cost or 0)}",
            f"loosen a limit with {setting('limits')}",
        )
    return Allocation(
        **vars(after),
        method=method,
        dimensions=tuple(each.name for each in assembly.dimensions),
        names=tuple(process.name for process in chosen.processes),
        before=_tolerancing(
            assembly, others, [given(each) for each in assembly.dimensions], not plain
        ),
        proven=proven,
        lower_bound=None if bound is None or after.cost is None else min(bound, after.cost),
        limits=dict(limits),
        units={name: unit for name, unit in units.items() if unit},
        loss=sum(each.total for each in losses),
    )


@dataclass(frozen=True)
class _Search:
    assembly: Assembly
    limits: Mapping[str, Decimal]
    seconds: float

    def run(
        self, method: str, steps: int, solver: Callable[[Problem], Result]
    ) -> tuple[list[Setting], bool, float | None]:
        """The settings, whether their processes are proven best, and the lower bound."""
        assembly, limits, processes = self.assembly, self.limits, self.assembly.processes
        if method in RULES:
            return by_rule(assembly, limits, method), False, self._best()[1]
        if method == "discrete":
            settings, exact = methods.discrete(assembly, limits, steps, solver)
            if exact and not any(process.curve for process in processes):
                return settings, True, totals_alone(costed(assembly, settings))["cost"]
            best, bound = self._best()
            return settings, best == [each.process for each in settings], bound
        summed = rejects_as_rss(assembly, limits)
        if why_no_sum(*summed):
            return methods.searched(assembly, limits, self.seconds), False, None
        curves = curves_of(*summed)
        try:
            rows, bound, proven = methods.select(*summed, curves, self.seconds)
        except InfeasibleError:
            if summed[1] == limits:
                raise
            raise methods.why_not(assembly, limits) from None
        tolerances = methods.tolerances_by(method, curves.take(rows), steps).tolist()
        chosen = [processes[row] for row in rows]
        return rounded_to_fit(assembly, limits, chosen, tolerances), proven, bound

    def _best(self) -> tuple[list[Process] | None, float | None]:
        """A yardstick for the other methods: the proven processes and the bound, if to be had."""
        summed = rejects_as_rss(self.assembly, self.limits)
        if refusal(*summed, "nonlinear") or why_no_sum(*summed):
            return None, None
        try:
            curves = curves_of(*summed)
            rows, bound, proven = methods.select(*summed, curves, self.seconds)
        except (InputError, TooLargeError):
            return None, None
        processes = self.assembly.processes
        return [processes[row] for row in rows] if proven else None, bound


def _method_for(assembly: Assembly, limits: Mapping[str, Decimal], asked: str | None) -> str:
    method = asked or "lagrange"
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    reason = refusal(assembly, limits, method)
    if reason is None:
        return method
    able = next(
        m for m in ("lagrange", "nonlinear", "discrete") if not refusal(assembly, limits, m)
    )
    if asked:
        raise InputError(
            f"{method} can't take this problem: {reason}", f"use {setting('method', able)}"
        )
    warn(f"used {able}, because lagrange can't take this problem: {reason}")
    return able


def _tell_sampling(assembly: Assembly, method: str, steps: int | None) -> None:
    count, paired = check_steps(steps), {n for pair in assembly.pairs for n in pair.dimensions}
    if any(p.curve for d in assembly.dimensions if d.name in paired for p in d.processes):
        warn(
            f"the curves of a pair are sampled at {count} tolerances, and the proof and the lower "
            f"bound hold for those; {setting('steps')} sets the number"
        )
    elif steps is not None and method not in ("discrete", "linear"):
        warn(f"{method} doesn't sample the curves, so steps changes nothing")


def _is_plain(assembly: Assembly) -> bool:
    """A stack-up with no curves and no choices, where a rule scales every tolerance."""
    return all(len(d.processes) == 1 and not d.processes[0].curve for d in assembly.dimensions)


def _freed(process: Process) -> Process:
    """A fixed tolerance as a free curve. A stated σ is scaled along with the tolerance."""
    if not process.tolerance or process.sigma == 0:
        return _with_cost(process)
    cp = process.tolerance / (3 * process.sigma) if process.sigma else process.cp
    curve = Curve("reciprocal", Decimal(0))
    return dataclasses.replace(_with_cost(process), curve=curve, cp=cp, sigma=None)


def _with_cost(process: Process) -> Process:
    if "cost" in process.values:
        return process
    return dataclasses.replace(process, values={**process.values, "cost": Decimal(0)})


def _tolerancing(
    assembly: Assembly,
    limits: Mapping[str, Decimal],
    settings: Sequence[Setting | None],
    priced: bool,
) -> Tolerancing:
    known = [each for each in settings if each]
    totals = totals_alone(costed(assembly, known), limits) if len(known) == len(settings) else {}
    costs = (
        float(each.costed(dimension).values["cost"]) if each and priced else None
        for dimension, each in zip(assembly.dimensions, settings, strict=True)
    )
    return Tolerancing(
        tuple(each.process.name if each else None for each in settings),
        tuple(
            float(each.tolerance) if each and each.tolerance is not None else None
            for each in settings
        ),
        tuple(costs),
        {name: total for name, total in totals.items() if priced or name != "cost"},
    )
