"""Every wide layout gives what the same table gives with a row for each process."""

import pytest

from tests.tables import read
from tolsel_evo.model.errors import InputError

BODY = "bore,0.02,3,0.005,7\nseat,-,,0.01,2\n"
LONG = [("bore", "ream", 0.02, 3), ("bore", "hone", 0.005, 7), ("seat", "hone", 0.01, 2)]
NAMED = "bore,ream,0.02,3,hone,0.005,7\nseat,hone,0.01,2,,,\n"


@pytest.mark.parametrize(
    "text",
    [
        "Feature,ream tolerance,ream cost,hone tolerance,hone cost\n" + BODY,
        "A title\n\nFeature,Tol. (ream),Cost (ream),Tol. (hone),Cost (hone)\n"
        + BODY
        + "Total,,3,,9",
        "Feature,tol_ream,cost_ream,tol_hone,cost_hone\n" + BODY,
        "Feature,ream ± (mm),ream: unit cost (€),hone ± (mm),hone: unit cost (€)\n" + BODY,
        "Feature,ream tol,ream cost,hone tol,hone cost\n,mm,€,mm,€\n" + BODY,
        "Feature,ream tol,ream cost,hone tol,hone cost\n,-,€,-,€\n" + BODY,
        ",ream,,hone,\nFeature,Tolerance,Cost,Tolerance,Cost\n" + BODY,
        "Feature,ream,ream,hone,hone\n,Tolerance,Cost,Tolerance,Cost\n" + BODY,
        "Feature,Tolerance,,Cost,\n,ream,hone,ream,hone\nbore,0.02,0.005,3,7\nseat,,0.01,,2\n",
        "Feature,Process 1,Tol 1,Cost 1,Process 2,Tol 2,Cost 2\n" + NAMED,
        "Feature,Process,Tol,Cost,Process,Tol,Cost\n" + NAMED,
        "Feature,ream tol (mm),ream cost,hone tol (µm),hone cost\nbore,0.02,3,5,7\nseat,,,10,2\n",
    ],
)
def test_a_group_of_columns_is_a_process(tmp_path, text):
    assert read(tmp_path, text).rows == LONG


def test_a_group_may_have_costing_columns_and_a_name_that_is_a_usual_word(tmp_path):
    headers = "Feature,Batch,Machining tol,Machining cost,Die cast tol,Die cast cost"
    found = read(tmp_path, f"{headers},Die cast setup cost\nbore,100,0.02,3,0.1,1,900\n")
    assert found.rows == [("bore", "Machining", 0.02, 3), ("bore", "Die cast", 0.1, 10)]


def test_the_parts_of_one_process_are_not_processes(tmp_path):
    headers = "Feature,Process,Tol,Cost,Labour cost,Labour time,Tool cost,Tool time"
    assert read(tmp_path, f"{headers}\nbore,ream,0.02,3,1,1,2,2\n").rows == LONG[:1]


def test_a_fault_is_at_its_cell_in_the_file(tmp_path):
    with pytest.raises(InputError, match='cell E2: cost is "tbd"'):
        read(tmp_path, "Feature,ream tol,ream cost,hone tol,hone cost\nbore,0.02,3,0.005,tbd\n")
