from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.oracle import table_problem
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import show, to_decimal
from tolsel_evo.solvers.run import solve


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        (0.1 + 0.2, "0.3"),
        ("0.002999999999999989", "0.003"),
        (1 / 3, "0.333333333333"),
        ("1234567890123.45", "1234567890123.45"),
        ("1e-400", "0"),
    ],
)
def test_spreadsheet_noise_is_rounded_away(typed, kept):
    assert to_decimal(typed) == Decimal(kept)


@pytest.mark.parametrize("typed", ["tbd", "nan", float("inf"), "1e400", None, True])
def test_what_is_not_a_number_is_refused(typed):
    with pytest.raises(InputError, match="enter a number"):
        to_decimal(typed)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.023000000000000003, "0.023"), (47.0, "47"), (1e-7, "0.0000001"), (-0.0, "0")],
)
def test_numbers_show_without_noise(value, text):
    assert show(value) == text


@pytest.mark.parametrize(
    ("model", "tolerances", "limit"),
    [
        ("worst-case", (0.1, 0.2), 0.3),
        ("rss", (0.03, 0.04), 0.05),
        ("rss", (0.370370367, 0.493827156), 0.617283945),
        ("spotts", (0.03, 0.04), 0.06),
        ("modified-rss", (0.03, 0.04), 0.075),
    ],
)
def test_a_plan_on_its_limit_is_feasible_and_just_past_it_is_not(model, tolerances, limit):
    table = [[(1, 1, tolerance)] for tolerance in tolerances]
    on, past = (table_problem(table, [], {"tolerance": x}, model) for x in (limit, limit - 1e-11))
    assert solve(on, "enumerate").front[0]["tolerance"] == limit
    assert not len(solve(past, "enumerate").front)


@pytest.mark.parametrize(
    ("cell", "count", "total"),
    [(1 / 3, 3, 1), (2 / 3, 3, 2), (50 / 3600, 72, 1), (1 / 25.4, 127, 5)],
)
def test_endless_decimals_add_up_to_what_they_stand_for(cell, count, total):
    problem = table_problem([[(1, to_decimal(cell), 0)]] * count, [], {"time": total})
    assert solve(problem, "enumerate").front[0]["time"] == total


@pytest.mark.parametrize("model", ["worst-case", "rss"])
@pytest.mark.parametrize("cell", [1 / 3, 2 / 3, 0.123456789012])
def test_an_endless_decimal_is_within_a_limit_of_itself(model, cell):
    problem = table_problem([[(1, 1, to_decimal(cell))]], [], {"tolerance": cell}, model)
    assert len(solve(problem, "enumerate").front) == 1


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=30), st.integers(0, 6))
def test_totals_are_the_nearest_floats_to_the_decimal_sums(counts, places):
    values = [Decimal(count).scaleb(-places) for count in counts]
    problem = table_problem([[(value, 0, 0)] for value in values])
    assert problem.totals([[0] * len(values)])["cost"][0] == float(sum(values))
