"""One plan: found from the names that a user gives, and scored on its own."""

import dataclasses
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

import numpy as np

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.criteria.base import Criterion
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.numbers import Ints, rounded, show, to_decimal
from tolsel_evo.model.pair import Pair
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.settings import setting
from tolsel_evo.problems.curve_sampling import at_tolerance, place_of
from tolsel_evo.problems.listing import list_pairs

PlanNames = Sequence[str] | Mapping[str, str]
"""Process names in the order of the dimensions, or by dimension."""

_HELD = re.compile(r"(.*?)\s*(?:±|\+/-|@)\s*([0-9.]+(?:[eE][-+]?[0-9]+)?)", re.DOTALL)
_SORTED = re.compile(r"(.*) in ([0-9]+) bins?", re.DOTALL)
_MOST_NAMED = 6
_ALL_ROWS = slice(None)


def some_of(names: Sequence[str]) -> str:
    """The first few names, for a message."""
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")


def with_processes(assembly: Assembly, change: Callable[[Process], Process]) -> Assembly:
    """The assembly with every process changed."""
    dimensions = (
        dataclasses.replace(each, processes=tuple(map(change, each.processes)))
        for each in assembly.dimensions
    )
    return dataclasses.replace(assembly, dimensions=tuple(dimensions))


def cut_down(assembly: Assembly, processes: Sequence[Process]) -> Assembly:
    """The assembly with just these processes, one for each dimension."""
    dimensions = (
        dataclasses.replace(dimension, processes=(process,))
        for dimension, process in zip(assembly.dimensions, processes, strict=True)
    )
    return dataclasses.replace(assembly, dimensions=tuple(dimensions))


def score_alone(
    criterion: Criterion, limit: Decimal | None = None, rows: Ints | slice = _ALL_ROWS
) -> tuple[float, bool]:
    """A plan's criterion, and whether it meets a limit. A cut-down assembly needs no `rows`."""
    if criterion.approximate:
        plan = np.arange(criterion.starts[-1])[rows] - criterion.starts[:-1]
        value = float(rounded(criterion.recomputed(plan[None]), 14)[0])
        return value, limit is None or value <= float(limit)
    key = criterion.keys(criterion.terms[rows].sum(axis=0, keepdims=True))
    return float(criterion.values(key)[0]), limit is None or bool(key[0] <= criterion.bound(limit))


def totals_alone(
    assembly: Assembly, limits: Mapping[str, Decimal] | None = None
) -> dict[str, float]:
    """Every criterion of an assembly that is cut down to one plan, and any that is limited."""
    plan = np.zeros((1, len(assembly.dimensions)), dtype=int)
    totals = Problem(assembly, (), limits or {}).totals(plan)
    return {name: float(column[0]) for name, column in totals.items()}


def planned_names(assembly: Assembly) -> list[str]:
    """The dimensions that a plan has: a pair stands where its earlier part does."""
    pairs = {name: pair.name for pair in assembly.pairs for name in pair.dimensions}
    return list(dict.fromkeys(pairs.get(each.name, each.name) for each in assembly.dimensions))


def cut_to_plan(assembly: Assembly, plan: PlanNames | None) -> Assembly:
    """The assembly with only the plan's processes, curves worked out and pairs merged.

    A dimension that has one process may be left out. A curve process is named with its tolerance,
    `grind ±0.012` or `grind@0.012`. A pair is `hone + grind in 4 bins`, or else its parts are
    named one by one, with the number of bins under the pair's name.
    """
    named, dimensions = _by_dimension(assembly, plan), {d.name: d for d in assembly.dimensions}
    if assembly.pairs:
        from tolsel_evo.selective.merging import check_pairs

        check_pairs(assembly)
    pairs = []
    for pair in assembly.pairs:
        parts, bins = _pair_choice(pair, named.pop(pair.name, None), dimensions)
        if clash := [name for name, part in parts.items() if named.setdefault(name, part) != part]:
            raise InputError(f'the plan gives "{clash[0]}" two different processes', "keep one")
        pairs.append(dataclasses.replace(pair, bins=(bins,)))
    if blank := [n for n, d in dimensions.items() if n not in named and len(d.processes) > 1]:
        example = f"{blank[0]}={dimensions[blank[0]].processes[0].name}"
        raise InputError(
            f"the plan needs a process for {some_of(blank)}",
            f"give {setting('plan')} a name for each dimension in order, or name each by its "
            f'dimension, as in "{example}"',
        )
    chosen = [_process(d, named.get(name, d.processes[0].name)) for name, d in dimensions.items()]
    return list_pairs(dataclasses.replace(cut_down(assembly, chosen), pairs=tuple(pairs)))


