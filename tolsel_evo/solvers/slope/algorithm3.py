"""Algorithm 3 (Lee 2002, section 4.1.3): advance one objective by the least that any move can."""

import heapq
from typing import NamedTuple

import numpy as np

from tolsel_evo.solvers.neighbours import Moves, Scored
from tolsel_evo.solvers.slope.walk import SAVED, SPENT, SlopeHeuristic, Walk

MOST_STEPS = 50_000
"""A standard with more steps than this is walked in coarser ones, and the run is truncated."""


class Slope3(SlopeHeuristic):
    """Lee's Algorithm 3: from all stored plans, take the move that goes the least step further."""

    def search(self, walk: Walk) -> None:
        last = walk.base()
        if last is None:
            return
        waiting = _Waiting(walk)
        while last is not None and not walk.violation(last.keys):
            walk.keep(last)
            moves = walk.saving_moves(last)
            feasible = walk.within_limits(moves)
            waiting.add(moves.where(feasible) if self.options.on_limit == "skip" else moves)
            free = moves.where(feasible & (moves.keys[:, SPENT] <= last.keys[SPENT]))
            last = walk.steepest(free).make(0) if len(free) else waiting.next_after(last)


class _Move(NamedTuple):
    rank: list[int]
    moves: Moves
    number: int


class _Waiting:
    """The best move from any stored plan to each value of the standard that still lies ahead."""

    def __init__(self, walk: Walk) -> None:
        steps = _steps(walk, SAVED), _steps(walk, SPENT)
        self._standard = SAVED if steps[SAVED] < steps[SPENT] else SPENT
        self._walk, self._stride = walk, 1
        self._span = int(walk.scorer.spans[self._standard])
        if min(steps[self._standard], walk.budget.problem.plan_count) > MOST_STEPS:
            self._stride, walk.truncated = -(-self._span // MOST_STEPS), True
        # Ties go to the better other objective, which is the steeper slope from the last plan;
        # then to the lower limited criteria; then to the first found.
        self._tie_breaks = [1 - self._standard, *range(2, len(walk.scorer.criteria))]
        self._best: dict[int, _Move] = {}
        self._ahead: list[int] = []

    def add(self, moves: Moves) -> None:
        positions, ranks = self._position(moves.keys), moves.keys[:, self._tie_breaks]
        order = np.lexsort((*ranks.T[::-1], positions))
        firsts = order[np.diff(positions[order], prepend=positions[order[:1]] - 1) != 0]
        moves = moves.where(firsts)
        found = zip(positions[firsts].tolist(), ranks[firsts].tolist(), strict=True)
        for number, (position, rank) in enumerate(found):
            known = self._best.get(position)
            if known is None:
                heapq.heappush(self._ahead, position)
            if known is None or rank < known.rank:
                self._best[position] = _Move(rank, moves, number)

    def next_after(self, last: Scored) -> Scored | None:
        here = int(self._position(last.keys))
        while self._ahead:
            position = heapq.heappop(self._ahead)
            move = self._best.pop(position)
            if position > here:
                self._walk.progress(min(1.0, position * self._stride / self._span))
                return move.moves.make(move.number)
        return None

    def _position(self, keys: np.ndarray) -> np.ndarray:
        """How far the standard has gone: spent rises and saved falls."""
        criterion, values = self._walk.scorer.criteria[self._standard], keys[..., self._standard]
        end = np.array(criterion.low if self._standard == SPENT else criterion.high)
        gone = criterion.scaled(values) - criterion.scaled(end)
        gone = (gone if self._standard == SPENT else -gone).astype(np.int64)
        return gone // self._stride


def _steps(walk: Walk, objective: int) -> int:
    """An objective's summed range, in the largest step that divides all its differences."""
    starts = walk.scorer.starts[:-1]
    values = np.rint(walk.scorer.criteria[objective].guide).astype(np.int64)
    above_least = values - np.minimum.reduceat(values, starts)[walk.dimension_of]
    return int(np.maximum.reduceat(above_least, starts).sum() // (np.gcd.reduce(above_least) or 1))
