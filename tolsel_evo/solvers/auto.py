"""Exact where that fits, and otherwise a metaheuristic."""

from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.options import option
from tolsel_evo.solvers.registry import make_solver
from tolsel_evo.solvers.run import solve


class Auto(Solver):
    """Proves the front where that fits, and otherwise runs annealing. Says which."""

    @dataclass(frozen=True)
    class Options:
        memory: float = option(4.0, "the most memory to use, in GiB", least=0.001)

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        try:
            return exact_result(problem, seconds=budget.seconds, memory=self.options.memory)
        except TooLargeError as error:
            budget.solver = "annealing"
            make_solver("annealing").solve(problem, budget, rng)
            return budget.result(notes=(f"used annealing, because {error}",))


def exact_result(
    problem: Problem, *, seconds: float | None = None, memory: float | None = None
) -> Result:
    """The proven front, by exact, milp or enumerate. Raises TooLargeError if none fits."""
    solver = make_solver("exact", {} if memory is None else {"memory": memory})
    result = solve(problem, "enumerate" if solver.refusal(problem) else solver, seconds=seconds)
    if not result.exact:
        raise TooLargeError(f"the front of {problem.name} was not proven in time")
    return result