def _by_dimension(assembly: Assembly, plan: PlanNames | None) -> dict[str, str]:
    order = planned_names(assembly)
    parts = [dimension.name for dimension in assembly.dimensions]
    if plan is None or isinstance(plan, Mapping):
        known = dict.fromkeys([*order, *parts])
        for name in plan or ():
            if name not in known:
                raise unknown("dimension", name, known, "the plan")
        return {name: str(process) for name, process in (plan or {}).items()}
    for names in (order, parts):
        if len(plan) == len(names) and not isinstance(plan, str):
            return dict(zip(names, map(str, plan), strict=True))
    raise InputError(
        f"the plan must list one process for each of the {len(order)} dimensions "
        f"({some_of(order)}), and has {1 if isinstance(plan, str) else len(plan)}"
    )


def _process(dimension: Dimension, name: str) -> Process:
    known = {process.name: process for process in dimension.processes}
    held = None if name in known else _HELD.fullmatch(name)
    name = held[1] if held else name
    if name not in known:
        raise unknown("process", name, known, f'dimension "{dimension.name}"')
    process = known[name]
    place, curve = place_of(dimension, process), process.curve
    tolerance = to_decimal(held[2], f"the tolerance of {place}") if held else process.tolerance
    if curve is None:
        if tolerance != process.tolerance:
            raise InputError(
                f"{place} has no cost curve, so its tolerance is fixed", "leave it out"
            )
        return process
    if tolerance is None:
        example = show(curve.max_tolerance or curve.min_tolerance or 0.01)
        raise InputError(
            f"{place} is a cost curve", f'give its tolerance in the plan, as in "{name}@{example}"'
        )
    if held and not curve.holds(tolerance):
        top = "up" if curve.max_tolerance is None else f"to {show(curve.max_tolerance)}"
        raise InputError(
            f"{place} can't hold ±{show(tolerance)}",
            f"choose from {show(curve.min_tolerance)} {top}",
        )
    return at_tolerance(dimension, process, tolerance)


def _pair_choice(
    pair: Pair, text: str | None, dimensions: Mapping[str, Dimension]
) -> tuple[dict[str, str], int]:
    """The processes of the parts, where the text names them, and the number of bins."""
    place, allowed = f'pair "{pair.name}"', ", ".join(map(str, pair.bins))
    if text is None and len(pair.bins) > 1:
        raise InputError(
            f'the plan needs the bins of {place}: add "{pair.name}={pair.bins[-1]}" to a plan of '
            f"dimension=process items, with one of {allowed}"
        )
    parts: dict[str, str] = {}
    if text is None or text.isdecimal():
        bins = int(text or pair.bins[0])
    else:
        found = _SORTED.fullmatch(text)
        both, bins = (found[1], int(found[2])) if found else (text, 1)
        parts = dict(zip(pair.dimensions, _split(pair, both, dimensions), strict=True))
    if bins not in pair.bins:
        raise InputError(f"{place} doesn't allow {bins} as its bins", f"choose from {allowed}")
    return parts, bins


def _split(pair: Pair, both: str, dimensions: Mapping[str, Dimension]) -> tuple[str, str]:
    """`hone + grind` as its two names, either of which may have a plus sign of its own."""
    first, second = (dimensions[name] for name in pair.dimensions)
    error = InputError(
        f'"{both}" is not two processes',
        f'write it as "{first.processes[0].name} + {second.processes[0].name} in {pair.bins[-1]} '
        'bins"',
        place=f'pair "{pair.name}"',
    )
    for sign in re.finditer(r"\s*\+(?!/-)\s*", both):
        names = both[: sign.start()], both[sign.end() :]
        try:
            _process(first, names[0]), _process(second, names[1])
        except InputError as wrong:
            error = wrong
        else:
            return names
    raise error
