"""The parts of a chain's step: how a move is drawn, scored and reported."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from tolsel_evo.model.front import nondominated
from tolsel_evo.problems.generator import plant
from tolsel_evo.solvers.search import metropolis
from tolsel_evo.solvers.search.arrays import Subproblems
from tolsel_evo.solvers.search.front_survey import front_index
from tolsel_evo.solvers.search.guidance import Guidance
from tolsel_evo.solvers.search.metropolis import Moves
from tolsel_evo.solvers.search.sparse_model import SparseModel

PROBLEM = plant(8, 6, 3, seed=6)
MODEL = SparseModel(PROBLEM, reduced=False)
TABLE, PROCESSES = MODEL.table, len(MODEL.table.dimension_of)


def keys_of(choices):
    return PROBLEM.scorer.keys(PROBLEM.scorer.sums(MODEL.plans(np.array([choices]))))[0]


class Chain:
    """One chain at a middle plan. Cost has a weight, and every row is capped at its total there."""

    def __init__(self, costs=None):
        self.first = TABLE.starts[:-1] + 1
        rows, costs = len(MODEL.offsets), np.arange(PROCESSES) ** 1.5 if costs is None else costs
        self.subproblems = Subproblems(
            MODEL.offsets[None],
            0.1 * np.eye(rows)[:1],
            keys_of(self.first)[None] * 1.0,
            np.array([[0.3, 0.2, 2, 3, 5]]),
        )
        self.chains = SimpleNamespace(
            **vars(Guidance.of(TABLE, costs[None])), choices=self.first[None], guides=[0], seeds=[0]
        )
        sizes = MODEL.machines, 8, 8, 8, metropolis.MOST_CHANGES
        self.space = metropolis.Workspace(
            np.zeros(rows),
            *(np.zeros(size, dtype=int) for size in sizes),
            *(np.zeros(3), np.full(3, np.inf), np.zeros(3, dtype=int), np.zeros(64, dtype=int)),
        )
        self.given = TABLE, self.subproblems, 0, self.space
        metropolis._start(TABLE, self.subproblems, self.chains, 0, self.space)

    def energy(self, choices):
        _, (weights,), (caps,), (penalties,) = self.subproblems
        return keys_of(choices) @ weights + np.maximum(keys_of(choices) - caps, 0) @ penalties

    def changed(self, new):
        return np.where(np.arange(8) == TABLE.dimension_of[new], new, self.first)

    def draws(self, count, moves, row=-1, made=0, closing=False):
        given = TABLE, self.subproblems, self.chains, 0, moves, self.space, row, made, closing
        return Counter(metropolis._draw(*given) for _ in range(count))


@pytest.fixture(autouse=True)
def in_python(interpreted):
    interpreted(metropolis)


def test_the_random_numbers_are_those_of_splitmix64():
    """The reference gives these from a seed of 0. Ours lack its last shift, of the low bits."""
    state, published = np.zeros(3, dtype=int), [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]
    drawn = [metropolis._uniform(state) for _ in published]
    assert drawn == pytest.approx([each / 2**64 for each in published], abs=2**-30)


def test_a_change_keeps_the_energy_the_limits_and_the_code_up_to_date():
    chain, broken = Chain(), set()
    energy, space = chain.energy(chain.first), chain.space
    for new in np.random.default_rng(0).integers(PROCESSES, size=80):
        energy += metropolis._change(*chain.given, new)
        assert space.totals.tolist() == keys_of(space.plan).tolist()
        assert energy == pytest.approx(chain.energy(space.plan))
        over = (space.totals > TABLE.limits).sum()
        assert space.state[1:].tolist() == [TABLE.codes[space.plan].sum(), over]
        broken.add(over)
    assert len(broken) > 2


@pytest.mark.parametrize("row", [0, 2, 4])
def test_a_draw_from_a_row_is_any_other_open_process_of_its_dimensions(row):
    costs = np.where(np.arange(PROCESSES) % 5 == 0, np.inf, 1)
    chain = Chain(costs)
    own = (TABLE.rows == row).any(axis=1)[TABLE.dimension_of] & np.isfinite(costs)
    assert set(chain.draws(400, Moves(), row)) == {-1, *np.flatnonzero(own)} - {*chain.first}


def test_half_of_the_other_draws_go_to_the_core():
    chain = Chain()
    drawn = chain.draws(1500, Moves(core=4.0))
    ranks = np.argsort(chain.chains.by_promise[0])
    expected = np.diff(np.arange(PROCESSES + 1) / (np.arange(PROCESSES + 1) + 4))[ranks]
    others = np.setdiff1d(np.arange(PROCESSES), chain.first)
    shares = [drawn[each] / 1500 for each in others]
    assert shares == pytest.approx(expected[others] / expected.sum(), abs=0.02)


def test_a_first_change_is_the_draw_that_lowers_the_reduced_cost_most():
    chain = Chain(np.random.default_rng(0).random(PROCESSES))
    costs = chain.chains.reduced_costs[0]
    best = (costs - costs[chain.first][TABLE.dimension_of]).argmin()
    assert set(chain.draws(2, Moves(first_draws=400, greed=1.0))) == {best}


@pytest.mark.parametrize(("greed", "aim"), [(1.0, 1.0), (1.0, 0.0), (0.0, 1.0)])
def test_a_closing_change_is_the_draw_of_least_energy_that_leads_to_a_new_plan(greed, aim):
    chain, moves = Chain(), Moves(closing_draws=300, greed=greed, aim=aim)
    chain.subproblems.caps[0] -= [300, 10, 8, -5, 20]
    _, (weights,), (caps,), (penalties,) = chain.subproblems
    others = np.setdiff1d(np.arange(PROCESSES), chain.first)
    # Set-ups are left out of the choice.
    rows = np.vstack([each.linear.coefficients for each in PROBLEM.scorer.criteria]).T
    added = rows[others] - rows[chain.first[TABLE.dimension_of[others]]]
    over = np.maximum(chain.space.totals + added - caps, 0)
    ranked = others[np.argsort(greed * added @ weights + over @ (penalties * [aim, 1, 1, 1, 1]))]
    assert set(chain.draws(1, moves, closing=True)) == {ranked[0]}
    code = TABLE.codes[chain.changed(ranked[0])].sum()
    chain.space.visited[metropolis._slot(chain.space.visited, code)] = code
    assert set(chain.draws(1, moves, closing=True)) == {ranked[1]}
    chain.space.undo[0] = ranked[1]
    (drawn,) = chain.draws(1, moves, made=1, closing=True)
    assert drawn == next(p for p in ranked[1:] if np.ptp(TABLE.dimension_of[[p, ranked[1]]]))


def test_codes_that_share_a_slot_are_all_remembered():
    visited = np.zeros(8, dtype=int)
    for code in (7, 15, 23, 1):
        assert not metropolis._was_visited(visited, code)
        visited[metropolis._slot(visited, code)] = code
    assert visited.tolist() == [15, 23, 1, 0, 0, 0, 0, 7]
    assert all(metropolis._was_visited(visited, code) for code in (7, 15, 23, 1))


@pytest.mark.parametrize(("step", "chance"), [(1, 0.8), (-1, 0.3)], ids=["looser", "tighter"])
def test_a_change_is_offset_in_a_stack_that_it_breaks_or_else_in_any_capped_row(step, chance):
    chain, dimension = Chain(), int(TABLE.row_counts.argmax())
    chain.subproblems.caps[0, :2] = [0, np.inf]  # cost is over its reference point all along
    old, moves = chain.first[dimension], Moves(pairs=0.3, repair=0.8)
    metropolis._change(*chain.given, old + step)
    given = TABLE, chain.subproblems, 0, moves, chain.space, old, old + step
    rows = Counter(metropolis._row_to_offset(*given) for _ in range(1000))
    stacks = TABLE.rows[dimension, 2 : TABLE.row_counts[dimension]]
    assert rows.pop(-2) / 1000 == pytest.approx(1 - chance, abs=0.04)
    assert set(rows) == {*stacks, *[0] * (step < 0)}


def test_the_penalty_of_each_broken_limit_grows_and_one_is_drawn():
    chain = Chain()
    _, _, (caps,), (penalties,) = chain.subproblems
    assert metropolis._broken_row(*chain.given) == -1
    caps[[0, 2, 4]] -= 1  # the first is only a reference point
    metropolis._broken_row(*chain.given)
    assert penalties.tolist() == [0.3, 0.2, 3, 3, 7.5]
    rows = Counter(metropolis._broken_row(*chain.given) for _ in range(600))
    assert (set(rows), rows[2] / 600) == ({2, 4}, pytest.approx(0.5, abs=0.06))
    assert 1e4 <= penalties[2] / TABLE.unit_prices[2] < 1.5e4


@pytest.mark.parametrize("objectives", [2, 3])
def test_a_point_is_covered_just_when_the_front_has_one_as_good(objectives):
    rng, cover = np.random.default_rng(0), np.full(3, np.inf)
    drawn = rng.integers(12, size=(150, objectives))
    drawn = drawn[drawn.sum(axis=1) > 5 * objectives]
    front = drawn[nondominated(drawn)] * 1.0
    index = front_index(front)
    for point in rng.integers(-1, 13, size=(1500, objectives)):
        padded = np.r_[point, -np.inf][:3]
        assert metropolis._covered(index, padded, cover) == (front <= point).all(axis=1).any()
