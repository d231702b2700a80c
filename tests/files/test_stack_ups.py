"""Stack-up sheets as engineers lay them out, against values worked out by hand."""

import json

import pytest

from tests.tables import DATA, read
from tolsel_evo.model.errors import InputError

SHEETS = DATA / "inputs" / "stackups"
RIGHT = {
    "spec-limits.csv": [(0.4, 0.4)],
    "capability.csv": [(0.5, 0.27)],
    "sigma-level.csv": [(0.5, 0.27)],
    "fit.csv": [(0.024, 0.017)],
    "fit-one-cell.csv": [(0.024, 0.017)],
    "two-stacks.csv": [(0.5, 0.25), (2.5, 0.45)],
}
"""The mean and the worst case of each stack, where they are not 0.5 and 0.25."""
LAYOUTS = {
    title.partition(":")[0]: ([float(each) for each in title.partition(":")[2].split()], sheet)
    for case in (DATA / "layouts.txt").read_text(encoding="utf-8").split("## ")[1:]
    for title, sheet in [case.split("\n", 1)]
}


def means_and_worst_cases(assembly):
    values = []
    for stack in assembly.stacks:
        parts = [(d, d.processes[0], stack.terms.get(d.name, 0)) for d in assembly.dimensions]
        values.append(sum(s * (d.size + d.quantity * p.offset) for d, p, s in parts))
        values.append(sum(abs(s) * d.quantity * p.tolerance for d, p, s in parts))
    return [float(value) for value in values]


def stacks(tolsel, *arguments):
    status, out, err = tolsel("analyze", *arguments, "--format", "json")
    assert status == 0, err
    return json.loads(out)["stacks"]


@pytest.mark.parametrize("path", sorted(SHEETS.iterdir()), ids=lambda path: path.name)
def test_each_sample_sheet_gives_its_right_value(tolsel, path):
    flags = ["--column", "minus=lower_tol"] * (path.name == "unsigned-lower.csv")
    found = stacks(tolsel, path, *flags)
    values = [(each["mean"], each["tolerance"]["worst-case"]) for each in found]
    assert values == RIGHT.get(path.name, [(0.5, 0.25)])
    if path.name in ("capability.csv", "sigma-level.csv"):
        assert found[0]["sigma"] == pytest.approx(0.05, rel=1e-3)


def test_unsigned_lower_deviations_are_refused_with_both_readings(tolsel):
    status, _, err = tolsel("analyze", SHEETS / "unsigned-lower.csv")
    assert status == 2 and "cell D2" in err
    assert "+0.2/-0.1 (--column minus=lower_tol) or +0.2/+0.1 (--column lower=lower_tol)" in err
    (signed,) = stacks(tolsel, SHEETS / "unsigned-lower.csv", "--column", "lower=lower_tol")
    assert (signed["mean"], signed["tolerance"]["worst-case"]) == (0.55, 0.1)


@pytest.mark.parametrize(
    ("name", "front"),
    [("grades", ["3,0.0165", "7,0.0065"]), ("capability-and-spec", ["3,0.02", "7,0.005"])],
)
def test_a_grade_or_a_capability_is_not_taken_for_the_tolerance(tolsel, name, front):
    path = DATA / "inputs" / "shop" / f"{name}.csv"
    out = tolsel("solve", path, "--minimize", "cost,tolerance", "--format", "csv").out
    assert [line.rpartition(",")[0] for line in out.splitlines()[1:]] == front


@pytest.mark.parametrize("title", LAYOUTS)
def test_each_layout_gives_its_right_value(tmp_path, title):
    right, sheet = LAYOUTS[title]
    assert means_and_worst_cases(read(tmp_path, sheet).assembly) == right


