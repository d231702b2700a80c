"""How our NSGA-II breeds: categorical operators on whole arrays, then a hill climb (memetic)."""

from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.nsga2.individuals import population_of
from tolsel_evo.solvers.search.local_search import LocalSearch
from tolsel_evo.solvers.search.scalarization import Solutions

_SUITORS = 8
_FROM_ARCHIVE = 0.6
_MACHINE_MUTATION = 0.3


class MemeticMating(InfillCriterion):
    """Selection, uniform crossover and machine mutation. Each child is then improved and scored.

    Args:
        crossover: The share of the offspring that have two parents.
    """

    def __init__(self, search: LocalSearch, crossover: float) -> None:
        super().__init__()
        self._search, self._crossover = search, crossover

    def do(self, problem: Any, pop: Population, n_offsprings: int, **_: Any) -> Population:
        search, members = self._search, pop.tolist()
        plans, keys = np.array([m.X for m in members]), np.array([m.keys for m in members])
        order = np.array([(-m.crowding, m.rank, m.CV[0]) for m in members])
        standing = np.argsort(np.lexsort(order.T))
        # pymoo ends a run at its first empty generation, so breed until there is something new.
        while True:
            children = search.improve(self._breed(plans, keys, standing, n_offsprings)).solutions
            if len(children):
                return population_of(search.scalarization, children)

    def _breed(self, plans: Ints, keys: Floats, standing: Ints, count: int) -> Solutions:
        search, rng = self._search, self._search.rng
        crossed, gaps = round(count * self._crossover), search.options.gaps
        archived = search.parents.at_gaps(round((count - crossed) * _FROM_ARCHIVE) * gaps)
        winners = binary_tournament(standing, count - len(archived), rng)
        chosen = search.parents.aimed(plans[winners], keys[winners], at_gap=gaps)
        mothers = chosen.take(np.arange(crossed))
        mutants = Solutions.join(chosen.take(np.arange(crossed, len(chosen))), archived)

        objectives = slice(mothers.weights.shape[1])
        fathers = plans[near_mates(mothers.keys[:, objectives], keys[:, objectives], rng)]
        fathers_machines = search.model.machines_used(search.model.choices(fathers))
        children = replace(
            mothers,
            plans=uniform_crossover(mothers.plans, fathers, rng),
            keys=np.full_like(mothers.keys, np.nan),
            machines=uniform_crossover(mothers.machines, fathers_machines, rng),
        )
        machines = bit_flip(mutants.machines, _MACHINE_MUTATION, rng)
        return Solutions.join(children, replace(mutants, machines=machines))


def binary_tournament(standing: Ints, count: int, rng: np.random.Generator) -> Ints:
    """The better of two members drawn at random, `count` times. standing: 0 for the best."""
    first, second = rng.integers(len(standing), size=(2, count))
    return np.where(standing[first] < standing[second], first, second)


def near_mates(points: Floats, members: Floats, rng: np.random.Generator) -> Ints:
    """For each point, the nearest other of a few members (restricted mating)."""
    suitors = rng.integers(len(members), size=(len(points), _SUITORS))
    apart = (members[suitors] - points[:, None]) / np.maximum(np.ptp(members, axis=0), 1)
    distance = np.abs(apart).sum(axis=2)
    nearest = np.where(distance > 0, distance, np.inf).argmin(axis=1)
    return suitors[np.arange(len(points)), nearest]


def uniform_crossover(first: np.ndarray, second: np.ndarray, rng: np.random.Generator) -> Any:
    """Each gene from either parent."""
    return np.where(rng.random(first.shape) < 0.5, first, second)


def bit_flip(bits: Bools, chance: float, rng: np.random.Generator) -> Bools:
    """With this chance, one bit of a row is flipped."""
    count, width = bits.shape
    flipped = rng.integers(max(width, 1), size=(count, 1)) == np.arange(width)
    return bits ^ (flipped & (rng.random((count, 1)) < chance))
