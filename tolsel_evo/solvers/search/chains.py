"""Setting up and running the compiled Metropolis chains."""

from collections.abc import Callable

import numpy as np

from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Ints
from tolsel_evo.solvers.search import metropolis
from tolsel_evo.solvers.search.arrays import SparseTable, Subproblems
from tolsel_evo.solvers.search.guidance import Guidance
from tolsel_evo.solvers.search.options import SearchOptions
from tolsel_evo.solvers.search.threads import run_in_parts

_MOST_FOUND = 128
_NANOSECONDS_A_STEP = 500.0
_CORE_SHARE = 0.12

_BLIND = metropolis.Moves()
_QUICK = metropolis.Moves(
    first_draws=3, closing_draws=3, core=30.0, aim=1.0, pairs=0.3, repair=0.95, locality=0.95
)
_THRIFTY = metropolis.Moves(
    first_draws=8, closing_draws=32, core=20.0, singles=0.1, pairs=0.3, repair=0.95
)


def moves_for(options: SearchOptions, table: SparseTable, thrifty: bool) -> metropolis.Moves:
    """How chains propose moves. On a thrifty budget they look at more of the table for each."""
    if not options.guided:
        return _BLIND
    moves = _THRIFTY if thrifty else _QUICK
    core = max(moves.core, len(table.dimension_of) * (0.015 if thrifty else _CORE_SHARE))
    sums_only = len(table.objective_of) == table.objective_of[-1] + 1
    if thrifty and sums_only and np.isinf(table.limits).all():
        moves = moves._replace(singles=0.85)  # there is nothing to offset a change within
    return moves._replace(
        core=core if options.reduced_cost else _BLIND.core,
        greed=float(options.reduced_cost),
        pairs=moves.pairs * options.pairs,
        repair=moves.repair * options.repair,
    )


class ChainRunner:
    """Runs chains on one table.

    Args:
        remembered: How many visited plans to keep room for, so that chains avoid them; or 0.
            Chains share that memory, so they then run on one thread.
    """

    def __init__(
        self, table: SparseTable, moves: metropolis.Moves, remembered: int, threads: int
    ) -> None:
        self._table, self._moves, self._threads = table, moves, 1 if remembered else threads
        self._visited = np.zeros(1 << (4 * remembered).bit_length(), dtype=np.int64)

    def run(
        self,
        subproblems: Subproblems,
        choices: Ints,
        guidance: Guidance,
        guides: Ints,
        steps: Ints,
        temperatures: tuple[float, float],
        front: metropolis.FrontIndex,
        rng: np.random.Generator,
        going: Callable[[], bool],
    ) -> metropolis.Chains:
        """Run a chain from each row of `choices`, which becomes the best plan that it met.

        Args:
            guides: (count,), each chain's row of `guidance`.
            going: Once this is false, the remaining chains take no step.
        """
        count, dimensions = choices.shape
        room = int(np.clip(steps.max(), 1, _MOST_FOUND))
        chains = metropolis.Chains(
            choices=choices,
            guides=guides,
            reduced_costs=guidance.reduced_costs,
            by_promise=guidance.by_promise,
            allowed=guidance.allowed,
            steps=np.zeros_like(steps),
            seeds=rng.integers(2**62, size=(count,)),
            first_temperature=float(temperatures[0]),
            last_temperature=float(temperatures[1]),
            found=np.empty((count, room, dimensions), dtype=np.int64),
            points=np.empty((count, room, 3)),
            counts=np.zeros(count, dtype=np.int64),
            tallies=np.zeros((count, 4)),
        )

        def kernel(which: Ints) -> None:
            chains.steps[which] = steps[which]
            space = metropolis.Workspace(
                totals=np.zeros(len(self._table.limits)),
                users=np.zeros(len(self._table.setups), dtype=np.int64),
                plan=np.zeros(dimensions, dtype=np.int64),
                changed=np.zeros(dimensions, dtype=np.int64),
                is_changed=np.zeros(dimensions, dtype=np.int64),
                undo=np.zeros(metropolis.MOST_CHANGES, dtype=np.int64),
                point=np.zeros(3),
                cover=np.full(3, np.inf),
                state=np.zeros(3, dtype=np.int64),
                visited=self._visited,
            )
            metropolis.run_chains(
                self._table, subproblems, chains, self._moves, front, space, which
            )

        run_in_parts(kernel, steps * _NANOSECONDS_A_STEP, self._threads, going)
        return chains


def discoveries(chains: metropolis.Chains, objectives: int) -> tuple[Ints, Ints]:
    """The nondominated choices that chains met beyond the front, and the chain of each."""
    owners, places = np.nonzero(np.arange(chains.found.shape[1]) < chains.counts[:, None])
    points: np.ndarray = chains.points[owners, places, :objectives]
    best = nondominated(points)
    return chains.found[owners[best], places[best]], owners[best]
