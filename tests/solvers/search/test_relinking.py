import numpy as np

from tolsel_evo.solvers.search.relinking import relinked


def test_mixtures_take_each_process_from_one_of_two_neighbours():
    plans = np.repeat([[0], [1], [2]], 40, axis=1)
    mixtures = relinked(plans, 1000, np.random.default_rng(0))
    assert len(mixtures) == 2 * 2 * 39
    assert set(mixtures[:78].flat) == {0, 1}
    assert set(mixtures[78:].flat) == {1, 2}


def test_mixtures_are_spread_evenly_from_one_plan_to_the_next():
    plans = np.repeat([[0], [1]], 4000, axis=1)
    shares = relinked(plans, 10, np.random.default_rng(0)).mean(axis=1)
    assert np.allclose(shares, np.arange(0.05, 1, 0.1), atol=0.03)


def test_neighbours_with_nothing_between_them_get_no_mixture():
    plans = np.array([[0, 0, 0], [0, 0, 0], [0, 0, 1]])
    assert relinked(plans, 10, np.random.default_rng(0)).shape == (0, 3)
