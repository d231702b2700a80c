import io
import shutil

import numpy as np
import pytest

from tests.labs import config, rows_of, studied
from tests.oracle import DATA
from tolsel_evo.lab import measures, record
from tolsel_evo.lab.config import read_config
from tolsel_evo.lab.pool import Pool
from tolsel_evo.lab.store import Store
from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.run import solve

SAMPLE = DATA / "experiment-format-1"


@pytest.fixture(scope="module")
def result():
    return solve(load("lee-h", model="all"), "random", evaluations=500)


def test_numpy_opens_a_record_without_pickle(result):
    with np.load(io.BytesIO(record.encode_result(result, {})), allow_pickle=False) as stored:
        assert stored["points"].tolist() == result.front.points.tolist()
        assert stored["plans"].tolist() == result.front.plans.tolist()
        assert stored["checkpoints"][-1, [0, 2]].tolist() == [500, len(stored["trace"])]


def test_any_damage_is_seen(result):
    data = record.encode_result(result, {})
    assert record.decode(data).metadata.points == len(result.front)
    for at in range(0, len(data), 37):
        assert record.decode(data[:at]) is None
        assert record.decode(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]) is None


def test_newer_formats_are_refused_and_not_replaced(tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(record, "FORMAT", 2)
        data = record.encode(record.Metadata("done"))
    (tmp_path / "experiment.json").write_text('{"format": 2}')
    for read in (lambda: record.decode(data), Store(tmp_path).experiment):
        with pytest.raises(InputError, match="newer tolsel"):
            read()


def test_a_changed_cache_is_not_believed(tmp_path):
    store = Store(tmp_path)
    store.cache("values", {"ratio": 0.5})
    assert store.cached("values") == {"ratio": 0.5}
    path = tmp_path / "cache" / "values.json"
    path.write_text(path.read_text().replace("0.5", "0.6"))
    assert store.cached("values") == {}


def test_a_stored_folder_of_format_1_still_gives_its_report(tmp_path, tolsel):
    shutil.copytree(SAMPLE, tmp_path / "old")
    assert tolsel("report", tmp_path / "old").status == 0
    # Problem B has 7 efficient points under Model 1, and Algorithm 1 finds 5 (Lee 2002, table 5.2).
    rows = {row["solver"]: row for row in rows_of(tmp_path / "old" / "runs.csv")}
    assert float(rows["slope1"]["coverage"]) == pytest.approx(5 / 7)
    assert (rows["random"]["evaluations"], rows["random"]["reference"]) == ("20", "exact")


def test_the_same_problem_keeps_the_name_that_it_was_stored_under(tmp_path):
    today = read_config(config(tmp_path)).experiment
    assert today.problems[0].key == Store(SAMPLE).experiment().problems[0].key


def test_the_best_of_all_runs_follows_new_runs(tmp_path):
    store = Store(tmp_path / "out")
    top = "evaluations = 4\n[reference]\nexact = false"
    studied(config(tmp_path, top), store)
    path = config(tmp_path, top, solvers=['name = "random"', 'name = "slope3"'])
    (cached,), (fresh,) = studied(path, store).results, studied(path).results
    assert (len(cached.reference), cached.reference_kind) == (7, "best of all runs")
    assert cached.samples["random"].values("coverage") == fresh.samples["random"].values("coverage")


def test_workers_measure_as_the_command_would(tmp_path, monkeypatch):
    monkeypatch.setattr(measures, "_PAIRS_WORTH_SHARING", 0)
    store = Store(tmp_path / "out")
    alone = studied(config(tmp_path), store)
    records = store.records(alone.experiment.names())
    # A spawned worker doesn't see this patch, so only it can have done the work.
    monkeypatch.setattr("tolsel_evo.lab.indicators.Reference.epsilon", None)
    with Pool(1) as pool:
        (shared,) = measures.measure(alone.experiment, records, workers=pool)
    assert shared.samples == alone.results[0].samples


def test_a_curve_is_what_smaller_budgets_reach(tmp_path):
    problem = 'source = "lee-h"\nmodel = "all"'
    (long,) = studied(config(tmp_path, "seeds = 1\nevaluations = 900", problem)).results
    curve = long.samples["random"].runs[0].curve
    assert len(curve) > 2
    for evaluations, _, ratio in curve:
        path = config(tmp_path, f"seeds = 1\nevaluations = {evaluations}", problem)
        assert studied(path).results[0].samples["random"].median() == pytest.approx(ratio)
