import pytest

from tests.tables import read
from tolsel_evo.files import process_rows
from tolsel_evo.model.errors import InputError, TooLargeError

HEADER = "dimension,process,after,machine,tolerance,cost\n"


def test_a_route_adds_up_and_its_last_step_sets_the_tolerance(tmp_path):
    rows = "d,lap,grind,lapper,1,100\nd,grind,turn,lathe,5,20\nd,turn,-,lathe,25,3\n"
    found = read(tmp_path, HEADER + rows)
    assert found.rows == [("d", "lap", 1, 123), ("d", "grind", 5, 23), ("d", "turn", 25, 3)]
    lap = found.assembly.processes[0]
    assert (lap.route, lap.machines) == (("turn", "grind"), ("lathe", "lapper"))


def test_each_way_to_a_step_is_a_process(tmp_path):
    rows = (
        "d,turn,,,9,1\nd,mill,,,9,2\nd,grind,turn,,5,10\nd,grind,mill,,5,20\nd,lap,grind,,1,100\n"
    )
    assert [(row[1], row[3]) for row in read(tmp_path, HEADER + rows).rows[2:]] == [
        ("turn > grind", 11),
        ("mill > grind", 22),
        ("turn > grind > lap", 111),
        ("mill > grind > lap", 122),
    ]


def test_an_earlier_curve_is_held_to_its_loosest(tmp_path):
    text = "dimension,process,after,tolerance,cost,curve,a,max_tolerance\n"
    found = read(tmp_path, text + "d,turn,,,,reciprocal,1,0.25\nd,grind,turn,0.01,3,,,\n")
    assert found.rows[1] == ("d", "grind", 0.01, 7) and "±0.25" in found.notes


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("d,a,b,,1,1\nd,b,a,,1,1\n", r"cell C\d: .* cycle"),
        ("d,a,a,,1,1\n", r"cell C2: .* cycle"),
        ("d,turn,,,1,1\nd,b,trun,,1,1\n", 'cell C3: .* did you mean "turn"'),
        ("e,turn,,,1,1\nd,b,turn,,1,1\n", 'cell C3: .* unknown process "turn"'),
    ],
)
def test_a_route_must_have_a_start(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, HEADER + rows)


def test_a_long_route_needs_no_recursion(tmp_path):
    rows = "".join(f"d,s{n + 1},s{n},,1,1\n" for n in reversed(range(1100)))
    assert read(tmp_path, HEADER + rows + "d,s0,,,1,1\n").rows[0][3] == 1101


def test_routes_that_multiply_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(process_rows, "MOST_ROWS", 1000)
    rows = [f"d,{a}{n + 1},{b}{n},,1,1\n" for n in range(40) for a in "ab" for b in "ab"]
    with pytest.raises(TooLargeError, match="routes"):
        read(tmp_path, HEADER + "d,a0,,,1,1\nd,b0,,,1,1\n" + "".join(rows))
