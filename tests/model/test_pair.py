from decimal import Decimal

import pytest

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.pair import Pair


def test_the_order_of_bin_counts_does_not_matter():
    assert Pair(["a", "b"], [4, 1, 4]) == Pair(("a", "b"), (1, 4), name="a + b")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"dimensions": ("a", "a")}, "two different dimensions"),
        ({"dimensions": ("a", "b", "c")}, "two different dimensions"),
        ({"bins": ()}, "whole numbers from 1"),
        ({"bins": (0, 2)}, "whole numbers from 1"),
        ({"kind": "equal width"}, 'did you mean "equal-width"'),
        ({"gauge_error": Decimal(-1)}, "gauge_error is -1"),
        ({"batch": 1}, "batch is 1"),
    ],
)
def test_a_bad_pair_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Pair(**{"dimensions": ("a", "b"), "bins": (1, 2)} | fields)
