"""Annealing's outer loop is DEAP's: each operator of the toolbox runs, and can be replaced."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from deap import tools

import tolsel_evo as ts
from tests.oracle import assert_sound, points_of
from tolsel_evo.problems.generator import plant
from tolsel_evo.solvers.annealing import operators
from tolsel_evo.solvers.annealing.individuals import solutions_of
from tolsel_evo.solvers.search.local_search import LocalSearch
from tolsel_evo.solvers.search.options import SearchOptions

PROBLEM = plant(30, 10, 6)


def run(register=lambda toolbox: None, **options):
    class Mine(ts.Annealing):
        def register(self, toolbox, problem):
            register(toolbox)

    solver = Mine(**options)
    return ts.solve(PROBLEM, solver, evaluations=6000), solver.logbook


def calls_of(name, **options):
    """The last two arguments and the value of each call of one operator, and the logbook."""
    calls = []

    def spy(operator):
        def call(*arguments):
            calls.append((*arguments[-2:], operator(*arguments)))
            return calls[-1][-1]

        return call

    _, logbook = run(lambda toolbox: toolbox.decorate(name, spy), **options)
    return calls, logbook


@pytest.mark.parametrize(
    "register",
    [
        lambda toolbox: toolbox.register("select", tools.selWorst),
        lambda toolbox: toolbox.register("mutate", tools.mutUniformInt, low=0, up=2, indpb=0.1),
        lambda toolbox: toolbox.register("evaluate", lambda them: [(sum(i),) for i in them]),
    ],
    ids=["select", "mutate", "evaluate"],
)
def test_an_operator_from_deap_or_of_ones_own_changes_the_search(register):
    result, _ = run(register)
    assert points_of(result) != points_of(run()[0])
    assert_sound(PROBLEM, result)


@pytest.mark.parametrize("spoil", [lambda plan: plan.append(0), lambda plan: plan.insert(0, 99)])
def test_an_operator_that_makes_no_plan_is_named(spoil):
    with pytest.raises(ts.InputError, match=r"toolbox.*made the plan"):
        run(lambda toolbox: toolbox.register("mutate", lambda plan: (spoil(plan) or plan,)))


def test_the_fittest_quarter_goes_on_and_the_rest_come_from_the_archive():
    selections, logbook = calls_of("select", chains=40)
    population, count, chosen = selections[-1]
    fitnesses = sorted(each.fitness.values for each in population)
    assert (len(population), count) == (40, 10)
    assert [each.fitness.values for each in chosen] == fitnesses[:10]
    assert logbook[len(selections) - 1]["best"] == fitnesses[0][0]
    assert {count for _, count, _ in calls_of("from_archive", chains=40)[0][1:]} == {30}


def test_the_temperature_takes_a_typical_rise_as_often_as_asked_and_cools_as_asked():
    rounds, logbook = calls_of("anneal", acceptance=0.3, cooling=0.4)
    for at in range(4, len(logbook)):
        first, last = rounds[at - 1][1]
        typical = math.prod(logbook.select("rise")[at - 3 : at]) ** (1 / 3)
        assert math.exp(-typical / first) == pytest.approx(0.3)
        assert (last, logbook[at]["temperature"]) == (pytest.approx(0.4 * first), first)
    assert len(logbook) > 8


def test_uphill_moves_are_taken_in_step_with_the_acceptance():
    shares = [np.mean(run(acceptance=each)[1].select("accepted")[2:]) for each in (0, 0.05, 0.8)]
    assert 0 == shares[0] < shares[1] < 0.3 < shares[2]


def test_a_mutation_flips_one_machine_of_a_copy():
    individual = calls_of("population")[0][0][-1][0]
    before, flips = individual.machines.copy(), Counter()
    random.seed(0)
    for _ in range(200):
        (mutant,) = operators.flip_machine(individual.clone())
        (machine,) = np.flatnonzero(mutant.machines != before)
        flips[machine] += 1
        assert mutant == individual
    assert len(flips) == 10
    assert individual.machines.tolist() == before.tolist()


def test_while_nothing_is_feasible_the_fitter_half_goes_on_twice():
    sizes = []

    class Mine(ts.Annealing):
        def register(self, toolbox, problem):
            anneal = toolbox.anneal

            def spy(population, temperatures):
                sizes.append([len(solver.last), len(population)])
                return anneal(population, temperatures)

            def evaluate(population, evaluate=toolbox.evaluate):
                solver.last, fitnesses = population, evaluate(population)
                assert min(fitnesses) > (-1,)
                return fitnesses

            toolbox.register("anneal", spy)
            toolbox.register("evaluate", evaluate)

    solver = Mine()
    impossible = ts.Problem(PROBLEM.assembly, PROBLEM.objectives, {"tolerance": 1e-6})
    assert not len(ts.solve(impossible, solver, evaluations=6000).front)
    assert len(sizes) > 2
    assert all(after == 2 * math.ceil(before / 2) for before, after in sizes)


def test_fitness_is_the_lag_less_the_last_gain_of_at_most_one_change():
    budget = ts.Budget(PROBLEM, evaluations=10_000)
    search = LocalSearch(budget, SearchOptions(seeding=False), np.random.default_rng(0), 6, True)
    population, _ = operators.anneal(search, operators.seed_population(search), (0, 0))
    falls = np.array([each.fall for each in population]) / search.model.grain
    assert falls.max() > 0
    lags = search.parents.lags(solutions_of(population, PROBLEM.sizes)) / search.model.grain
    fitnesses = np.ravel(operators.evaluate(search, [each.clone() for each in population]))
    assert fitnesses == pytest.approx(lags - falls.clip(max=1))


def test_the_logbook_counts_generations_and_evaluations():
    _, logbook = run()
    assert logbook.select("gen") == list(range(len(logbook)))
    assert np.diff(logbook.select("evaluations")).min() > 0


def test_the_machines_that_an_operator_asks_for_reach_the_search():
    search = LocalSearch(
        ts.Budget(PROBLEM, evaluations=500), SearchOptions(), np.random.default_rng(0), 6, True
    )
    mutants = [operators.flip_machine(each)[0] for each in operators.seed_population(search)]
    asked = solutions_of(mutants, PROBLEM.sizes)
    assert asked.machines.tolist() == [each.machines.tolist() for each in mutants]
    assert (asked.machines != mutants[0].source.machines).sum(axis=1).tolist() == [1] * len(mutants)
