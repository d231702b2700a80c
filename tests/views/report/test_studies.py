"""The dissertation's errata and the hidden points, against enumeration and the printed tables."""

import csv

from tests.labs import config, studied
from tests.oracle import DATA
from tolsel_evo.lab.slices import shown_by
from tolsel_evo.views.report.published_tables import efficiency_table, errata_table, points_table
from tolsel_evo.views.report.summary import summary

EIGHT = f"source = {[f'lee-{letter}' for letter in 'abcdefgh']}"
SLOPE1 = ['name = "slope1"']


def texts(table):
    return [[str(cell) for cell in row] for row in table.rows]


def test_fourteen_of_sixteen_published_fronts_are_true(tmp_path):
    study = studied(config(tmp_path, "", f"{EIGHT}\nmodel = [1, 2]\npublished = true", SLOPE1))
    assert "14 of 16" in summary(study)[0]
    assert [[row[0], *row[2:]] for row in texts(errata_table(study))] == [
        ["lee-d model 1", "efficient, but not printed", "(40, 25) and (46, 22)"],
        ["lee-d model 1", "no such plan", "(40, 26)"],
        ["lee-d model 1", "dominated", "(41, 25)"],
        ["lee-b model 2", "dominated", "(40, 0.021) and (44, 0.019)"],
    ]
    # Tables 5.2 and 5.4 give problem B 71.43% and 100%.
    assert texts(efficiency_table(study))[1][:5] == [
        "lee-b model 1",
        "7",
        "5 (71%)",
        "5 (71%)",
        "7 (100%)",
    ]
    assert ["(38, 22)", "efficient", "", "", "•", "•"] in texts(points_table(study.results[1], "b"))


def test_model_3_points_that_cost_too_much(tmp_path):
    study = studied(config(tmp_path, "", 'source = "lee-a"\nmodel = 3\npublished = true', SLOPE1))
    ((*_, verdict, points),) = texts(errata_table(study))
    assert (verdict, points) == ("past the limit", "(11, 0.011), (12, 0.012) and (15, 0.014)")


def test_a_slice_shows_exactly_the_front_of_its_model(tmp_path):
    block = f'{EIGHT}\nmodel = "all"\nslices = [{{ model = 1 }}, {{ model = 2 }}]'
    study = studied(config(tmp_path, "", block, SLOPE1))
    with (DATA / "true-fronts.csv").open() as lines:
        true = list(csv.DictReader(lines))
    shown = 0
    for letter, results in zip("abcdefgh", study.results, strict=True):
        seen = set()
        for model, view in zip("12", results.problem.slices, strict=True):
            points = results.reference[shown_by(results, view)]
            rows = [r for r in true if (r["problem"], r["model"]) == (f"lee-{letter}", model)]
            expected = sorted([float(row[name]) for name in view.objectives] for row in rows)
            assert points[:, [0, int(model)]].tolist() == expected
            seen |= set(map(tuple, points.tolist()))
        shown += len(seen)
    assert summary(study)[0].startswith(f"Of 350 efficient points, {350 - shown} ")
