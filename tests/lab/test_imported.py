import math

import pytest

from tests.labs import TABLE, config, studied
from tolsel_evo.lab.config import read_config
from tolsel_evo.model.errors import InputError
from tolsel_evo.views.report.exports import runs_csv

PROBLEM = 'source = "parts.csv"\nminimize = "cost,time"\nlimits = { tolerance = 0.06 }'
TURN_AND_HONE = [[12.1, 3.5]]


def experiment(folder, *texts, more=""):
    (folder / "parts.csv").write_text(TABLE)
    for number, text in enumerate(texts, 9):
        (folder / f"run-{number}.csv").write_bytes(text.encode())
    block = f'[[imported]]\nlabel = "theirs"\nfiles = "run-*.csv"\n{more}'
    return config(folder, problem=f"{PROBLEM}\n{block}", solvers=['name = "slope1"'])


def runs(folder, *texts, more=""):
    return studied(experiment(folder, *texts, more=more)).results[0].samples["theirs"].runs


@pytest.mark.parametrize(
    ("text", "more"),
    [
        ("shaft,bore\nturn,hone\ngrind,hone\n", ""),
        ('\ufeffsep=;\r\ncost (€);Bore;"shaft";time\r\n12,1;hone;turn;3,50\r\n;;;\r\n', ""),
        ("turn\thone", ""),
        ("shaft,bore\n1,0\n", ""),
        ("2,1\n", ""),
        ("  2.0000000e+00   1.0000000e+00\n", "first = 1"),
    ],
)
def test_plans_by_name_or_number_in_any_layout(tmp_path, text, more):
    (run,) = runs(tmp_path, text, more=more)
    assert (run.points().tolist(), run.record.metadata.discrepancies) == (TURN_AND_HONE, [])


def test_a_front_that_solve_saved_is_imported_whole(tmp_path, tolsel):
    tolsel("solve", "lee-h", "--model", 1, "--out", tmp_path / "ours.csv")
    block = 'source = "lee-h"\nmodel = 1\n[[imported]]\nlabel = "saved"\nfiles = "ours.csv"'
    sample = studied(config(tmp_path, problem=block)).results[0].samples["saved"]
    assert (sample.median("coverage"), sample.flagged) == (1, [])


def test_totals_are_scored_again_and_limits_held(tmp_path):
    (run,) = runs(tmp_path, "shaft,bore,cost\nturn,hone,1.0\nturn,drill,5\n")
    assert run.points().tolist() == TURN_AND_HONE
    false, loose = run.record.metadata.discrepancies
    assert "1 of its 2 plans had false totals, such as cost 1 for 12.1" in false
    assert "1 of its 2 plans broke a limit" in loose


def test_files_are_runs_in_natural_order_whose_effort_is_unknown(tmp_path):
    study = studied(experiment(tmp_path, "shaft,bore\n", "turn,hone\n"))
    sample = study.results[0].samples["theirs"]
    assert sample.values("points") == [0, 1]
    assert math.isnan(sample.median("seconds"))
    assert "parts,theirs,1,,,1," in runs_csv(study)


def test_only_an_edited_file_is_scored_again(tmp_path):
    def names(second):
        return read_config(experiment(tmp_path, "turn,hone", second)).experiment.names()

    assert len(names("turn,hone") - names("grind,hone")) == 1


@pytest.mark.parametrize(
    ("text", "more", "fault"),
    [
        ("1,1", "", "add first = 0 or first = 1"),
        (
            "0,2",
            "first = 0",
            'run-9.csv, line 1: dimension "bore" has the process "2"; enter 0 to 1',
        ),
        ("shaft,bore\n\ntrun,hone", "", 'line 3, dimension "shaft": unknown process "trun"; did'),
        ("shaft,cost\nturn,3", "", 'dimension "bore" has no column'),
        ("shaft,bore\nturn", "", "line 2: there are 1 cells"),
        ("turn,hone", 'problem = "part"', 'unknown problem "part"; did you mean "parts"'),
        ("turn,hone", '[[imported]]\nlabel = "x"\nfiles = "gone*"', "no file matches"),
        ("turn,hone", '[[imported]]\nlabel = "slope1"\nfiles = "run*"', "another label"),
    ],
)
def test_faults(tmp_path, text, more, fault):
    with pytest.raises(InputError) as raised:
        read_config(experiment(tmp_path, text, more=more))
    assert fault in str(raised.value)
