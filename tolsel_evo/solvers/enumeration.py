"""Score every plan: the plain oracle for everything else."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.options import option

_NUMBERS_AT_ONCE = 2**19
_SIMULATION_COST = 200
"""A simulated plan counts as this many toward the cap."""


class Enumerate(Solver):
    """Scores every plan. Exact, for any problem of up to about thirteen dimensions."""

    stochastic = False

    @dataclass(frozen=True)
    class Options:
        cap: int = option(50_000_000, "the most plans to take on", least=1, most=10**15)

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        simulated = not all(each.monotone for each in problem.scorer.criteria)
        most = max(1, self.options.cap // (_SIMULATION_COST if simulated else 1))
        if problem.plan_count > most:
            instead = "annealing or nsga2" if simulated else "exact"
            raise TooLargeError(
                f"{problem.name} has {count_text(problem.plan_count)} plans and enumerate stops "
                f"at {most:,}; use --solver {instead}, or raise --set cap"
            )
        score_combinations(budget, [np.arange(size) for size in problem.sizes])
        return budget.result(exact=True)


def score_combinations(budget: Budget, choices: Sequence[Ints]) -> None:
    """Score every plan that takes one of `choices[d]` for each dimension d."""
    total = math.prod(len(each) for each in choices)
    chunk = max(1, _NUMBERS_AT_ONCE // len(choices))
    first = np.array([each[0] for each in choices], dtype=budget.problem.plan_type)
    varied = [at for at, each in enumerate(choices) if len(each) > 1]
    for start in range(0, total, chunk):
        numbers = np.arange(start, min(start + chunk, total))
        plans = np.tile(first, (len(numbers), 1))
        for at in reversed(varied):
            numbers, digit = np.divmod(numbers, len(choices[at]))
            plans[:, at] = choices[at][digit]
        budget.score(plans)
        budget.progress(min(1.0, (start + chunk) / total))


def count_text(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"about 10^{math.log10(count):.0f}"
