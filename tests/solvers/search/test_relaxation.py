"""The parts of the smoothed Lagrangian dual, against its formula."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import logsumexp

from tolsel_evo.problems.generator import plant
from tolsel_evo.solvers.search import relaxation
from tolsel_evo.solvers.search.arrays import Subproblems
from tolsel_evo.solvers.search.sparse_model import SparseModel

PROBLEM = plant(8, 6, 3, seed=1, slack=0.08)
MODEL = SparseModel(PROBLEM, reduced=False)
TABLE, ALL_OPEN, SMOOTHING = MODEL.table, np.ones(6, dtype=bool), 0.02
ROWS = np.vstack([each.linear.coefficients for each in PROBLEM.scorer.criteria])
ROWS -= np.minimum.reduceat(ROWS, TABLE.starts[:-1], axis=1)[:, TABLE.dimension_of]
WEIGHTS = np.r_[0.5 / MODEL.scales, 0, 0, 0]
PRICES = TABLE.unit_prices * [0.2, 0, 0.3, 0, 0.1]
CAPS = np.r_[MODEL.offsets[0] + MODEL.scales[0], TABLE.limits[1:]]


@pytest.fixture(autouse=True)
def in_python(interpreted):
    interpreted(relaxation)


def costs_at(prices, machines=ALL_OPEN):
    return np.where(MODEL.uses[:, ~machines].any(axis=1), np.inf, (WEIGHTS + prices) @ ROWS)


def softmins(costs):
    return [-SMOOTHING * logsumexp(-own / SMOOTHING) for own in np.split(costs, TABLE.starts[1:-1])]


def dual(prices, machines=ALL_OPEN):
    fixed = (WEIGHTS + prices) @ (MODEL.offsets + machines @ TABLE.setups)
    return fixed - prices @ np.where(prices, CAPS, 0) + sum(softmins(costs_at(prices, machines)))


def without(*closed):
    return ~np.isin(np.arange(6), closed)


def workspace(trial, current=ALL_OPEN):
    return relaxation.Workspace(
        np.tile(PRICES, (4, 1)),
        np.array([trial, current, current]),
        costs_at(PRICES),
        np.array(softmins(costs_at(PRICES, current))),
        np.full(8, -1),
        np.r_[np.flatnonzero(trial != current), np.zeros(6, dtype=int)],
        None,
        None,
    )


@pytest.mark.parametrize("machines", [ALL_OPEN, without(0, 3)])
def test_the_dual_value_is_the_sum_of_the_softmins_and_the_fixed_parts(machines):
    costs = np.empty(ROWS.shape[1])
    relaxation._set_costs(TABLE, WEIGHTS, PRICES, costs)
    assert costs == pytest.approx(costs_at(PRICES))
    found = [relaxation._softmin(TABLE, at, costs, machines, SMOOTHING) for at in range(8)]
    assert found == pytest.approx(softmins(costs_at(PRICES, machines)), abs=1e-5)
    given = MODEL.offsets, WEIGHTS, CAPS, PRICES, machines, costs_at(PRICES, machines), SMOOTHING
    assert relaxation._dual_value(TABLE, *given) == pytest.approx(dual(PRICES, machines), abs=1e-4)


@pytest.mark.parametrize(
    ("current", "trial"),
    [(ALL_OPEN, without(2)), (without(1, 4), without(4)), (without(0), without(5))],
    ids=["close", "open", "swap"],
)
def test_the_rise_of_a_switch_is_that_of_the_dual_at_the_same_prices(current, trial):
    given = workspace(trial, current), (trial != current).sum(), 0, SMOOTHING
    rise = relaxation._rise_at_fixed_prices(TABLE, WEIGHTS, *given)
    assert rise == pytest.approx(dual(PRICES, trial) - dual(PRICES, current), abs=1e-4)


def test_a_dimension_that_loses_its_last_machine_opens_its_cheapest_other():
    """One that has none to begin with opens its cheapest."""
    own = MODEL.uses[: TABLE.starts[1]].argmax(axis=1)[
        np.argsort(costs_at(PRICES)[: TABLE.starts[1]])
    ]
    space = workspace(without(*own), without(*own[1:]))
    relaxation._rise_at_fixed_prices(TABLE, WEIGHTS, space, 1, 0, SMOOTHING)
    assert space.machines[0, own[:2]].tolist() == [False, True]
    assert space.switched[:2].tolist() == own[:2].tolist()
    machines = without(*own)
    relaxation._bar_closed(TABLE, machines, costs_at(PRICES))
    assert machines[own[0]]


def test_near_the_answer_a_price_takes_a_newton_step():
    def moved(room, prices=PRICES, highest=np.inf, stride=1.0):
        prices, costs, strides = prices.copy(), costs_at(prices), np.full(5, stride)
        lowest = relaxation._move_price(TABLE, 2, room, highest, prices, strides, costs, SMOOTHING)
        assert (lowest, costs) == (0, pytest.approx(costs_at(prices)))
        return prices[2] - PRICES[2]

    nudge = np.eye(5)[2] * PRICES[2] * 1e-2
    below, here, above = (sum(softmins(costs_at(PRICES + k * nudge))) for k in (-1, 0, 1))
    mean, bend = (above - below) / 2 / nudge[2], (2 * here - above - below) / nudge[2] ** 2
    assert moved(mean - 2) == pytest.approx(2 / bend, rel=0.02)
    assert moved(mean - 2, highest=PRICES[2] + 1 / bend) == pytest.approx(1 / bend)
    assert moved(1e9) == -PRICES[2]
    # Far from it, the stride doubles while the direction holds, and halves when it turns.
    assert (moved(-1e9, stride=3.0), moved(-1e9, stride=-3.0)) == pytest.approx((6, 1.5))


def test_a_set_that_cannot_meet_a_limit_has_no_finite_value():
    def value(machines, cutoff=np.inf):
        subproblems = Subproblems(
            *(each[None] for each in (MODEL.offsets, WEIGHTS, CAPS, PRICES + 1))
        )
        relaxed = SimpleNamespace(costs=np.empty((1, ROWS.shape[1])), smoothing=SMOOTHING)
        space = workspace(machines)
        found = relaxation._solve(TABLE, subproblems, relaxed, 0, space, 4, cutoff)
        least = np.where(np.isinf(relaxed.costs), np.inf, ROWS)
        totals = np.minimum.reduceat(least, TABLE.starts[:-1], axis=1).sum(axis=1) + MODEL.offsets
        expected = dual(space.prices[0], space.machines[0])
        assert found == pytest.approx(
            expected if (totals <= TABLE.limits).all() else np.inf, abs=1e-4
        )
        return found

    values = [value(without(*np.flatnonzero(bits))) for bits in list(np.ndindex(*[2] * 6))[::5]]
    assert 2 < np.isinf(values).sum() < len(values) - 2
    assert -np.inf < value(ALL_OPEN, cutoff=-1) < values[0] == value(ALL_OPEN, cutoff=1e9)


def test_a_share_picks_each_open_or_closed_machine_alike():
    shares = [0.1, 0.3, 0.6, 0.9]
    assert [relaxation._nth(without(1, 4), True, each) for each in shares] == [0, 2, 3, 5]
    assert [relaxation._nth(without(1, 4), False, each) for each in shares] == [1, 1, 4, 4]
    assert relaxation._nth(ALL_OPEN, False, 0.5) == -1
    assert len({relaxation._code(TABLE, np.array(bits)) for bits in np.ndindex(*[2] * 6)}) == 64
