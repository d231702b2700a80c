"""Score every plan: the plain oracle for everything else."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.front import nondominated_with_ties
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.settings import setting, solver_option
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget, BudgetSpent, Progress
from tolsel_evo.solvers.options import option

_NUMBERS_AT_ONCE = 2**16
_STEPS_A_PLAN = 50
_MOST_WEIGHT = 200
"""A plan that is slow to score counts as up to this many toward the cap."""


class Enumerate(Solver):
    """Scores every plan. Exact, for any problem of up to about thirteen dimensions."""

    stochastic = False
    revision = 2

    @dataclass(frozen=True)
    class Options:
        cap: int = option(50_000_000, "the most plans to take on", least=1, most=10**15)

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        most = affordable(problem, self.options.cap)
        if problem.plan_count > most:
            sums = all(each.monotone for each in problem.scorer.criteria)
            instead = setting("solver", "exact" if sums else "annealing")
            raise TooLargeError(
                f"{problem.name} has {count_text(problem.plan_count)} plans and enumerate stops "
                f"at {most:,}",
                f"use {instead}, or raise {solver_option('cap')}",
            )
        score_combinations(budget, [np.arange(size) for size in problem.sizes], budget.progress)
        return budget.result(exact=True)


def affordable(problem: Problem, cap: int) -> int:
    """How many of this problem's plans a cap pays for."""
    return max(1, cap // min(max(problem.scorer.work // _STEPS_A_PLAN, 1), _MOST_WEIGHT))


def score_combinations(
    budget: Budget, choices: Sequence[Ints], progress: Progress | None = None
) -> None:
    """Score every plan that takes one of `choices[d]` for each dimension d."""
    scorer = budget.problem.scorer
    first = np.array([each[0] for each in choices])
    varied = [at for at, each in enumerate(choices) if len(each) > 1]
    changes = {at: scorer.change(np.array(at), first[at], choices[at]) for at in varied}
    # The last dimensions make one block of sums, which each choice of the others then shifts.
    block, outer = scorer.sums(first[None]), list(varied)
    while outer and block.size * len(choices[outer[-1]]) <= _NUMBERS_AT_ONCE:
        block = (changes[outer.pop()][:, None] + block).reshape(-1, block.shape[1])
    total = math.prod(len(choices[at]) for at in varied)
    for number, shifts in enumerate(itertools.product(*(changes[at] for at in outer))):
        count = max(1, min(len(block), budget.left))
        scores = budget.probe(block[:count] + sum(shifts))
        best = np.flatnonzero(scores.feasible)
        rows, first_of_tie = nondominated_with_ties(scores.keys[best, : scorer.objectives])
        best = best[rows if budget.problem.tie_order else rows[first_of_tie]]
        plans, rest = np.tile(first, (len(best), 1)), number * len(block) + best
        for at in reversed(varied):
            rest, digit = np.divmod(rest, len(choices[at]))
            plans[:, at] = choices[at][digit]
        budget.keep(plans, scores.sums[best], scores.keys[best])
        if count < len(block):
            raise BudgetSpent
        if progress:
            progress((number + 1) * len(block) / total)


def count_text(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"about 10^{math.log10(count):.0f}"
