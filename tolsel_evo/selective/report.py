"""What the shop needs to sort a pair: bin limits, the fit in each bin, and the left-overs."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from tolsel_evo.model.numbers import to_decimal
from tolsel_evo.selective.merging import PairProcess, short, sorting_of

Range = tuple[float, float]


@dataclass(frozen=True)
class Bin:
    """`limits` are each part's readings. `fit` is the worst case of the first size less the
    second. `share` is of all assemblies, and `left_over` is each part's count in a batch."""

    limits: tuple[Range, Range]
    fit: Range
    fit_mean: float
    fit_sigma: float
    share: float
    left_over: tuple[float, float]


@dataclass(frozen=True)
class PairAnalysis:
    """`left_over` is the expected share of each part that finds no mate in a batch."""

    name: str
    dimensions: tuple[str, str]
    processes: tuple[str, str]
    kind: str
    batch: int
    left_over: float
    fit: Range
    unsorted_fit: Range
    bins: tuple[Bin, ...]


def analyze_pair(choice: PairProcess) -> PairAnalysis:
    pair, parts = choice.pair, choice.parts
    assert pair.batch is not None
    sorting = sorting_of(pair, parts, choice.bins)
    middles = [(n or 0) + part.offset for n, part in zip(choice.nominals, parts, strict=True)]
    middle, widths = middles[0] - middles[1], [part.tolerance or Decimal(0) for part in parts]
    width = widths[0] + widths[1]

    def size(base: Decimal, deviation: float) -> float:
        return float(base + short(deviation, float(width)))

    first, second = (
        list(pairwise(size(base, share * float(half)) for share in (-1, *limits, 1)))
        for base, half, limits in zip(middles, widths, sorting.limits, strict=True)
    )
    mated = sorting.mated(pair.batch)
    spare = [(each.shares * pair.batch - mated).clip(0).round(3) for each in sorting.contents]
    bins = tuple(
        Bin(
            (first[at], second[at]),
            (size(middle, sorting.low[at]), size(middle, sorting.high[at])),
            size(middle, sorting.means[at]),
            size(Decimal(0), sorting.variances[at] ** 0.5),
            round(float(sorting.weights[at]), 6),
            (float(spare[0][at]), float(spare[1][at])),
        )
        for at in range(choice.bins)
    )
    return PairAnalysis(
        pair.name,
        pair.dimensions,
        (parts[0].name, parts[1].name),
        pair.kind,
        pair.batch,
        round(float(1 - mated.sum() / pair.batch), 6) + 0.0,
        (min(each.fit[0] for each in bins), max(each.fit[1] for each in bins)),
        (float(to_decimal(middle - width)), float(to_decimal(middle + width))),
        bins,
    )
