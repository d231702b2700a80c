"""Allocation under formulas, rejects or a loss, by sequential separable programming.

The tolerances of a plan are found by SLSQP on the criteria themselves. About the best plan, each
process is then scored along its curve with every other dimension held. A 0-1 program on those
changes, added up, names the next processes to try. Nothing here is a proof.
"""

import time
import warnings
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array, hstack, vstack

from tolsel_evo.curves.allocation.stack_limits import Limits
from tolsel_evo.curves.allocation.trials import Trials
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import warn
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers import highs

_STEP = 0.01
"""Of a tolerance, for central differences: wide, since rejects and simulations are not smooth."""
_CUTS = np.r_[0, np.geomspace(1e-7, 1, 29)]
_SAMPLES = 8
_NEAR = np.array([0.7, 0.85, 0.95, 1, 1.05, 1.17, 1.4])
_MOST_FAILURES = 8
_DOUBT = 0.01
"""Processes are tried if the sums say that they cost at most this share more than the best."""
_PENALTY = 1e3


class Candidate(NamedTuple):
    """A row and a tolerance for each dimension. `excess` is how far the limits are passed."""

    excess: float
    cost: float
    rows: Ints
    tolerances: Floats


def search(assembly: Assembly, limits: Limits, seconds: float) -> Candidate:
    """The cheapest allocation found within the limits, or else the one that is nearest to them."""
    trials, deadline = Trials(assembly, limits), time.monotonic() + seconds
    rows = _tightest(assembly)
    best = _polished(trials, rows, np.sqrt(trials.low * trials.high)[rows], deadline, 8)
    tried: list[Ints] = []
    failures, model = 0, None
    try:
        while failures < _MOST_FAILURES and time.monotonic() < deadline:
            model = model or _SeparableModel(trials, best)
            proposed = model.cheapest(tried, deadline)
            if proposed is None or _is_hopeless(proposed, best):
                return best
            tried.append(proposed.rows)
            found = _polished(trials, proposed.rows, proposed.tolerances, deadline, 40)
            if found[:2] < best[:2]:
                best, model, failures = found, None, 0
            else:
                failures += 1
    except KeyboardInterrupt:
        if best.excess:
            raise
        warn("interrupted, so this is the best allocation found so far")
    if time.monotonic() > deadline:
        warn(f"the search ended after {seconds:g} s, with the best allocation found so far")
    return best


def _is_hopeless(proposed: Candidate, best: Candidate) -> bool:
    is_dearer = proposed.cost > best.cost + _DOUBT * abs(best.cost)
    return not best.excess and (is_dearer or proposed.excess > _DOUBT)


def _tightest(assembly: Assembly) -> Ints:
    rows, first = [], 0
    for each in assembly.dimensions:
        ends = [p.curve.min_tolerance if p.curve else p.tolerance or 0 for p in each.processes]
        rows.append(first + ends.index(min(ends)))
        first += len(ends)
    return np.array(rows)


def _polished(trials: Trials, rows: Ints, start: Floats, deadline: float, steps: int) -> Candidate:
    """The least-cost tolerances of these rows, by at most so many steps from a start."""
    low, high = trials.low[rows], trials.high[rows]
    free, best = np.flatnonzero(low < high), _shrunk(trials, rows, start)
    if best.excess or not len(free):
        return best
    start, paid = best.tolerances, trials.paid(rows)

    def tolerances(logs: Floats) -> Floats:
        found = start.copy()
        found[free] *= np.exp(logs)
        return found.clip(low, high)

    @lru_cache(maxsize=1)
    def scored(key: bytes) -> tuple[Floats, Floats]:
        at = tolerances(np.frombuffer(key))
        moved = np.outer(np.exp([_STEP, -_STEP]), at[free]).ravel()
        scores, changes = trials.changes(rows, at, np.tile(rows[free], 2), moved)
        return scores + paid, np.subtract(*np.split(changes, 2)).T / (2 * _STEP)

    def watch(_: Floats) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError

    origin = np.zeros(len(free))
    unit = float(np.abs(scored(origin.tobytes())[1][0]).mean()) * 3 or 1.0
    constraint = {
        "type": "ineq",
        "fun": lambda x: trials.limits - scored(x.tobytes())[0][1:],
        "jac": lambda x: -scored(x.tobytes())[1][1:],
    }
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            solved = minimize(
                lambda x: scored(x.tobytes())[0][0] / unit,
                origin,
                jac=lambda x: scored(x.tobytes())[1][0] / unit,
                method="SLSQP",
                bounds=Bounds(np.log(low / start)[free], np.log(high / start)[free]),
                constraints=[constraint] if len(trials.limits) else [],
                callback=watch,
                options={"maxiter": steps, "ftol": 1e-5 * len(free)},
            )
    except TimeoutError:
        return best
    found = _shrunk(trials, rows, tolerances(np.nan_to_num(solved.x)))
    return min(found, best, key=lambda each: each[:2])


