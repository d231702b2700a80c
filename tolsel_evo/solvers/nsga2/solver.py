"""pymoo's NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), breeding by `ProcessMating`."""

from dataclasses import dataclass

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.termination import NoTermination

from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.nsga2.adapter import as_pymoo
from tolsel_evo.solvers.nsga2.mating import ProcessMating
from tolsel_evo.solvers.nsga2.members import population_of
from tolsel_evo.solvers.options import option
from tolsel_evo.solvers.search.options import SearchOptions
from tolsel_evo.solvers.search.state import Search


class Nsga2(Solver):
    """pymoo's NSGA-II with operators made for process selection."""

    @dataclass(frozen=True)
    class Options(SearchOptions):
        population: int = option(100, "plans in a generation", least=2, most=10_000)
        crossover: float = option(
            0.2, "the share of offspring by crossover; the rest mutate", least=0, most=1
        )

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        options, search = self.options, Search(budget, self.options, rng)
        algorithm = NSGA2(
            pop_size=options.population,
            sampling=population_of(search.scorer, search.seeds),
            mating=ProcessMating(search, options.crossover, options.guided and options.repair),
            eliminate_duplicates=False,
        )
        algorithm.setup(as_pymoo(problem), termination=NoTermination(), seed=rng.integers(2**32))
        # The seeds and the offspring come scored, so what is asked for can be told straight back.
        while search.running:
            if (offspring := algorithm.ask()) is not None:
                algorithm.tell(infills=offspring)
        return budget.result()
