import csv
from decimal import Decimal

import pytest

from tests.tables import DATA
from tolsel_evo.files.standards.iso import class_with, deviations
from tolsel_evo.model.errors import InputError

with (DATA / "fits-examples.csv").open() as file:
    EXAMPLES = [tuple(row) for row in csv.reader(file)][1:]


@pytest.mark.parametrize(("size", "code", "upper", "lower"), EXAMPLES)
def test_published_limits(size, code, upper, lower):
    assert deviations(code, Decimal(size)) == (Decimal(lower) / 1000, Decimal(upper) / 1000)


@pytest.mark.parametrize(
    ("size", "code", "half"),
    [
        ("25", "IT8", "0.0165"),
        ("0.5", "ISO 2768-f", "0.05"),
        ("30", "ISO 2768-m", "0.2"),
        ("30.001", "ISO 2768-m", "0.3"),
        ("4000", "ISO 2768-v", "8"),
    ],
)
def test_grades_and_general_tolerances_are_symmetric(size, code, half):
    assert deviations(code, Decimal(size)) == (-Decimal(half), Decimal(half))


@pytest.mark.parametrize(
    "callout",
    [
        *("25 I7", "25 Hh7", "25 H19", "25 j9", "25 J5", "25 K9", "25 P2", "20 t6", "16 y6"),
        *("1 a11", "1 B11", "1 N9", "1 h14", "600 zc8", "600 IT01", "3151 H7", "0 H7"),
    ],
)
def test_a_class_that_the_tables_lack_is_an_error(callout):
    size, code = callout.split()
    with pytest.raises(InputError, match=f"no ISO 286 {code} at {size} mm"):
        deviations(code, Decimal(size))


@pytest.mark.parametrize(("size", "letter"), [("0.4", "m"), ("2", "v"), ("2500", "f")])
def test_a_general_tolerance_has_its_range(size, letter):
    with pytest.raises(InputError, match=f"no ISO 2768-{letter}"):
        deviations(f"ISO 2768-{letter}", Decimal(size))


def test_deviations_name_their_class():
    assert class_with(Decimal("0.022"), Decimal("0.035"), Decimal(20)) == "p6"
    assert class_with(Decimal("0.1"), Decimal("0.2"), Decimal(20)) is None
