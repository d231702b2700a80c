"""The compiled merge, with each of its ways to test dominance, against a list of all plans."""

from decimal import Decimal

import numpy as np
import pytest

from tests.linear_cases import every_plan
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact import dynamic_program, merging
from tolsel_evo.solvers.exact.cases import StateLayout
from tolsel_evo.solvers.exact.stages import arrange
from tolsel_evo.solvers.exact.work_limit import WorkLimit


@pytest.mark.parametrize("compiled", [True, False], ids=["compiled", "with checked indices"])
@pytest.mark.parametrize(("most", "error"), [(3, 0), (1000, 0), (1000, 400)])
@pytest.mark.parametrize("columns", [1, 2, 3, 4, 5])
def test_a_sweep_keeps_the_nondominated_states_and_the_best_of_equal_ones(
    columns, most, error, compiled, interpreted, monkeypatch
):
    monkeypatch.setattr(dynamic_program, "FIRST_ROOM", 3)
    monkeypatch.setattr(dynamic_program, "STEPS_AT_ONCE", 300)
    if not compiled:
        interpreted(merging)
    rng, names = np.random.default_rng(columns), list("abcde"[:columns])
    dimensions = [
        Dimension(
            f"d{d}",
            [
                Process(f"p{p}", None, dict(zip(names, map(Decimal, row), strict=True)))
                for p, row in enumerate(
                    rng.multinomial(most, rng.dirichlet([1] * columns, 4)).tolist()
                )
            ],
        )
        for d in range(4)
    ]
    problem = Problem(Assembly("drawn", dimensions), names[:1], dict.fromkeys(names[1:], 0))
    layout = StateLayout(problem.scorer, tie_terms=rng.integers(3, size=(16, 2)))
    work = WorkLimit(Budget(problem), "")
    program = dynamic_program.DynamicProgram(layout, work)
    stages = arrange(layout, *layout.cases(), np.zeros((0, columns)), np.zeros(0), error)
    found = program.run(stages).copy()

    def rows(plans):
        return np.hstack([layout.terms, layout.tie_terms])[plans + 4 * np.arange(4)].sum(axis=1)

    every, own = (
        np.unique(rows(every_plan(problem)), axis=0),
        rows(program.plans(np.arange(len(found)))),
    )
    states = every[:, :columns]
    best = every[(states[:, None] <= states).all(axis=2).argmax(axis=0) == np.arange(len(every))]
    assert own[:, :columns].tolist() == found.tolist()
    if error:
        assert (found[:, None] <= states + error).all(axis=2).any(axis=0).all()
        assert len(found) < 0.7 * len(best) or columns == 1
    else:
        assert own.tolist() == best.tolist()
    assert work.steps > 20 * len(found)


def test_a_stage_whose_links_would_not_fit_in_32_bits_is_not_begun(interpreted):
    interpreted(merging)
    place = np.zeros(merging.STEPS + 1, dtype=int)
    place[[merging.COUNT, merging.STREAMS]] = 2**30 + 1, -1
    merging.advance(np.zeros((4, 2)), [0, 4], *[None] * 12, place, 1)
    assert place[merging.STREAMS] == -1
