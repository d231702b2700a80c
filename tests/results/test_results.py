import csv
import json
import tracemalloc

import numpy as np
import openpyxl
import pytest

from tests.hostile import NAMES, hostile_problem
from tests.oracle import DATA, table_problem
from tolsel_evo.choosing.rules import choose, pick
from tolsel_evo.files.csv_text import unguarded
from tolsel_evo.model.errors import InputError, TolselWarning
from tolsel_evo.model.front import Front
from tolsel_evo.model.result import Result
from tolsel_evo.results import workbook as results_workbook
from tolsel_evo.results.reading import read_result
from tolsel_evo.results.saving import save_result
from tolsel_evo.results.text_formats import csv_pieces, json_pieces
from tolsel_evo.solvers.run import solve

SAMPLE = DATA / "results" / "format-1.json"


@pytest.fixture(scope="module")
def result():
    return solve(hostile_problem(), "enumerate")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_reads_back_as_it_was_even_through_a_windows_shell(result, tmp_path, encoding):
    path = tmp_path / "front.json"
    save_result(result, path)
    path.write_text(path.read_text(), encoding)
    saved = read_result(path)
    assert list(saved) == list(result.front)
    assert (saved.header.exact, saved.header.solver) == (True, "enumerate")


def test_csv_has_the_criteria_then_the_dimensions_and_no_formula(result, tmp_path):
    save_result(result, tmp_path / "front.csv")
    with (tmp_path / "front.csv").open(encoding="utf-8-sig", newline="") as lines:
        headers, *rows = csv.reader(lines)
    assert list(map(unguarded, headers)) == ["cost", "time", "tolerance", *NAMES]
    assert [list(map(unguarded, row[3:])) for row in rows] == [p["plan"] for p in result.front]
    assert [list(map(float, row[:3])) for row in rows] == result.front.points.tolist()
    assert {cell for row in (headers, *rows) for cell in row if cell[0] in "=+-@"} == {"-1"}


@pytest.mark.parametrize("pieces", [csv_pieces, json_pieces])
def test_a_long_front_is_never_held_as_text(monkeypatch, pieces):
    monkeypatch.setattr("tolsel_evo.results.text_formats._CELLS_AT_ONCE", 2000)
    problem = table_problem([[(0, 2**d, 0), (2**d, 0, 0)] for d in range(13)], ["cost", "time"])
    front = Front.of(problem, np.arange(2**13)[:, None] >> np.arange(13) & 1)
    choice = choose(Result(front, "test", True, 0, 0.0))
    whole = "".join(pieces(choice))
    assert whole.count("p1") >= 13 * 2**12
    assert pieces is csv_pieces or len(json.loads(whole)["front"]) == 2**13
    tracemalloc.start()
    length = sum(map(len, pieces(choice)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < length


def test_the_workbook_has_the_front_the_plan_and_the_inputs_as_text(result, tmp_path):
    save_result(result, tmp_path / "front.xlsx", pick="time")
    book = openpyxl.load_workbook(tmp_path / "front.xlsx")
    assert book.sheetnames == ["Front", "Plan", "Inputs", "Run"]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    front = list(book["Front"].values)[1:]
    assert [list(row[:3]) for row in front] == result.front.points.tolist()
    assert [row[0] for row in front if row[-1] == "chosen"] == [pick(result, "time")["cost"]]
    assert book["Inputs"].max_row == 1 + 2 * len(NAMES)
    assert book["Plan"]["A3"].value == "=1+1"


def test_a_front_too_long_for_a_workbook_is_thinned_and_says_so(result, tmp_path, monkeypatch):
    monkeypatch.setattr(results_workbook, "MOST_CELLS", 100)
    with pytest.warns(TolselWarning, match="holds 5 of the 17 points"):
        save_result(result, tmp_path / "front.xlsx")
    costs = [cell.value for cell in openpyxl.load_workbook(tmp_path / "front.xlsx")["Front"]["A"]]
    assert (len(costs), costs[1], costs[-1]) == (6, *result.front.points[[0, -1], 0])


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_python_replaces_an_earlier_result_but_not_a_table(result, tmp_path, suffix):
    path = tmp_path / f"front{suffix}"
    save_result(result, path)
    before = path.read_bytes()
    save_result(result, path, top=2)
    assert path.read_bytes() != before
    path.write_text("dimension,process,cost\n")
    with pytest.raises(InputError, match="may be an input"):
        save_result(result, path)
    assert path.read_text() == "dimension,process,cost\n"


def test_the_stored_samples_still_read():
    saved = read_result(SAMPLE)
    assert list(saved) == json.loads(SAMPLE.read_text())["front"]
    assert saved[saved.header.picked.index]["cost"] == 58.95
    assert saved.header.problem.setups["lathe"] == {"cost": 45, "time": 25}
    assert list(read_result(SAMPLE.with_name("bare.json"))) == [
        {"cost": 13.5, "time": 8.5, "tolerance": 0.03, "plan": ["grind", "bore"]}
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "has format 2.*upgrade"),
        ('"format": 1', '"format": true', 'no "format" number'),
        ('"front": [', '"front": ', "isn't whole JSON"),
        ('"front"', '"back"', 'no "front" list'),
        ('"solver"', '"other"', "solver: field required"),
        ('"cost": 58.95', '"cost": NaN', "point 2 has no number for cost"),
        ('"cost": 58.95', '"cost": "53"', "point 2 has no number for cost"),
        ('"plan": ["mill", ', '"plan": [', "point 1 has no plan of 8"),
        ('"plan": ["mill"', '"plan": [["mill"]', "point 1 has no plan of 8"),
        ('"plan": ["mill"', '"plan": ["melt"', 'has no process "melt"'),
        ('"index": 1', '"index": 3', "picked point"),
        ('"objectives": ["cost"', '"objectives": ["co2"', "lacks an objective"),
        ('"objectives": ["cost"', '"objectives": ["time"', "listed twice"),
        ('"terms"', '"other"', "lacks a criterion"),
        ('"batch": 50', '"batch": 0', "problem.batch"),
    ],
)
def test_a_newer_or_damaged_result_is_refused_with_the_reason(tmp_path, old, new, message):
    (tmp_path / "bad.json").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_result(tmp_path / "bad.json")
