"""The linear relaxation, and bounds from it that owe nothing to the solver's tolerances.

HiGHS only proposes multipliers. Any that are not negative give a Lagrangian bound, which is worked
out here from the model's own integers, less a margin for rounding (Neumaier and Shcherbina, 2004).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.scoring import NO_BOUND
from tolsel_evo.solvers import highs
from tolsel_evo.solvers.bounds.model import CLOSED, OPEN, LinearModel

ROUNDING = 1e-11
"""A sum of floats is trusted to this share of the magnitudes in it."""

_TURN = 1.25
"""The direction is changed once it is off by this factor, as a change spoils the warm start."""


@dataclass(frozen=True)
class Relaxed:
    """One solve. Every plan of the subproblem has `weights @ keys >= least`.

    multipliers: (rows,), of the model's rows as limits. shares: (variables,), the solution.
    point: (objectives,), keys that the relaxation reaches. basis: the next solve's warm start.
    """

    weights: Floats
    least: float
    multipliers: Floats
    shares: Floats
    point: Floats
    basis: Any


class Relaxation:
    """Minimises z subject to keys <= target + z * direction, with fractional variables.

    A new target or new machine states change only bounds, so the dual simplex method resumes.
    """

    def __init__(self, model: LinearModel) -> None:
        self._model = model
        self._aimed = np.flatnonzero(model.owners < model.objectives)
        self._limits = np.flatnonzero(model.caps[model.owners] < NO_BOUND)
        rows = model.rows[np.r_[self._aimed, self._limits]].astype(np.float64)
        room = (model.caps[model.owners] - model.offsets)[self._limits]
        links = np.zeros(model.links.shape[0])
        matrix = sparse.vstack([rows, model.links], format="csr")
        self._transposed = matrix.T.tocsr()
        self._constants = np.r_[model.offsets[self._aimed], -room, links]
        self._magnitudes = abs(matrix).sum(axis=1) + abs(self._constants)
        self._units = np.maximum(matrix.max(axis=1).toarray().ravel(), 1)
        scaled = sparse.vstack([sparse.diags_array(1 / self._units) @ matrix, model.assignments])
        self._variables, ones = model.rows.shape[1], np.ones(len(model.sizes))
        self._direction = np.zeros(model.objectives)
        self._highs = highs.load(
            np.r_[np.zeros(self._variables), 1],
            sparse.hstack([scaled, sparse.csr_array((scaled.shape[0], 1))], format="csr"),
            (
                np.r_[np.full(len(self._units), -np.inf), ones],
                np.r_[-self._constants / self._units, ones],
            ),
            (np.r_[np.zeros(self._variables), -np.inf], np.r_[np.ones(self._variables), np.inf]),
            integer=False,
            presolve="off",
            simplex_dual_edge_weight_strategy=1,
        )
        self._basis: Any = None

    def solve(
        self, machines: Ints, target: Floats, direction: Floats, basis: Any, spend: highs.Spend
    ) -> Relaxed | None:
        """Bound the plans with these machine states near `target`. None if it proves there is none.

        target, direction: (objectives,), in keys. An infinite target leaves that objective out.
        """
        model, solver = self._model, self._highs
        upper = np.r_[model.allowed(machines), machines != CLOSED]
        lower = np.r_[np.zeros(model.processes, dtype=bool), machines == OPEN]
        if not np.add.reduceat(upper[: model.processes], model.starts[:-1]).all():
            return None
        solver.changeColsBounds(
            self._variables, np.arange(self._variables), lower * 1.0, upper * 1.0
        )
        self._aim(target, direction)
        if basis is not None and basis is not self._basis:
            solver.setBasis(basis)
        self._basis = None
        status = highs.run_simplex(solver, spend)
        if status == highs.Status.kInfeasible:
            ray = self._multipliers(solver.getDualRay()[2], np.zeros(model.objectives, dtype=bool))
            if self._lagrangian(ray, lower, upper) > 0:
                return None
        solution = solver.getSolution()
        multipliers = self._multipliers(solution.row_dual, np.isfinite(target))
        least = self._lagrangian(multipliers, lower, upper)
        aimed, values = len(self._aimed), np.array(solution.col_value)
        weights = np.bincount(model.owners[self._aimed], multipliers[:aimed]).astype(np.float64)
        of_limits = np.zeros(len(model.owners))
        of_limits[self._limits] = multipliers[aimed : aimed + len(self._limits)]
        of_limits[self._aimed] += multipliers[:aimed] * (
            model.row_counts[model.owners[self._aimed]] > 1
        )
        if status == highs.Status.kOptimal:
            self._basis = solver.getBasis()
        point = target + values[-1] * self._direction
        return Relaxed(weights, least, of_limits, values[:-1], point, self._basis)

    def _aim(self, target: Floats, direction: Floats) -> None:
        model, finite = self._model, np.isfinite(target)
        direction = direction / len(model.sizes)
        turn = self._direction[finite] / direction[finite]
        turned = not 0 < turn.max() <= _TURN * turn.min()
        if turned:
            self._direction = np.where(finite, direction, self._direction)
        for at, k in enumerate(model.owners[self._aimed].tolist()):
            unit = self._units[at]
            self._highs.changeRowBounds(at, -np.inf, (target[k] - self._constants[at]) / unit)
            if turned:
                self._highs.changeCoeff(at, self._variables, -self._direction[k] / unit)

    def _multipliers(self, duals: Any, weighed: np.ndarray) -> Floats:
        """Those of the inequalities, from duals that may be in any state."""
        found = np.zeros(len(self._units))
        if len(duals):
            found = -np.asarray(duals)[: len(found)] / self._units
            found[~(found > 0) | np.isinf(found)] = 0
        found[: len(self._aimed)] *= weighed[self._model.owners[self._aimed]]
        return found

    def _lagrangian(self, multipliers: Floats, lower: np.ndarray, upper: np.ndarray) -> float:
        """The least of the weighted rows over all plans within the variables' bounds."""
        count = self._model.processes
        reduced = self._transposed @ multipliers
        offered = np.where(upper[:count], reduced[:count], np.inf)
        processes = np.minimum.reduceat(offered, self._model.starts[:-1]).sum()
        machines = np.minimum(reduced * lower, reduced * upper)[count:].sum()
        constant = multipliers @ (self._constants - ROUNDING * self._magnitudes)
        return float(constant + processes + machines)
