from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.tables import read
from tolsel_evo.files.tables.quantities import CellError, parse_amount, parse_quantity
from tolsel_evo.files.tables.units import DURATION
from tolsel_evo.model.errors import InputError


def column(folder, header, *cells, **choices):
    lines = [f"dimension\tprocess\t{header}", *(f"d\tp{n}\t{c}" for n, c in enumerate(cells))]
    found = read(folder, "\n".join(lines), **choices)
    found.values = [row[-1] for row in found.rows]
    return found


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        (".003", "0.003", ""),
        ("0,025", "0.025", ""),
        ("5E-03", "0.005", ""),
        ("5,0e-3 mm", "0.005", "mm"),
        ("0.30000000000000004", "0.3", ""),
        ("$4.10", "4.1", "$"),
        ("-$4.10", "-4.1", "$"),
        ("EUR 1.234,50", "1234.5", "€"),
        ("Rs. 1,25,000", "125000", "₹"),
        ("1,234,567", "1234567", ""),
        ("1\u202f250,5 €", "1250.5", "€"),
        ("CHF 1'250.50", "1250.5", "CHF"),
        ("4,- €", "4", "€"),
        ("−0.5", "-0.5", ""),
        ("+/- 20 μm", "20", "µm"),
        ("20 microns", "20", "µm"),
        ("Ø20", "20", ""),
        ('1 1/64"', "1.015625", "in"),
        ("１２．５", "12.5", ""),
        ("'0.5", "0.5", ""),
        ("0:01:30", "90", DURATION),
        ("1:30 h", "5400", DURATION),
        ("1 min 30 s", "90", DURATION),
    ],
)
def test_numbers_as_people_write_them(text, value, unit):
    assert parse_quantity(text, "")[:2] == (Decimal(value), unit)


@pytest.mark.parametrize(
    "text",
    [
        *("tbd", "NaN", "inf", "1e99", "4-5", "4 5", "1,2,3", "1.2.3", "12,34.5", "1O", "<5", "~5"),
        *("(4.10)", "1_000", "10²", "1½", "H7", "M8", "$4 €", "1:75", "01.05.2024", "3/5", "--1"),
        *("4k", "10 ±0.05", "0x10", "1:30 PM", "9" * 200),
    ],
)
def test_what_is_not_one_number_is_refused(text):
    with pytest.raises(CellError):
        parse_quantity(text)


@given(st.decimals(0, 10**8, places=3), st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,", " ."]))
def test_any_style_of_marks_reads_back(tmp_path, value, marks):
    cells = [f"{each:,f}".translate(str.maketrans(",.", marks)) for each in (value, Decimal("0.5"))]
    assert column(tmp_path, "cost", *cells).values == [float(value), 0.5]


def test_an_ambiguous_mark_names_the_cell_and_the_option(tmp_path):
    with pytest.raises(InputError, match=r'cell C3: cost is "1,250".*1\.25 or 1250.*decimal='):
        column(tmp_path, "cost", "7", "1,250")
    assert column(tmp_path, "cost", "1,250", decimal="comma").values == [1.25]
    assert column(tmp_path, "cost", "1,250", decimal="point").values == [1250]
    assert column(tmp_path, "cost", "1.250").values == [1.25]
    with pytest.raises(InputError, match="ambiguous"):
        read(tmp_path, "dimension;process;cost\na;b;1.250\n")
    with pytest.raises(InputError, match="ambiguous"):
        column(tmp_path, "cost", "0,5", "0.5", "1,250")


def test_other_columns_tell_the_mark_and_it_is_said(tmp_path):
    found = read(tmp_path, "dimension;process;tolerance;cost\na;b;0,05;1.250\n")
    assert found.rows == [("a", "b", 0.05, 1250)] and "read as 1250" in found.notes


@pytest.mark.parametrize(
    ("header", "cells", "values", "unit"),
    [
        ("tolerance (mm)", ["0.005", "20 µm", "0.001 in"], [0.005, 0.02, 0.0254], "mm"),
        ("tolerance [µm]", ["5", "0.02 mm"], [5, 20], "µm"),
        ("tolerance", ["0.005", "20 µm"], [0.005, 0.02], "mm"),
        ("tolerance", ["5", "20 µm"], [5, 20], "µm"),
        ("tolerance", ["5 µm", "0.02 mm"], [0.005, 0.02], "mm"),
        ("tolerance", ["0.002", "5 thou"], [0.002, 0.005], "in"),
        ("time (min)", ["1:30", "90 s", "0:01:30", "2 m", "1 h"], [1.5, 1.5, 1.5, 2, 60], "min"),
        ("time (h)", ["1:30", "30 min"], [1.5, 0.5], "h"),
        ("time_s", ["1:30", "1:20", "5"], [90, 80, 5], "s"),
        ("time", ["1:30", "2.5"], [1.5, 2.5], "min"),
        ("Time (m)", ["90 s"], [1.5], "min"),
    ],
)
def test_units_convert_within_a_column(tmp_path, header, cells, values, unit):
    found = column(tmp_path, header, *cells)
    assert (found.values, *found.assembly.units.values()) == (values, unit)


def test_an_assumed_unit_is_said(tmp_path):
    assert "read in mm" in column(tmp_path, "tolerance", "0.005", "20 µm").notes
    assert "minutes and seconds" in column(tmp_path, "time (min)", "1:30").notes
    assert column(tmp_path, "time (mm:ss)", "1:30").notes == ""


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("cost", ["$4", "5 €"]),
        ("tolerance (mm)", ["1", "2 min"]),
        ("tolerance (mm)", ["1", "0.5°"]),
        ("cost", ["4", "1:30"]),
        ("cost", ["4", "5%"]),
        ("time", ["4", "$5"]),
    ],
)
def test_a_unit_of_another_kind_is_a_fault(tmp_path, header, cells):
    with pytest.raises(InputError, match="cell C3"):
        column(tmp_path, header, *cells)


def test_a_plan_on_its_limit_stays_within_it_after_conversion(tmp_path):
    (process,) = column(tmp_path, "time (min)", "40 s").assembly.processes
    assert 3 * process.values["time"] <= 2
    assert process.values["time"] <= parse_amount("40 s", "min", "the limit")


def test_limits_name_their_units():
    assert (
        parse_amount("23 µm", "mm", "it") == parse_amount("0,023", "mm", "it") == Decimal("0.023")
    )
    for text, unit in [("23 µm", ""), ("2 min", "mm"), ("$5", "€"), ("1,250", ""), ("soon", "")]:
        with pytest.raises(InputError, match="it is"):
            parse_amount(text, unit, "it")
