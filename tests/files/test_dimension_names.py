import pytest

from tests.tables import read
from tolsel_evo.model.errors import InputError

TWO_PARTS = """Part,Feature,Process,Tol,Cost
Shaft,Length,turn,0.05,4
,,grind,0.01,9
Spacer,Length,turn,0.1,0.5
,,lap,0.005,3
Housing,Depth,mill,0.05,6
"""


def test_one_feature_name_on_two_parts_is_two_dimensions(tmp_path):
    found = read(tmp_path, TWO_PARTS)
    assert [row[0] for row in found.rows] == [
        *["Shaft Length"] * 2,
        *["Spacer Length"] * 2,
        "Depth",
    ]
    assert '"Shaft" and "Spacer" share it' in found.notes


def test_parts_of_one_row_are_choices(tmp_path):
    table = "Part,Feature,Process,Tol,Cost\n6204,width,plain,0.06,4\n6204 P5,width,fine,0.02,9\n"
    found = read(tmp_path, table)
    assert [row[0] for row in found.rows] == ["width", "width"]
    assert "read as one dimension" in found.notes


def test_row_numbers_are_not_taken_for_dimensions(tmp_path):
    table = "Item,Callout,Process,Tol,Cost\n1,shaft,turn,0.05,4\n2,shaft,grind,0.01,9\n"
    with pytest.raises(InputError, match='"dimension": "Callout"'):
        read(tmp_path, table)
    for header, names in (("Callout", ["shaft", "shaft"]), ("Item", ["1", "2"])):
        found = read(tmp_path, table, columns={"dimension": header})
        assert [row[0] for row in found.rows] == names


@pytest.mark.parametrize("slip", ["LENGTH", "Length.", "Ｌｅｎｇｔｈ"])
def test_names_that_look_alike_are_said_to_differ(tmp_path, slip):
    found = read(tmp_path, TWO_PARTS.replace(",,grind", f",{slip},grind"))
    assert f'"Length" and "{slip}" are read as different dimensions' in found.notes
