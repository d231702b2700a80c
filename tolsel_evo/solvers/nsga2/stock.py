"""pymoo's documented recipe for integer variables, untouched: the baseline."""

from dataclasses import dataclass

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling

from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.nsga2.adapter import PymooSolver
from tolsel_evo.solvers.options import option


class StockNsga2(PymooSolver):
    """pymoo's NSGA-II with its stock integer operators. A baseline."""

    @dataclass(frozen=True)
    class Options:
        population: int = option(100, "plans in a generation", least=2, most=10_000)

    def algorithm(self, problem: Problem) -> NSGA2:
        return NSGA2(
            pop_size=self.options.population,
            sampling=IntegerRandomSampling(),
            crossover=SBX(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
            mutation=PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
            eliminate_duplicates=True,
        )
