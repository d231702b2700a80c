"""What the three heuristics share: the base plan, moves, slopes and the sweep of a third objective.

The first objective is *saved* and the second *spent*.
"""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from tolsel_evo.model.numbers import Bools, Ints, power_of_ten_step
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.neighbours import Moves, Neighbours, Scored
from tolsel_evo.solvers.options import option

SAVED, SPENT = 0, 1


class Walk(Neighbours):
    """The moves of one run under one set of limits. `truncated` is set where a cap cut it short."""

    def __init__(self, budget: Budget, bounds: Ints, share: tuple[int, int]) -> None:
        super().__init__(budget, bounds)
        self.truncated = False
        self._share = share
        saved, spent, *others = (each.guide for each in self.scorer.criteria)
        self._order = np.lexsort((*others[::-1], saved, spent, self.dimension_of))
        self._place = np.argsort(self._order)

    def progress(self, share: float) -> None:
        done, count = self._share
        self.budget.progress((done + share) / count)

    def base(self) -> Scored | None:
        """The first process of each dimension, walked to a feasible plan if it breaks a limit."""
        first = self.process_of[self._order[self.scorer.starts[:-1]]]
        return self.made_feasible(self.score(first))

    def saving_moves(self, origin: Scored) -> Moves:
        """Changes of one dimension to any later process that lower the saved objective."""
        here = self._place[self.scorer.starts[:-1] + origin.plan]
        later = self._order[np.arange(len(self._order)) > here[self.dimension_of]]
        moves = self.moves(origin, later)
        return moves.where(moves.keys[:, SAVED] < origin.keys[SAVED])

    def within_limits(self, moves: Moves) -> Bools:
        return np.asarray((moves.keys <= self.bounds).all(axis=1))

    def steepest(self, moves: Moves) -> Moves:
        """Every move with the greatest fall in saved over rise in spent, compared exactly.

        Moves that spend nothing, as shared set-ups allow, come first, by their saving.
        """
        if not len(moves):
            return moves
        fall, rise = -self._difference(moves, SAVED), self._difference(moves, SPENT)
        free = rise <= 0
        if free.any():
            return moves.where(free & (fall == fall[free].max()))
        slopes = fall / rise
        near = np.flatnonzero(slopes >= slopes.max() * (1 - 1e-12))
        exact = [Fraction(int(fall[at]), int(rise[at])) for at in near]
        best = max(exact)
        return moves.where(near[[slope == best for slope in exact]])

    def _difference(self, moves: Moves, objective: int) -> Ints:
        criterion = self.scorer.criteria[objective]
        keys = np.append(moves.keys[:, objective], moves.origin.keys[objective])
        if criterion.power == 2:
            # Its keys are squares, and a slope is taken between totals.
            step = float(power_of_ten_step(criterion.high**0.5, 14))
            keys = np.rint(np.sqrt(keys) / step).astype(np.int64)
        elif not criterion.power:
            keys = np.rint(criterion.scaled(keys).clip(-(2**61), 2**61)).astype(np.int64)
        return keys[:-1] - keys[-1]


class SlopeHeuristic(Solver):
    """Runs `search` once for two objectives, and for a sweep of limits on a third."""

    stochastic = False

    @dataclass(frozen=True)
    class Options:
        on_limit: Literal["skip", "stop"] = option(
            "skip", "at a move that breaks a limit: skip to the next, or stop"
        )
        sweep: int = option(12, "limits to try on a third objective", least=1, most=10_000)

    def refusal(self, problem: Problem) -> str | None:
        if len(problem.objectives) == 1:
            return "a slope needs two objectives; use univariate or auto for one"
        return None

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        truncated = False
        for walk in self._walks(budget):
            self.search(walk)
            truncated |= walk.truncated
        return budget.result(truncated=truncated)

    @abstractmethod
    def search(self, walk: Walk) -> object:
        """Keep the plans that the heuristic reaches."""

    def _walks(self, budget: Budget) -> Iterator[Walk]:
        scorer = budget.problem.scorer
        if scorer.objectives == 2:
            yield Walk(budget, scorer.bounds, (0, 1))
            return
        third = scorer.criteria[2]
        loosest = min(third.high, int(scorer.bounds[2]))
        spaced = np.linspace(loosest, min(third.low, loosest), self.options.sweep)
        limits = [int(scorer.bounds[2]), *np.unique(np.rint(spaced))[::-1][1:]]
        for at, limit in enumerate(limits):
            bounds = scorer.bounds.copy()
            bounds[2] = limit
            yield Walk(budget, bounds, (at, len(limits)))
