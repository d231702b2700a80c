"""The whole front, by adding one dimension at a time."""

from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.errors import TooLargeError
from tolsel_evo.model.front import Front, nondominated
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.options import option


class Exact(Solver):
    """Builds the whole front a dimension at a time. Exact, far past enumeration."""

    stochastic = False

    @dataclass(frozen=True)
    class Options:
        memory: float = option(4.0, "the most memory to use, in GiB", least=0.001)

    def refusal(self, problem: Problem) -> str | None:
        if not all(each.monotone for each in problem.scorer.criteria):
            return "a simulated stack is not a sum; use --solver enumerate, annealing or nsga2"
        if any(getattr(each, "machines", ()) for each in problem.scorer.criteria):
            return "set-ups are not sums over dimensions; use --solver milp or annealing"
        return None

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        scorer = problem.scorer
        tables = np.split(scorer.terms, scorer.starts[1:-1])
        rest = sum(table.min(axis=0) for table in tables)
        sums, links = np.zeros_like(scorer.terms[:1]), []
        for table in tables:
            if len(sums) * table.nbytes * 30 > self.options.memory * 2**30 or not budget.left:
                raise TooLargeError(f"{problem.name} is too large for exact; use --solver nsga2")
            rest = rest - table.min(axis=0)
            sums = (sums[:, None] + table).reshape(-1, table.shape[1])
            kept = np.flatnonzero(scorer.scores(sums + rest).feasible)
            links.append(kept[nondominated(sums[kept])])
            sums = sums[links[-1]]
        keys = scorer.keys(sums)[:, : scorer.objectives]
        at = best = nondominated(keys)
        plans = np.empty((len(best), len(tables)), dtype=problem.plan_type)
        for d in reversed(range(len(tables))):
            at, plans[:, d] = np.divmod(links[d][at], len(tables[d]))
        return budget.result(front=Front(problem, plans, keys[best]), exact=True)
