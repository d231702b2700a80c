"""A problem as linear rows: exact where its criteria are linear, and a surrogate elsewhere."""

import math
from itertools import pairwise

import numpy as np

from tolsel_evo.model.criteria.base import Criterion, LinearForm
from tolsel_evo.model.numbers import Bools, Floats, Ints, Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.search.arrays import SparseTable

_MOST_COMPARED = 400
"""A dimension with more processes than this is not searched for dominated ones."""


class SparseModel:
    """What the compiled kernels know of a problem.

    The kernels number the processes that are kept from 0, through all dimensions; a *choice* is a
    plan in those numbers.

    Args:
        reduced: Leave out each process that another of its dimension matches or beats in
            every row, with no further machine.

    Attributes:
        exact: Whether the rows are the criteria themselves.
        criterion_of: (rows,), the index of each row's criterion in the problem's scorer.
        estimated: The rows that only follow a criterion's guide.
        offsets: (rows,), each row's total for a plan that adds nothing.
        scales: (objectives,), the range of each without set-ups.
        grain: About what one change does to a weighted sum of the scaled objectives.
        uses: (processes, machines).
        limits: (criteria,), scaled; infinite where there is none.
        processes: For each dimension, the numbers of those that are kept.
    """

    def __init__(self, problem: Problem, reduced: bool = True) -> None:
        self._scorer = scorer = problem.scorer
        forms = [_form(each) for each in scorer.criteria]
        self.criterion_of = np.repeat(np.arange(len(forms)), [len(f.offsets) for f in forms])
        self.estimated = np.flatnonzero([not forms[k].exact for k in self.criterion_of])
        self.exact = not len(self.estimated)
        rows = np.vstack([form.coefficients for form in forms]).astype(np.float64)
        uses, setups = _machines(forms)
        self._kept, compared = np.arange(rows.shape[1]), np.vstack([rows, uses.T])
        if reduced and self.exact:
            self._kept = _undominated(problem, compared)
        self._model_number = self._stand_ins(compared)
        rows, self.uses = rows[:, self._kept], uses[self._kept]
        starts = np.searchsorted(self._kept, scorer.starts)
        dimension_of = np.repeat(np.arange(len(scorer.sizes)), np.diff(starts))
        self.processes = np.split(self._kept - scorer.starts[dimension_of], starts[1:-1])
        self.plan_count = math.prod(map(len, self.processes))
        least = np.minimum.reduceat(rows, starts[:-1], axis=1)
        rows -= least[:, dimension_of]
        self._rows = rows
        self.offsets = np.concatenate([form.offsets for form in forms]) + least.sum(axis=1)
        ranges = np.maximum.reduceat(rows, starts[:-1], axis=1)
        widths = np.where(ranges.any(axis=1), ranges.sum(axis=1), np.maximum(setups.sum(axis=0), 1))
        objective_of = self.criterion_of[self.criterion_of < scorer.objectives]
        self.scales = np.array(
            [widths[self.criterion_of == k].mean() for k in range(scorer.objectives)]
        )
        self.grain = 1 / max(1, int((np.diff(starts) > 1).sum()))
        self.limits = limits = np.full(len(forms), np.inf)
        limits[scorer.limited] = scorer.scaled(scorer.bounds)[scorer.limited]
        coded = len(self._kept) + self.machines
        self.table = SparseTable(
            starts,
            dimension_of,
            *_by_dimension(rows, ranges > 0, dimension_of),
            _padded(self.uses),
            np.cumsum([0, *self.uses.sum(axis=0)]),
            np.nonzero(self.uses.T)[1].copy(),
            setups,
            np.flatnonzero(setups.any(axis=0)),
            limits[self.criterion_of],
            objective_of,
            self.grain * np.maximum((ranges > 0).sum(axis=1), 1) / widths,
            np.random.default_rng(0).integers(2**63 // (coded + 2), size=coded),
        )

    @property
    def machines(self) -> int:
        return self.uses.shape[1]

    def plans(self, choices: Ints) -> Ints:
        """(count, dimensions): choices as the problem's process numbers."""
        return self._kept[choices] - self._scorer.starts[:-1]

    def choices(self, plans: Plans) -> Ints:
        """Plans as choices. A process that was left out gives way to one that is as good."""
        return self._model_number[plans + self._scorer.starts[:-1]]

    def machines_used(self, choices: Ints) -> Bools:
        """(count, machines)."""
        used = np.zeros((len(choices), self.machines + 1), dtype=bool)
        if self.machines:
            used[np.arange(len(choices))[:, None, None], self.table.machines[choices]] = True
        return np.ascontiguousarray(used[:, :-1])

    def anchored_offsets(self, choices: Ints, scaled_keys: Floats) -> Floats:
        """(count, rows): offsets that make the estimated rows true at the scored plans."""
        offsets = np.tile(self.offsets, (len(choices), 1))
        for row in self.estimated:
            estimate = self._rows[row, choices].sum(axis=1)
            offsets[:, row] = scaled_keys[:, self.criterion_of[row]] - estimate
        return np.where(np.isnan(offsets), self.offsets, offsets)

    def _stand_ins(self, rows: Floats) -> Ints:
        numbers = np.searchsorted(self._kept, np.arange(rows.shape[1]))
        starts = self._scorer.starts
        kept_starts = np.searchsorted(self._kept, starts)
        for left_out in np.setdiff1d(np.arange(rows.shape[1]), self._kept):
            dimension = np.searchsorted(starts, left_out, side="right") - 1
            first, end = kept_starts[dimension : dimension + 2]
            as_good = (rows[:, self._kept[first:end]] <= rows[:, [left_out]]).all(axis=0)
            numbers[left_out] = first + as_good.argmax()
        return numbers


def _form(criterion: Criterion) -> LinearForm:
    """The criterion's own form if that is exact, and else its guide, level at a middle plan."""
    if criterion.linear and criterion.linear.exact and criterion.power:
        return criterion.linear
    starts = criterion.starts
    guide: np.ndarray = criterion.guide
    low = criterion.scaled(np.array([criterion.low]))[0]
    offset = low - np.minimum.reduceat(guide, starts[:-1]).sum()
    return LinearForm.of_sum(guide, offset, exact=False)


def _machines(forms: list[LinearForm]) -> tuple[Bools, Floats]:
    """uses: (processes, machines) and setups: (machines, rows), over all the forms."""
    names = list(dict.fromkeys(name for form in forms for name in form.machines))
    uses = np.zeros((forms[0].coefficients.shape[1], len(names)), dtype=bool)
    setups = [np.zeros((len(names), len(form.offsets))) for form in forms]
    for form, own in zip(forms, setups, strict=True):
        columns = [names.index(name) for name in form.machines]
        uses[:, columns] |= form.uses
        own[columns] = form.setups.T
    return uses, np.hstack(setups)


def _undominated(problem: Problem, rows: Floats) -> Ints:
    """The processes that are kept. Of equal ones, that is the best in the remaining criteria."""
    starts, kept = problem.scorer.starts.tolist(), []
    others = [name for name in problem.criteria if name not in problem.scorer.names]
    for first, end in pairwise(starts):
        block = rows[:, first:end]
        if end - first > _MOST_COMPARED:
            kept.append(np.arange(first, end))
            continue
        block = block[np.ptp(block, axis=1) > 0]
        as_good = (block[:, :, None] <= block[:, None]).all(axis=0)
        equal = as_good & as_good.T
        place = np.arange(end - first)
        if others and equal.sum() > len(equal):
            guides = [problem.criterion(name).guide[first:end] for name in reversed(others)]
            place = np.argsort(np.lexsort(guides))
        beaten = (as_good & (~equal | (place[:, None] < place))).any(axis=0)
        kept.append(first + np.flatnonzero(~beaten))
    return np.concatenate(kept)


def _by_dimension(
    rows: Floats, touched: Bools, dimension_of: Ints
) -> tuple[Ints, Ints, Floats, Ints, Ints]:
    """The fields of a `SparseTable` from `rows` to `members`. touched: (rows, dimensions)."""
    slots = _padded(touched.T)
    places = np.maximum(slots, 0)[dimension_of], np.arange(len(dimension_of))[:, None]
    row, dimension = np.nonzero(touched)
    members = np.column_stack([dimension, (touched.cumsum(axis=0) - 1)[row, dimension]])
    member_starts = np.searchsorted(row, np.arange(len(rows) + 1))
    return slots, touched.sum(axis=0), np.ascontiguousarray(rows[places]), member_starts, members


def _padded(marks: Bools) -> Ints:
    """(count, most): the columns that are marked in each row, then -1."""
    padded = np.full((len(marks), max(1, marks.sum(axis=1).max())), -1)
    row, column = np.nonzero(marks)
    padded[row, (marks.cumsum(axis=1) - 1)[row, column]] = column
    return padded
