"""The 0-1 program under caps on the criteria, solved by HiGHS's branch and cut.

HiGHS proposes, and integers decide. Rows too fine for its tolerances are rounded so as to admit
more plans, never fewer. A plan that then proves to be past a cap is barred, and the solve repeated.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.scoring import NO_BOUND
from tolsel_evo.solvers import highs
from tolsel_evo.solvers.bounds.model import CLOSED, OPEN, LinearModel

LARGEST_COEFFICIENT = 10**5
"""HiGHS works to a millionth, so it tells apart single steps of anything up to this."""

_MOST_BARRED = 30


@dataclass(frozen=True)
class Minimum:
    """A plan within the caps, if one was found, and a key that no such plan is under.

    `least` is `NO_BOUND` if there is no such plan. `too_fine` says that HiGHS can't decide.
    """

    plan: Ints | None
    least: int
    too_fine: bool = False


def minimise(
    model: LinearModel, k: int, caps: Ints, machines: Ints, nodes: int, spend: highs.Spend
) -> Minimum:
    """Minimise criterion k over the plans within `caps`, in at most so many nodes a solve.

    caps: (criteria,), the largest keys. machines: (machines,), their states.
    """
    barred: list[Ints] = []
    least = low = int(model.offsets[model.owners == k].max())
    while len(barred) < _MOST_BARRED:
        solver, unit = _loaded(model, k, caps, machines, barred)
        solver.setOptionValue("mip_max_nodes", min(nodes, 2**31 - 1))
        status = highs.run_integer(solver, spend)
        if status == highs.Status.kInfeasible:
            return Minimum(None, NO_BOUND)
        if status not in (highs.Status.kOptimal, highs.Status.kSolutionLimit):
            break
        if math.isfinite(bound := solver.getInfo().mip_dual_bound):
            least = max(least, low + unit * math.ceil(bound - 0.25 - 1e-9 * abs(bound)))
        if not (solution := solver.getSolution()).value_valid:
            return Minimum(None, least)
        plan = model.rounded(np.array(solution.col_value))
        if (model.keys(plan[None]) <= caps).all():
            return Minimum(plan, least)
        barred.append(plan + model.starts[:-1])
    return Minimum(None, least, too_fine=True)


def _loaded(
    model: LinearModel, k: int, caps: Ints, machines: Ints, barred: list[Ints]
) -> tuple[highs.Highs, int]:
    """The program, and the keys in a unit of its objective, which counts from the top offset."""
    rows, owners = model.rows.copy(), model.owners
    units = _units(model)[owners]
    rows.data //= units.repeat(np.diff(rows.indptr))
    capped, own = np.flatnonzero(caps[owners] < model.highs[owners]), np.flatnonzero(owners == k)
    room = np.maximum((caps[owners] - model.offsets) // units, -1)[capped] + 0.5
    variables, ones = rows.shape[1], np.ones(len(model.sizes))
    blocks = [model.assignments, model.links, rows[capped]]
    upper = [ones, np.zeros(model.links.shape[0]), room]
    for plan in barred:
        blocks.append(sparse.csr_array((ones, plan, [0, len(plan)]), (1, variables)))
        upper.append(ones[:1] * (len(plan) - 1))
    lowest = np.r_[np.zeros(model.processes), machines == OPEN]
    highest = np.r_[model.allowed(machines), machines != CLOSED] * 1.0
    matrix, costs = sparse.vstack(blocks, format="csr"), rows[own[:1]].toarray()[0] * 1.0
    if len(own) > 1:  # one more variable stands over the rows
        over = sparse.csr_array(-np.ones((len(own), 1)))
        matrix = sparse.block_array([[matrix, None], [rows[own], over]], format="csr")
        upper.append(-((model.offsets[own] - model.offsets[own].max()) // units[own]))
        costs = np.r_[np.zeros(variables), 1]
        lowest, highest = np.r_[lowest, 0], np.r_[highest, np.inf]
    lower = np.r_[ones, np.full(matrix.shape[0] - len(ones), -np.inf)]
    solver = highs.load(
        costs,
        matrix,
        (lower, np.concatenate(upper)),
        (lowest, highest),
        integer=True,
        # With a bottleneck, presolve takes longer than all the rest.
        presolve="off" if (model.row_counts > 1).any() else "on",
        mip_rel_gap=0.0,
        mip_heuristic_run_feasibility_jump=False,
    )
    return solver, int(units[own[0]])


def _units(model: LinearModel) -> Ints:
    """(criteria,): the common factor of each one's coefficients, or more if they are too fine."""
    edges = model.rows.indptr[np.cumsum(model.row_counts)[:-1]]
    found = []
    for values in np.split(model.rows.data, edges):
        factor = max(int(np.gcd.reduce(values)), 1)
        found.append(factor * (int(values.max(initial=0)) // factor // LARGEST_COEFFICIENT + 1))
    return np.array(found)