@pytest.mark.parametrize(
    ("sheet", "note"),
    [
        ("Name,Nominal,Tol\nwasher (x2),10,0.05", "it counts once"),
        ("Name,Nominal,Tol\nhole position,0,0.2", "write the full width of a zone as Ø0.2"),
        ("Name,Span,Tol\na,10,0.05", 'if "Span" holds them'),
        ("Case,Name,Tol\nhot,a,1\nhot,b,2\ncold,a,1\ncold,c,4", 'if "Case" names several'),
        ("Name,Mean,Std dev\na,10,0.05", 'each is 3 times its "Std dev"'),
        ("Name,Nominal,Tol,Mass\na,10,0.05,3", 'not used: "Mass"'),
        (LAYOUTS["a row that is switched off"][1], "switched off or with a quantity of 0: row 4"),
        (LAYOUTS["a type that makes a zone"][1], 'if it is ±, use ignore="Type"'),
    ],
)
def test_what_may_mean_something_else_is_said(tmp_path, sheet, note):
    assert note in read(tmp_path, sheet).notes


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("Name,Min,Max,Tol\na,20.35,20.65,0.2", 'D2: .* "Max" and "Min" give ±0.15'),
        ("Name,Nominal,Min,Max\na,20,19.9,20.1\nb,5,50,51", "C3: .* far from the nominal"),
        ("Name,Size\na,Ø25 Q7", "B2: .* no ISO 286 Q7 at 25 mm"),
        ("Name,Size\na,25 H7 (+0.03/0)", "B2: .* H7 is .0.021/0 here"),
        ("Part,Dimension\na,20 ±0.1\nb,2X 10 ±0.05", "B3: .* how many under quantity"),
        ("Name,Nominal,Tol\na,(20),0.1", "B2: .* a reference size or a negative one"),
        ("Name,Tol\na,H7", "B2: .* give the dimension a nominal"),
        ("Name,Tol,Qty\na,0.1,1.5", "C2: .* a whole number"),
        ("Name,Tol\na,0.1 mm\nb,0.5°", '"b" is an angle among lengths'),
        ("Name,Tol,Sigma\na,10,2", "C2: .* a level or a standard deviation"),
        ("Name,Tol,Cp,Cpk\na,0.1,1.33,1.67", "D2: .* can't be above the Cp"),
        ("Name,Tol,Gap A,Gap B\na,0.1,1,1\nb,x,-1,-1", "B3: tolerance is"),
        ("Name,Tol,,Name,Tol\na,0.1,,b,x", "E2: tolerance is"),
    ],
)
def test_what_disagrees_or_is_unclear_is_refused_at_its_cell(tmp_path, sheet, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, sheet)


def test_ignore_silences_a_column_and_takes_away_its_role(tmp_path):
    sheet = "Name,Qty,Nominal,Tol,Mass\nwasher,2,10,0.05,3\n"
    found = read(tmp_path, sheet, ignore=["Mass", "Qty"])
    assert means_and_worst_cases(found.assembly) == [10, 0.05] and not found.notes


@pytest.mark.parametrize(
    ("columns", "cp", "sigma", "shift"),
    [
        ("Cp\n2", 2, None, None),
        ("Cp,Cpk\n2,1.5", 2, None, 0.25),
        ("Sigma\n6", 2, None, None),
        ("Sigma\n0.02", None, 0.02, None),
        ("Std dev (µm)\n20", None, 0.02, None),
    ],
)
def test_a_process_states_its_spread(tmp_path, columns, cp, sigma, shift):
    header, cells = columns.split("\n")
    sheet = f"Dimension,Process,Cost,Tolerance (mm),{header}\nbore,ream,3,0.12,{cells}\n"
    (process,) = read(tmp_path, sheet).assembly.processes
    found = [each and float(each) for each in (process.cp, process.sigma, process.mean_shift)]
    assert found == [cp, sigma, shift]


def test_a_quantity_multiplies_the_cost_and_the_stack(tmp_path):
    found = read(tmp_path, "Dimension,Process,Qty,Cost,Tolerance\nshim,lap,3,2,0.1\n")
    assert found.rows == [("shim", "lap", 0.1, 6)]
    assert means_and_worst_cases(found.assembly) == [0, 0.3]
