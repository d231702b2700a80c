"""A pair as one dimension, whose processes are its choices: process, process and bins."""

import dataclasses
import itertools
import math
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction

import numpy as np

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.errors import InputError, TooLargeError, unknown, warn
from tolsel_evo.model.formulas.parser import quoted, substituted
from tolsel_evo.model.numbers import DIGITS, to_decimal
from tolsel_evo.model.pair import Pair
from tolsel_evo.model.settings import setting
from tolsel_evo.model.spread import Spread
from tolsel_evo.model.stacks import Stack
from tolsel_evo.selective.sorting import SortedScatter, Sorting

DEFAULT_BATCH = 1000
MOST_CHOICES = 50_000
_GOOD_DIGITS = 6


@dataclass(frozen=True, kw_only=True)
class PairProcess(Process):
    """A process for each part of a pair, and the number of bins that they are sorted into."""

    pair: Pair
    parts: tuple[Process, Process]
    nominals: tuple[Decimal | None, Decimal | None]
    bins: int
    fit: Spread

    def spread(self, dimension: str) -> Spread:
        return self.fit


def merge_pairs(assembly: Assembly) -> Assembly:
    """Put each pair where its earlier part stood, in the dimensions and in every stack."""
    check_pairs(assembly)
    named = {dimension.name: dimension for dimension in assembly.dimensions}
    merged: dict[str, Dimension] = {}
    for pair in assembly.pairs:
        first, second = (named[name] for name in pair.dimensions)
        merged[first.name] = merged[second.name] = _merged(
            _with_batch(pair, assembly), first, second
        )
    dimensions = {each.name: each for each in (merged.get(name, named[name]) for name in named)}
    stacks = tuple(_merged_stack(stack, assembly.pairs) for stack in assembly.stacks)
    return dataclasses.replace(
        assembly, dimensions=tuple(dimensions.values()), stacks=stacks, pairs=()
    )


def check_pairs(assembly: Assembly) -> None:
    """Refuse pairs that can't each stand as one dimension."""
    names = [dimension.name for dimension in assembly.dimensions]
    taken, paired = set(names), set()
    for pair in assembly.pairs:
        place = f'pair "{pair.name}"'
        for name in pair.dimensions:
            if name not in names:
                raise unknown("dimension", name, names, place)
            if name in paired:
                raise InputError(
                    f'"{name}" is in another pair too',
                    "a part can be sorted against only one mate, so remove one of the pairs",
                    place=place,
                )
            paired.add(name)
        if pair.name in taken:
            raise InputError(f"{place} has the name of a dimension or another pair", "rename it")
        taken.add(pair.name)
        first, second = pair.dimensions
        for stack in assembly.stacks:
            _check_formula(stack, pair)
            a, b = (stack.terms.get(name, Decimal(0)) for name in pair.dimensions)
            if a != -b and not stack.formula:
                raise InputError(
                    f'{place}: in stack "{stack.name}", "{first}" has the sensitivity {a} and '
                    f'"{second}" has {b}. Sorting controls only their difference, so they must '
                    "enter each stack together, with equal and opposite sensitivities, as in "
                    f'terms = {{ "{first}" = 1, "{second}" = -1 }}'
                )


def _check_formula(stack: Stack, pair: Pair) -> None:
    if function := stack.function:
        weights = dict(zip(function.names, function.weights.T, strict=True))
        if np.any(sum(weights.get(name, 0) for name in pair.dimensions)):
            difference = " - ".join(map(quoted, pair.dimensions))
            raise InputError(
                f'the formula of stack "{stack.name}" has its parts other than as their difference',
                f"sorting controls only that, so write them as ({difference})",
                place=f'pair "{pair.name}"',
            )


def sorting_of(pair: Pair, parts: tuple[Process, Process], bins: int) -> Sorting:
    first, second = ((part.distribution, float(part.tolerance or 0)) for part in parts)
    return Sorting((first, second), bins, pair.kind, float(pair.gauge_error))


def _with_batch(pair: Pair, assembly: Assembly) -> Pair:
    if pair.batch is None and assembly.batch == 1 and pair.bins != (1,):
        warn(
            f'pair "{pair.name}" has no batch, so left-overs are for {DEFAULT_BATCH:,} of each '
            "part sorted together; set its batch"
        )
    batch = pair.batch or (assembly.batch if assembly.batch > 1 else DEFAULT_BATCH)
    return dataclasses.replace(pair, batch=batch)


def _merged_stack(stack: Stack, pairs: tuple[Pair, ...]) -> Stack:
    firsts = {pair.dimensions[0]: pair.name for pair in pairs}
    seconds = {pair.dimensions[1] for pair in pairs}
    if stack.formula:
        merged = {name: quoted(pair) for name, pair in firsts.items()} | dict.fromkeys(seconds, "0")
        return dataclasses.replace(stack, formula=substituted(stack.formula, stack.terms, merged))
    terms = {firsts.get(name, name): s for name, s in stack.terms.items() if name not in seconds}
    return dataclasses.replace(stack, terms=terms)


