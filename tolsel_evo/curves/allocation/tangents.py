"""The choice of processes under several limits or with set-ups, by outer approximation.

After Duran and Grossmann (1986). Tangents lie under the convex curves, so a 0-1 program on
tangents gives a lower bound and a plan to try. That plan's best tolerances give an upper bound and
more tangents, until the two bounds meet.
"""

import math
import time
from collections.abc import Callable, Mapping
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import LinearConstraint, OptimizeResult
from scipy.sparse import csr_array, vstack

from tolsel_evo.curves.allocation.program import FULL, Curves, Selection, per_dimension
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.settings import setting
from tolsel_evo.solvers import highs

_GAP = 1e-5
_FIRST_TANGENTS = 12
_STEEPEST = 1e5
_INFEASIBLE = 2
_GRACE_SECONDS = 5


def select_by_tangents(
    assembly: Assembly,
    limits: Mapping[str, Decimal],
    curves: Curves,
    tolerances_of: Callable[[Curves], Floats],
    seconds: float,
) -> Selection | None:
    """`limits` are those on columns such as time. None if no plan meets them all."""
    master, deadline = _Master(assembly, limits, curves), time.monotonic() + seconds
    best, cost, tried, loosest = None, math.inf, set(), curves.cost(curves.high)
    bound = float(sum(loosest[rows].min() for rows in per_dimension(assembly)))
    while (left := deadline - time.monotonic()) > 0:
        solved = master.solve(left)
        if solved.status == _INFEASIBLE and best is None:
            return None
        if solved.x is None:
            break
        bound = max(bound, solved.mip_dual_bound * master.unit)
        rows = np.flatnonzero(solved.x[master.chosen] > 0.5)
        chosen = curves.take(rows)
        if not chosen.fits(chosen.low) or not master.meets_limits(rows):
            master.forbid(rows)
            continue
        if rows.tobytes() in tried:
            break
        tried.add(rows.tobytes())
        tolerances = tolerances_of(chosen)
        if (found := chosen.cost(tolerances).sum() + master.setups("cost", rows)) < cost:
            best, cost = rows, float(found)
        if cost - bound <= _GAP * abs(cost):
            break
        master.add_tangents(rows, tolerances)
        master.add_tangents(rows, solved.x[master.size[rows]] * chosen.high)
    if best is None:
        raise TooLargeError(
            f"no plan was found in {seconds:g} s",
            f"raise {setting('seconds')}, or use {setting('method', 'discrete')}",
        )
    return Selection(best, min(bound, cost), bool(cost - bound <= _GAP * abs(cost)))


