"""The 0-1 program for one weighted sum of the objectives, solved by HiGHS."""

import numpy as np
from scipy import sparse

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers import highs
from tolsel_evo.solvers.bounds.model import LinearModel
from tolsel_evo.solvers.budget import Budget

_MOST_NODES = 1_000
_LEAST_SOLVES = 8
"""With seconds, a solve gets this part of them at first, unless it has no plan by then."""


class WeightedProgram:
    """The linear model, with one more variable for each objective, which stands over its rows.

    Attributes:
        seconds: The time for one solve.
        timed_out: Whether the last solve ran out of it.
    """

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.seconds, self.timed_out = (budget.seconds or np.inf) / _LEAST_SOLVES, False
        self._model = model = LinearModel(budget.problem)
        count, variables = model.objectives, model.rows.shape[1]
        # Each criterion is measured from its lowest key, in units of its largest coefficient.
        largest = model.rows.max(axis=1).toarray().ravel()
        starts = np.cumsum(model.row_counts) - model.row_counts
        self._units = units = np.maximum(np.maximum.reduceat(largest, starts), 1) / 100
        rows = sparse.diags_array(1 / units[model.owners]) @ model.rows
        is_objective = model.owners < count
        over = sparse.csr_array(-1.0 * (model.owners[:, None] == np.arange(count)))
        blocks = [[model.assignments, None], [model.links, None], [rows, over]]
        self._matrix = sparse.block_array(blocks, format="csr")
        caps = np.minimum(model.caps, model.highs) + 0.5
        tops = np.where(is_objective, model.lows[model.owners], caps[model.owners])
        ones, links = np.ones(len(model.sizes)), np.zeros(model.links.shape[0])
        upper = np.r_[ones, links, (tops - model.offsets) / units[model.owners]]
        self._row_bounds = np.r_[ones, np.full(len(upper) - len(ones), -np.inf)], upper
        highest = np.r_[np.ones(variables), ((caps - model.lows) / units)[:count]]
        self._bounds = np.zeros(len(highest)), highest
        self._integer = np.arange(len(highest)) < variables

    def minimise(self, weights: Floats, start: Ints | None = None) -> Ints | None:
        """The best plan that HiGHS finds for these weights of the keys, from `start` if given."""
        model, budget = self._model, self._budget
        costs = weights * self._units[: model.objectives]
        solver = highs.load(
            np.r_[np.zeros(self._integer.sum()), 1000 * costs / costs.max()],
            self._matrix,
            self._row_bounds,
            self._bounds,
            self._integer,
            mip_rel_gap=1e-4 if budget.seconds else 0.0,
            mip_max_nodes=_MOST_NODES,
            mip_heuristic_run_feasibility_jump=False,
            presolve="off" if (model.row_counts > 1).any() else "on",
        )
        seconds = self.seconds
        if start is not None:
            chosen = np.isin(np.arange(model.processes), start + model.starts[:-1])
            keys = ((model.keys(start[None])[0] - model.lows) / self._units)[: model.objectives]
            values = np.r_[chosen, chosen @ model.uses, keys]
            solver.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
        while budget.seconds_left > 0:
            solver.setOptionValue("time_limit", min(seconds, budget.seconds_left))
            status = highs.run_integer(solver, lambda steps: None)
            self.timed_out = status == highs.Status.kTimeLimit
            if (solution := solver.getSolution()).value_valid:
                return model.rounded(np.array(solution.col_value))
            if not self.timed_out:
                break
            seconds *= 3
        return None
