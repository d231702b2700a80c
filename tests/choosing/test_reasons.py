import pytest
from hypothesis import given, settings

from tests.oracle import problems, table_problem, totals
from tolsel_evo.choosing.reasons import reasons_for
from tolsel_evo.solvers.run import solve


@settings(max_examples=40)
@given(problems())
def test_parts_add_up_to_the_totals_with_set_ups(problem):
    front = solve(problem, "enumerate").front
    for row, plan in enumerate(front.plans[:2].tolist()):
        reasons, true = reasons_for(front, row), totals(problem.assembly, plan)
        for name in ("cost", "time"):
            assert sum(p.values[name] for p in reasons.parts) == pytest.approx(float(true[name]))
        for name, total in true.items():
            assert sum(p.shares.get(name, 0) for p in reasons.parts) == pytest.approx(
                int(total > 0)
            )
        slack = {name: float(limit - true[name]) for name, limit in problem.limits.items()}
        assert reasons.slack == pytest.approx(slack, abs=1e-9)


def test_neighbours_are_the_points_on_either_side():
    table = [[(0.1, 9, 1), (0.3, 5, 2)], [(0, 2, 1), (1, 1, 1)]]
    front = solve(table_problem(table, ["cost", "time"]), "enumerate").front
    assert reasons_for(front, 1).neighbours == [
        (["cost"], {"cost": -0.2, "time": 4, "tolerance": -1}, [("d0", "p1", "p0")]),
        (["time"], {"cost": 1, "time": -1, "tolerance": 0}, [("d1", "p0", "p1")]),
    ]
