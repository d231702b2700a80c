"""Where chains are sent: weights, energies, and the gaps in the front."""

from dataclasses import replace

import numpy as np
import pytest

from tests.parts import assembly_of, point
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.search.front_survey import FrontSurvey, front_index
from tolsel_evo.solvers.search.guidance import Guidance
from tolsel_evo.solvers.search.local_search import LocalSearch
from tolsel_evo.solvers.search.options import SearchOptions
from tolsel_evo.solvers.search.scalarization import weight_grid


def survey_of(points):
    table = [[point(t, c, f"p{c}") for c, t in points]]
    budget = Budget(Problem(assembly_of(table), ["cost", "tolerance"]))
    budget.score(np.arange(len(points))[:, None])
    return FrontSurvey(budget.problem.scorer, budget.archive.members(), np.ones(2))


def seeded_search():
    budget = Budget(generate(12, "coupled", slack=0.5), evaluations=10_000)
    search = LocalSearch(budget, SearchOptions(), np.random.default_rng(0), 6, uphill=True)
    return search, search.seeds()


@pytest.mark.parametrize(("objectives", "most", "count"), [(1, 50, 8), (2, 11, 11), (3, 231, 210)])
def test_weights_are_evenly_spread_and_never_zero(objectives, most, count):
    weights = weight_grid(objectives, most)
    assert weights.shape == (count, objectives)
    assert weights.min() > 0
    assert weights.sum(axis=1) == pytest.approx(1, abs=1e-3)
    assert weights.mean(axis=0) == pytest.approx(1 / objectives, abs=1e-3)
    assert weights.max(axis=0) == pytest.approx(1, abs=1e-3)


def test_points_are_drawn_by_the_hypervolume_that_they_alone_cover_and_their_visits():
    survey, rng = survey_of([(1, 101), (11, 11), (12, 10), (101, 1)]), np.random.default_rng(0)
    alone = np.array([10 * 10, 1 * 90, 89 * 1, 10 * 9])
    shares = alone + 0.3 * np.median(alone)
    for visits in (np.zeros(4), np.array([3, 0, 1, 0])):
        expected = shares / (1 + visits) ** 2
        drawn = np.bincount(survey.draw(visits, 1000, rng))
        assert drawn == pytest.approx(1000 * expected / expected.sum(), abs=1)


def test_a_reference_point_lies_in_a_gap_beside_its_plan():
    survey = survey_of([(10, 90), (30, 50), (60, 40), (91, 11)])
    references = survey.references(np.tile([30.0, 50], (200, 1)), np.random.default_rng(0))
    cheaper = references[:, 0] < 30
    assert 70 < cheaper.sum() < 130
    assert set(references[cheaper, 1]) == {89}
    assert set(references[~cheaper, 0]) == {59}
    assert (references[cheaper, 0].min(), references[cheaper, 0].max()) == (9, 29)
    assert (references[~cheaper, 1].min(), references[~cheaper, 1].max()) == (39, 49)


def test_the_energy_is_a_weighted_sum_with_penalties_past_the_reference_and_the_limits():
    search, seeds = seeded_search()
    scalarization, limits = search.scalarization, search.model.limits
    one = replace(seeds.take([0]), weights=np.array([[0.25, 0.75]]))
    keys = np.r_[scalarization.scales * [2, 4], limits[2:]][None]
    assert scalarization.energy(one, keys) == pytest.approx([3.5])
    passed = replace(one, references=scalarization.scales[None] * [1, 5])
    assert scalarization.energy(passed, keys) == pytest.approx([3.5 + 0.35])
    keys[0, 2] += search.budget.problem.scorer.spans[2] / 2
    assert scalarization.violation(keys) == pytest.approx([0.5])
    assert scalarization.energy(one, keys) == pytest.approx([3.5 + 1.5])


def test_a_plan_is_aimed_in_the_direction_in_which_it_is_best():
    search, _ = seeded_search()
    front = search.parents.front
    ends = search.parents.aimed(front.members.plans[[0, -1]], front.keys[[0, -1]], at_gap=False)
    assert ends.weights[0, 0] > ends.weights[1, 0]
    assert search.parents.lags(ends) == pytest.approx([0, 0], abs=1e-3)
    swapped = replace(ends, weights=np.array([[0.0, 1], [1, 0]]))
    widths = np.ptp(front.points, axis=0) / search.scalarization.scales
    assert search.parents.lags(swapped) == pytest.approx(widths[::-1])


