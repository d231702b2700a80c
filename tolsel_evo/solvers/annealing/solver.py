"""Population-based simulated annealing: DEAP runs the generations, compiled chains the steps."""

import math
import statistics
from dataclasses import dataclass

import numpy as np
from deap import algorithms, base, tools

from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.annealing import operators
from tolsel_evo.solvers.annealing.individuals import Individual
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.global_generators import global_generators_seeded
from tolsel_evo.solvers.options import option
from tolsel_evo.solvers.search.local_search import LocalSearch
from tolsel_evo.solvers.search.options import SearchOptions

_FITTED_GENERATIONS = 3
_SURVIVAL, _MUTATION = 0.25, 0.3
_LEAST_CHAINS, _LEAST_GENERATIONS = 32, 20


class Annealing(Solver):
    """Simulated annealing on DEAP: many chains, which move to the gaps in the front.

    Subclass it and override `register` to replace operators.

    Args:
        **options: Those that `tolsel list` shows for `annealing`.

    Attributes:
        logbook: The last run's DEAP logbook, with a record for each generation.

    Examples:
        >>> import tolsel_evo as ts
        >>> from deap import tools
        >>> class Tournament(ts.Annealing):
        ...     def register(self, toolbox, problem):
        ...         toolbox.register("select", tools.selTournament, tournsize=3)
        >>> solver = Tournament()
        >>> ts.solve(ts.generate(20), solver, evaluations=2000).evaluations
        2000
        >>> solver.logbook[-1]["evaluations"]
        2000
    """

    revision = 2

    @dataclass(frozen=True)
    class Options(SearchOptions):
        chains: int = option(
            128, "chains in a generation; fewer if they are long", least=1, most=10_000
        )
        epoch: int = option(6, "steps of a chain; more on a large budget", least=1)
        acceptance: float = option(
            0.05,
            "a chain's first chance of taking a typical rise; 0 takes none",
            least=0,
            most=0.99,
        )
        cooling: float = option(0.2, "a chain's last temperature over its first", least=0, most=1)

    def register(self, toolbox: base.Toolbox, problem: Problem) -> None:
        """Replace operators of the toolbox before a run. By default none is.

        Args:
            toolbox: It holds `population()`, `select(population, k)`, `from_archive(k)`,
                `clone(individual)`, `mutate(individual)`, `anneal(population, temperatures)` and
                `evaluate(population)`. An individual is a list of process numbers.
            problem: The problem of the run.
        """

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        options = self.options
        search = LocalSearch(budget, options, rng, options.epoch, uphill=options.acceptance > 0)
        toolbox = _toolbox(search)
        self.register(toolbox, problem)
        self.logbook = tools.Logbook()
        fitnesses = tools.Statistics(lambda individual: individual.fitness.values[0])
        fitnesses.register("best", min, default=math.nan)
        generation = min(options.chains * options.epoch, budget.left // _LEAST_GENERATIONS)
        chains = generation // search.steps
        chains = min(options.chains, max(chains, _LEAST_CHAINS))
        population: list[Individual] = []
        with global_generators_seeded(int(rng.integers(2**32))):
            while search.keeps_going():
                if population:
                    temperature = self._first_temperature()
                    parents = self._parents(toolbox, population, chains)
                    offspring = algorithms.varAnd(parents, toolbox, cxpb=0, mutpb=_MUTATION)
                    cooled = temperature, temperature * options.cooling
                    population, moves = toolbox.anneal(offspring, cooled)
                else:
                    population, moves, temperature = toolbox.population(), {}, 0.0
                fitness_values = toolbox.evaluate(population) if population else []
                for individual, values in zip(population, fitness_values, strict=True):
                    individual.fitness.values = values
                self.logbook.record(
                    gen=len(self.logbook),
                    evaluations=budget.spent,
                    temperature=temperature,
                    **moves,
                    **fitnesses.compile(population),
                )
        return budget.result()

    def _parents(
        self, toolbox: base.Toolbox, population: list[Individual], chains: int
    ) -> list[Individual]:
        """The fittest go on, and the other chains start from the archive.

        While that is empty, the fitter half goes on twice.
        """
        if not self.options.gaps:
            return population
        survivors = min(int(chains * _SURVIVAL), len(population))
        if newcomers := toolbox.from_archive(chains - survivors):
            return [*toolbox.select(population, survivors), *newcomers]
        return 2 * toolbox.select(population, (len(population) + 1) // 2)

    def _first_temperature(self) -> float:
        """Fitted so that the typical rise of the last generations is taken as often as asked."""
        rises = [record.get("rise") for record in self.logbook[-_FITTED_GENERATIONS:]]
        if not (any(rises) and self.options.acceptance):
            return 0.0
        return statistics.geometric_mean(filter(None, rises)) / -math.log(self.options.acceptance)


def _toolbox(search: LocalSearch) -> base.Toolbox:
    toolbox = base.Toolbox()
    toolbox.register("population", operators.seed_population, search)
    toolbox.register("select", tools.selBest)
    toolbox.register("from_archive", operators.from_archive, search)
    toolbox.register("clone", Individual.clone)
    toolbox.register("mutate", operators.flip_machine)
    toolbox.register("anneal", operators.anneal, search)
    toolbox.register("evaluate", operators.evaluate, search)
    return toolbox
