"""Multi-objective annealing as in the textbooks: a chain for each of some weights."""

import math
import random
from array import array
from dataclasses import dataclass
from functools import partial

import numpy as np
from deap import base, tools

from tolsel_evo.model.numbers import Bools, Floats
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.global_generators import global_generators_seeded
from tolsel_evo.solvers.options import option

_SAMPLE = 50
_STEPS_A_DIMENSION = 40
_EVALUATIONS_A_SECOND = 50_000
_PENALTY_GROWTH = 1.02


class StockAnnealing(Solver):
    """Textbook simulated annealing from DEAP's own operators, blind to the table. A baseline.

    Each chain minimises its own weighted sum plus an adaptive penalty on violation. A move resets
    one or two random genes, acceptance is Metropolis's, and cooling is geometric.
    """

    @dataclass(frozen=True)
    class Options:
        chains: int | None = option(
            None,
            "chains, each with its own weights; by default to suit the budget",
            least=1,
            most=10_000,
        )
        acceptance: float = option(
            0.1, "the first chance of taking a typical rise", least=1e-9, most=0.99
        )
        cooling: float = option(0.03, "the last temperature over the first", least=1e-9, most=1)

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        sizes = problem.sizes.tolist()
        if max(sizes) == 1:
            budget.score([[0] * len(sizes)])
            return budget.result()
        with global_generators_seeded(int(rng.integers(2**32))):  # DEAP draws on `random`
            self._anneal(_toolbox(sizes), budget, rng)
        return budget.result()

    def accepts(self, rises: Floats, spent: float, rng: np.random.Generator) -> Bools:
        """Metropolis's rule for rises in typical changes, once a share of the budget is spent."""
        temperature = self.options.cooling**spent / -math.log(self.options.acceptance)
        return rises <= temperature * rng.exponential(size=rises.shape)

    def _anneal(self, toolbox: base.Toolbox, budget: Budget, rng: np.random.Generator) -> None:
        scorer, options = budget.problem.scorer, self.options

        def evaluate(plans: list[array]) -> tuple[Floats, Floats]:
            scores = budget.score(np.frombuffer(b"".join(plans), np.intc).reshape(len(plans), -1))
            return scorer.scaled(scores.keys)[:, : scorer.objectives] * 1.0, scores.violation

        # Random moves from random plans give the size of a typical change: the unit of energy.
        sample = toolbox.population(_SAMPLE)
        before, after = evaluate(sample), evaluate([toolbox.neighbour(each) for each in sample])
        units = np.abs(after[0] - before[0]).mean(axis=0)
        weights = _weights(options.chains or _chains_for(budget), scorer.objectives, rng)
        weights /= np.where(units > 0, units, 1)
        penalties = np.full(len(weights), 1 / (np.abs(after[1] - before[1]).mean() or 0.01))

        population = toolbox.population(len(weights))
        objectives, violation = evaluate(population)
        while budget.left:
            moved = [toolbox.neighbour(each) for each in population]
            new_objectives, new_violation = evaluate(moved)
            rise = ((new_objectives - objectives) * weights).sum(axis=1)
            rise += penalties * (new_violation - violation)
            accepted = self.accepts(rise, budget.share_spent, rng)
            for at in np.flatnonzero(accepted):
                population[at] = moved[at]
            objectives[accepted], violation[accepted] = (
                new_objectives[accepted],
                new_violation[accepted],
            )
            growth = np.where(violation > 0, _PENALTY_GROWTH, 1 / _PENALTY_GROWTH)
            penalties = np.clip(penalties * growth, 1e-3, 1e12)


def _toolbox(sizes: list[int]) -> base.Toolbox:
    free = [at for at, size in enumerate(sizes) if size > 1]

    def neighbour(plan: array) -> array:
        moved = plan[:]
        for at in random.sample(free, min(len(free), random.randint(1, 2))):
            ((other,),) = tools.mutUniformInt([0], low=1, up=sizes[at] - 1, indpb=1)
            moved[at] = (plan[at] + other) % sizes[at]
        return moved

    toolbox, genes = base.Toolbox(), partial(map, random.randrange, sizes)
    toolbox.register("individual", tools.initIterate, partial(array, "i"), genes)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("neighbour", neighbour)
    return toolbox


def _chains_for(budget: Budget) -> int:
    """As many chains as can each take enough steps to settle."""
    evaluations = min(budget.left, budget.seconds_left * _EVALUATIONS_A_SECOND)
    chains = evaluations / (_STEPS_A_DIMENSION * len(budget.problem.dimensions))
    return int(np.clip(chains, 20 if budget.seconds else 4, 200))


def _weights(count: int, objectives: int, rng: np.random.Generator) -> Floats:
    """(count, objectives): evenly spread for two objectives, and else the axes and random ones."""
    if objectives == 2:
        shares = np.linspace(0.02, 0.98, count) if count > 1 else np.array([0.5])
        return np.column_stack([shares, 1 - shares])
    return np.vstack([np.eye(objectives) + 0.02, rng.dirichlet(np.ones(objectives), count)])[:count]