def test_a_round_of_chains_counts_each_step_and_returns_true_keys():
    search, seeds = seeded_search()
    budget, scorer = search.budget, search.budget.problem.scorer
    before = budget.spent
    after = search.improve(seeds, steps=17).solutions
    assert budget.spent - before == 17 * len(seeds)
    assert after.keys.tolist() == scorer.keys(scorer.sums(after.plans)).tolist()
    for solution, machines in zip(after.plans, after.machines, strict=True):
        used = search.model.uses[search.model.choices(solution)].any(axis=0)
        assert machines.tolist() == used.tolist()


@pytest.mark.parametrize("known", [True, False])
def test_the_rows_of_a_subproblem_give_the_energy_of_its_objectives(known):
    search, _ = seeded_search()
    aimed, scalarization = search.parents.at_gaps(20), search.scalarization
    offsets = np.zeros((len(aimed), len(search.model.offsets)))
    rows = scalarization.priced(scalarization.subproblems(aimed, offsets), aimed.prices, known)
    points = aimed.keys[:, :2] + 50
    over = np.maximum(points - rows.caps[:, :2], 0)
    energies = (rows.weights[:, :2] * points + rows.penalties[:, :2] * over).sum(axis=1)
    assert over.any()
    assert energies == pytest.approx(scalarization.energy(aimed, points))
    # Breaking a limit costs more than its price, which is known only to a guided search.
    assert (rows.penalties[:, 2:] > aimed.prices[:, 2:] * known).all()
    assert np.ptp(rows.penalties[:, 2:], axis=0).any() == known


def test_reference_points_reach_a_tenth_of_the_range_past_the_ends():
    survey = survey_of([(1000, 4000), (1501, 2501), (2000, 2000)])
    ends = survey.points[[0, -1]].repeat(2000, axis=0)
    beyond = survey.points.min(axis=0) - survey.references(ends, np.random.default_rng(0)).min(0)
    assert beyond == pytest.approx(0.1 * np.ptp(survey.points, axis=0), rel=0.05)


def test_with_three_objectives_a_reference_point_is_near_and_better_in_one():
    problem = Problem(generate(8).assembly, ["cost", "time", "tolerance"])
    budget, rng = Budget(problem), np.random.default_rng(0)
    budget.score(rng.integers(problem.sizes, size=(20_000, 8)))
    survey = FrontSurvey(problem.scorer, budget.archive.members(), np.ones(3))
    apart = survey.references(survey.points, rng) - survey.points
    assert len(survey) > 100
    assert ((apart <= -1).sum(axis=1) == 1).all()
    spacing = np.ptp(survey.points, axis=0) / len(survey) ** 0.5
    assert (apart + 1).clip(min=0).mean(axis=0) == pytest.approx(spacing * 2 / 3, rel=0.3)


def test_guidance_ranks_every_process_once():
    search = LocalSearch(Budget(generate(40)), SearchOptions(), np.random.default_rng(0), 6, True)
    costs = np.random.default_rng(0).random((3, len(search.model.table.dimension_of)))
    order = Guidance.of(search.model.table, costs).by_promise
    assert costs.shape[1] > 64
    assert (np.sort(order, axis=1) == np.arange(costs.shape[1])).all()


def test_a_place_that_was_searched_is_drawn_less_often():
    search, _ = seeded_search()
    front = search.parents.front
    drawn = [search.parents.at_gaps(len(front)).keys[:, 0] for _ in range(30)]
    visits = np.unique(np.concatenate(drawn), return_counts=True)[1]
    shares = front.draw(np.zeros(len(front)), 30 * len(front), search.rng)
    assert len(visits) == len(front) > 8
    assert visits.max() < 0.7 * np.bincount(shares).max()


def test_the_index_of_a_front_has_the_staircase_under_each_height():
    points = np.array([[1.0, 9, 3], [2, 5, 1], [3, 7, 0], [4, 4, 3], [5, 1, 1]])
    heights, starts, corners = front_index(points)
    assert heights.tolist() == [0, 1, 3]
    assert [each.tolist() for each in np.split(corners, starts[1:-1])] == [
        [[3, 7]],
        [[2, 5], [5, 1]],
        [[1, 9], [2, 5], [4, 4], [5, 1]],
    ]
    assert front_index(points[[1, 4], :2]).heights.tolist() == [-np.inf]
