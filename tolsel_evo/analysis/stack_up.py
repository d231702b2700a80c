"""One plan's stack-up: every stack model, the shares, and the yield (Lee 2002, section 2.2)."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np

from tolsel_evo.analysis.losses import quality_loss
from tolsel_evo.analysis.named_plans import PlanNames, cut_to_plan, score_alone
from tolsel_evo.analysis.shares import stack_shares
from tolsel_evo.model.assembly import Assembly, Process
from tolsel_evo.model.convolution import is_normal, outside, simulated_deviations
from tolsel_evo.model.criteria.base import first_rows
from tolsel_evo.model.criteria.stack_tolerance import stack_criterion
from tolsel_evo.model.errors import InputError, TooLargeError, warn
from tolsel_evo.model.numbers import Floats, to_decimal
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.settings import setting
from tolsel_evo.model.spread import Spread
from tolsel_evo.model.stacks import STACK_MODELS, Stack, UnboundedError
from tolsel_evo.problems.stack_notes import tell_missing_nominals, tell_off_target

if TYPE_CHECKING:
    from tolsel_evo.analysis.formula_stacks import CurvedStack
    from tolsel_evo.selective.report import PairAnalysis


@dataclass(frozen=True)
class Conformance:
    """A stack against its specification limits. `cpk` is None where the stack has no spread.

    `ppm_undefined` are the assemblies, beyond the others, for which its formula has no value.
    """

    lower: float | None
    upper: float | None
    ppm_below: float
    ppm_above: float
    cpk: float | None
    ppm_undefined: float = 0.0

    @property
    def ppm(self) -> float:
        return self.ppm_below + self.ppm_above + self.ppm_undefined

    @property
    def yield_(self) -> float:
        """The share of assemblies within the limits, from 0 to 1."""
        return max(0.0, 1 - self.ppm / 1e6)


@dataclass(frozen=True)
class StackAnalysis:
    """One stack under one plan.

    Attributes:
        middle: Its size with every part in the middle of its band.
        mean: This differs from `middle` for skewed processes and curved formulas.
        tolerance: The ± half-width by each stack model.
        shares: Each dimension's share of the tolerance, under the stack's own `model`.
        variance_shares: Each dimension's share of the variance.
        range: The least and greatest size within the tolerances, if they are bounded.
        loss: The expected quality loss of an assembly, if the stack has a `loss`.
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
    range: tuple[float, float] | None = None
    formula: str | None = None
    loss: float | None = None
    curved: "CurvedStack | None" = field(default=None, repr=False, compare=False)

    @property
    def sensitivities(self) -> dict[str, float] | None:
        """By dimension, at the middle sizes; None where the formula has a kink or is flat."""
        if self.curved and not self.curved.has_sensitivities:
            return None
        return {name: float(each) for name, each in self.terms.items()}

    def centre(self, model: str) -> float:
        """The size that a model's ± tolerance is about."""
        if self.curved and self.range and model == "worst-case":
            return sum(self.range) / 2
        if model == "monte-carlo" and (self.curved or self.mean != self.middle):
            return float(np.quantile(self.simulate(), [0.00135, 0.99865]).mean())
        about_mean = model in ("moment", "hybrid") or self.sensitivities is None
        return self.mean if about_mean else self.middle

    def simulate(self, count: int = 50_000) -> Floats:
        """(count,): the sizes of simulated assemblies."""
        if self.curved:
            return self.curved.simulate(count)
        return self.middle + simulated_deviations(self.spreads, count)


@dataclass(frozen=True)
class Analysis:
    """One plan's stack-ups.

    Attributes:
        assembly: The assembly, cut down to the plan.
        totals: Every criterion.
        within: Whether the plan meets each of `limits`.
        rejects: The ppm of assemblies outside the limits of any stack; None if no stack has any.
    """

    assembly: Assembly = field(repr=False)
    totals: Mapping[str, float]
    limits: Mapping[str, Decimal]
    within: Mapping[str, bool]
    stacks: tuple[StackAnalysis, ...]
    pairs: tuple["PairAnalysis", ...]
    rejects: float | None = None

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
            "add a tolerance column, or point to it with "
            + setting("columns", {"tolerance": "its header"}),
        )
    tell_missing_nominals(assembly, assembly.stacks)
    assembly = assembly.with_specification(lower, upper)
    chosen = cut_to_plan(assembly, plan)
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
    totals = {name: total for name, (total, _) in scores.items()}
    found = tuple(_analyze_stack(chosen, s, totals[n]) for n, s in chosen.stack_criteria.items())
    return Analysis(
        chosen,
        totals,
        dict(problem.limits),
        {name: scores[name][1] for name in problem.limits},
        found,
        _analyze_pairs(chosen),
        _rejects(problem, chosen, totals, found),
    )


