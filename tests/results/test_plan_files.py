import pytest

from tests.hostile import hostile_problem
from tests.oracle import DATA, table_problem
from tolsel_evo.choosing.rules import pick
from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.loading import load
from tolsel_evo.results.plan_files import read_plan
from tolsel_evo.results.saving import save_result
from tolsel_evo.solvers.run import solve

TWO = table_problem([[(1, 2, 1), (2, 1, 1)], [(1, 3, 1), (4, 1, 1)]])


@pytest.fixture(scope="module")
def hostile():
    return solve(hostile_problem(), "enumerate")


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@pytest.mark.parametrize("rule", ["knee", "cost", "time"])
def test_a_written_plan_reads_back_whatever_its_names(hostile, tmp_path, suffix, rule):
    path = tmp_path / f"plan{suffix}"
    save_result(hostile, path, pick=rule)
    assert read_plan(path, hostile.front.problem.assembly) == pick(hostile, rule)["plan"]


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_the_picked_plan_is_found_in_a_shortlist(hostile, tmp_path, suffix):
    path = tmp_path / f"plans{suffix}"
    save_result(hostile, path, pick="time", top=5)
    assert read_plan(path, hostile.front.problem.assembly) == pick(hostile, "time")["plan"]


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_many_plans_with_none_chosen_are_refused(hostile, tmp_path, suffix):
    path = tmp_path / f"front{suffix}"
    save_result(hostile, path)
    with pytest.raises(InputError, match=r"many plans and none is chosen.*--pick knee"):
        read_plan(path, hostile.front.problem.assembly)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text", ["Dimension;Process\r\nd1;p0\r\nd0;é\r\n", "cost\td1\td0\n3\tp0\té"]
)
def test_a_plan_saved_again_by_a_spreadsheet_is_put_in_order(tmp_path, encoding, text):
    (tmp_path / "plan.csv").write_bytes(text.encode(encoding))
    assert read_plan(tmp_path / "plan.csv", TWO.assembly) == ["é", "p0"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "dimension,process\nd0,p0\n", 'no process for dimension "d1"'),
        ("a.csv", "dimension,process\nd0,p0\nd1,p0\nd2,p0\n", 'has no dimension "d2"'),
        ("a.csv", "dimension,process\nd0,p0\nd0,p1\nd1,p0\n", "several processes"),
        ("a.csv", "cost,d0,d1\n", "holds no plan"),
        ("a.csv", "", "has no plan"),
        ("a.xlsx", "not a workbook", "can't be read as a workbook"),
        ("a.json", "{", "damaged"),
        ("a.txt", "p0,p0", "ends in .csv"),
    ],
)
def test_a_file_without_one_plan_of_this_problem_is_refused(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_plan(tmp_path / name, TWO.assembly)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_of_format_1_still_opens(suffix):
    saved = DATA / "plans" / f"format-1.{suffix}"
    assert read_plan(saved, load("lee-b").assembly) == list("112122")
