import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.oracle import problems, table_problem
from tolsel_evo.lab.attainment import attainment
from tolsel_evo.lab.indicators import Reference, coverage, epsilon, hypervolume_ratio, igd_plus
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.front import Front
from tolsel_evo.solvers.run import solve

ALL = (hypervolume_ratio, coverage, igd_plus, epsilon)
TRADE = [[(10, 300, 1), (15, 200, 1), (20, 100, 1), (20, 300, 1)]]


def front(problem, *processes):
    return Front.of(problem, np.array(processes, dtype=int).reshape(-1, 1))


def scores(found, reference):
    return [indicator(found, reference) for indicator in ALL]


def test_values_worked_by_hand():
    problem = table_problem(TRADE, ("cost", "time"))
    # Scaled, the reference is (0, 1), (0.5, 0.5), (1, 0): a volume of 0.46, and 0.21 for its ends.
    found = scores(front(problem, 0, 2), front(problem, 0, 1, 2))
    assert found == pytest.approx([0.21 / 0.46, 2 / 3, 0.5 / 3, 0.5])


def test_an_empty_front_scores_the_worst():
    # moocore gives it a perfect IGD+, and raises on its hypervolume.
    problem = table_problem(TRADE, ("cost", "time"))
    assert scores(front(problem), front(problem, 0, 1)) == [0, 0, math.inf, math.inf]
    assert scores(front(problem), front(problem)) == [0, 0, math.inf, math.inf]


def test_one_objective_is_scaled_by_its_range_over_all_plans():
    problem = table_problem(TRADE, ("cost",))
    assert scores(front(problem, 1), front(problem, 0)) == pytest.approx([0.6 / 1.1, 0, 0.5, 0.5])


def test_an_objective_that_never_changes_is_divided_by_one():
    problem = table_problem(TRADE, ("cost", "tolerance"))
    assert scores(front(problem, 1), front(problem, 0)) == pytest.approx([0.6 / 1.1, 0, 0.5, 0.5])


def test_a_point_past_the_reference_point_has_no_volume():
    problem = table_problem(TRADE, ("cost", "time"))
    assert hypervolume_ratio(front(problem, 2), front(problem, 0, 1)) == 0


def test_totals_near_the_largest_integer_stay_apart():
    big = 10**13
    problem = table_problem(
        [[(big, 2, 0), (big + 0.01, 1, 0), (big + 0.02, 0, 0)]], ("cost", "time")
    )
    assert coverage(front(problem, 0, 2), front(problem, 0, 1, 2)) == pytest.approx(2 / 3)


@pytest.mark.parametrize("bad", [math.inf, math.nan])
def test_values_that_could_crash_moocore_are_refused(bad):
    reference = Reference(np.eye(3), (1, 1, 1))
    for indicator in (reference.hypervolume_ratio, reference.igd_plus, reference.epsilon):
        with pytest.raises(InputError, match="not finite"):
            indicator(np.array([[0, bad, 0.5]]))


def test_repeated_and_dominated_points_add_no_volume():
    points = np.vstack([np.eye(3), np.eye(3), np.ones((2, 3))])
    assert Reference(np.eye(3), (1, 1, 1)).hypervolume_ratio(points) == 1


def test_wrong_arguments_are_named():
    two, other = table_problem(TRADE, ("cost", "time")), table_problem(TRADE, ("time", "cost"))
    with pytest.raises(InputError, match="same objectives"):
        coverage(front(two, 0), front(other, 0))
    with pytest.raises(InputError, match="fronts or results"):
        coverage([[1, 2]], [[1, 2]])
    with pytest.raises(InputError, match="reference front is empty"):
        coverage(front(two, 0), front(two))


def volume_by_cells(points):
    edges = [sorted({*column[column < 1.1], 1.1}) for column in points.T]
    cells = itertools.product(*(itertools.pairwise(each) for each in edges))
    return sum(
        math.prod(high - low for low, high in cell)
        for cell in cells
        if (points <= [low for low, _ in cell]).all(axis=1).any()
    )


@settings(max_examples=60)
@given(problems(models=("worst-case",), coupled=False), st.integers(0, 9))
def test_the_textbook_formulas_agree(problem, seed):
    true, found = (
        solve(problem, "enumerate").front,
        solve(problem, "random", seed=seed, evaluations=4).front,
    )
    if not len(found):
        return
    every = np.array(list(itertools.product(*map(range, problem.sizes))))
    ranges = [np.ptp(each) or 1 for each in problem.totals(every, problem.objectives).values()]
    widths = [np.ptp(column) or wide for column, wide in zip(true.points.T, ranges, strict=True)]
    ours, theirs = ((each.points - true.points.min(axis=0)) / widths for each in (found, true))
    gaps = ours[:, None] - theirs
    assert scores(found, true) == pytest.approx(
        [
            volume_by_cells(ours) / volume_by_cells(theirs),
            (gaps == 0).all(axis=2).any(axis=0).mean(),
            np.linalg.norm(gaps.clip(0), axis=2).min(axis=0).mean(),
            gaps.max(axis=2).min(axis=0).max(),
        ],
        abs=1e-9,
    )


@settings(max_examples=60)
@given(
    st.lists(
        st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), max_size=4),
        min_size=1,
        max_size=6,
    )
)
def test_attainment_is_what_that_many_runs_reach(runs):
    # moocore would leave the empty runs out of the count.
    fronts = [np.array(run, dtype=float).reshape(-1, 2) for run in runs]
    for surface, needed in zip(
        attainment(fronts), (1, math.ceil(len(runs) / 2), len(runs)), strict=True
    ):
        for goal in itertools.product(range(-3, 4), repeat=2):
            reached = sum((each <= goal).all(axis=1).any() for each in fronts)
            assert (surface <= goal).all(axis=1).any() == (reached >= needed)
