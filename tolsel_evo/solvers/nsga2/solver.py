"""pymoo's NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), breeding by `MemeticMating`."""

from dataclasses import dataclass

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.termination import NoTermination

from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.nsga2.adapter import as_pymoo
from tolsel_evo.solvers.nsga2.individuals import population_of
from tolsel_evo.solvers.nsga2.mating import MemeticMating
from tolsel_evo.solvers.options import option
from tolsel_evo.solvers.search.local_search import LocalSearch
from tolsel_evo.solvers.search.options import SearchOptions

_CLIMB = 6
"""The least number of steps by which a child is improved."""


class Nsga2(Solver):
    """pymoo's NSGA-II with operators made for process selection, and a hill climb."""

    revision = 2

    @dataclass(frozen=True)
    class Options(SearchOptions):
        population: int = option(100, "plans in a generation", least=2, most=10_000)
        crossover: float = option(
            0.2, "the share of offspring by crossover; the rest mutate", least=0, most=1
        )

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        search = LocalSearch(budget, self.options, rng, _CLIMB, uphill=False)
        if not search.keeps_going():
            return budget.result()
        algorithm = NSGA2(
            pop_size=self.options.population,
            sampling=population_of(search.scalarization, search.seeds()),
            mating=MemeticMating(search, self.options.crossover),
            eliminate_duplicates=False,
        )
        algorithm.setup(as_pymoo(problem), termination=NoTermination(), seed=rng.integers(2**32))
        # The seeds and the offspring come scored, so what is asked for can be told straight back.
        while search.keeps_going():
            algorithm.tell(infills=algorithm.ask())
        return budget.result()
