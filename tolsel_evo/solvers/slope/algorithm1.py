"""Algorithm 1 (Lee 2002, section 4.1.1): take the steepest move, and follow every tie."""

from collections import deque
from collections.abc import Callable

import numpy as np

from tolsel_evo.model.numbers import Ints
from tolsel_evo.solvers.neighbours import Scored
from tolsel_evo.solvers.slope.walk import SlopeHeuristic, Walk

MOST_BRANCHED = 20_000
"""Past this many plans, one branch alone is followed to its end and the run is marked truncated."""


class Slope1(SlopeHeuristic):
    """Lee's Algorithm 1: from the base plan, always take the move with the steepest slope."""

    def search(self, walk: Walk) -> list[Scored]:
        base = walk.base()
        if base is None:
            return []
        walk.keep(base)
        reached, branches, seen, signature = [base], deque([base]), set(), _signature(walk)
        while branches:
            moves = walk.saving_moves(branches.popleft())
            if self.options.on_limit == "skip":
                moves = moves.where(walk.within_limits(moves))
            moves = walk.steepest(moves)
            moves = moves.where(walk.within_limits(moves))
            for move in range(len(moves)):
                plan = moves.make(move)
                if (totals := signature(plan)) not in seen:
                    seen.add(totals)
                    walk.keep(plan)
                    reached.append(plan)
                    branches.append(plan)
            if len(reached) > MOST_BRANCHED and len(branches) > 1:
                branches, walk.truncated = deque([branches.pop()]), True
        return reached


def _signature(walk: Walk) -> Callable[[Scored], bytes]:
    """Branches merge when they agree in every total, every stack and the machines used."""
    scorer = walk.scorer
    # Equal dimensions draw different random numbers, so a simulated stack is compared by its guide.
    guides = {k: np.rint(c.guide) for k, c in enumerate(scorer.criteria) if not c.monotone}

    def part(k: int, scored: Scored) -> Ints:
        if k in guides:
            return guides[k][scorer.starts[:-1] + scored.plan].sum(keepdims=True).astype(np.int64)
        sums, count = scored.sums[scorer.columns[k]], scorer.criteria[k].monotone_sums
        return np.append(sums[:count], sums[count:] > 0)

    return lambda scored: b"".join(part(k, scored).tobytes() for k in range(len(scorer.criteria)))
