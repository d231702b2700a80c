from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.oracle import brute_front, problems
from tolsel_evo.choosing.limit_cost import cost_of, row_within
from tolsel_evo.model.problem import Problem


@settings(max_examples=40)
@given(problems(most_dimensions=4), st.integers(0, 20))
def test_the_cost_at_any_limit_is_that_of_solving_with_that_limit(problem, hundredths):
    front, limit = cost_of(problem, solver="enumerate").front, Decimal(hundredths) / 100
    least = brute_front(Problem(problem.assembly, ["cost"], {**problem.limits, "tolerance": limit}))
    row = row_within(front, limit)
    assert least == ([] if row is None else [(round(front[row]["cost"], 7),)])
