"""Any pymoo algorithm as a solver, and any problem as a pymoo problem."""

import copy
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination

from tolsel_evo.model.numbers import Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.scoring import Scores
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget

Config.warnings["not_compiled"] = False  # pymoo prints it to standard output, among the results


class ProcessSelection(PymooProblem):
    """One integer variable a dimension, and one inequality a limit, or else a penalty."""

    def __init__(
        self,
        problem: Problem,
        score: Callable[[Plans], Scores] | None = None,
        penalised: bool = False,
    ) -> None:
        super().__init__(
            n_var=len(problem.dimensions),
            n_obj=len(problem.objectives),
            n_ieq_constr=0 if penalised else len(problem.limits),
            xl=0,
            xu=problem.sizes - 1,
            vtype=int,
        )
        self._problem, self._score = problem, score

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        # pymoo's `vtype` enforces nothing, so a real-coded algorithm's genes are rounded here.
        plans = np.clip(np.rint(x.astype(float)), self.xl, self.xu).astype(np.int64)
        scorer = self._problem.scorer
        scores = self._score(plans) if self._score else scorer.scores(scorer.sums(plans))
        out["F"] = scores.objectives
        if self.n_ieq_constr:
            out["G"] = scorer.excess(scores.keys)
        elif not scores.feasible.all():
            # Behind every feasible plan, and the further the more a limit is passed.
            ends = np.array([[each.low, each.high] for each in scorer.criteria]).T
            low, high = scorer.values(ends)[:, : self.n_obj]
            beyond = high + np.outer(1 + scores.violation, np.where(high > low, high - low, 1))
            out["F"] = np.where(scores.feasible[:, None], scores.objectives, beyond)


def as_pymoo(problem: Problem) -> PymooProblem:
    """The problem for `pymoo.optimize.minimize`. A solution's `X` is a plan, once rounded."""
    return ProcessSelection(problem)


class PymooSolver(Solver):
    """Subclass this and write `algorithm`. Budget, seed and archive are then as for any solver."""

    @abstractmethod
    def algorithm(self, problem: Problem) -> Algorithm:
        """A new pymoo algorithm, not yet set up."""

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        seed = int(rng.integers(2**32))

        def set_up(penalised: bool) -> Algorithm:
            # A copy, as some default operators are shared objects that keep state between runs.
            algorithm = copy.deepcopy(self.algorithm(problem))
            wrapped = ProcessSelection(problem, budget.score, penalised)
            return algorithm.setup(wrapped, termination=NoTermination(), seed=seed)

        try:
            algorithm = set_up(penalised=False)
        except AssertionError as error:  # how MOEA/D and its like refuse constraints
            if "constraint" not in str(error):
                raise
            algorithm = set_up(penalised=True)
        # An algorithm ends by itself once it can breed nothing new; the budget cuts the last batch.
        while budget.left and algorithm.has_next():
            algorithm.next()
        return budget.result()
