import math
from decimal import Decimal

import pytest

from tests.tables import CLEAN, DATA, HEADER, Read, read
from tolsel_evo.model.curve import Curve
from tolsel_evo.model.errors import InputError
from tolsel_evo.solvers.run import solve

CURVES = "dimension,process,tolerance,cost,curve,fixed,a,b,min_tolerance,max_tolerance\n"


@pytest.mark.parametrize(
    "name", ["german-excel.csv", "grouped-utf16.txt", "shuffled-units.csv", "merged-cells.xlsx"]
)
def test_the_samples_give_the_front_of_problem_b(name):
    found = Read(DATA / "inputs" / name, minimize="cost,time", limits={"tolerance": 0.023})
    problem = found.definition.problem()
    totals = problem.totals(solve(problem, "enumerate").front.plans)
    front = [(36, 23), (38, 22), (40, 21), (41, 20), (43, 19), (45, 18), (47, 17)]
    assert list(zip(totals["cost"], totals["time"], strict=True)) == front
    assert "Lager Ø20" in problem.dimensions or name == "grouped-utf16.txt"


@pytest.mark.parametrize("name", ["motor-signed.csv", "motor-unsigned.csv"])
def test_the_motor_has_its_published_stack_up(name):
    found = Read(DATA / "inputs" / name)
    terms = found.assembly.stacks[0].terms
    middles = [
        terms[d.name] * (d.nominal + d.processes[0].offset) for d in found.assembly.dimensions
    ]
    widths = [width for width, _ in found.bands]
    assert sum(middles) == Decimal("0.0615")
    assert (sum(widths), math.hypot(*widths)) == pytest.approx((0.0955, 0.03808), abs=5e-6)


def test_all_bad_cells_come_in_one_go(tmp_path):
    text = HEADER[:-1] + ",distribution,mean shift\na,p,-1,tbd,1,,\na,q,1,1,-2,triangle,1.5\n"
    with pytest.raises(InputError) as caught:
        read(tmp_path, text)
    cells = [line.split("cell ")[1][:2] for line in str(caught.value).splitlines()[1:]]
    assert cells == ["C2", "D2", "E3", "F3", "G3"]


def test_a_process_listed_twice_with_different_values(tmp_path):
    with pytest.raises(InputError, match=r'cell B5: process is "turn"; row 3 lists it'):
        read(tmp_path, CLEAN + "shaft,turn,0.025,4.2,2.5\n")


def test_a_stack_up_never_merges_two_parts_of_one_name(tmp_path):
    found = read(tmp_path, "name,tolerance\nbearing,0.1\nbearing,0.1\n")
    assert found.terms == [{"bearing": 1, "bearing (2)": 1}] and "independent" in found.notes


def test_rows_are_numbered_where_there_is_no_process_column(tmp_path):
    found = read(tmp_path, "dimension,tolerance,cost\na,1,5\na,2,3\n")
    assert found.rows == [("a", "1", 1, 5), ("a", "2", 2, 3)] and "columns=" in found.notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN + "Shaft,lap,1,1,1\n", '"shaft" and "Shaft"'),
        ("Part,Feature,Process,Cost\nhub,length,a,1\npin,length,b,1\n", '"hub" and "pin" share'),
        ("Description,Dimension,Tolerance\nhub,10,0.1\npin,-9.5,0.1\n", "read as sizes"),
    ],
)
def test_doubtful_names_are_said(tmp_path, text, note):
    assert note in read(tmp_path, text).notes


def test_time_may_have_gaps_if_nothing_asks_for_it(tmp_path):
    text = CLEAN.replace(",6\n", ",\n")
    found = read(tmp_path, text, minimize="cost,tolerance")
    assert found.rows[0] == ("shaft", "grind", 0.005, 9.4) and "cell E2" in found.notes
    for choices in ({}, {"minimize": "cost", "limits": {"time": 5}}):
        with pytest.raises(InputError, match="cell E2: time is empty"):
            read(tmp_path, text, **choices)


def test_distributions_and_mean_shifts(tmp_path):
    rows = "a,1,Gaussian,\nb,1,Rectangular,20%\nc,1,Truncated Normal,0.1\nd,1,,\n"
    found = read(tmp_path, "name,tol,Dist.,Mean shift\n" + rows)
    assert [(p.distribution, p.mean_shift) for p in found.assembly.processes] == [
        ("normal", None),
        ("uniform", Decimal("0.2")),
        ("truncated-normal", Decimal("0.1")),
        ("normal", None),
    ]


def test_curves_mix_with_points(tmp_path):
    found = read(tmp_path, CURVES + "hub,buy,0.1,7,,,,,,\nhub,turn,,,Sutherland,5,.5,1,.06,.15\n")
    bought, turned = found.assembly.processes
    assert (bought.curve, turned.tolerance, turned.values) == (None, None, {"cost": 0})
    ends = {"min_tolerance": Decimal(".06"), "max_tolerance": Decimal(".15")}
    assert turned.curve == Curve("sutherland", Decimal(".5"), Decimal(1), fixed=Decimal(5), **ends)
    assert found.definition.problem(steps=4).sizes.tolist() == [5]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",,sutherland,5,.5,-1,.06,.15", 'cell E2: process "turn": .* rises'),
        (",,reciprocal,5,.5,,.2,.1", 'process "turn": the range of tolerance is empty'),
        (",,reciprocol,5,.5,,.1,.2", 'did you mean "reciprocal"'),
        (",,reciprocal,5,,,.1,.2", "cell G2: a is empty"),
        ("0.1,4,,5,.5,,.1,.2", "cell E2: curve is empty"),
    ],
)
def test_a_bad_curve_names_its_cell_and_cause(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, f"{CURVES}hub,turn,{row}\n")
