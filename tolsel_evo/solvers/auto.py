"""The default solver: a proof where that is quick, and otherwise a search with a gap."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.model.settings import solver_option
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact.solver import Exact
from tolsel_evo.solvers.exact.work_limit import STEPS_A_SECOND, WorkLimitExceeded
from tolsel_evo.solvers.options import option
from tolsel_evo.solvers.portfolio.provers import choose_provers
from tolsel_evo.solvers.portfolio.race import Race, after, explained
from tolsel_evo.solvers.search.threads import usable_cores

MOST_STEPS = 30 * STEPS_A_SECOND
"""What the first choice of prover gets where no clock is used: about half a minute."""

_NEAR = 0.01


class Auto(Solver):
    """Proves the front where that is quick, and else gives its best in 30 s, with a gap."""

    revision = 3
    paces_itself = True

    @dataclass(frozen=True)
    class Options(Exact.Options):
        threads: int = option(0, "threads for the search and the gap; 0 for every core", least=0)

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        exact = Exact(epsilon=self.options.epsilon, memory=self.options.memory)
        provers, reasons = choose_provers(problem, exact)
        race = Race(budget, reasons, MOST_STEPS, min(self.options.threads or usable_cores(), 1024))
        result = race.run(provers, rng)
        hopeful = provers[0].name == "exact" and not exact.options.epsilon
        if result.exact or not hopeful or (result.known_gap or 1) < _NEAR:
            return result
        hint = f"try {solver_option('epsilon', _NEAR)} for a front that is provenly near the best"
        return dataclasses.replace(result, notes=(*result.notes, hint))


def exact_result(
    problem: Problem, *, seconds: float | None = None, memory: float | None = None
) -> Result:
    """The proven front, by exact, milp or enumerate. Raises TooLargeError if none of them fits.

    Without `seconds` each gets a fixed amount of work, so the outcome is the same on every run.
    """
    provers, reasons = choose_provers(problem, Exact() if memory is None else Exact(memory=memory))
    spent = 0.0
    for at, prover in enumerate(provers):
        later = sum(each.share for each in provers[at + 1 :] if each.share < 1)
        own = seconds and (seconds - spent) / (1 + later)
        if own is not None and own <= 0:
            break
        budget = Budget(problem, prover.name, seconds=own)
        try:
            result = prover.prove(problem, budget, math.inf if own else prover.share * MOST_STEPS)
        except WorkLimitExceeded as error:
            reasons.append(error.found)
        else:
            if result.exact:
                return after(explained(result, reasons), spent)
            reasons.append(f"{prover.name} can't prove a front with so many digits")
        spent += budget.elapsed
    raise TooLargeError("; ".join(reasons))