def _analyze_stack(chosen: Assembly, stack: Stack, own: float) -> StackAnalysis:
    spreads, plan = chosen.spreads(stack), [0] * len(chosen.dimensions)
    tolerance = {m: own if m == stack.model else _tolerance(chosen, stack, m) for m in STACK_MODELS}
    curved = None
    if stack.curved:
        from tolsel_evo.analysis.formula_stacks import CurvedStack

        curved = CurvedStack(chosen, stack)
        nominal, middle, mean = map(to_decimal, (curved.nominal, curved.middle, curved.mean))
        sigma, ends = curved.sigma, curved.ends()
    else:
        nominal = chosen.nominal_of(stack)
        middle = nominal + sum(spread.offset for spread in spreads)
        mean = middle + sum(spread.bias for spread in spreads)
        sigma = math.sqrt(sum(spread.three_sigma_squared for spread in spreads)) / 3
        width = sum(spread.width for spread in spreads)
        ends = float(middle - width), float(middle + width)

    def shares(model: str) -> dict[str, float]:
        found = stack_shares(chosen, dataclasses.replace(stack, model=model), plan)
        named = zip(chosen.dimensions, np.round(found, 12).tolist(), strict=True)
        return {each.name: share for each, share in named if each.name in stack.terms}

    loss = quality_loss(dataclasses.replace(chosen, stacks=(stack,)), plan) if stack.loss else {}
    return StackAnalysis(
        stack.name,
        stack.model,
        stack.terms,
        float(nominal),
        float(middle),
        float(mean),
        float(to_decimal(sigma)),
        is_normal(spreads) and not curved,
        tolerance,
        shares(stack.model),
        shares("moment"),
        _conformance(stack, spreads, (middle, mean, sigma), curved),
        tuple(spreads),
        ends,
        stack.formula,
        float(to_decimal(loss[stack.name].total)) if loss else None,
        curved,
    )


def _tolerance(chosen: Assembly, stack: Stack, model: str) -> float | None:
    try:
        return score_alone(stack_criterion(chosen, dataclasses.replace(stack, model=model)))[0]
    except (TooLargeError, UnboundedError) as error:
        warn(f"{model} is left out: {error}")
        return None


def _conformance(
    stack: Stack,
    spreads: list[Spread],
    size: tuple[Decimal, Decimal, float],
    curved: "CurvedStack | None",
) -> Conformance | None:
    """size: the stack's middle, mean and standard deviation."""
    if not stack.specified:
        return None
    middle, mean, sigma = size
    lower = Decimal("-Infinity") if stack.lower is None else stack.lower
    upper = Decimal("Infinity") if stack.upper is None else stack.upper
    if any(spread.shift and not spread.bias for spread in spreads):
        warn(f'the yield of stack "{stack.name}" is for centred processes, without mean shifts')
    if not lower <= mean <= upper:
        tell_off_target(stack, "mean", mean)
    limits = float(lower - middle), float(upper - middle)
    shares = curved.outside() if curved else (*outside(spreads, *limits), 0.0)
    below, above, undefined = (float(f"{each * 1e6:.{7 if curved else 9}g}") for each in shares)
    cpk = float(min(mean - lower, upper - mean)) / (3 * sigma) if sigma else None
    return Conformance(
        None if stack.lower is None else float(lower),
        None if stack.upper is None else float(upper),
        below,
        above,
        None if cpk is None else float(to_decimal(cpk)),
        undefined,
    )


def _rejects(
    problem: Problem, chosen: Assembly, totals: Mapping[str, float], stacks: Sequence[StackAnalysis]
) -> float | None:
    found = [each.conformance for each in stacks if each.conformance]
    if "rejects" in totals and problem.criterion("rejects").log_scale:
        return totals["rejects"]
    if len(found) < 2:
        return float(to_decimal(min(found[0].ppm, 1e6))) if found else None
    from tolsel_evo.model.criteria.rejects import Rejects

    return score_alone(Rejects(chosen))[0]


def _analyze_pairs(chosen: Assembly) -> tuple["PairAnalysis", ...]:
    if all(type(process) is Process for process in chosen.processes):
        return ()
    from tolsel_evo.selective.merging import PairProcess
    from tolsel_evo.selective.report import analyze_pair

    return tuple(analyze_pair(p) for p in chosen.processes if isinstance(p, PairProcess))
