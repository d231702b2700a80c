import pytest

from tests.tables import read
from tolsel_evo.model.errors import InputError


def sizes(folder, headers, *rows):
    lines = [f"name\t{headers}", *(f"d{at}\t{row}" for at, row in enumerate(rows))]
    return read(folder, "\n".join(lines).replace("|", "\t"))


@pytest.mark.parametrize(
    ("headers", "row", "band"),
    [
        ("tolerance", "±0.05", (0.05, 0)),
        ("tolerance", "0", (0, 0)),
        ("tolerance", "+0.1/-0", (0.05, 0.05)),
        ("tolerance", "0 / -0,1", (0.05, -0.05)),
        ("tolerance", "-1 +5", (3, 2)),
        ("tolerance", '"+0.1\n0"', (0.05, 0.05)),
        ("tolerance", "+0.033/+0.017", (0.008, 0.025)),
        ("tolerance (mm)", "+20/-0 µm", (0.01, 0.01)),
        ("tolerance (in)", "±1/64", (0.015625, 0)),
        ("nominal|tolerance", "-200|±0.5%", (1, 0)),
        ("nominal|tolerance (%)", "200|0.5", (1, 0)),
        ("plus|minus", "5|1", (3, 2)),
        ("+tol|-tol", "5|-1", (3, 2)),
        ("plus|minus", "±2|", (2, 0)),
        ("upper|lower", "-0.007|-0.020", (0.0065, -0.0135)),
        ("nominal|upper|lower", "20|0.035|0.022", (0.0065, 0.0285)),
        ("nominal|upper|lower", "10|15|9", (3, 2)),
        ("tolerance|upper|lower", "3|5|-1", (3, 2)),
        ("tolerance|upper|lower", "3||", (3, 0)),
    ],
)
def test_a_band_is_a_half_width_and_an_offset(tmp_path, headers, row, band):
    assert sizes(tmp_path, headers, row).bands == [band]


@pytest.mark.parametrize(
    ("headers", "row", "message"),
    [
        ("tolerance", "-0.1", "enter 0 or more"),
        ("tolerance", "0.1/0.2", "with their signs"),
        ("tolerance", "0.01-0.02", "with their signs"),
        ("tolerance", "5%", "needs a nominal"),
        ("plus|minus", "5|", "cell C2: minus is empty"),
        ("plus|minus", "5|+1", "how far below"),
        ("plus|minus", "-5|1", "check its sign"),
        ("upper|lower", "0.05|0.05", "plus and minus"),
        ("upper|lower", "0|0.03", "below upper"),
        ("tolerance|plus|minus", "4|5|1", "give .5/-1"),
        ("plus", "5", "no minus column"),
    ],
)
def test_an_unclear_band_is_refused(tmp_path, headers, row, message):
    with pytest.raises(InputError, match=message):
        sizes(tmp_path, headers, row)


@pytest.mark.parametrize(
    ("headers", "row", "nominal", "tolerance", "unit"),
    [
        ("nominal (in)|tolerance (mm)", "1|0.1", 25.4, 0.1, "mm"),
        ("nominal (mm)|tolerance (µm)", "25|20", 25000, 20, "µm"),
        ("nominal|tolerance (µm)", "25|20", 25000, 20, "µm"),
        ("nominal (mm)|tolerance", "25|0.02", 25, 0.02, "mm"),
        ("nominal|tolerance|units", "1|0.002|inch", 1, 0.002, "in"),
    ],
)
def test_nominals_come_to_the_unit_of_the_tolerances(
    tmp_path, headers, row, nominal, tolerance, unit
):
    found = sizes(tmp_path, headers, row)
    assert float(found.assembly.dimensions[0].nominal) == nominal
    assert (found.bands, found.assembly.units) == ([(tolerance, 0)], {"tolerance": unit})


def test_each_row_may_have_its_own_unit(tmp_path):
    found = sizes(tmp_path, "tolerance|unit", "0.1|mm", "0.01|in", "20|µm")
    assert found.bands == [(0.1, 0), (0.254, 0), (0.02, 0)]
    assert 'not used: "unit"' in sizes(tmp_path, "tolerance|unit", "0.1|each").notes


def test_signs_from_directions_sensitivities_and_nominals(tmp_path):
    rows = ["1|5|-|", "1|5|Positive|0.5", "1|-5||2", "1|5|left|2", "1|-5|-1|", "1|5||-0.3"]
    found = sizes(tmp_path, "tolerance|nominal|dir|sensitivity", *rows)
    assert list(found.terms[0].values()) == [-1, 0.5, -2, -2, -1, -0.3]
    assert {dimension.nominal for dimension in found.assembly.dimensions} == {5}
    assert "of d4 are both negative" in found.notes


def test_plus_minus_may_head_the_signs(tmp_path):
    assert sizes(tmp_path, "+/-|tolerance", "+|1", "-|1").terms == [{"d0": 1, "d1": -1}]


def test_a_gap_among_the_nominals_is_said(tmp_path):
    assert "nominal is empty for d1" in sizes(tmp_path, "nominal|tolerance", "5|1", "|1").notes


def test_a_dimension_has_one_nominal(tmp_path):
    text = "dimension,process,nominal,tolerance\nbore,,20,\n,drill,,0.1\n,ream,{},0.01\n"
    assert read(tmp_path, text.format(20)).assembly.dimensions[0].nominal == 20
    with pytest.raises(InputError, match=r'cell C4: nominal is "21"; row 2'):
        read(tmp_path, text.format(21))


def test_a_bad_limit_size_is_named_even_in_a_short_sheet(tolsel, tmp_path):
    (path := tmp_path / "t.csv").write_text("Part,Min,Max\nhousing,n/a,20.65\nspacer,19.9,20.1\n")
    assert 'cell B2: min is "n/a"' in tolsel("analyze", path).err
