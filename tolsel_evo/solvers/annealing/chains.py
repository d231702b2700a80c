"""DEAP individuals for annealing, and the operators on a population of them."""

from collections.abc import Sequence

import numpy as np
from deap import base

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.search.batch import Batch, Draft
from tolsel_evo.solvers.search.state import Search

_NICHE_SHARE = 0.5


class Energy(base.Fitness):
    """One number, minimised. A subclass, because `creator.create` would rebind a global."""

    weights = (-1.0,)

    def __init__(self, energy: float) -> None:
        # DEAP's constructor checks the weights anew each time, at a fifth of a run's cost.
        self.wvalues = (energy * self.weights[0],)


class Individual:
    """Where a chain stands: a row of a scored batch, and its energy in the chain's direction."""

    __slots__ = ("batch", "fitness", "row")

    def __init__(self, batch: Batch, row: int, energy: float) -> None:
        self.batch, self.row, self.fitness = batch, row, Energy(energy)


def individuals(search: Search, batch: Batch) -> list[Individual]:
    energies = search.compass.energy(batch).tolist()
    return [Individual(batch, row, energy) for row, energy in enumerate(energies)]


def first_population(search: Search, count: int) -> list[Individual]:
    """Chains on the last seeds, which are the best."""
    return individuals(search, search.seeds.take(np.arange(-count, 0) % len(search.seeds)))


def retarget(search: Search, population: list[Individual]) -> list[Individual]:
    """Move the chains, and so their weights, to the gaps in the front."""
    batch = search.at_gaps(len(population), _NICHE_SHARE)
    return population if batch is None else individuals(search, batch)


def mutate(search: Search, population: Sequence[Individual], switching: Bools) -> Draft:
    """A neighbour for every chain at once: NumPy's cost is in its calls, not its rows."""
    parents = Batch(
        np.array([each.batch.plans[each.row] for each in population]),
        np.array([each.batch.sums[each.row] for each in population]),
        np.array([each.batch.keys[each.row] for each in population]),
        np.array([each.batch.directions[each.row] for each in population]),
    )
    draft = Draft(search.scorer, parents)
    search.mutate(draft, np.arange(len(parents)), parents.keys, switching)
    return draft


def evaluate(search: Search, draft: Draft) -> tuple[Ints, list[Individual]]:
    """The chains whose neighbour is new, and those neighbours, scored by their changes."""
    chains = search.unseen(draft)
    return chains, individuals(search, search.evaluate(draft, chains))


def rises(population: Sequence[Individual], chains: Ints, moved: Sequence[Individual]) -> Floats:
    """How much more energy each neighbour has than its chain. DEAP's `wvalues` are maximised."""
    pairs = zip(chains.tolist(), moved, strict=True)
    return np.array(
        [population[at].fitness.wvalues[0] - new.fitness.wvalues[0] for at, new in pairs]
    )


def metropolis(rng: np.random.Generator, rise: Floats, temperature: float) -> Bools:
    """Accept a rise with probability exp(−rise / temperature), and every fall."""
    return rise <= temperature * rng.exponential(size=len(rise))
