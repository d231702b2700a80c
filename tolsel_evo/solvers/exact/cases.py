"""Case analysis: any closed-form problem as a few subproblems that are linear in the sums.

Set-ups give a case for each set of open machines. A sum plus a root gives a case for each chord
under the root. Every plan belongs to some case, whose linear form is at most the plan's keys.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.scoring import Scorer

MOST_MACHINES = 14
_MOST_CHORDS = 64
_MOST_CASES = 2**13


@dataclass(frozen=True, eq=False)
class Case:
    """The plans made of some processes. Their keys are at least `form @ state + offset`.

    rows: (processes allowed,), rows of the scorer's terms; dimension d's begin at `starts[d]`.
    base: (scorer's columns,), the sums of a state of zeros, with the open machines counted.
    form: (criteria, columns); offset: (criteria,).
    """

    rows: Ints
    starts: Ints
    base: Ints
    form: Floats
    offset: Floats


def machine_columns(scorer: Scorer, criteria: Sequence[int] = ()) -> dict[str, list[int]]:
    """The columns that count each machine's processes, in `criteria` or else the binding ones."""
    found: dict[str, list[int]] = {}
    for k in criteria or scorer.binding:
        first = scorer.columns[k].start + scorer.criteria[k].monotone_sums
        for column, machine in enumerate(scorer.criteria[k].machines, first):
            found.setdefault(machine, []).append(column)
    return found


class StateLayout:
    """What a *state* of the dynamic program holds: a partial plan's sums, each from its least.

    Args:
        scorer: The objectives and limits.
        limited_first: Whether the limited criteria get the first columns.
        tie_terms: (processes, columns), which decide among equal states and never dominate.
        criteria: The scorer's criteria that a state holds; by default the binding ones.

    Attributes:
        columns: The scorer's columns that a state holds.
        owners: The criterion of each of those.
        terms: (processes, columns), none negative.
    """

    def __init__(
        self,
        scorer: Scorer,
        limited_first: bool = False,
        tie_terms: Ints | None = None,
        criteria: Sequence[int] = (),
    ) -> None:
        self.scorer, self.criteria = scorer, list(criteria or scorer.binding)
        self.tie_terms = scorer.terms[:, :0] if tie_terms is None else tie_terms
        self.machines = list(machine_columns(scorer, self.criteria).values())
        self.roots = [k for k in self.criteria if scorer.criteria[k].monotone_sums == 2]
        order = sorted(self.criteria, key=lambda k: limited_first and k not in scorer.limited)
        self.owners = [k for k in order for _ in range(1 + (k in self.roots))]
        self.columns = [
            scorer.columns[k].start + part for k in order for part in range(1 + (k in self.roots))
        ]
        least = np.minimum.reduceat(scorer.terms, scorer.starts[:-1])
        self.terms = (scorer.terms - least.repeat(scorer.sizes, axis=0))[:, self.columns]
        # Columns that a state leaves out stay at their least, which is within any slack limit.
        self._least_sums = least.sum(axis=0)
        self._least = self._least_sums[self.columns]

    @property
    def only_objectives(self) -> bool:
        """A state is the objectives and no more, so the last states are the front."""
        return len(self.columns) == self.scorer.objectives and not self.machines

    def sums(self, case: Case, states: Ints) -> Ints:
        """states: (count, columns) → the scorer's sums, with every open machine paid for."""
        sums = np.tile(case.base, (len(states), 1))
        sums[:, self.columns] += states
        return sums

    def cases(self) -> Iterator[Case]:
        """Every case that has a plan, beginning with all machines open."""
        scorer = self.scorer
        # The more dimensions, the nearer the front lies to its bound, and the finer must chords be.
        room = min(_MOST_CHORDS, _MOST_CASES >> len(self.machines)) ** (1 / max(1, len(self.roots)))
        pieces = max(1, min(int(room), len(scorer.sizes) // 6 + 2))
        chords = list(itertools.product(*(self._chords(k, pieces) for k in self.roots)))
        uses = scorer.terms[:, [columns[0] for columns in self.machines]] > 0
        for closed in itertools.product([False, True], repeat=len(self.machines)):
            rows = np.flatnonzero(~uses[:, list(closed)].any(axis=1))
            starts = np.searchsorted(rows, scorer.starts)
            if np.diff(starts).all():
                base = self._least_sums.copy()
                for columns, shut in zip(self.machines, closed, strict=True):
                    base[columns] = not shut
                for lines in chords:
                    yield Case(rows, starts, base, *self._linear(base, lines))

    def _linear(self, base: Ints, lines: tuple[Floats, ...]) -> tuple[Floats, Floats]:
        form = np.equal.outer(self.criteria, self.owners).astype(np.float64)
        offset = self.scorer.keys(base[None])[0, self.criteria].astype(np.float64)
        for k, line in zip(self.roots, lines, strict=True):
            at, column = self.criteria.index(k), self.owners.index(k)
            form[at, column : column + 2], offset[at] = line[:2], line[2]
        return form, offset

    def _chords(self, k: int, pieces: int) -> list[Floats]:
        """Lines (slope in the sum, slope in the squares, offset) whose least is under the key."""
        criterion, column = self.scorer.criteria[k], self.owners.index(k)
        low = self._least[column : column + 2]
        spans = np.maximum.reduceat(self.terms[:, column : column + 2], self.scorer.starts[:-1])
        width, height = spans.sum(axis=0).tolist()
        # Even steps in the fourth root leave every chord the same distance from the curve.
        steps = np.linspace(low[1] ** 0.25, (low[1] + height) ** 0.25, pieces + 1)[1:-1] ** 4
        knots = np.unique([0, *np.clip(steps - low[1], 0, height).astype(np.int64), height])
        keys = criterion.keys(low + np.outer(knots, [0, 1])).tolist()
        along = (int(criterion.keys(low + np.array([[width, 0]]))[0]) - keys[0]) / max(width, 1)
        lines = []
        for (a, key_a), (b, key_b) in itertools.pairwise(zip(knots.tolist(), keys, strict=True)):
            slope = (key_b - key_a) / (b - a)
            # Keys are rounded to whole numbers, the three that fix this line among them.
            lines.append(np.array([along, slope, math.floor(key_a - slope * a) - 4]))
        return lines or [np.array([along, 0, keys[0] - 4])]
