"""The best feasible plans of a run so far."""

from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Ints, Plans
from tolsel_evo.model.problem import Problem

_LEAST_WAITING = 2048


@dataclass(frozen=True)
class Members:
    """plans: (count, dimensions); sums: (count, columns); keys: (count, criteria).

    found: (count,), each plan's place in the order of arrival.
    """

    plans: Plans
    sums: Ints
    keys: Ints
    found: Ints


class Archive:
    """New plans wait until they outnumber the front, so each costs O(log n) however large it is."""

    def __init__(self, problem: Problem) -> None:
        self._objectives = len(problem.objectives)
        empty = Members(
            np.empty((0, len(problem.dimensions)), dtype=problem.plan_type),
            np.empty((0, problem.scorer.terms.shape[1]), dtype=np.int64),
            np.empty((0, len(problem.scorer.criteria)), dtype=np.int64),
            np.empty(0, dtype=np.int64),
        )
        # The front, then the waiting batches. One list, so that Ctrl-C can't leave half an update.
        self._batches = [empty]
        self._waiting = 0

    def add(self, batch: Members) -> None:
        self._batches.append(batch)
        self._waiting += len(batch.plans)
        if self._waiting > max(_LEAST_WAITING, len(self._batches[0].plans)):
            self.members()

    def members(self) -> Members:
        """The front so far, sorted by the objectives. Of equal points, the first found is kept."""
        batches = self._batches
        if len(batches) > 1:
            keys = np.concatenate([batch.keys for batch in batches])
            best = nondominated(keys[:, : self._objectives])
            front = Members(
                np.concatenate([batch.plans for batch in batches])[best],
                np.concatenate([batch.sums for batch in batches])[best],
                keys[best],
                np.concatenate([batch.found for batch in batches])[best],
            )
            self._batches, self._waiting = [front], 0
        return self._batches[0]
