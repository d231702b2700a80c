import pytest

from tests.tables import CLEAN, CLEAN_ROWS, HEADER, read
from tolsel_evo.model.errors import InputError

GRIND, TURN, BORE = CLEAN.splitlines(keepends=True)[1:]
UNITS = ",,± mm,EUR,[min]\n"


@pytest.mark.parametrize(
    "text",
    [
        "Gearbox, tolerance study\nDate:,2024-05-01\n\n" + CLEAN,
        HEADER + UNITS + GRIND + TURN + BORE,
        HEADER + "name,-,mm,$,min\n" + GRIND + TURN + BORE,
        HEADER + GRIND + "\n,,,,\n" + TURN + HEADER.upper() + BORE,
        "Page\n" + HEADER + UNITS + GRIND + TURN + "Page\n" + HEADER + UNITS + BORE,
        HEADER + GRIND + TURN.removeprefix("shaft") + BORE,
        HEADER + "shaft,,,,\n" + GRIND[5:] + TURN[5:] + "hub\n" + BORE[3:],
        HEADER + "---,---,---,---,---\n" + GRIND + TURN + BORE,
        "".join(",," + line for line in CLEAN.splitlines(keepends=True)),
    ],
)
def test_layouts_that_lose_nothing_need_no_note(tmp_path, text):
    found = read(tmp_path, text)
    assert (found.rows, found.notes) == (CLEAN_ROWS, "")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN + "Total,,,1263.5,10\n", "as a total: row 5"),
        (CLEAN + ",Grand total:,0.05,1263.5,10\n", "as a total: row 5"),
        (CLEAN + ",,,1263.5,10\n", "as a total: row 5"),
        (HEADER + GRIND + TURN + "shaft Total,,,13.5,8.5\n" + BORE, "as a total: row 4"),
        (HEADER + "Rotating parts\n" + GRIND + TURN + BORE, 'row 2 ("Rotating parts")'),
        (CLEAN + "Note: prices are net, and from May\n", "row 5"),
        (CLEAN + "\nChecked by,JS\n", "row 6"),
        (CLEAN + "# hub,ream,1,1,1\n", 'remark: row 5 ("# hub")'),
        (GRIND + CLEAN, "above the header: row 1"),
        (CLEAN + TURN, "exact repeat: row 5"),
    ],
)
def test_every_row_that_is_left_out_is_named(tmp_path, text, note):
    found = read(tmp_path, text)
    assert found.rows == CLEAN_ROWS and note in found.notes


def test_a_dimension_may_have_total_in_its_name(tmp_path):
    found = read(tmp_path, CLEAN.replace("shaft", "Total length").replace("hub", "Total"))
    assert [row[0] for row in found.rows] == ["Total length", "Total length", "Total"]
    assert "not a total" in found.notes
    found = read(tmp_path, "name,tolerance\nTotal length,0.1\nsump,0.2\nTotal,0.3\nRSS,0.22\n")
    assert [row[0] for row in found.rows] == ["Total length", "sump"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + ",,0.1,5,5\n", "cell B5: process is empty"),
        (CLEAN + "hub,ream,,,\n", "cell D5: cost is empty"),
        (CLEAN + "\nhub,ream,tbd,tbd,tbd\n", 'cell D6: cost is "tbd"'),
        (HEADER + "hub,ream,(tbd),(tbd),(tbd)\n" + GRIND, "cell D2"),
        (HEADER + GRIND[5:] + BORE, "cell A2: dimension is empty"),
        (HEADER + GRIND + "dimension,process,tolerance,time,cost\n" + BORE, "row 3: a second"),
        (HEADER + UNITS + GRIND + ",,µm,EUR,min\n" + BORE, "row 4: a second"),
    ],
)
def test_a_row_that_may_be_data_is_never_dropped(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_lone_gap_among_repeated_dimensions_is_said(tmp_path):
    found = read(tmp_path, CLEAN + ",ream,1,1,1\n")
    assert found.rows[-1][:2] == ("hub", "ream") and "cell A5" in found.notes


def test_a_last_dimension_that_sums_the_others_is_said(tmp_path):
    assert "not a total: row 4" in read(tmp_path, "name,tol\na,0.1\nb,0.2\nGap,0.3\n").notes


def test_a_header_of_two_rows(tmp_path):
    found = read(tmp_path, "Dimension,Tolerance (µm),,Cost\n,+,-,€\nbore,30,10,4\n")
    assert found.bands == [(20, 10)]
    assert found.assembly.units == {"tolerance": "µm", "cost": "€"}
