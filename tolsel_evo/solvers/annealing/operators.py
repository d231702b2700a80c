"""The operators that annealing registers in its DEAP toolbox."""

import random
from collections.abc import Sequence

import numpy as np

from tolsel_evo.solvers.annealing.individuals import Individual, individuals_of, solutions_of
from tolsel_evo.solvers.search.local_search import LocalSearch

_MOST_CREDIT = 1.0


def seed_population(search: LocalSearch) -> list[Individual]:
    """An individual for each direction of search, and for each plan to start from."""
    return individuals_of(search.seeds())


def from_archive(search: LocalSearch, count: int) -> list[Individual]:
    """Plans of the archive, each aimed at a gap in the front. None while it is empty."""
    return individuals_of(search.parents.at_gaps(count))


def flip_machine(individual: Individual) -> tuple[Individual]:
    """Open a closed machine, or close an open one."""
    if len(individual.machines):
        individual.machines[random.randrange(len(individual.machines))] ^= True
    return (individual,)


def anneal(
    search: LocalSearch, population: Sequence[Individual], temperatures: tuple[float, float]
) -> tuple[list[Individual], dict[str, float]]:
    """Run a Metropolis chain from each individual, cooling from one temperature to the other.

    Returns the best plan of each chain, and for the logbook the typical `rise` of an uphill move
    and the share of those moves that were `accepted`.
    """
    outcome = search.improve(solutions_of(population, search.budget.problem.sizes), temperatures)
    annealed = individuals_of(outcome.solutions, outcome.falls.tolist())
    return annealed, {"rise": outcome.rise, "accepted": outcome.uphill}


def evaluate(search: LocalSearch, population: Sequence[Individual]) -> list[tuple[float]]:
    """How far each is behind the archive in its own subproblem, less what it gained just now.

    So a plan on new machines lives on while it is catching up. The unit is about one change.
    """
    lags = search.parents.lags(solutions_of(population, search.budget.problem.sizes))
    falls = np.array([each.fall for each in population]) / search.model.grain
    return [
        (value,) for value in (lags / search.model.grain - np.minimum(falls, _MOST_CREDIT)).tolist()
    ]
