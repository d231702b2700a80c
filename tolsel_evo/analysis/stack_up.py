"""One plan's stack-up: every stack model, the shares, and the yield (Lee 2002, section 2.2)."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from tolsel_evo.analysis.named_plans import PlanNames, cut_to_plan, score_alone, some_of
from tolsel_evo.analysis.shares import stack_shares
from tolsel_evo.model.assembly import Assembly, Process
from tolsel_evo.model.convolution import is_normal, outside, simulated_deviations
from tolsel_evo.model.criteria.base import first_rows
from tolsel_evo.model.criteria.stack_tolerance import stack_criterion
from tolsel_evo.model.errors import InputError, TooLargeError, warn
from tolsel_evo.model.numbers import Floats, show, to_decimal
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.spread import Spread
from tolsel_evo.model.stacks import STACK_MODELS, Stack

if TYPE_CHECKING:
    from tolsel_evo.selective.report import PairAnalysis


@dataclass(frozen=True)
class Conformance:
    """A stack against its specification limits. `cpk` is None where the stack has no spread."""

    lower: float | None
    upper: float | None
    ppm_below: float
    ppm_above: float
    cpk: float | None

    @property
    def ppm(self) -> float:
        return self.ppm_below + self.ppm_above

    @property
    def yield_(self) -> float:
        """The share of assemblies within the limits, from 0 to 1."""
        return max(0.0, 1 - self.ppm / 1e6)


@dataclass(frozen=True)
class StackAnalysis:
    """`middle` is that of the worst-case band, and `mean` differs from it for skewed processes.

    `tolerance` is the ± half-width by each model. `shares` and `variance_shares` are by dimension,
    the first under the stack's own `model`.
    """

    name: str
    model: str
    terms: Mapping[str, Decimal]
    nominal: float
    middle: float
    mean: float
    sigma: float
    normal: bool
    tolerance: Mapping[str, float | None]
    shares: Mapping[str, float]
    variance_shares: Mapping[str, float]
    conformance: Conformance | None
    spreads: tuple[Spread, ...] = field(repr=False)

    def centre(self, model: str) -> float:
        """The size that a model's ± tolerance is about."""
        if model == "monte-carlo" and self.mean != self.middle:
            return float(np.quantile(self.simulate(), [0.00135, 0.99865]).mean())
        return self.mean if model in ("moment", "hybrid") else self.middle

    def simulate(self, count: int = 50_000) -> Floats:
        """(count,): the sizes of simulated assemblies."""
        return self.middle + simulated_deviations(self.spreads, count)


@dataclass(frozen=True)
class Analysis:
    """`assembly` is cut down to the plan. `within` says whether it meets each limit."""

    assembly: Assembly = field(repr=False)
    totals: Mapping[str, float]
    limits: Mapping[str, Decimal]
    within: Mapping[str, bool]
    stacks: tuple[StackAnalysis, ...]
    pairs: tuple["PairAnalysis", ...]

    @property
    def plan(self) -> dict[str, Process]:
        return {each.name: each.processes[0] for each in self.assembly.dimensions}


def analyze_assembly(
    assembly: Assembly,
    limits: Mapping[str, Decimal],
    plan: PlanNames | None = None,
    lower: object = None,
    upper: object = None,
) -> Analysis:
    """`lower` and `upper` replace the specification limits of the first stack."""
    if not assembly.stacks:
        raise InputError(
            f"{assembly.name} has no tolerances to stack up",
            'add a tolerance column, or point to it with --column tolerance="its header"',
        )
    _tell_missing_nominals(assembly)
    given = {"lower": lower, "upper": upper}
    sides = {side: to_decimal(value, side) for side, value in given.items() if value is not None}
    stacks = dataclasses.replace(assembly.stacks[0], **sides), *assembly.stacks[1:]  # type: ignore[arg-type]
    chosen = cut_to_plan(dataclasses.replace(assembly, stacks=stacks), plan)
    # The last digit of a simulated stack depends on the whole table, so use it where solve does.
    is_listed = not assembly.pairs and not any(process.curve for process in assembly.processes)
    problem = Problem(assembly if is_listed else chosen, (), limits)
    rows = first_rows(problem.assembly)[:-1] + problem.plan_numbers(
        [p.name for p in chosen.processes]
    )
    scores = {
        name: score_alone(problem.criterion(name), problem.limits.get(name), rows)
        for name in problem.criteria
    }
    return Analysis(
        chosen,
        {name: total for name, (total, _) in scores.items()},
        dict(problem.limits),
        {name: scores[name][1] for name in problem.limits},
        tuple(
            _analyze_stack(chosen, stack, scores[name][0])
            for name, stack in chosen.stack_criteria.items()
        ),
        _analyze_pairs(chosen),
    )


