"""Counting, timing, archiving and tracing: what every solver goes through."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Ints, Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Checkpoint, Result
from tolsel_evo.model.scoring import Scores
from tolsel_evo.solvers.archive import Archive, Members

Progress = Callable[[float], None]
"""Called now and then with the share of the work that is done, from 0 to 1."""

_CHECKPOINT_GROWTH = 1.5
_SLICE_SECONDS = 0.05


class BudgetSpent(Exception):
    """Ends a run. `solve` catches it and returns the front so far."""


class Budget:
    """One run's limits on evaluations and seconds, and its record of what was scored.

    `solve` makes one and hands it to the solver. It is the one way to score plans, so that all
    solvers are compared on the same terms.

    Args:
        problem: The problem.
        solver: The solver's name, for the result.
        evaluations: The most plans to score.
        seconds: The most time.
        progress: Called now and then with the share of the work that is done.

    Examples:
        >>> import tolsel_evo as ts
        >>> budget = ts.Budget(ts.load("lee-a", model=1), evaluations=10)
        >>> scores = budget.score([[0, 0, 0, 0], [1, 1, 1, 1]])
        >>> scores.objectives.shape, budget.left
        ((2, 2), 8)
    """

    def __init__(
        self,
        problem: Problem,
        solver: str = "",
        evaluations: int | None = None,
        seconds: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.problem, self.solver = problem, solver
        self.evaluations, self.seconds = evaluations, seconds
        self.spent = 0
        self.verifies = True  # an experiment turns this off, and corrects a false front itself
        self.start = np.empty((0, len(problem.dimensions)), dtype=problem.plan_type)
        self.archive = Archive(problem)
        self.progress: Progress = progress or (lambda share: None)
        self._trace: list[Checkpoint] = []
        self._kept = self._traced = 0
        self._next_checkpoint = 10.0
        # How many plans to score between looks at the clock; a simulated stack needs far fewer.
        self._slice = 256
        self._start = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def seconds_left(self) -> float:
        return math.inf if self.seconds is None else self.seconds - self.elapsed

    @property
    def left(self) -> int:
        """Evaluations that may still be spent: 0 once time is up, and huge if none were set."""
        if self.seconds_left <= 0 and self.spent:
            return 0
        return sys.maxsize if self.evaluations is None else self.evaluations - self.spent

    @property
    def share_spent(self) -> float:
        """From 0 to 1, by evaluations or by seconds, whichever is further on."""
        by_count = self.spent / self.evaluations if self.evaluations else 0.0
        return min(1.0, max(by_count, self.elapsed / self.seconds if self.seconds else 0.0))

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, for imports and compiling."""
        before = time.perf_counter()
        try:
            yield
        finally:
            self._start += time.perf_counter() - before

    def start_from(self, plans: ArrayLike) -> None:
        """Set `start`, the plans that a solver may begin from, and archive the feasible ones.

        plans: (count, dimensions). They cost no evaluations.
        """
        self.start = self.problem.checked(plans)
        self.adopt(self.start)

    def adopt(self, plans: Plans) -> None:
        """Archive those of some plans that are feasible, at no cost: they were found elsewhere."""
        scorer = self.problem.scorer
        scores = scorer.scores(scorer.sums(plans))
        feasible = scores.feasible
        self.keep(plans[feasible], scores.sums[feasible], scores.keys[feasible])

    def score(self, plans: ArrayLike) -> Scores:
        """Score plans, one evaluation each, and archive the feasible ones.

        plans: (count, dimensions). If the budget can't pay for all, it scores those that it can
        and ends the run.
        """
        matrix = self.problem.checked(plans)
        return self.score_changed(matrix, self.problem.scorer.sums(matrix))

    def score_changed(self, plans: Plans, sums: Ints) -> Scores:
        """`score` for plans whose sums come from a scored plan's and `Scorer.change`."""
        return self._spend(sums, plans)

    def probe(self, sums: Ints) -> Scores:
        """Score and count, but archive nothing: for a method that keeps only what it chooses."""
        return self._spend(sums, None)

    def keep(self, plans: Plans, sums: Ints, keys: Ints) -> None:
        """Archive feasible plans that `probe` has scored."""
        first, self._kept = self._kept, self._kept + len(plans)
        compact = plans.astype(self.problem.plan_type)
        self.archive.add(Members(compact, sums, keys, np.arange(first, self._kept)))
        if self.spent >= self._next_checkpoint:
            self._checkpoint()

    def front(self) -> Front:
        """The front of every feasible plan scored so far."""
        members = self.archive.members()
        return Front(self.problem, members.plans, members.keys[:, : len(self.problem.objectives)])

    def result(
        self,
        *,
        front: Front | None = None,
        exact: bool = False,
        truncated: bool = False,
        notes: tuple[str, ...] = (),
    ) -> Result:
        """The front of every feasible plan scored, or `front` for a solver that scores no plans."""
        if front is None:
            self._checkpoint()
            front = self.front()
        else:
            if len(self.start) and not exact:
                front = Front.of(self.problem, np.vstack([front.plans, self.start]))
            self._trace = [Checkpoint(self.spent, self.elapsed, front.points)]
        if self.verifies:
            with self.paused():
                front.verify()
        trace = tuple(self._trace)
        return Result(front, self.solver, exact, self.spent, self.elapsed, truncated, notes, trace)

    def _spend(self, sums: Ints, plans: Plans | None) -> Scores:
        parts: list[Scores] = []
        at = 0
        while at < len(sums) or not parts:
            count, before = min(len(sums) - at, self._slice, self.left), time.perf_counter()
            if not count and at < len(sums):
                raise BudgetSpent
            part = self.problem.scorer.scores(sums[at : at + count])
            self.spent += count
            if count == self._slice and time.perf_counter() - before < _SLICE_SECONDS:
                self._slice *= 2
            if plans is not None:
                feasible = np.flatnonzero(part.feasible)
                self.keep(plans[at + feasible], part.sums[feasible], part.keys[feasible])
            if self.evaluations or self.seconds:
                self.progress(self.share_spent)
            parts.append(part)
            at += count
        if len(parts) == 1:
            return parts[0]
        keys = np.concatenate([part.keys for part in parts])
        return Scores(self.problem.scorer, sums, keys, np.concatenate([p.feasible for p in parts]))

    def _checkpoint(self) -> None:
        members = self.archive.members()
        new = members.keys[members.found >= self._traced, : len(self.problem.objectives)]
        self._trace.append(Checkpoint(self.spent, self.elapsed, self.problem.scorer.values(new)))
        self._traced, self._next_checkpoint = self._kept, self.spent * _CHECKPOINT_GROWTH
