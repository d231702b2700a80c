import json
import subprocess
import sys
import threading

import pandas
import pytest

import tolsel_evo as ts
from tests.labs import InProcess, config, own_solver
from tolsel_evo.lab.pool import Pool
from tolsel_evo.solvers.registry import solver_class

WEAR = "def wear(plans):\n    return plans.sum(axis=1) * 1"

SCRIPT = """
import json, tolsel_evo as ts
print("once")
class Mine(ts.Solver):
    def solve(self, problem, budget, rng):
        budget.score(rng.integers(problem.sizes, size=(COUNT, len(problem.sizes))))
        return budget.result()
COUNT = 7
problem = ts.load("lee-a", criteria={"wear": lambda p: p.sum(axis=1)}, minimize="cost,wear")
print(json.dumps(ts.compare(problem, [Mine(), "enumerate"], seeds=2, workers=1)))
"""


@pytest.fixture(autouse=True)
def in_process(monkeypatch, tmp_path):
    monkeypatch.setattr(Pool, "map", InProcess.map)
    monkeypatch.chdir(tmp_path)


def test_a_script_without_a_main_guard_can_define_its_solver_and_criterion(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    first, rows = subprocess.check_output([sys.executable, "script.py"], text=True).splitlines()
    found = [(row["solver"], row["evaluations"]) for row in json.loads(rows)]
    assert (first, found) == ("once", [("Mine", 7), ("Mine", 7), ("enumerate", 36)])


def test_objects_keep_their_options_and_rows_make_a_data_frame():
    slope1, problem = solver_class("slope1"), ts.load("lee-h", model=2)
    runs = ts.compare(problem, [slope1(), slope1(on_limit="stop")], control="slope1")
    frame = pandas.DataFrame(runs).set_index("solver")
    stopping = ts.solve(problem, "slope1", on_limit="stop").evaluations
    assert frame.evaluations["slope1 on_limit=stop"] == stopping != frame.evaluations["slope1"]
    assert [row["against_control"] for row in runs.summary] == [None, "worse"]
    assert "&lt;b&gt;" in ts.compare(problem, {"<b>": "slope1"})._repr_html_()


def test_a_failed_run_warns_and_the_others_are_returned(tmp_path):
    _, name = own_solver(tmp_path)
    path = config(tmp_path, solvers=[f'name = "{name}"\ntrouble = "raise"'])
    with pytest.warns(ts.TolselWarning, match="boom"):
        runs = ts.run_experiment(path)
    assert ([run["seed"] for run in runs], runs.unfinished[0]["seeds"]) == ([0], [1])
    assert runs.report.samefile(tmp_path / "results" / "study" / "report.html")


@pytest.mark.parametrize("problem", ['source = "lee-a"', "generate = { dimensions = 3 }"])
def test_runs_are_made_again_when_a_criterions_source_changes(tmp_path, capsys, problem):
    source, _ = own_solver(tmp_path, WEAR)
    block = f'{problem}\nminimize = "cost,wear"\ncriteria = {{ wear = "{source.stem}:wear" }}'
    path = config(tmp_path, problem=block, solvers=['name = "enumerate"'])
    before = ts.run_experiment(path)
    ts.run_experiment(path)
    assert "1 stored, 0 to do" in capsys.readouterr().err
    source.write_text(WEAR.replace("* 1", "* 0.0"))
    assert ts.run_experiment(path)[0]["points"] == 1 < before[0]["points"]


def test_runs_are_made_again_when_a_function_in_a_dict_changes():
    def points(factor):
        problem = {"source": "lee-a", "minimize": "cost,wear"}
        criteria = {"wear": lambda plans: factor * plans.sum(axis=1)}
        given = {"criteria": criteria, "problem": problem, "solver": {"name": "enumerate"}}
        return ts.run_experiment({**given, "figures": []})[0]["points"]

    assert points(0) == 1 < points(-1) + points(1) - 1


def test_faults():
    problem, lock = ts.load("lee-a"), threading.Lock()
    locked = ts.load("lee-a", criteria={"wear": lambda plans: lock})
    wear = {"problem": {"source": "lee-a", "criteria": {"wear": "nowhere:wear"}}}
    for call, fault in [
        (lambda: ts.compare("lee-a", ["slope1"]), "call load first"),
        (lambda: ts.compare(problem, []), "solvers= is empty"),
        (lambda: ts.compare(problem, [dict]), "dict is not a solver"),
        (lambda: ts.compare(problem, "slope1", control="slop1"), 'did you mean "slope1"'),
        (lambda: ts.compare(problem, "slope1", workers=0), "workers=0"),
        (lambda: ts.compare(locked, "random"), "can't be sent to a worker"),
        (lambda: ts.run_experiment(wear), 'criterion wear: "nowhere:wear" can\'t be loaded'),
        (lambda: ts.run_experiment(3), "a file's path, or a dict"),
    ]:
        with pytest.raises(ts.InputError, match=fault):
            call()