def _shrunk(trials: Trials, rows: Ints, tolerances: Floats) -> Candidate:
    """The tolerances, all cut by about the least share that meets the limits."""
    cuts = _CUTS if (trials.low < trials.high)[rows].any() else _CUTS[:1]
    for _ in range(2):
        tried = np.outer(1 - cuts, tolerances).clip(trials.low[rows], trials.high[rows])
        scores = trials.whole(rows, tried)
        excess = (scores[:, 1:] - trials.limits - 1e-13).clip(min=0).sum(axis=1)
        at = int(excess.argmin())
        if excess[at] or cuts[at] < 1e-4:
            break
        cuts = np.linspace(cuts[at - 1], cuts[at], 16)
    return Candidate(float(excess[at]), float(scores[at, 0]), rows, tried[at])


class _SeparableModel:
    """The scores as sums of single changes from an anchor, straight between samples of each curve.

    The variables are the weight of each sample, whether each row is chosen, whether each machine
    is used, and how far each limit is passed.
    """

    def __init__(self, trials: Trials, anchor: Candidate) -> None:
        self._trials, count = trials, len(trials.low)
        near = np.outer(_NEAR, anchor.tolerances[trials.owners]).clip(trials.low, trials.high)
        grid = np.vstack([np.geomspace(trials.low, trials.high, _SAMPLES), near])
        pairs = np.unique(np.c_[np.tile(np.arange(count), len(grid)), grid.ravel()], axis=0)
        self._rows, self._at = pairs[:, 0].astype(np.int64), pairs[:, 1]
        scores, changes = trials.changes(anchor.rows, anchor.tolerances, self._rows, self._at)
        self._base, self._unit = scores[0], abs(anchor.cost) / len(anchor.rows) or 1.0
        machines, limits = len(trials.setups), len(trials.limits)
        self._chosen = len(self._rows) + np.arange(count)
        self._excess = self._chosen[-1] + 1 + machines + np.arange(limits)
        self._width = self._chosen[-1] + 1 + machines + limits
        adds = np.vstack([changes, np.zeros((count, 1 + limits)), trials.setups])
        self._costs = np.r_[adds[:, 0] / self._unit, np.zeros(limits)].clip(max=1e7)
        on, machine = np.nonzero(trials.uses)
        each = np.arange(len(on))
        self._constraints = [
            (self._ones(trials.owners, self._chosen), 1, 1),
            (
                self._ones(self._rows, np.arange(len(self._rows)))
                - self._ones(np.arange(count), self._chosen),
                0,
                0,
            ),
            (
                self._ones(each, self._chosen[on])
                - self._ones(each, self._chosen[-1] + 1 + machine),
                -1,
                0,
            ),
            (
                hstack([csr_array(adds[:, 1:].T.clip(max=1e4)), csr_array(-np.eye(limits))]),
                -np.inf,
                trials.limits - scores[1:],
            ),
        ]

    def cheapest(self, tried: list[Ints], deadline: float) -> Candidate | None:
        """The best plan by this model of those not yet tried, if any is left."""
        cuts = [(self._ones(0 * rows, self._chosen[rows]), 0, len(rows) - 1) for rows in tried]
        parts = [*self._constraints, *cuts]
        lower, upper = (
            np.concatenate([np.broadcast_to(each[end], each[0].shape[0]) for each in parts]) * 1.0
            for end in (1, 2)
        )
        costs, most = self._costs.copy(), np.ones(self._width)
        costs[self._excess], most[self._excess] = _PENALTY * len(self._trials.owners), np.inf
        solver = highs.load(
            costs,
            csr_array(vstack([each[0] for each in parts])),
            (lower, upper),
            (np.zeros(self._width), most),
            np.isin(np.arange(self._width), self._chosen),
            time_limit=max(deadline - time.monotonic(), 0.01),
        )
        highs.run_integer(solver, lambda _: None)
        if not (solution := solver.getSolution()).value_valid:
            return None
        x = np.array(solution.col_value)
        rows = np.flatnonzero(x[self._chosen] > 0.5)
        mixed = np.bincount(self._rows, x[: len(self._rows)] * self._at)[rows].astype(np.float64)
        cost = self._base + self._costs @ x * self._unit
        return Candidate(float(x[self._excess].sum()), float(cost), rows, mixed)

    def _ones(self, lines: Ints, variables: Ints) -> csr_array:
        shape = lines.max(initial=-1) + 1, self._width
        return csr_array((np.ones(len(lines)), (lines, variables)), shape=shape)
