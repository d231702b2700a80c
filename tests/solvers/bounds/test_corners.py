import itertools

import numpy as np
import pytest

from tolsel_evo.model.front import nondominated
from tolsel_evo.model.scoring import NO_BOUND
from tolsel_evo.solvers.bounds import corners
from tolsel_evo.solvers.bounds.corners import LowerBounds, Scale, corners_of


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_a_point_is_under_a_corner_just_when_the_front_does_not_cover_it(objectives):
    grid = np.array(list(itertools.product(range(7), repeat=objectives)))
    for seed in range(60):
        drawn = np.random.default_rng(seed).integers(6, size=(seed, objectives))
        drawn = drawn[drawn.sum(axis=1) >= 2 * objectives]
        front = drawn[nondominated(drawn)]
        covered = (front <= grid[:, None]).all(axis=2).any(axis=1)
        under = (grid[:, None] < corners_of(front)).all(axis=2).any(axis=1)
        assert (under != covered).all()


def bounds(*powers):
    return LowerBounds.of_lows(Scale(np.zeros(2, dtype=int), np.array(powers)), np.array([10, 10]))


def test_a_plane_gives_the_ratio_of_the_weighted_sums():
    corners = np.array([[60, 50], [51, 50], [12, NO_BOUND], [10, NO_BOUND]])
    found = bounds(1, 1).with_plane(np.array([1.0, 1.0]), 100).ratios(corners)
    # Whole keys under (51, 50) add up to 99 at most, and no key is under 10.
    assert found == pytest.approx([1.1, 0, 1.2, 0])


def test_a_key_that_is_a_square_shrinks_twice_as_fast():
    found = bounds(1, 2).with_plane(np.array([1.0, 1.0]), 100).ratios(np.array([[100, 200]]))
    assert found == pytest.approx([2])


def test_an_empty_box_bounds_the_corners_over_it_and_settles_those_in_it():
    found = bounds(1, 1).with_box(np.array([50, 40])).ratios(np.array([[55, 50], [50, 39]]))
    assert found == pytest.approx([1.25, 0])


@pytest.mark.parametrize("objectives", [2, 3])
def test_updated_ratios_are_those_worked_out_anew(objectives, monkeypatch):
    monkeypatch.setattr(corners, "_WORTH_UPDATING", 0)
    rng, ones = np.random.default_rng(objectives), np.ones(objectives, dtype=np.int64)
    bounds = LowerBounds.of_lows(Scale(0 * ones, ones), 10 * ones)
    points = rng.integers(60, 99, (1, objectives))
    seen = corners.Ratios.of(corners_of(points), bounds)
    met = set()
    for _ in range(40):
        for _ in range(rng.integers(3)):
            bounds = bounds.with_box(rng.integers(20, 70, objectives))
            bounds = bounds.with_plane(rng.dirichlet(ones), rng.uniform(15, 40))
        points = np.vstack([points, rng.integers(35, 99, (2, objectives))])
        points = points[nondominated(points)]
        seen = seen.updated(corners_of(points), bounds)
        assert seen.values == pytest.approx(bounds.ratios(corners_of(points)))
        met.update(seen.values)
    assert len(met) > 10


def test_ties_in_the_later_objectives_leave_no_corner_under_another():
    drawn = np.random.default_rng(0).integers(8, size=(80, 3))
    drawn[:, 0] = np.argsort(np.argsort(-drawn[:, 1:].sum(axis=1)))
    found = corners_of(drawn[nondominated(drawn)])
    assert len(nondominated(-found)) == len(found) > 20


def test_ratios_are_of_values_from_their_origins():
    scale, corner = Scale(np.array([-10, 0]), np.array([1, 2])), np.array([80, 900])
    assert scale.shrunk(corner, 3).tolist() == [20, 100]
    assert scale.shrunk(np.array([80, NO_BOUND]), 3).tolist() == [20, np.inf]
    known = LowerBounds.of_lows(scale, np.array([-9, 1]))
    for further, ratio in [
        (known.with_plane(np.array([2.0, 1.0]), 140), 3),
        (known.with_box(np.array([50, 100])), 3),
        (known.with_box(np.array([20, 400])), 3),
        (known.with_plane(np.array([2.0, 1.0]), -30), 30),  # true of any plan, so only the lows
    ]:
        assert further.ratios(corner[None]) == pytest.approx([ratio])


def test_a_plan_on_a_plane_keeps_the_corner_just_over_it_open():
    plane = bounds(1, 1).with_plane(np.array([0.1, 0.1]), 0.1 * 30 + 0.1 * 70)
    assert (plane.ratios(np.array([[31, 71], [31, 70]])) > 1).tolist() == [True, False]


@pytest.mark.parametrize("count", [5, 300])
def test_epsilon_is_the_indicator_of_the_textbook(count, monkeypatch):
    monkeypatch.setattr(corners, "_PAIRS_AT_ONCE", 1)
    scale, rng = Scale(np.zeros(2, dtype=int), np.ones(2, dtype=int)), np.random.default_rng(0)
    front = rng.integers(100, 200, (count, 2))
    for points in ([[90, 70], *front], [*front, [90, 70]]):
        expected = (front[:, None] / points).max(axis=2).min(axis=0).max()
        assert scale.epsilon(front, np.array(points)) == pytest.approx(expected)
    assert scale.epsilon(front[:0], front) == np.inf
