"""What a solver is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.options import build_options


class Solver(ABC):
    """Subclass this and write `solve`. The first line of the docstring shows in `tolsel list`.

    Options are the fields of a frozen dataclass, `Options`, and are found in `self.options`.

    Examples:
        >>> import tolsel_evo as ts
        >>> class Guess(ts.Solver):
        ...     def solve(self, problem, budget, rng):
        ...         while budget.left:
        ...             budget.score(rng.integers(problem.sizes, size=(50, len(problem.sizes))))
        ...         return budget.result()
        >>> ts.solve(ts.load("lee-h", model=1), Guess(), evaluations=200).evaluations
        200
    """

    @dataclass(frozen=True)
    class Options:
        pass

    stochastic: ClassVar[bool] = True
    """A stochastic solver runs once a seed, within the evaluation budget. Others run once."""

    paces_itself: ClassVar[bool] = False
    """Whether a stochastic solver that is given no budget needs no default one."""

    revision: ClassVar[int] = 1
    """Raise it when the results change, so that stored runs are made again."""

    def __init__(self, **options: object) -> None:
        self.options: Any = build_options(self.Options, options)

    def refusal(self, problem: Problem) -> str | None:
        """Why this solver can't take the problem, and which one can; None if it can."""
        return None

    @abstractmethod
    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        """Score plans with `budget.score`, draw only on `rng`, and return `budget.result()`."""
