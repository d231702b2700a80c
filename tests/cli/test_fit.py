import json

import pytest

from tests.parts import EXAMPLES

POINTS = """Teil;Verfahren;Toleranz (µm);Kosten (€);Richtung;Zeit (min)
=Welle;drehen;20;7,00;-;2
;;40;4,50;;
;;50;4,00;;
;;100;3,00;;
Bohrung;reiben;10;41,00;+;3
;;20;21,00;;
;;40;11,00;;
;;80;6,00;;
"""


def test_the_fitted_table_is_read_by_solve_and_allocate_as_it_stands(tolsel, tmp_path):
    points, curves = tmp_path / "points.csv", tmp_path / "curves.csv"
    points.write_text(POINTS, encoding="cp1252")
    assert "2 + 100 / t" in tolsel("fit", points, "--out", curves).out
    flags = curves, "--limit", "tolerance=0.09 mm", "--format", "json"
    outcome = tolsel("allocate", *flags)
    found = json.loads(outcome.out)
    assert outcome.err == ""
    assert found["dimensions"] == ["=Welle", "Bohrung"]
    assert found["tolerances"] == pytest.approx([30, 60])
    assert found["totals"] == pytest.approx({"cost": 13, "time": 5, "tolerance": 90})
    front = json.loads(tolsel("solve", *flags, "--steps", 30).out)["front"]
    assert front[0]["cost"] == pytest.approx(13, rel=0.01)


def test_each_process_gets_five_ranked_fits_and_a_panel(tolsel, tmp_path):
    plot = tmp_path / "fits.svg"
    outcome = tolsel("fit", EXAMPLES / "measured.csv", "--format", "json", "--plot", plot)
    for process in json.loads(outcome.out)["processes"]:
        errors = [fit["error"] for fit in process["fits"]]
        assert len(errors) == 5
        assert errors == sorted(errors)
        assert f"{process['dimension']}: {process['process']}" in plot.read_text(encoding="utf-8")


def test_points_with_no_names_are_one_process(tolsel, tmp_path):
    points = tmp_path / "reaming.csv"
    points.write_text("tolerance,cost\n1,12\n2,6\n3,4\n4,3\n")
    lines = tolsel("fit", points, "--format", "csv").out.splitlines()
    assert lines[1] == "reaming,reaming,reciprocal,0,12,,,1,4"


def test_bad_cells_are_named_together_and_the_input_is_never_overwritten(tolsel, tmp_path):
    points = tmp_path / "points.csv"
    points.write_text("process,tolerance,cost,nominal\nturn,0,9,5\nturn,2,tbd,5\nturn,3,4,6\n")
    outcome = tolsel("fit", points)
    assert outcome.status == 2
    assert all(f"cell {cell}" in outcome.err for cell in ("B2", "C3", "D4"))
    assert "is an input" in tolsel("fit", points, "--out", points).err


def test_a_bought_part_and_a_capability_pass_through(tolsel, tmp_path):
    points, curves = tmp_path / "points.csv", tmp_path / "curves.csv"
    turned = "".join(f"shaft,turn,{t},{12 / t},2\n" for t in (1, 2, 3, 4))
    points.write_text(f"dimension,process,tolerance,cost,Cp\n{turned}bearing,bought,0.5,7,\n")
    outcome = tolsel("fit", points, "--out", curves, "--plot", tmp_path / "fits.svg")
    assert "±0.5 at 7" in outcome.out
    flags = "--limit", "tolerance=1.3", "--stack", "rss", "--format", "json"
    found = json.loads(tolsel("allocate", curves, *flags).out)
    assert found["tolerances"] == pytest.approx([2.4, 0.5])
    assert found["cost"] == pytest.approx(12)
    bought = json.loads(tolsel("fit", points, "--format", "json").out)["processes"][1]
    assert (bought["fits"], bought["tolerance"], bought["cost"]) == ([], 0.5, 7)