class _Master:
    """The 0-1 program. These are the numbers of its variables, one for each row or machine:

    chosen: 1 if the row is in the plan.
    size, square, spend: its tolerance over `high`, the square of that, and its variable cost in
    units of `unit`; all are 0 for a row that isn't chosen.
    used: 1 if the machine is set up.
    """

    def __init__(self, assembly: Assembly, limits: Mapping[str, Decimal], curves: Curves) -> None:
        self._assembly, self._limits, self._curves = assembly, limits, curves
        self._processes, count = assembly.processes, len(curves.low)
        self.chosen, self.size, self.square, self.spend = np.arange(4 * count).reshape(4, count)
        self.used = 4 * count + np.arange(len(assembly.machines))
        self._width = 4 * count + len(self.used)
        self._constraints: list[LinearConstraint] = []
        dimensions = per_dimension(assembly)
        fair = (len(dimensions) * curves.weights + 1e-100) ** (-1 / curves.exponents)
        typical = fair.min(axis=0).clip(curves.low, curves.high)
        self.unit = float(np.median(np.abs(curves.cost(typical)))) or 1.0
        for rows in dimensions:
            self._add(self.chosen[rows], 1, most=1, least=1)
        self._add(np.c_[self.size, self.chosen], [1, -1])
        self._add(np.c_[self.size, self.chosen], np.c_[-np.ones(count), curves.low / curves.high])
        self._add_limits(len(dimensions))
        everything = np.arange(count)
        self.add_tangents(everything, curves.low)
        lowest = np.maximum(curves.low, typical / 30)
        for tolerances in np.geomspace(lowest, curves.high, _FIRST_TANGENTS):
            self.add_tangents(
                everything[curves.low < curves.high], tolerances[curves.low < curves.high]
            )

    def add_tangents(self, rows: Ints, tolerances: Floats) -> None:
        curves = self._curves.take(rows)
        at = tolerances.clip(curves.low, curves.high)
        chosen, size, ones = self.chosen[rows], self.size[rows], np.ones(len(rows))
        slope = curves.slope(at) / self.unit
        lines = np.c_[curves.variable_cost(at) / self.unit - slope * at, slope * curves.high, -ones]
        # Leaving a tangent out only loosens the bound, and very steep ones mislead the solver.
        mild = np.abs(lines).max(axis=1, initial=0) < _STEEPEST
        self._add(np.c_[chosen, size, self.spend[rows]][mild], lines[mild])
        if (curves.exponents == 2).any():
            share = at / curves.high
            self._add(np.c_[chosen, size, self.square[rows]], np.c_[-(share**2), 2 * share, -ones])

    def forbid(self, rows: Ints) -> None:
        self._add(self.chosen[rows], 1, most=len(rows) - 1)

    def setups(self, name: str, rows: Ints) -> float:
        used = {machine for row in rows for machine in self._processes[row].machines}
        return float(self._setups(name) @ [each in used for each in self._assembly.machines])

    def meets_limits(self, rows: Ints) -> bool:
        """Checked again, because the solver allows itself a millionth."""
        return all(
            self._column(name)[rows].sum() + self.setups(name, rows) - float(limit)
            <= (FULL - 1) * abs(float(limit))
            for name, limit in self._limits.items()
        )

    def solve(self, seconds: float) -> OptimizeResult:
        costs, whole, most = np.zeros(self._width), np.zeros(self._width), np.ones(self._width)
        costs[self.chosen] = self._curves.fixed / self.unit
        costs[self.used] = self._setups("cost") / self.unit
        costs[self.spend], most[self.spend] = 1, np.inf
        whole[self.chosen] = whole[self.used] = 1
        deadline = time.monotonic() + seconds + _GRACE_SECONDS

        def watch(steps: float) -> None:
            if time.monotonic() > deadline:
                raise TimeoutError

        matrix = vstack([each.A for each in self._constraints], format="csr")
        lower = np.concatenate([each.lb for each in self._constraints])
        upper = np.concatenate([each.ub for each in self._constraints])
        options = {"time_limit": float(seconds), "mip_rel_gap": _GAP / 10}
        least = np.zeros(self._width)
        solver = highs.load(costs, matrix, (lower, upper), (least, most), whole, **options)
        try:
            status = highs.run_integer(solver, watch)
        except TimeoutError:  # HiGHS overran its time limit
            return OptimizeResult(x=None, status=None)
        solution = solver.getSolution()
        return OptimizeResult(
            x=np.array(solution.col_value) if solution.value_valid else None,
            status=_INFEASIBLE if status == highs.Status.kInfeasible else None,
            mip_dual_bound=solver.getInfo().mip_dual_bound,
        )

    def _add_limits(self, scale: int) -> None:
        curves = self._curves
        for use, exponents in zip(curves.use(curves.high), curves.exponents, strict=True):
            variables = self.size if exponents[0] == 1 else self.square
            self._add(variables, np.minimum(use, 2) * scale, most=FULL * scale)
        for name, limit in self._limits.items():
            amounts = np.r_[self._column(name), self._setups(name)]
            self._add(np.r_[self.chosen, self.used], amounts, most=float(limit))
        for machine, used in zip(self._assembly.machines, self.used, strict=True):
            on_it = self.chosen[[machine in process.machines for process in self._processes]]
            self._add(np.c_[on_it, np.full(len(on_it), used)], [1, -1])

    def _column(self, name: str) -> Floats:
        return np.array([float(process.values[name]) for process in self._processes])

    def _setups(self, name: str) -> Floats:
        setups = [float(each.get(name, 0)) for each in self._assembly.machines.values()]
        return np.array(setups) / self._assembly.batch

    def _add(
        self, variables: Ints, factors: ArrayLike, most: float = 0, least: float = -np.inf
    ) -> None:
        """least ≤ Σ factor × variable ≤ most, for each row of `variables`."""
        variables = np.atleast_2d(variables)
        if variables.size:
            lines = np.indices(variables.shape)[0].ravel()
            values = np.broadcast_to(factors, variables.shape).ravel()
            shape = len(variables), self._width
            matrix = csr_array((values, (lines, variables.ravel())), shape=shape)
            self._constraints.append(LinearConstraint(matrix, least, most))
