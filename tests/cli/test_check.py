import json

import openpyxl
import pytest

import tolsel_evo as ts
from tests.oracle import ROOT
from tests.tables import DATA

FAULTY = "Name,Nominal,Tol,Dir,Mass\na,x,0.1,+,3\nb,20,Q7,sideways,4\nc,3,H7,-\nTotal,3,3\n"


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_each_column_and_row_is_shown_as_it_was_read(tolsel):
    status, out, _ = tolsel("check", DATA / "inputs" / "stackups" / "fit-one-cell.csv")
    lines = words(out)
    assert status == 0 and "B Size nominal" in lines
    assert "3 read shaft -1 25 -0.007 -0.02 mm" in lines and "tolerance = bore - shaft" in lines


def test_all_faults_come_at_once_beside_the_rows_that_are_sound(tolsel, tmp_path):
    (path := tmp_path / "t.csv").write_text(FAULTY)
    status, out, err = tolsel("check", path, "--format", "json")
    found = json.loads(out)
    assert status == 2 and "3 faults" in err
    assert [fault["place"][-2:] for fault in found["faults"]] == ["B2", "C3", "D3"]
    assert [row["status"] for row in found["rows"]] == ["fault", "fault", "read", "left out: total"]
    assert found["columns"][-1] == {"column": "E", "header": "Mass", "role": "not used", "unit": ""}
    assert ts.check(path, ignore="Mass").columns[-1]["role"] == "ignored"


def test_the_columns_are_shown_where_no_row_can_be_read(tolsel, tmp_path):
    (path := tmp_path / "t.csv").write_text("Name,Nominal,Band\na,20,0.1\n")
    status, out, err = tolsel("check", path)
    assert status == 2 and "C Band not used" in words(out) and "no tolerance" in err
    assert tolsel("check", path, "--column", "tolerance=Band").status == 0


def test_a_rearranged_sheet_keeps_its_own_letters():
    columns = ts.check(DATA / "inputs" / "shop" / "wide.csv").columns
    assert [each["column"] for each in columns] == ["A", "B, D", "C, E", ""]


def test_a_problem_file_shows_its_own_stacks(tolsel):
    out = tolsel("check", ROOT / "configs" / "problems" / "gearbox.toml").out
    assert " - front bearing" in out and "ready for tolsel solve" in out


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
def test_the_templates_read_as_their_examples_mean(tolsel, tmp_path, suffix):
    stack_up, processes = tmp_path / f"a{suffix}", tmp_path / f"b{suffix}"
    assert tolsel("template", "--out", stack_up).status == 0
    assert tolsel("template", "processes", "--out", processes).status == 0
    stacks = json.loads(tolsel("analyze", stack_up, "--format", "json").out)["stacks"]
    found = [(each["mean"], each["tolerance"]["worst-case"]) for each in stacks]
    assert found == [(0.62, 0.32), (0.024, 0.017)]
    status, out, err = tolsel("solve", processes, "--minimize", "cost", "--format", "csv")
    assert status == 0 and out.splitlines()[1].startswith("10.5,") and "not used" not in err


def test_a_template_has_lists_and_keeps_deviations_as_text(tolsel, tmp_path):
    tolsel("template", "--out", path := tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(path).active
    lists = {str(v.sqref)[0]: v.formula1 for v in sheet.data_validations.dataValidation}
    assert lists["F"] == '"plus,minus"' and "H7" in lists["D"] and "uniform" in lists["I"]
    assert sheet["D3"].value == "+0/-0.12" and sheet.column_dimensions["D"].number_format == "@"


def test_a_template_never_replaces_a_file(tolsel, tmp_path):
    (path := tmp_path / "mine.xlsx").write_text("filled in")
    assert tolsel("template", "--out", path).status == 2 and path.read_text() == "filled in"
