"""Simulated annealing with many chains, each on its own weighting of the objectives."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from deap import base, tools

from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.annealing import chains
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.options import option
from tolsel_evo.solvers.search.options import SearchOptions
from tolsel_evo.solvers.search.state import Search

_SWITCHING_SHARE = 0.4
_FITTING_STEPS = 3
_LEAST_STEPS = 60


class Annealing(Solver):
    """Simulated annealing on DEAP: many chains, whose weights move to the gaps in the front."""

    @dataclass(frozen=True)
    class Options(SearchOptions):
        chains: int = option(
            200, "chains side by side; fewer on a small budget", least=1, most=10_000
        )
        epoch: int = option(6, "steps before the chains move to new gaps", least=1)
        acceptance: float = option(
            0.2, "the first chance of taking a typical rise; 0 takes none", least=0, most=0.99
        )
        cooling: float = option(0.05, "the last temperature over the first", least=0, most=1)

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        options, search = self.options, Search(budget, self.options, rng)
        toolbox, logbook = _toolbox(search), tools.Logbook()
        population = toolbox.population(min(options.chains, 1 + budget.left // _LEAST_STEPS))
        for step in itertools.takewhile(lambda _: search.running, itertools.count()):
            switching = np.zeros(len(population), dtype=bool)
            if step % options.epoch == 0:
                population = toolbox.retarget(population)
                if search.switches_machines:
                    switching = rng.random(len(population)) < _SWITCHING_SHARE
            moving, neighbours = toolbox.evaluate(toolbox.mutate(population, switching))
            rise = chains.rises(population, moving, neighbours)
            uphill = rise[(rise > 0) & ~switching[moving]]
            if len(logbook) < _FITTING_STEPS and len(uphill):
                logbook.record(step=step, rise=float(np.median(uphill)))
            temperature = self._first_temperature(logbook) * options.cooling**budget.share_spent
            # A machine move is always taken: it pays only once the rest of the epoch tidies up.
            for at in np.flatnonzero(
                toolbox.accept(rise, temperature) | switching[moving]
            ).tolist():
                population[moving[at]] = neighbours[at]
        return budget.result()

    def _first_temperature(self, logbook: tools.Logbook) -> float:
        """Fitted so that the typical rise of the first steps is taken as often as asked."""
        if not logbook or not self.options.acceptance:
            return 0.0
        return sum(logbook.select("rise")) / len(logbook) / -math.log(self.options.acceptance)


def _toolbox(search: Search) -> base.Toolbox:
    """DEAP's own operators draw on the global `random`; these take the run's generator."""
    toolbox = base.Toolbox()
    toolbox.register("population", chains.first_population, search)
    toolbox.register("retarget", chains.retarget, search)
    toolbox.register("mutate", chains.mutate, search)
    toolbox.register("evaluate", chains.evaluate, search)
    toolbox.register("accept", chains.metropolis, search.rng)
    return toolbox
