"""Allocations scored in batches by the criteria themselves, for problems that are no sums."""

import dataclasses
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from tolsel_evo.curves.allocation.stack_limits import Limits, limited_rejects
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.criteria.registry import make_criterion
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.reliability.indices import compressed, index_of
from tolsel_evo.problems.curve_sampling import place_of

_LEAST_SHARE = 1e-4
"""Of a curve's greatest tolerance: where its range is taken to start, if it starts at 0."""


class Trials:
    """Scores processes, as rows of the table, at tolerances.

    A score is the cost and then each limited criterion, without set-ups. Rejects are scored as
    1/β², which is nearly a sum. Each criterion is counted in its limit, so `limits` are 1, 0 or −1.

    Attributes:
        low, high: (rows,), the range of each curve; 1 to 1 for a point process.
        owners: (rows,), the dimension of each.
        uses: (rows, machines).
        setups: (machines, 1 + limits).
    """

    def __init__(self, assembly: Assembly, limits: Limits) -> None:
        self._assembly, self._processes = assembly, assembly.processes
        self._names, self._rejects = ["cost", *limits], limited_rejects(assembly, limits)
        ranges = [_range(d, process) for d in assembly.dimensions for process in d.processes]
        self.low, self.high = np.array(ranges).T
        sizes = [len(each.processes) for each in assembly.dimensions]
        self.owners = np.arange(len(sizes)).repeat(sizes)
        most = np.array([self._scaled(name, np.array(float(x))) for name, x in limits.items()])
        self.limits, self._units = np.sign(most), np.r_[1, np.where(most, np.abs(most), 1)]
        machines = assembly.machines
        self.uses = np.array([[m in p.machines for m in machines] for p in self._processes], bool)
        setups = [[float(each.get(n, 0)) for n in self._names] for each in machines.values()]
        self.setups = np.reshape(setups, (-1, len(self._names))) / assembly.batch / self._units

    def whole(self, rows: Ints, tolerances: Floats) -> Floats:
        """The scores of one plan, with its set-ups. tolerances: (count, dimensions)."""
        count, size = tolerances.shape
        options = np.tile(rows, count), tolerances.ravel()
        scores = self._score(*options, np.arange(count * size).reshape(count, size))
        return scores + self.paid(rows)

    def paid(self, rows: Ints) -> Floats:
        """(1 + limits,): the set-ups of a plan."""
        return self.uses[rows].any(axis=0) @ self.setups

    def changes(
        self, rows: Ints, tolerances: Floats, others: Ints, at: Floats
    ) -> tuple[Floats, Floats]:
        """A plan's scores, and what each of the rows `others`, held to `at`, would add to them."""
        picks = np.tile(np.arange(len(rows)), (1 + len(others), 1))
        picks[1 + np.arange(len(others)), self.owners[others]] = len(rows) + np.arange(len(others))
        scores = self._score(np.r_[rows, others], np.r_[tolerances, at], picks)
        return scores[0], scores[1:] - scores[0]

    def _score(self, rows: Ints, tolerances: Floats, picks: Ints) -> Floats:
        """picks: (count, dimensions), places in the list of `rows` and their `tolerances`."""
        made: list[dict[tuple[int, float], int]] = [{} for _ in self._assembly.dimensions]
        numbers = [
            (own := made[self.owners[row]]).setdefault((row, tolerance), len(own))
            for row, tolerance in zip(rows.tolist(), tolerances.tolist(), strict=True)
        ]
        dimensions = (
            dataclasses.replace(dimension, processes=self._held(list(own)))
            for dimension, own in zip(self._assembly.dimensions, made, strict=True)
        )
        table = dataclasses.replace(self._assembly, dimensions=tuple(dimensions), machines={})
        plans = np.array(numbers)[picks]
        scores = [self._scaled(n, make_criterion(table, n).recomputed(plans)) for n in self._names]
        return np.column_stack(scores) / self._units

    def _held(self, options: Sequence[tuple[int, float]]) -> tuple[Process, ...]:
        held = []
        for number, (row, tolerance) in enumerate(options):
            process = self._processes[row]
            if process.curve:
                process = process.with_curve_cost(Decimal(f"{process.curve.cost(tolerance):.10g}"))
                process = dataclasses.replace(process, tolerance=Decimal(f"{tolerance:.10g}"))
            held.append(dataclasses.replace(process, name=str(number)))
        return tuple(held)

    def _scaled(self, name: str, values: Floats) -> Floats:
        return compressed(index_of(values / 1e6)) if name in self._rejects else values


def _range(dimension: Dimension, process: Process) -> tuple[float, float]:
    if not process.curve:
        return 1.0, 1.0
    if process.curve.max_tolerance is None:
        raise InputError(
            f"{place_of(dimension, process)} has no max_tolerance",
            "enter one; with a formula, a loss or rejects, the search needs it",
        )
    high = float(process.curve.max_tolerance)
    return float(process.curve.min_tolerance) or _LEAST_SHARE * high, high
