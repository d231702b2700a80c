"""DEAP individuals for annealing, and their conversion to and from the search's arrays."""

from collections.abc import Iterable, Sequence

import numpy as np
from deap import base

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import Bools, Ints
from tolsel_evo.solvers.search.scalarization import Solutions


class Fitness(base.Fitness):
    """One number, minimised. A subclass, because `creator.create` would rebind a global."""

    weights = (-1.0,)

    def __init__(self) -> None:
        """DEAP's constructor checks the weights anew each time, at a fifth of a run's cost."""


class Individual(list[int]):
    """A plan as a list of process numbers, which DEAP's own operators can change.

    Attributes:
        machines: For each machine with a set-up, whether it is open. Changing this makes the
            next chain look for another set of machines, beginning with this one.
        fall: How far its last chain lowered its energy.
        source, row: Where its subproblem is kept, with the plan as it was last scored.
    """

    def __init__(self, plan: Iterable[int], source: Solutions, row: int, fall: float = 0) -> None:
        super().__init__(plan)
        self.fitness, self.source, self.row, self.fall = Fitness(), source, row, fall
        self.machines: Bools = source.machines[row].copy()

    def clone(self) -> "Individual":
        """A copy, in a hundredth of the time of the toolbox's `deepcopy`."""
        twin = Individual(self, self.source, self.row, self.fall)
        twin.machines, twin.fitness.wvalues = self.machines.copy(), self.fitness.wvalues
        return twin


def individuals_of(solutions: Solutions, falls: Sequence[float] = ()) -> list[Individual]:
    falls = falls or [0.0] * len(solutions)
    rows = enumerate(zip(solutions.plans.tolist(), falls, strict=True))
    return [Individual(plan, solutions, row, fall) for row, (plan, fall) in rows]


def solutions_of(population: Sequence[Individual], sizes: Ints) -> Solutions:
    """The individuals as arrays. A plan that an operator has changed counts as not scored."""
    starts: dict[int, int] = {}
    sources: list[Solutions] = []
    for each in population:
        if id(each.source) not in starts:
            starts[id(each.source)] = sum(map(len, sources))
            sources.append(each.source)
    rows = np.array([starts[id(each.source)] + each.row for each in population])
    solutions = Solutions.join(*sources).take(rows)
    solutions.machines[:] = [each.machines for each in population]
    for row, (each, scored) in enumerate(zip(population, solutions.plans.tolist(), strict=True)):
        if each != scored:
            if len(each) != len(sizes) or any(
                process not in range(size) for process, size in zip(each, sizes, strict=True)
            ):
                cure = "keep one process number for each dimension, from 0 to its size less 1"
                raise InputError(f"an operator made the plan {each}", cure, place="toolbox")
            solutions.plans[row], solutions.keys[row] = each, np.nan
    return solutions
