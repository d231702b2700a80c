"""Small experiments for the tests: run in this process, or with made-up results."""

import csv
import secrets
import sys
import time

import numpy as np

from tolsel_evo.lab.config import read_config
from tolsel_evo.lab.experiment import Experiment, ProblemEntry, SolverEntry
from tolsel_evo.lab.indicators import INDICATORS
from tolsel_evo.lab.measures import MeasuredRun, ProblemResults, Sample, measure
from tolsel_evo.lab.record import Metadata, Record
from tolsel_evo.lab.runner import run_tasks
from tolsel_evo.views.report.study import Study

TOLSEL = [sys.executable, "-m", "tolsel_evo"]
TABLE = """dimension,process,tolerance,cost,time
shaft,grind,0.005,9.40,6
shaft,turn,0.025,4.10,2.5
bore,hone,0.004,8,1
bore,drill,0.05,1,4
"""

SOLVER = '''
import os, pathlib, time
from dataclasses import dataclass
import numpy as np
from tolsel_evo.solvers.base import Solver

class Mine(Solver):
    """Scores COUNT random plans. With `trouble`, seed 1 misbehaves."""

    @dataclass(frozen=True)
    class Options:
        trouble: str = ""
        folder: str = ""

    def solve(self, problem, budget, rng):
        trouble = self.options.trouble if rng.bit_generator.seed_seq.entropy == 1 else ""
        print("chatter")
        if trouble == "raise":
            raise ValueError("boom")
        if trouble == "exit":
            os._exit(7)
        while trouble == "hang":
            time.sleep(1)
        if trouble == "wait":
            folder = pathlib.Path(self.options.folder)
            (folder / f"pid-{os.getppid()}").touch()
            while not (folder / "go").exists():
                time.sleep(0.02)
        budget.score(rng.integers(problem.sizes, size=(COUNT, len(problem.sizes))))
        return budget.result()

COUNT = 3
'''


class InProcess:
    def map(self, function, jobs):
        return ((name, function(job)) for name, job in jobs.items())


def config(folder, top="", problem='source = "lee-b"\nmodel = 1', solvers=('name = "random"',)):
    """Write a config, with two seeds and no figures unless `top` says otherwise."""
    defaults = {"seeds": "2", "evaluations": "20", "figures": "[]"}
    lines = [f"{key} = {value}" for key, value in defaults.items() if f"{key} =" not in top]
    lines += [top, "[[problem]]", problem, *(f"[[solver]]\n{each}" for each in solvers)]
    path = folder / "study.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def own_solver(folder, source=SOLVER):
    """Write a solver's module under a name that no other test has imported."""
    path = folder / f"mine_{secrets.token_hex(4)}.py"
    path.write_text(source, encoding="utf-8")
    return path, f"{path.stem}:Mine"


def studied(path, store=None):
    work = read_config(path)
    records = run_tasks(work.missing({}), InProcess(), store)
    if store:
        store.describe(work.experiment)
    return Study(work.experiment, measure(work.experiment, records, store))


def rows_of(path, without=("seconds",)):
    with path.open(encoding="utf-8-sig", newline="") as lines:
        return [{k: v for k, v in r.items() if k not in without} for r in csv.DictReader(lines)]


def stored_runs(folder):
    return {path.name: path.read_bytes() for path in (folder / "runs").glob("*.npz")}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def made_up(*problems, evaluations=None, control=None):
    """A study from hypervolume ratios: for each problem, a list or one number by solver."""
    solvers, results = {}, []
    for number, ratios in enumerate(problems):
        entry = ProblemEntry(
            label=f"p{number}",
            key=str(number),
            reference=None,
            objectives=("cost", "time"),
            ranges=(1, 1),
            limits={},
            units={},
            dimensions=5,
            plans="32",
        )
        samples = {}
        for label, given in ratios.items():
            values = given if isinstance(given, list) else [given]
            solvers[label] = SolverEntry(
                label=label,
                key=label,
                name=label,
                options={},
                revision=1,
                stochastic=isinstance(given, list),
                seeds=len(values),
                evaluations=evaluations,
                seconds=None,
            )
            samples[label] = Sample(solvers[label], [_run(*each) for each in enumerate(values)])
        results.append(ProblemResults(entry, np.zeros((1, 2)), "", samples, [], ""))
    entries = [each.problem for each in results]
    return Study(
        Experiment(name="made up", problems=entries, solvers=solvers.values(), control=control),
        results,
    )


def _run(seed, ratio):
    values = dict(zip(INDICATORS, (ratio, 1 - ratio, 1 - ratio, ratio), strict=True))
    return MeasuredRun(seed, Record(Metadata("done", points=1, seconds=1.0), "", b""), values, [])
