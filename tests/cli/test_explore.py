import base64
import gzip
import json
import re

import numpy as np
import pytest

from tests.oracle import BENCHMARKS, DATA
from tolsel_evo.views.explorer import page, payload

SAMPLE = DATA / "results" / "format-1.json"


@pytest.fixture
def explored(tolsel, tmp_path):
    """The page's text and its data."""

    def explore(*arguments):
        assert tolsel("explore", *arguments, "--out", tmp_path / "page.html").status == 0
        text = (tmp_path / "page.html").read_text(encoding="utf-8")
        return text, json.loads(re.search(r'application/json">(.*?)</script>', text)[1])

    return explore


@pytest.fixture
def without_plotly(monkeypatch):
    """Compressing it takes most of the time."""
    monkeypatch.setattr(page, "packed", lambda _: "")


def totals_of(data):
    totals = np.frombuffer(gzip.decompress(base64.b64decode(data["totals"])), "<f8")
    return totals.reshape(len(data["criteria"]), -1)


def test_a_saved_result_gives_the_same_page(tolsel, explored, tmp_path, without_plotly):
    tolsel("solve", "lee-c", "--out", tmp_path / "front.json")
    assert explored(tmp_path / "front.json")[0] == explored("lee-c")[0]


def test_a_saved_shortlist_does_not_claim_to_be_whole(explored, without_plotly):
    text, data = explored(SAMPLE)
    assert "Not the whole front: 3 of the 12 points" in text
    assert data["picked"] == 1


def test_shop_30_three_fits_whole_and_a_thinned_page_keeps_its_extremes(explored, monkeypatch):
    text, whole = explored(BENCHMARKS / "shop-30-three.toml")
    assert whole["count"] == 29_431 and len(text.encode()) < 12e6 and "Thinned" not in text
    monkeypatch.setattr(payload, "MOST_POINTS", 5000)
    text, thinned = explored(BENCHMARKS / "shop-30-three.toml")
    assert "this page holds 5,000 of the 29,431 plans" in text
    for end in (np.min, np.max):
        assert end(totals_of(thinned), axis=1).tolist() == end(totals_of(whole), axis=1).tolist()


def test_overlays_are_solvers_or_saved_results(tolsel, explored, tmp_path, without_plotly):
    saved = tmp_path / "a,b.json"
    tolsel("solve", "lee-b", "--model", 1, "--top", 2, "--out", saved)
    _, data = explored("lee-b", "--model", 1, "--overlay", "slope1,slope3", "--overlay", saved)
    shared = {each["name"]: each["shared"] for each in data["overlays"]}
    assert shared == {"slope1": 5, "slope3": 7, str(saved): 2}


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["lee-b", "--overlay", "slop1"], 2, 'did you mean "slope1"'),
        (["lee-b", "--overlay", "univariate"], 2, "can't take this problem"),
        (["lee-b", "--overlay", "none.json"], 2, "can't be read"),
        (["lee-b", "--out", "page.txt"], 2, "end the name in .html"),
        (["lee-b", "--limit", "cost=1"], 3, "no feasible plan"),
        ([SAMPLE, "--limit", "cost=52"], 2, "isn't solved again"),
        ([SAMPLE, "--overlay", "slope1"], 2, "isn't solved again"),
    ],
)
def test_a_mistake_writes_no_page(tolsel, tmp_path, monkeypatch, arguments, status, message):
    monkeypatch.chdir(tmp_path)
    done = tolsel("explore", *arguments)
    assert (done.status, list(tmp_path.iterdir())) == (status, []) and message in done.err