def _merged(pair: Pair, first: Dimension, second: Dimension) -> Dimension:
    count = len(first.processes) * len(second.processes) * len(pair.bins)
    if count > MOST_CHOICES:
        raise TooLargeError(
            f'pair "{pair.name}" has {count:,} choices of processes and bins, and the limit is '
            f"{MOST_CHOICES:,}",
            f"use fewer bin counts, or a lower {setting('steps')}",
        )
    _check_sortable(pair, first, second)
    for name in ("cost", "time"):
        if any(_charges(pair, name)) and name not in first.processes[0].values:
            warn(f'the table has no {name}, so the {name} of sorting "{pair.name}" is left out')
    nominals = first.nominal, second.nominal
    choices = itertools.product(first.processes, second.processes, pair.bins)
    processes = tuple(_choice(pair, (a, b), nominals, bins) for a, b, bins in choices)
    zero = Decimal(0)
    nominal = None if nominals == (None, None) else (nominals[0] or zero) - (nominals[1] or zero)
    return Dimension(pair.name, processes, nominal)


def _check_sortable(pair: Pair, *parts: Dimension) -> None:
    for part in parts:
        if part.quantity > 1:
            found = f'"{part.name}" has a quantity of {part.quantity}'
            cure = "a pair is two single parts, so give each part a row of its own"
            raise InputError(found, cure, place=f'pair "{pair.name}"')
        stated = [p.name for p in part.processes if p.cp is not None or p.sigma is not None]
        if stated and pair.bins != (1,):
            found = f'process "{stated[0]}" of "{part.name}" has a cp or a sigma'
            cure = "bins are placed on the process's own scatter, so enter that as its tolerance"
            raise InputError(found, cure, place=f'pair "{pair.name}"')


def _charges(pair: Pair, name: str) -> tuple[Decimal, Decimal]:
    return getattr(pair, f"gauge_{name}"), getattr(pair, f"sort_{name}")


def _choice(
    pair: Pair,
    parts: tuple[Process, Process],
    nominals: tuple[Decimal | None, Decimal | None],
    bins: int,
) -> PairProcess:
    first, second = parts
    name = f"{first.name} + {second.name}"
    values = {k: v + second.values[k] for k, v in first.values.items() if k in second.values}
    fit = first.spread(pair.dimensions[0]) + second.spread(pair.dimensions[1]).scaled(Decimal(-1))
    operations = (*first.steps, *second.steps)
    if bins > 1:
        assert pair.batch is not None
        sorting = sorting_of(pair, parts, bins)
        name = f"{name} in {bins} bins"
        made = to_decimal(pair.batch / sorting.mated(pair.batch).sum())
        for column in values.keys() & {"cost", "time"}:
            gauge, sort = _charges(pair, column)
            gauged = values[column] + 2 * gauge
            values[column] = gauged + short(float(gauged * (made - 1)), float(gauged)) + bins * sort
        operations = tuple(
            dataclasses.replace(each, started=each.started * Fraction(made)) for each in operations
        )
        fit = _sorted_fit(pair, fit, sorting) if fit.width else fit
    return PairProcess(
        name,
        fit.width,
        values,
        fit.offset,
        machines=tuple(dict.fromkeys(first.machines + second.machines)),
        operations=operations,
        pair=pair,
        parts=parts,
        nominals=nominals,
        bins=bins,
        fit=fit,
    )


def _sorted_fit(pair: Pair, unsorted: Spread, sorting: Sorting) -> Spread:
    """Sums shrink as the worst case does, and sums of squares as the variance does."""
    low, high, scale = sorting.low.min(), sorting.high.max(), float(unsorted.width)
    # Float noise goes first; then thirds are rounded down, so a plan on its limit stays within it.
    width = Context(DIGITS, ROUND_DOWN).normalize(Decimal(f"{(high - low) / 2:.{DIGITS + 1}g}"))
    middle = short((high + low) / 2, scale)
    ratio = 9 * sorting.variance / float(unsorted.three_sigma_squared)
    shrunk = short(ratio, ratio)
    weights = tuple(sorting.weights.round(_GOOD_DIGITS + 1).tolist())
    factors = [factor for factor, _ in unsorted.sources]
    wider = int(abs(factors[1]) > abs(factors[0]))
    scatters = [
        SortedScatter(pair.name, dimension, part, limits, weights)
        for dimension, part, limits in zip(
            pair.dimensions, sorting.gauged, sorting.limits, strict=True
        )
    ]
    scatters[wider] = dataclasses.replace(scatters[wider], shift=float(middle / factors[wider]))
    return Spread(
        width,
        unsorted.square * shrunk,
        unsorted.three_sigma_squared * shrunk,
        to_decimal(unsorted.shift * width / unsorted.width),
        unsorted.unshifted_square * shrunk,
        unsorted.offset + middle,
        short(sorting.mean, scale) - middle,
        tuple(zip(factors, scatters, strict=True)),
    )


def short(value: float, scale: float) -> Decimal:
    """An integral to the digits that it is good for, which are the same on every machine."""
    return to_decimal(round(value, _GOOD_DIGITS - 1 - math.floor(math.log10(abs(scale) or 1))))