def _analyze_stack(chosen: Assembly, stack: Stack, own: float) -> StackAnalysis:
    spreads = chosen.spreads(stack)
    nominal = sum(d.size * stack.terms.get(d.name, Decimal(0)) for d in chosen.dimensions)
    middle = nominal + sum((spread.offset for spread in spreads), Decimal(0))
    mean = middle + sum(spread.bias for spread in spreads)
    sigma = math.sqrt(sum(spread.three_sigma_squared for spread in spreads)) / 3

    def shares(model: str) -> dict[str, float]:
        found = stack_shares(chosen, dataclasses.replace(stack, model=model), [0] * len(spreads))
        named = zip(chosen.dimensions, np.round(found, 12).tolist(), strict=True)
        return {each.name: share for each, share in named if each.name in stack.terms}

    return StackAnalysis(
        stack.name,
        stack.model,
        stack.terms,
        float(nominal),
        float(middle),
        float(mean),
        float(to_decimal(sigma)),
        is_normal(spreads),
        {m: own if m == stack.model else _tolerance(chosen, stack, m) for m in STACK_MODELS},
        shares(stack.model),
        shares("moment"),
        _conformance(stack, spreads, middle, mean, sigma),
        tuple(spreads),
    )


def _tolerance(chosen: Assembly, stack: Stack, model: str) -> float | None:
    try:
        return score_alone(stack_criterion(chosen, dataclasses.replace(stack, model=model)))[0]
    except TooLargeError as error:
        warn(f"{model} is left out: {error}")
        return None


def _conformance(
    stack: Stack, spreads: list[Spread], middle: Decimal, mean: Decimal, sigma: float
) -> Conformance | None:
    if not stack.specified:
        return None
    lower = Decimal("-Infinity") if stack.lower is None else stack.lower
    upper = Decimal("Infinity") if stack.upper is None else stack.upper
    if any(spread.shift and not spread.bias for spread in spreads):
        warn(f'the yield of stack "{stack.name}" is for centred processes, without mean shifts')
    if not lower <= mean <= upper:
        warn(
            f'the mean of stack "{stack.name}", {show(mean)}, is outside its lower and upper '
            "limits; check that the nominals and directions were read"
        )
    below, above = outside(spreads, float(lower - middle), float(upper - middle))
    cpk = float(min(mean - lower, upper - mean)) / (3 * sigma) if sigma else None
    return Conformance(
        None if stack.lower is None else float(lower),
        None if stack.upper is None else float(upper),
        float(f"{below * 1e6:.9g}"),
        float(f"{above * 1e6:.9g}"),
        None if cpk is None else float(to_decimal(cpk)),
    )


def _analyze_pairs(chosen: Assembly) -> tuple["PairAnalysis", ...]:
    if all(type(process) is Process for process in chosen.processes):
        return ()
    from tolsel_evo.selective.merging import PairProcess
    from tolsel_evo.selective.report import analyze_pair

    return tuple(analyze_pair(p) for p in chosen.processes if isinstance(p, PairProcess))


def _tell_missing_nominals(assembly: Assembly) -> None:
    stacked = [d for d in assembly.dimensions if any(d.name in s.terms for s in assembly.stacks)]
    blank = [each.name for each in stacked if each.nominal is None]
    if 0 < len(blank) < len(stacked):
        warn(f"no nominal is given for {some_of(blank)}, so 0 is taken")
