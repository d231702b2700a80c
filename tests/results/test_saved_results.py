"""A result that was read from a file goes wherever the result itself does."""

import json
import pickle
import warnings

import numpy as np
import openpyxl
import pytest

import tolsel_evo as ts
from tests.oracle import DATA
from tests.parts import EXAMPLES
from tolsel_evo.choosing.reasons import reasons_for
from tolsel_evo.choosing.rules import choose
from tolsel_evo.views.front_plot import plot_front
from tolsel_evo.views.plan_table import print_plan

INDICATORS = (ts.hypervolume_ratio, ts.coverage, ts.igd_plus, ts.epsilon)
GEARBOX = EXAMPLES / "gearbox.toml"
PROBLEMS = {
    "stacks and set-ups": lambda: ts.load(GEARBOX, minimize="cost,tolerance"),
    "a function": lambda: ts.load(
        "lee-b", minimize="cost,wear", criteria={"wear": lambda plans: np.sqrt(plans).sum(axis=1)}
    ),
}


@pytest.fixture(scope="module", params=PROBLEMS)
def both(request, tmp_path_factory):
    result, path = ts.solve(PROBLEMS[request.param]()), tmp_path_factory.mktemp("saved") / "r.json"
    ts.save_result(result, path)
    return result, ts.read_result(path)


def test_picks_and_indicators_agree(both):
    result, saved = both
    assert isinstance(saved, ts.Result)
    assert ts.pick(saved) == ts.pick(result)
    assert ts.shortlist(pickle.loads(pickle.dumps(saved)), 3) == ts.shortlist(result, 3)
    # One point has no extent, so it takes its scale from all plans, which a function's file lacks.
    for rows in [[0, 2]] + [[1]] * ("wear" not in saved.totals):
        for indicator in INDICATORS:
            expected = indicator(result.front, result.front.take(rows))
            assert indicator(saved, saved.front.take(rows)) == pytest.approx(expected)
    assert [indicator(saved, result) for indicator in INDICATORS] == [1, 1, 0, 0]


def test_the_reasons_for_a_plan_agree(both, capsys):
    printed = []
    for each in both:
        print_plan(choose(each, "knee"))
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    assert "share" in printed[0]


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_it_is_saved_again_as_it_was(both, tmp_path, suffix):
    texts = []
    for each in both:
        ts.save_result(each, tmp_path / f"again{suffix}", pick="knee", top=3)
        texts.append((tmp_path / f"again{suffix}").read_text(encoding="utf-8"))
    read = json.loads if suffix == ".json" else str
    assert read(texts[0]) == read(texts[1])


def test_its_workbook_has_the_same_front(both, tmp_path):
    books = []
    for each in both:
        ts.save_result(each, tmp_path / "r.xlsx")
        books.append(openpyxl.load_workbook(tmp_path / "r.xlsx"))
    assert list(books[0]["Front"].values) == list(books[1]["Front"].values)
    assert [row[0] for row in books[1]["Front"].values][1:] == both[0].front.points[:, 0].tolist()
    assert "distribution" not in next(books[1]["Inputs"].values)


def test_the_cost_of_a_limit_comes_from_the_file_alone(tmp_path):
    problem = ts.load(GEARBOX, minimize="cost")
    ts.save_result(ts.solve(problem), tmp_path / "one.json")
    found = ts.cost_of(ts.read_result(tmp_path / "one.json")).front
    assert found.points == pytest.approx(ts.cost_of(problem).front.points, rel=1e-12)
    assert len(found) > 5


def test_a_function_cannot_be_searched_without_its_code(tmp_path):
    ts.save_result(ts.solve(PROBLEMS["a function"]()), tmp_path / "r.json")
    saved = ts.read_result(tmp_path / "r.json")
    expected = ts.cost_of(ts.load("lee-b"), "time").front.points.tolist()
    assert ts.cost_of(saved, "time").front.points.tolist() == expected
    with pytest.raises(ts.InputError, match="can't say what wear is"):
        ts.cost_of(saved, "wear")
    with pytest.raises(ts.InputError, match="only for its own plans"):
        ts.solve(saved.front.problem)


@pytest.mark.parametrize("name", ["format-1", "bare"])
def test_stored_samples_are_picked_from_drawn_and_saved(tmp_path, name):
    path = DATA / "results" / f"{name}.json"
    saved, stored = ts.read_result(path), json.loads(path.read_text())
    assert ts.pick(saved, "cheapest") == stored["front"][0]
    assert reasons_for(saved.front, 0).totals["cost"] == stored["front"][0]["cost"]
    ts.save_result(saved, tmp_path / "r.xlsx")
    ts.save_result(saved, tmp_path / "r.json")
    again = json.loads((tmp_path / "r.json").read_text())
    assert {key: again[key] for key in stored} == stored
    if name == "bare":
        plot_front(choose(saved), tmp_path / "r.svg")


def test_a_lone_function_as_the_objective_is_drawn(tmp_path):
    problem = ts.load("lee-a", minimize="wear", criteria={"wear": lambda plans: plans.std(axis=1)})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        plot_front(choose(ts.solve(problem)), tmp_path / "r.svg")
    assert "of the cost" in (tmp_path / "r.svg").read_text()
