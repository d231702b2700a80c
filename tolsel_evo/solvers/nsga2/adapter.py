"""Any pymoo algorithm as a solver, and any problem as a pymoo problem."""

import copy
import math
import traceback
from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.variable import Choice
from pymoo.termination.max_gen import MaximumGenerationTermination

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.scoring import Scores
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget

Config.warnings["not_compiled"] = False  # pymoo prints it to standard output, among the results


class ProcessSelection(PymooProblem):
    """A problem in pymoo's terms: an integer variable a dimension, and an inequality a limit.

    With `penalised` there are no inequalities, and an infeasible plan gets objectives that are
    worse than every feasible plan's.
    """

    def __init__(
        self,
        problem: Problem,
        score: Callable[[Plans], Scores] | None = None,
        penalised: bool = False,
    ) -> None:
        super().__init__(
            n_var=len(problem.dimensions),
            n_obj=len(problem.objectives),
            n_ieq_constr=0 if penalised else len(problem.scorer.limited),
            xl=0,
            xu=problem.sizes - 1,
            vtype=int,
            vars={
                name: Choice(options=list(range(len(processes))))
                for name, processes in zip(problem.dimensions, problem.processes, strict=True)
            },
        )
        self._problem, self._score = problem, score

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        if x.ndim == 1:  # pymoo's mixed-variable operators make a dict for each solution
            x = np.array([[solution[name] for name in self.vars] for solution in x])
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
    """Wrap a problem for `pymoo.optimize.minimize`.

    Args:
        problem: From `load` or `generate`.

    Returns:
        A pymoo problem. A solution's `X` is a plan, once rounded. Its `vars` has a `Choice` of
        process numbers for each dimension, for pymoo's categorical operators.

    Examples:
        >>> import tolsel_evo as ts
        >>> ts.as_pymoo(ts.load("lee-b", model=1)).n_obj
        2
    """
    return ProcessSelection(problem)


class _BudgetHorizon(MaximumGenerationTermination):
    """Never ends a run, but tells algorithms such as RVEA how many generations to plan for."""

    def __init__(self, budget: Budget, offspring: int) -> None:
        super().__init__(math.ceil((budget.evaluations or 1) / offspring))
        self._budget = budget

    def _update(self, algorithm: Algorithm) -> float:
        if self._budget.seconds:
            self.n_max_gen = math.ceil(algorithm.n_gen / max(self._budget.share_spent, 1e-9))
        self.n_max_gen = max(self.n_max_gen, algorithm.n_gen + 1)
        return 0.0


class PymooSolver(Solver):
    """Runs a pymoo algorithm under the budget, seed and archive of any other solver.

    Subclass this and write `algorithm`. One that takes no constraints gets a penalty for them.

    Examples:
        >>> import tolsel_evo as ts
        >>> from pymoo.algorithms.moo.sms import SMSEMOA
        >>> class SmsEmoa(ts.PymooSolver):
        ...     def algorithm(self, problem):
        ...         return SMSEMOA(pop_size=20)
        >>> ts.solve(ts.load("lee-h", model=1), SmsEmoa(), evaluations=60).evaluations
        60
    """

    @abstractmethod
    def algorithm(self, problem: Problem) -> Algorithm:
        """Return a new pymoo algorithm, not yet set up."""

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        seed = int(rng.integers(2**32))

        def set_up(penalised: bool) -> Algorithm:
            # A copy, as some default operators are shared objects that keep state between runs.
            algorithm = copy.deepcopy(self.algorithm(problem))
            wrapped = ProcessSelection(problem, budget.score, penalised)
            horizon = _BudgetHorizon(budget, getattr(algorithm, "n_offsprings", None) or 1)
            return algorithm.setup(wrapped, termination=horizon, seed=seed)

        with _pymoo_failures_explained(budget):
            try:
                algorithm = set_up(penalised=False)
            except AssertionError as error:  # how MOEA/D and its like refuse constraints
                if "constrain" not in str(error):
                    raise
                algorithm = set_up(penalised=True)
            # An algorithm ends once it can breed nothing new; the budget cuts the last batch.
            while budget.left and algorithm.has_next():
                algorithm.next()
        return budget.result()


@contextmanager
def _pymoo_failures_explained(budget: Budget) -> Iterator[None]:
    """Turn an exception that pymoo's own code raises into a refusal. Others pass unchanged."""
    try:
        yield
    except Exception as error:
        *_, (frame, _line) = traceback.walk_tb(error.__traceback__)
        if not (module := frame.f_globals.get("__name__", "")).startswith("pymoo."):
            raise
        raise InputError(
            f"{budget.solver} can't take {budget.problem.name}: {module} raised "
            f"{type(error).__name__}: {error}",
            "check that the algorithm and its operators suit integer variables, and "
            f"{len(budget.problem.objectives)} objective(s)",
        ) from error
