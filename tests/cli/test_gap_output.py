import json

import numpy as np
import openpyxl
import pytest

import tolsel_evo as ts
from tests.linear_cases import true_gap
from tolsel_evo.choosing.front_words import percent_up
from tolsel_evo.choosing.rules import choose
from tolsel_evo.views import front_plot

PROBLEM = ts.load("lee-e", model=1)
POOR, TRUE = ts.solve(PROBLEM, "random", evaluations=30), ts.solve(PROBLEM)
FLAGS = "lee-e", "--model", 1, "--solver", "random", "--evaluations", 30
WORDS = f"within {percent_up(POOR.gap)} of the best possible"


def test_the_gap_is_in_the_json_and_is_read_back(tolsel, tmp_path):
    assert WORDS in tolsel("solve", *FLAGS, "--out", tmp_path / "r.json").out
    expected = true_gap(POOR.front, TRUE.front)
    assert expected <= ts.read_result(tmp_path / "r.json").gap < expected * 1.002
    assert json.loads(tolsel("solve", *FLAGS[:3], "--format", "json").out)["gap"] == 0
    skipped = tolsel("solve", *FLAGS, "--gap-seconds", 0, "--format", "json")
    assert json.loads(skipped.out)["gap"] is None


def test_a_shortlist_has_a_gap_of_its_own(tolsel):
    printed = json.loads(tolsel("solve", *FLAGS[:3], "--top", 2, "--format", "json").out)
    ends = TRUE.front.take([0, len(TRUE.front) - 1])
    assert printed["gap"] == pytest.approx(true_gap(ends, TRUE.front), rel=1e-3)


def test_the_workbook_and_the_explorer_have_it_in_words(tmp_path):
    ts.save_result(POOR, tmp_path / "r.xlsx")
    assert ("gap", WORDS) in [
        row[:2] for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["Run"].values
    ]
    ts.explore(POOR, tmp_path / "r.html")
    assert WORDS in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_band_on_the_plot_holds_the_true_front(monkeypatch):
    drawn = []
    monkeypatch.setattr(
        front_plot, "save", lambda figure, path: drawn.extend(figure.axes[0].patches)
    )
    front_plot.plot_front(choose(POOR), None)
    band = drawn[0].get_path()
    seen = TRUE.front.points[(TRUE.front.points < band.vertices.max(axis=0)).all(axis=1)]
    better = seen[~(seen[:, None] >= POOR.front.points).all(axis=2).any(axis=1)]
    assert len(better) > 2
    assert band.contains_points(better * (1 - 1e-7)).all()
    assert not np.any(band.contains_points(POOR.front.points * 1.001))


@pytest.mark.parametrize(
    ("share", "words"),
    [(0.01301, "1.4%"), (0.014, "1.4%"), (0.1, "10%"), (1.234, "124%"), (1e-6, "0.0001%")],
)
def test_words_never_round_a_gap_down(share, words):
    assert percent_up(share) == words
