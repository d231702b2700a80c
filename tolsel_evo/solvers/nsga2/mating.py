"""How our NSGA-II breeds: categorical operators on whole arrays, in place of pymoo's `Mating`."""

from typing import Any

import numpy as np
from pymoo.core.infill import InfillCriterion
from pymoo.core.population import Population

from tolsel_evo.model.numbers import Ints
from tolsel_evo.solvers.nsga2.members import population_of
from tolsel_evo.solvers.search.batch import Batch, Draft
from tolsel_evo.solvers.search.state import Search

_ARRAYS = ("X", "sums", "keys")
_MATES = 8
_FROM_GAPS = 0.6
_NICHE_SHARE = 0.9
_SWITCHING_SHARE = 0.15


class ProcessMating(InfillCriterion):
    """Offspring by uniform crossover or by mutation, none of them ever scored before.

    A child that breaks a limit would die at once in NSGA-II's survival. With `repair` it is
    *nursed*: it is a parent in the next generation all the same.
    """

    def __init__(self, search: Search, crossover: float, repair: bool) -> None:
        super().__init__()
        self._search, self._crossover, self._repair = search, crossover, repair
        self._nursed = search.seeds.take(np.arange(0))

    def do(self, problem: Any, pop: Population, n_offsprings: int, **_: Any) -> Population:
        members, standing = self._unpack(pop)
        # pymoo ends a run at its first empty generation, so breed until there is something new.
        while not (children := self._breed(members, standing, n_offsprings)):
            if not self._search.running:
                break
        return population_of(self._search.scorer, children)

    def _breed(self, members: Batch, standing: Ints, n_offsprings: int) -> Batch:
        search, rng, nursed = self._search, self._search.rng, self._nursed
        crossed = round((n_offsprings - len(nursed)) * self._crossover)
        mutants = self._mutation_parents(members, standing, n_offsprings - len(nursed) - crossed)
        mothers = members.take(self._tournament(standing, crossed))
        parents = Batch.join(nursed, mutants, mothers)
        draft, mutated = Draft(search.scorer, parents), np.arange(len(parents) - crossed)

        switching = np.zeros(len(parents), dtype=bool)
        if search.switches_machines:
            switching[len(nursed) : len(mutated)] = rng.random(len(mutants)) < _SWITCHING_SHARE
        search.mutate(draft, mutated, parents.keys[mutated], switching[mutated])
        draft.replace(np.arange(len(mutated), len(parents)), self._cross(mothers, members))

        rows = search.unseen(draft)
        children = search.evaluate(draft, rows)
        if self._repair:
            broken = (children.keys > search.scorer.bounds).any(axis=1) & (rows >= len(nursed))
            self._nursed = children.take(np.flatnonzero(broken)[: n_offsprings // 2])
        return children

    def _unpack(self, pop: Population) -> tuple[Batch, Ints]:
        """The population as arrays, and each member's place in NSGA-II's crowded order."""
        search, members = self._search, pop.tolist()
        plans, sums, keys = (np.array([getattr(m, name) for m in members]) for name in _ARRAYS)
        order = np.array([(-m.crowding, m.rank, m.CV[0]) for m in members])
        standing = np.argsort(np.lexsort(order.T))
        return Batch(plans, sums, keys, search.compass.facing(keys, search.rng)), standing

    def _tournament(self, standing: Ints, count: int) -> Ints:
        first, second = self._search.rng.integers(len(standing), size=(2, count))
        return np.where(standing[first] < standing[second], first, second)

    def _mutation_parents(self, members: Batch, standing: Ints, count: int) -> Batch:
        from_gaps = self._search.at_gaps(round(count * _FROM_GAPS), _NICHE_SHARE)
        winners = members.take(self._tournament(standing, count - len(from_gaps or ())))
        return Batch.join(winners, from_gaps) if from_gaps else winners

    def _cross(self, mothers: Batch, members: Batch) -> Ints:
        """Each gene from either parent. The father is near on the front, where genes mix well."""
        scorer, rng = self._search.scorer, self._search.rng
        suitors = rng.integers(len(members), size=(len(mothers), _MATES))
        apart = (members.keys[suitors] - mothers.keys[:, None])[..., : scorer.objectives]
        spread = np.maximum(np.ptp(members.keys[:, : scorer.objectives], axis=0), 1)
        distance = np.abs(apart / spread).sum(axis=2)
        nearest = np.where(distance > 0, distance, np.inf).argmin(axis=1)
        fathers = members.plans[suitors[np.arange(len(mothers)), nearest]]
        return np.where(rng.random(fathers.shape) < 0.5, mothers.plans, fathers)
