"""The key `problem` of a saved result, and the problem that is read back from it."""

from collections.abc import Mapping
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from tolsel_evo.choosing.breakdown import losses_of
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats, Plans, to_decimal
from tolsel_evo.model.operations import Operation
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import STACK_MODELS, ClosedForm, Stack
from tolsel_evo.problems.builtin import BUILTIN_NAMES, builtin_limits
from tolsel_evo.problems.recorded import Lookup, RecordedProblem, RecordedStack, ScatterLoss

if TYPE_CHECKING:
    from tolsel_evo.results.schema import Header, OperationRecord, ProblemRecord, ProcessRecord

_LARGEST_DENOMINATOR = 10**7


def problem_record(problem: Problem) -> dict[str, Any] | None:
    """What it takes to share out any plan's totals without the problem's own files."""
    assembly = problem.assembly
    whole = {"criteria": list(problem.criteria), "limits": _floats(problem.limits)}
    if isinstance(problem, RecordedProblem):
        stacks = {name: stack.model for name, stack in problem.stacks.items()}
        return {**problem.record, **whole, "stacks": stacks} if problem.record else None
    shared = {n: s for n, s in assembly.stack_criteria.items() if _has_shares(assembly, s)}
    terms = {name: iter(_stack_terms(assembly, stack)) for name, stack in shared.items()}
    losses = iter(losses_of(problem))
    return {
        "name": problem.name,
        **whole,
        "units": {name: unit for name in problem.criteria if (unit := assembly.unit_of(name))},
        "log_scale": [name for name in problem.criteria if problem.criterion(name).log_scale],
        "published_limits": _floats(assembly.published_limits),
        "batch": assembly.batch,
        "setups": {machine: _floats(setup) for machine, setup in assembly.machines.items()},
        "counts": dict(assembly.counts),
        "stacks": {name: stack.model for name, stack in shared.items()},
        "curved": [name for name, stack in shared.items() if stack.curved],
        "processes": [
            [
                _process_record(process, {n: next(t) for n, t in terms.items()}, next(losses, None))
                for process in dimension.processes
            ]
            for dimension in assembly.dimensions
        ],
    }


def recorded_front(
    header: "Header", name: str, processes: list[list[str]], plans: Plans, totals: dict[str, Floats]
) -> Front:
    """A saved result's front. `name` is the problem's, if the header records no problem."""
    record, stacks, losses = header.problem, {}, []
    if record:
        assembly = _assembly(record, header.dimensions)
        rows = [process for each in record.processes for process in each]
        for stack, model in record.stacks.items():
            terms = np.array([row.terms[stack] for row in rows])
            stacks[stack] = RecordedStack(model, terms, stack in record.curved)
        if any(row.loss for row in rows):
            losses = [ScatterLoss(*row.loss or ("", 0.0)) for row in rows]
    else:
        listed = ([Process(each, None, {}) for each in names or [""]] for names in processes)
        assembly = Assembly(name, tuple(map(Dimension, header.dimensions, map(tuple, listed))))
    scorers = {each: Lookup(assembly, plans, values) for each, values in totals.items()}
    for each, scorer in scorers.items():
        scorer.log_scale = record is not None and each in record.log_scale
    problem = RecordedProblem(
        assembly,
        tuple(header.objectives),
        _decimals(record.limits if record else {}),
        scorers,
        stacks,
        record.model_dump(mode="json", exclude_unset=True) if record else None,
        losses,
    )
    front = Front(problem, plans, np.column_stack([scorers[n].ranks for n in header.objectives]))
    front.totals = totals
    return front


def _process_record(
    process: Process, terms: dict[str, list[float]], loss: ScatterLoss | None
) -> dict[str, Any]:
    record: dict[str, Any] = {
        "name": process.name,
        "tolerance": None if process.tolerance is None else float(process.tolerance),
        "values": _floats(process.values),
        "machines": list(process.machines),
        "terms": terms,
    }
    if process.operations:
        record["operations"] = list(map(_operation_record, process.operations))
    if loss:
        record["loss"] = list(loss)
    return record


def _operation_record(operation: Operation) -> dict[str, Any]:
    """Only what differs from the default."""
    values = ((each, getattr(operation, each.name)) for each in fields(operation))
    return {
        each.name: float(value) if isinstance(value, Decimal | Fraction) else value
        for each, value in values
        if value != each.default
    }


def _has_shares(assembly: Assembly, stack: Stack) -> bool:
    """False for a formula whose sensitivities mislead, in the tightest or the loosest plan."""
    if not stack.curved:
        return True
    from tolsel_evo.model.formulas.linearity import Linearity

    widths = [[float(p.tolerance or 0) for p in each.processes] for each in assembly.dimensions]
    plans = np.array([[np.argmin(each), np.argmax(each)] for each in widths]).T
    return not any(Linearity(assembly, stack, plan).misleads for plan in plans)


def _stack_terms(assembly: Assembly, stack: Stack) -> list[list[float]]:
    """What each process adds outside the root and under it. A simulated stack goes by variance."""
    models = (STACK_MODELS[stack.model], STACK_MODELS["moment"])
    model = next(each for each in models if isinstance(each, ClosedForm))
    return [
        [float(term(spread, stack)) if term else 0.0 for term in (model.linear, model.squared)]
        for spread in assembly.spreads(stack)
    ]


def _assembly(record: "ProblemRecord", dimensions: list[str]) -> Assembly:
    published = record.published_limits
    if published is None:
        # Files from before that key tell a built-in problem only by its name.
        name = record.name.partition(" (")[0]
        published = _floats(builtin_limits(name)) if name in BUILTIN_NAMES else {}
    listed = (tuple(map(_process, each)) for each in record.processes)
    return Assembly(
        record.name,
        tuple(map(Dimension, dimensions, listed)),
        machines={machine: _decimals(setup) for machine, setup in record.setups.items()},
        batch=record.batch,
        units=record.units,
        counts=record.counts,
        published_limits=_decimals(published),
    )


def _process(record: "ProcessRecord") -> Process:
    return Process(
        record.name,
        None if record.tolerance is None else to_decimal(record.tolerance),
        _decimals(record.values),
        machines=tuple(record.machines),
        operations=tuple(map(_operation, record.operations)),
    )


def _operation(record: "OperationRecord") -> Operation:
    def restored(name: str, value: Any) -> Any:
        if not isinstance(value, float):
            return value
        if name in ("rate", "started"):
            return Fraction(value).limit_denominator(_LARGEST_DENOMINATOR) or Fraction(value)
        return to_decimal(value)

    return Operation(**{name: restored(name, value) for name, value in record})


def _floats(numbers: Mapping[str, Decimal]) -> dict[str, float]:
    return {name: float(number) for name, number in numbers.items()}


def _decimals(numbers: Mapping[str, float]) -> dict[str, Decimal]:
    return {name: to_decimal(repr(number).removesuffix(".0")) for name, number in numbers.items()}
