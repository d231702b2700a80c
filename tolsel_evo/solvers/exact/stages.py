"""The processes that can pass some cuts, in the order in which to add them."""

from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.exact.cases import Case, StateLayout

MARGIN = 1 + 1e-10
"""Cuts add up numbers that are never negative, so a float's error is a share of the ceiling:
about 1e-16 for each dimension. Ceilings are raised by far more, and no true point is lost."""


@dataclass(frozen=True)
class Stages:
    """Stage 0 adds all the dimensions that have one process left, and each later stage another.

    Attributes:
        terms: (rows, columns and then tie columns). Stage s has those from `starts[s]`.
        numbers: (rows,), their process numbers.
        dimensions: (stages - 1,), the dimension that each later stage adds.
        fixed: (all dimensions,), a plan with stage 0's processes.
        cuts: (cuts, columns), linear inequalities that a state must meet.
        ceilings: (stages, cuts), their right-hand sides, less the least that later stages add.
        delta: (columns,), how much worse than a dropped state the kept one may be, at each stage.
    """

    terms: Ints
    starts: Ints
    numbers: Ints
    dimensions: Ints
    fixed: Ints
    cuts: Floats
    ceilings: Floats
    delta: Ints


def arrange(
    layout: StateLayout, case: Case, cuts: Floats, ceilings: Floats, merge_error: Ints | int = 0
) -> Stages | None:
    """Stages for the plans with `cuts @ state <= ceilings`, or None if plainly there are none.

    Dimensions that are dear to change under the first cut go first, as they add the fewest
    states. Otherwise the narrow ones do. merge_error: (columns,), the sum of all stages' `delta`;
    the ceilings rise with it, so that a state that stands for another is not cut in its place.
    """
    terms, firsts, sizes = layout.terms[case.rows], case.starts[:-1], np.diff(case.starts)
    ceilings = ceilings * MARGIN
    values = terms @ cuts.T
    least = np.minimum.reduceat(values, firsts)
    reduced = values - least.repeat(sizes, axis=0)
    allowed = np.flatnonzero((reduced <= ceilings - least.sum(axis=0)).all(axis=1))
    starts = np.searchsorted(allowed, case.starts)
    firsts, sizes = starts[:-1], np.diff(starts)
    if not sizes.all():
        return None
    terms, free = terms[allowed], np.flatnonzero(sizes > 1)
    if len(cuts):
        rank = -np.add.reduceat(reduced[allowed, 0], firsts)[free] / (sizes[free] - 1)
    else:
        spans = np.maximum.reduceat(terms, firsts)[free]
        rank = (spans / np.maximum(spans.sum(axis=0), 1)).sum(axis=1) * sizes[free]
    order = free[np.argsort(rank, kind="stable")]
    ends = np.cumsum(sizes[order])
    rows = np.arange(sizes[order].sum()) + (starts[order + 1] - ends).repeat(sizes[order])
    rest = np.zeros((len(order) + 1, len(cuts)))
    rest[:-1] = np.minimum.reduceat(values[allowed], firsts)[order[::-1]].cumsum(axis=0)[::-1]
    numbers = case.rows[allowed] - layout.scorer.starts[:-1].repeat(sizes)
    delta = np.zeros_like(terms[0]) + merge_error // max(1, len(order))
    terms = np.hstack([terms, layout.tie_terms[case.rows[allowed]]])
    return Stages(
        np.vstack([terms[firsts[sizes == 1]].sum(axis=0), terms[rows]]),
        np.concatenate([[0, 1], ends + 1]),
        np.concatenate([[0], numbers[rows]]),
        order,
        numbers[firsts],
        cuts,
        ceilings - rest + np.outer(np.arange(len(rest)), cuts @ delta * MARGIN),
        delta,
    )
