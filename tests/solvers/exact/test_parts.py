"""The claims that pruning rests on, each against a list of plans or a linear program."""

import dataclasses
import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.linear_cases import every_plan, listed_front
from tests.oracle import table_problem
from tolsel_evo.model.front import nondominated
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact import corners, front_range, pruning
from tolsel_evo.solvers.exact.cases import StateLayout
from tolsel_evo.solvers.exact.dynamic_program import DynamicProgram
from tolsel_evo.solvers.exact.epsilon import EpsilonGrid
from tolsel_evo.solvers.exact.incumbents import Incumbents
from tolsel_evo.solvers.exact.multipliers import priced, weight_grid
from tolsel_evo.solvers.exact.pruning import CornerSearch
from tolsel_evo.solvers.exact.stages import arrange
from tolsel_evo.solvers.exact.work_limit import WorkLimit


def shop(model="worst-case", objectives=("cost", "time"), limited=True, dimensions=5, machines=0):
    made = generate(dimensions, "coupled" if machines else "additive", 3, slack=0.5)
    stack = dataclasses.replace(made.assembly.stacks[0], model=model)
    setups = dict(list(made.assembly.machines.items())[:machines])
    free = Problem(dataclasses.replace(made.assembly, stacks=(stack,), machines=setups), objectives)
    middle = free.totals([free.sizes // 2])["tolerance"][0]
    return Problem(free.assembly, objectives, {"tolerance": f"{middle:.4f}"} if limited else {})


def work_for(problem):
    return WorkLimit(Budget(problem), "")


def states_of(layout, plans):
    return layout.terms[plans + layout.scorer.starts[:-1]].sum(axis=1)


@pytest.mark.parametrize(("model", "machines"), [("spotts", 0), ("rss", 2), ("spotts", 2)])
def test_every_plan_has_a_case_whose_form_is_just_under_its_keys(model, machines):
    problem = shop(model, machines=machines)
    scorer, plans = problem.scorer, every_plan(problem)
    layout = StateLayout(scorer, limited_first=True)
    keys, states = scorer.keys(scorer.sums(plans)), states_of(layout, plans)
    nearest, cases = np.full(len(plans), np.inf), list(layout.cases())
    for case in cases:
        inside = np.isin(plans + scorer.starts[:-1], case.rows).all(axis=1)
        short = (keys - states @ case.form.T - case.offset) / scorer.spans
        under = inside & (short >= 0).all(axis=1)
        nearest[under] = np.minimum(nearest, short.max(axis=1))[under]
    assert nearest.max() < (0.03 if model == "spotts" else 1e-12)
    assert (layout.owners[0], len(cases[0].rows)) == (2, len(scorer.terms))
    assert len(cases) == 2**machines * (1 + (model == "spotts"))


def test_a_root_that_no_choice_changes_is_one_line_just_under_the_keys():
    problem = table_problem([[(1, 1, 2), (2, 0, 2)]] * 2, ["cost", "tolerance"], model="spotts")
    (case,) = StateLayout(problem.scorer).cases()
    assert 0 < problem.scorer.criteria[1].low - case.offset[1] < 10


@pytest.mark.parametrize("objectives", [("cost",), ("cost", "time"), ("cost", "time", "tolerance")])
@pytest.mark.parametrize("error", [0, 150])
def test_a_sweep_gives_the_nondominated_states_that_pass_its_cuts(objectives, error):
    problem = shop(objectives=objectives, limited=False, dimensions=6)
    layout, plans = StateLayout(problem.scorer), every_plan(problem)
    states, (case,) = states_of(layout, plans), layout.cases()
    cuts = np.vstack([np.ones(len(objectives)), np.eye(len(objectives))[-1]])
    ceilings = np.quantile(states @ cuts.T, 0.3, axis=0).round()
    passing = states[(states @ cuts.T <= ceilings).all(axis=1)]
    true, errors = passing[nondominated(passing)], np.full(len(objectives), error)
    program = DynamicProgram(layout, work_for(problem))
    found = program.run(arrange(layout, case, cuts, ceilings, errors)).copy()
    assert states_of(layout, program.plans(np.arange(len(found)))).tolist() == found.tolist()
    if error:
        assert (found[:, None] <= true + errors).all(axis=2).any(axis=0).all()
        assert len(found) < len(true) or len(true) == 1
    else:
        assert found.tolist() == true.tolist()
    assert arrange(layout, case, cuts, (states @ cuts.T).min(axis=0) - 1.0) is None


def test_a_cut_drops_the_processes_and_the_states_that_cannot_pass_it():
    table = [[(0, 0, 9), (2, 0, 8)], [(0, 0, 9), (3, 0, 0), (9, 0, 0)], [(4, 0, 9), (9, 0, 0)]]
    layout = StateLayout(table_problem(table, ["cost", "tolerance"]).scorer)
    # The last dimension's first process adds 9 to the second cut, and no other adds under 1.
    cuts, (case,) = np.array([[1.0, 0], [3, 1]]), layout.cases()
    stages = arrange(layout, case, cuts, np.array([4.0, 30]))
    assert (stages.dimensions.tolist(), stages.fixed[2]) == ([1, 0], 0)
    assert stages.ceilings == pytest.approx(np.array([[4, 20], [4, 29], [4, 30]]))


@pytest.mark.parametrize("limits", [1, 2, 3])
def test_prices_give_nearly_the_bound_of_the_linear_program(limits):
    rng, starts = np.random.default_rng(limits), np.arange(0, 41, 4)
    values, room = rng.random((40, 2 + limits)), np.full(limits, 4.3)
    weights, one_of = weight_grid(2, 4), np.repeat(np.eye(10), 4, axis=1)
    assert weights.tolist() == [[at / 4, 1 - at / 4] for at in range(5)]
    found = priced(values, starts, room, weights, work_for(shop()))
    assert found.sum(axis=1) == pytest.approx(1)
    for own, row in zip(weights, found / found[:, :2].sum(axis=1, keepdims=True), strict=True):
        bound = np.minimum.reduceat(values @ row, starts[:-1]).sum() - row[2:] @ room
        best = linprog(values[:, :2] @ own, values[:, 2:].T, room, one_of, np.ones(10)).fun
        assert best - 0.02 < bound <= best + 1e-9


@pytest.mark.parametrize("objectives", [2, 3])
def test_split_corners_lie_over_just_what_the_points_do_not_cover(objectives, monkeypatch):
    monkeypatch.setattr(corners, "MOST_AT_ONCE", 2)
    grid = np.array(list(itertools.product(range(9), repeat=objectives)))
    points = np.random.default_rng(0).permutation(grid[abs(grid.sum(axis=1) - 10) < 2])[:25]
    left, taken = corners.split(grid[-1:], points, points, work_for(shop()))
    covered = (points <= grid[:, None]).all(axis=2)
    assert ((grid[:, None] <= left).all(axis=2).any(axis=1) != covered.any(axis=1)).all()
    assert taken[nondominated(points)].all() and not taken.all()


@pytest.mark.parametrize("model", ["worst-case", "rss"])
def test_a_point_stands_for_all_within_epsilon_and_no_more(model):
    problem = shop(model, ("cost", "tolerance"), limited=False, dimensions=7)
    front, scorer = listed_front(problem), problem.scorer
    grid, allowed = EpsilonGrid(scorer, front.keys, 0.04), 0.04 * np.ptp(front.points, axis=0)
    above = front.points - scorer.values(np.maximum(grid.reaches(front.keys), 0))
    assert (above <= allowed).all() and (above > 0.9 * allowed).all()
    assert (front.keys - grid.reaches(front.keys) >= 1.5 * grid.merge_error).all()
    assert grid.merge_error.all()
    kept = front.points[grid.thinned(front.keys)]
    assert (kept[:, None] <= front.points + allowed).all(axis=2).any(axis=0).all()
    assert len(kept) <= 27 < len(front) and (kept.min(axis=0) == front.points.min(axis=0)).all()


@pytest.mark.parametrize("first_error", [0.001, 0.3])
def test_the_inner_box_lies_within_the_fronts_range_and_fills_most(first_error, monkeypatch):
    monkeypatch.setattr(front_range, "_FIRST_ERROR", first_error)
    problem = shop(dimensions=7)
    layout, work = StateLayout(problem.scorer, limited_first=True), work_for(problem)
    low, high = front_range.inner_box(CornerSearch(layout, work), layout, work)
    keys = listed_front(problem).keys
    assert (keys.min(axis=0) <= low).all() and (high <= keys.max(axis=0)).all()
    assert (high - low > 0.6 * np.ptp(keys, axis=0)).all()


def searched(problem):
    shares, swept = [], []
    layout = StateLayout(problem.scorer, limited_first=True)
    work = WorkLimit(Budget(problem, progress=shares.append), "")
    search, incumbents = CornerSearch(layout, work), Incumbents(layout, work)
    run = search._program.run
    search._program.run = lambda stages: swept.append(len(states := run(stages))) or states
    search.cover(search.top[None], incumbents, share=0.8)
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 0.8)
    return incumbents.front(), sum(swept)


def test_a_search_in_small_batches_finds_the_same_front(monkeypatch):
    monkeypatch.setattr(pruning, "_NUMBERS_AT_ONCE", 12)
    monkeypatch.setattr(pruning, "_FIRST_BATCH", 1)
    problem = shop(dimensions=6, machines=2)
    assert searched(problem)[0].keys.tolist() == listed_front(problem).keys.tolist()


def test_bounds_spare_a_search_most_of_the_states_of_a_plain_sweep():
    problem = shop(dimensions=30)
    layout = StateLayout(problem.scorer)
    stages = arrange(layout, *layout.cases(), np.zeros((0, 3)), np.zeros(0))
    plain = len(DynamicProgram(layout, work_for(problem)).run(stages))
    assert searched(problem)[1] < plain / 3


def test_an_epsilon_finer_than_the_keys_thins_nothing():
    front = listed_front(shop("rss", ("cost", "tolerance"), limited=False))
    thinned = EpsilonGrid(front.problem.scorer, front.keys, 1e-13).thinned(front.keys)
    assert thinned.tolist() == list(range(len(front)))


def test_more_corners_than_one_table_holds_are_all_kept(monkeypatch):
    monkeypatch.setattr(corners, "MOST_AT_ONCE", 2)
    points = np.column_stack([2 * np.arange(1, 60), 120 - 2 * np.arange(1, 60)])
    left, _ = corners.split(np.array([[119, 119]]), points, points, work_for(shop()))
    assert sorted(left.tolist()) == [[2 * at + 1, 119 - 2 * at] for at in range(60)]
