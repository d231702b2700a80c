import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.oracle import problems, table_problem, totals
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.front import nondominated
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load

TABLE = [[(2, 1, 0.1), (1, 2, 0.2)]]


@given(problems(), st.randoms(use_true_random=False))
def test_a_change_scores_as_the_changed_plan_does(problem, random):
    scorer = problem.scorer
    plan = np.array([random.randrange(size) for size in problem.sizes])
    dimension = np.array([random.randrange(len(plan))])
    changed = plan.copy()
    changed[dimension] = random.randrange(problem.sizes[dimension[0]])
    sums = scorer.sums(plan[None]) + scorer.change(dimension, plan[dimension], changed[dimension])
    expected = totals(problem.assembly, changed)
    values = scorer.values(scorer.keys(sums))[0]
    assert values == pytest.approx([float(expected[name]) for name in scorer.names], abs=1e-9)


@pytest.mark.parametrize("stack", ["monte-carlo", "hybrid"])
def test_a_simulated_plan_scores_the_same_alone_or_in_a_batch_and_near_rss(stack):
    problem = load("lee-f", stack=stack)
    plans = np.random.default_rng(0).integers(problem.sizes, size=(60, len(problem.sizes)))
    together = problem.totals(plans)["tolerance"]
    assert [problem.totals([plan])["tolerance"][0] for plan in plans] == together.tolist()
    assert together == pytest.approx(
        load("lee-f", stack="rss").totals(plans)["tolerance"], rel=0.05
    )


@given(
    st.integers(1, 4).flatmap(lambda n: st.lists(st.tuples(*[st.integers(0, 3)] * n), min_size=1))
)
def test_nondominated_keeps_the_first_of_each_unbeaten_point(rows):
    unbeaten = {r for r in rows if not any(o != r and min(np.subtract(r, o)) >= 0 for o in rows)}
    assert nondominated(np.array(rows)).tolist() == [rows.index(r) for r in sorted(unbeaten)]


def test_a_problem_is_frozen_and_travels_to_workers():
    problem = table_problem(TABLE, ["cost"], {"time": 2})
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.objectives = ("time",)
    with pytest.raises(TypeError):
        problem.limits["time"] = 1
    assert pickle.loads(pickle.dumps(problem)) == problem


@pytest.mark.parametrize(
    ("objectives", "limits", "message"),
    [
        (["cots"], {}, 'did you mean "cost"'),
        (["cost", "cost"], {}, "one to three different"),
        (["cost"], {"energy": 1}, 'limit: unknown criterion "energy"'),
        (["cost"], {"time": "soon"}, 'the limit on time is "soon"'),
    ],
)
def test_a_bad_objective_or_limit_is_named(objectives, limits, message):
    with pytest.raises(InputError, match=message):
        table_problem(TABLE, objectives, limits)


def test_a_plant_of_many_small_stacks_is_summed_like_any_table():
    scorer = generate(400, "plant").scorer
    plans = np.random.default_rng(0).integers(scorer.sizes, size=(300, 400))
    assert scorer._sparse_terms is not None
    assert (scorer.sums(plans) == scorer.terms[plans + scorer.starts[:-1]].sum(axis=1)).all()
