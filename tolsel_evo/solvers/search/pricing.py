"""Lagrange multipliers for subproblems, and the search for a better set of machines."""

from collections.abc import Callable

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.search import relaxation
from tolsel_evo.solvers.search.arrays import Subproblems
from tolsel_evo.solvers.search.sparse_model import SparseModel
from tolsel_evo.solvers.search.threads import run_in_parts

# Energies are in grains: about what one change of process is worth.
SMOOTHING = 0.02
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 0.6, 0.1
_HANDICAP = 0.5
_SWEEPS = 4
_REMEMBERED_STARTS = 24
_REGIONS = 6
_HANDICAP_SLOTS, _BOUND_SLOTS = 65521, 4096


class Pricing:
    """Drives the compiled relaxation, and remembers the sets of machines that were tried.

    Args:
        uphill: Whether a walk through the sets may take a worse one, by the Metropolis rule.
        memory: Whether walks start from remembered sets too, and shun those tried most often.
    """

    def __init__(
        self, model: SparseModel, rng: np.random.Generator, threads: int, uphill: bool, memory: bool
    ) -> None:
        self._model, self._rng, self._threads = model, rng, threads
        self._uphill, self._memory = uphill, memory
        self._sets: dict[int, Bools] = {}
        self._handicaps = np.zeros(_HANDICAP_SLOTS)

    def price(
        self, subproblems: Subproblems, prices: Floats, machines: Bools, coarseness: float = 1
    ) -> Floats:
        """Move `prices` in place. Returns (count, processes), the priced costs.

        A machine that some dimension can't do without is opened in `machines`.
        """
        none = np.zeros(len(prices), dtype=np.int64)
        arguments = subproblems, prices, machines, machines[:, None].copy(), none, none
        return self._relax(*arguments, 0.0, coarseness, lambda: True)

    def walk(
        self,
        subproblems: Subproblems,
        weights: Floats,
        prices: Floats,
        machines: Bools,
        starts: Bools,
        trials: Ints,
        margin: float,
        going: Callable[[], bool],
    ) -> Floats:
        """As `price`, but change `machines` in place to the best other set that a walk meets.

        Args:
            weights: (count, objectives), which tell the region of the front.
            starts: (count, machines), the set that each walk tries first.
            trials: (count,), 0 for no walk.
            margin: How many grains worse than its own the other set may seem.
            going: Once this is false, the rest is left undone.
        """
        known = np.array([*self._sets.values(), starts[0]])
        shape = len(starts), min(len(self._sets), _REMEMBERED_STARTS)
        recalled = known[self._rng.integers(len(known), size=shape)]
        all_starts = np.concatenate([starts[:, None], recalled], axis=1)
        trials = np.where(trials > 0, trials + shape[1], 0)
        arguments = subproblems, prices, machines, all_starts, trials, _regions(weights)
        return self._relax(*arguments, margin, 1, going)

    def remember(self, weights: Floats, machines: Bools) -> None:
        """Note that these sets are being tried for these weights."""
        if self._memory:
            codes = machines @ self._model.table.codes[: -1 - machines.shape[1] : -1] + 1
            slots = (codes + _regions(weights)) % _HANDICAP_SLOTS
            np.add.at(self._handicaps, slots, _HANDICAP * self._model.grain)
            self._sets.update(zip(codes.tolist(), machines, strict=True))

    def _relax(
        self,
        subproblems: Subproblems,
        prices: Floats,
        machines: Bools,
        starts: Bools,
        trials: Ints,
        regions: Ints,
        margin: float,
        coarseness: float,
        going: Callable[[], bool],
    ) -> Floats:
        table, grain = self._model.table, self._model.grain
        processes, dimensions = len(table.dimension_of), len(table.row_counts)
        # A short walk starts cooler, as it has no time to come down again.
        length = np.minimum(1, trials / (4 * machines.shape[1] ** 2 + 1))
        first = np.maximum(_FIRST_TEMPERATURE * np.sqrt(length), _LAST_TEMPERATURE)
        relaxed = relaxation.Relaxations(
            prices=prices,
            machines=machines,
            starts=starts,
            regions=regions,
            handicaps=self._handicaps,
            trial_starts=np.cumsum([0, *trials]),
            randoms=self._rng.random((int(trials.sum()), 4)),
            temperatures=np.column_stack([first, np.full_like(first, _LAST_TEMPERATURE)])
            * (grain * self._uphill),
            costs=np.empty((len(prices), processes)),
            margin=float(margin * grain),
            smoothing=SMOOTHING * grain * coarseness,
            sweeps=_SWEEPS,
        )

        def kernel(chains: Ints) -> None:
            space = relaxation.Workspace(
                prices=np.zeros((4, prices.shape[1])),
                machines=np.zeros((3, machines.shape[1]), dtype=bool),
                costs=np.zeros(processes),
                minima=np.zeros(dimensions),
                marks=np.zeros(dimensions, dtype=np.int64),
                switched=np.zeros(machines.shape[1] + 2, dtype=np.int64),
                codes=np.zeros(_BOUND_SLOTS, dtype=np.int64),
                bounds=np.zeros(_BOUND_SLOTS),
            )
            relaxation.relax(table, subproblems, relaxed, space, chains)

        run_in_parts(kernel, (200 + 10.0 * trials) * processes, self._threads, going)
        return relaxed.costs


def _regions(weights: Floats) -> Ints:
    """(count,): a number that is the same for weights that are alike."""
    cells = (weights * _REGIONS).astype(np.int64)
    return cells @ np.array([1009, 104729, 7919])[: weights.shape[1]]
