"""The unbounded external archive: the nondominated feasible plans of a run so far."""

from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.front import break_ties, nondominated_with_ties
from tolsel_evo.model.numbers import Ints, Plans
from tolsel_evo.model.problem import Problem

_LEAST_WAITING = 2048


@dataclass(frozen=True)
class Members:
    """Scored, feasible plans.

    Attributes:
        plans: (count, dimensions).
        sums: (count, columns).
        keys: (count, criteria).
        found: (count,), the place of each one's point in the order of arrival.
    """

    plans: Plans
    sums: Ints
    keys: Ints
    found: Ints


class Archive:
    """Keeps the nondominated plans of all that are added.

    New plans wait until they outnumber the front, so each costs O(log n) however large it is.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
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
        """Add feasible plans."""
        self._batches.append(batch)
        self._waiting += len(batch.plans)
        if self._waiting > max(_LEAST_WAITING, len(self._batches[0].plans)):
            self.members()

    def members(self) -> Members:
        """The front so far, sorted by the objectives, with ties broken by `Problem.tie_order`."""
        batches, problem = self._batches, self._problem
        if len(batches) > 1:
            plans = np.concatenate([batch.plans for batch in batches])
            keys = np.concatenate([batch.keys for batch in batches])
            rows, first = nondominated_with_ties(keys[:, : len(problem.objectives)])
            best = break_ties(problem, plans, keys, rows, first)
            front = Members(
                plans[best],
                np.concatenate([batch.sums for batch in batches])[best],
                keys[best],
                np.concatenate([batch.found for batch in batches])[rows[first]],
            )
            self._batches, self._waiting = [front], 0
        return self._batches[0]
