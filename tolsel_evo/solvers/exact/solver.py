"""The exact solver: a multi-objective dynamic program over the dimensions."""

import math
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.settings import setting, solver_option
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact.cases import MOST_MACHINES, machine_columns
from tolsel_evo.solvers.exact.epsilon import EpsilonGrid
from tolsel_evo.solvers.exact.plain import plain_front
from tolsel_evo.solvers.exact.work_limit import DEFAULT_MEMORY, WorkLimit, WorkLimitExceeded
from tolsel_evo.solvers.options import option


class Exact(Solver):
    """Builds the whole front a dimension at a time. Exact, far past enumeration."""

    stochastic = False
    revision = 2

    @dataclass(frozen=True)
    class Options:
        epsilon: float = option(
            0.0,
            "above 0, a smaller front within this share of each objective's range of the true one",
            least=0,
            most=1,
        )
        memory: float = option(DEFAULT_MEMORY, "the most GiB for tables and plans", least=0.001)

    def refusal(self, problem: Problem) -> str | None:
        scorer = problem.scorer
        for k, (name, criterion) in enumerate(zip(scorer.names, scorer.criteria, strict=True)):
            if not criterion.monotone:
                return (
                    f"{name} is not a sum over dimensions; use the solver auto, enumerate, "
                    "annealing or nsga2"
                )
            if self.options.epsilon and k < scorer.objectives and not criterion.power:
                return f"epsilon needs evenly scaled objectives, and {name} is not; leave it out"
        return None

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        return self.prove(problem, budget)

    def prove(self, problem: Problem, budget: Budget, steps: float = math.inf) -> Result:
        """`solve`, giving up after so many steps of work."""
        epsilon = self.options.epsilon
        near = f"{solver_option('epsilon', 0.01)} for a near front"
        smaller = f"a larger {solver_option('epsilon')}" if epsilon else near
        instead = f"{smaller}, or {_metaheuristic()}"
        work_limit = WorkLimit(budget, instead, self.options.memory, steps)
        try:
            front, notes = _front(problem, work_limit, epsilon)
        except MemoryError:
            reason = f"exact ran out of memory for the front of {problem.name}"
            raise WorkLimitExceeded(reason, f"use {instead}") from None
        if not epsilon or not len(front):
            return budget.result(front=front, exact=True, notes=notes)
        note = (
            f"not the whole front: every true point has a plan here that is worse by at most "
            f"{epsilon:g} of each objective's range"
        )
        return budget.result(front=front, notes=(note,))


def _metaheuristic() -> str:
    return f"a metaheuristic ({setting('solver', 'annealing')} or nsga2)"


def _front(
    problem: Problem, work_limit: WorkLimit, epsilon: float
) -> tuple[Front, tuple[str, ...]]:
    if (front := plain_front(problem, work_limit)) is not None:
        if epsilon and len(front):
            front = front.take(EpsilonGrid(problem.scorer, front.keys, epsilon).thinned(front.keys))
        return front, ()
    if (machines := len(machine_columns(problem.scorer))) > MOST_MACHINES:
        raise WorkLimitExceeded(
            f"exact takes {MOST_MACHINES} machines with set-ups in a problem of this size, and "
            f"{problem.name} has {machines}",
            f"use {setting('solver', 'milp')}, or {_metaheuristic()}",
        )
    with work_limit.budget.paused():
        from tolsel_evo.solvers.exact.compiled import compiled_front

        if problem.scorer.objectives > 2:
            import moocore  # noqa: F401
    return compiled_front(problem, work_limit, epsilon)
