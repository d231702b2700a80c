"""Total time against the bottleneck on public job shops, beside CP-SAT in the same run.

    python experiments/job_shops.py FOLDER [proofs] [search] [hard] [--seconds 20] [--publish]

FOLDER has jobshop-NAME.toml and its table for k4, mk01, mk06, mk10 and mk15 (Kacem, Hammadi and
Borne 2002; Brandimarte 1993), with a dimension an operation and a process a machine, and
jobshop-NAME.front.csv for the first three. Needs the `bench` extra. With no part named, all run:

- proofs: `auto` against the known fronts, and its time against that of CP-SAT on one worker.
- search: the hypervolume ratio of `nsga2` and `annealing` with their defaults.
- hard: `auto` for some seconds against CP-SAT for ten times as long, on mk10 and mk15.
"""

import argparse
import statistics
import time
import warnings
from pathlib import Path

import moocore
import numpy as np
from publishing import markdown_table, publish

import tolsel_evo as ts
from tolsel_evo.lab.indicators import Reference, found_in
from tolsel_evo.model.numbers import Floats

KNOWN, HARD = ("k4", "mk01", "mk06"), ("mk10", "mk15")
PEER_FACTOR = 10
PEER_SOLVES = 40
"""A limited run of CP-SAT gives one solve at most this share of its time, as 1 / PEER_SOLVES."""


def cp_sat(problem: ts.Problem, seconds: float | None = None) -> Floats:
    """The ε-constraint method: the least total time, and again under a lower bottleneck."""
    from ortools.sat.python import cp_model

    model, loads = cp_model.CpModel(), dict[str, list[cp_model.LinearExpr]]()
    for dimension in problem.assembly.dimensions:
        chosen = [model.new_bool_var("") for _ in dimension.processes]
        model.add_exactly_one(chosen)
        for variable, process in zip(chosen, dimension.processes, strict=True):
            loads.setdefault(process.machines[0], []).append(int(process.values["time"]) * variable)
    totals = [cp_model.LinearExpr.sum(each) for each in loads.values()]
    most = int(sum(process.values["time"] for process in problem.assembly.processes))
    largest = model.new_int_var(0, most, "")
    for total in totals:
        model.add(total <= largest)
    model.minimize(cp_model.LinearExpr.sum(totals))
    solver, points, start = cp_model.CpSolver(), [], time.perf_counter()
    solver.parameters.num_workers = 1
    patience = seconds / PEER_SOLVES if seconds else 0
    while not seconds or (left := seconds - (time.perf_counter() - start)) > 0:
        if seconds:
            solver.parameters.max_time_in_seconds = min(left, patience)
        status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            break
        if status == cp_model.UNKNOWN:
            patience *= 2
            continue
        found = [solver.value(total) for total in totals]
        points.append([sum(found), max(found)])
        model.add(largest < max(found))
    return moocore.filter_dominated(np.array(points, dtype=float))


def known_front(folder: Path, name: str) -> Floats:
    return np.loadtxt(folder / f"jobshop-{name}.front.csv", delimiter=",", skiprows=1, ndmin=2)


def proofs(folder: Path, problems: dict[str, ts.Problem]) -> str:
    ts.solve(problems["k4"])  # neither side's time counts imports
    cp_sat(problems["k4"])
    rows, ours, theirs = [], 0.0, 0.0
    for name in KNOWN:
        start = time.perf_counter()
        result = ts.solve(problems[name])
        middle = time.perf_counter()
        peer = cp_sat(problems[name])
        own, other = middle - start, time.perf_counter() - middle
        ours, theirs = ours + own, theirs + other
        true = sorted(known_front(folder, name).tolist())
        same = [sorted(points.tolist()) == true for points in (result.front.points, peer)]
        checks = ["yes" if each else "no" for each in (result.exact, *same)]
        rows.append([name, len(true), *checks, f"{own:.2f}", f"{other:.2f}"])
    headers = ["shop", "points", "proven", "same front", "CP-SAT's too", "s", "CP-SAT, s"]
    return f"{markdown_table(headers, rows)}\n\nTime over that of CP-SAT: {ours / theirs:.2f}"


def search(folder: Path, problems: dict[str, ts.Problem], seeds: int) -> str:
    rows = []
    for name in KNOWN:
        reference = Reference(known_front(folder, name), (1, 1))
        for solver in ("nsga2", "annealing"):
            fronts = (ts.solve(problems[name], solver, seed=seed).front for seed in range(seeds))
            ratios = [reference.hypervolume_ratio(front.points) for front in fronts]
            rows.append([name, solver, f"{statistics.median(ratios):.4f}", f"{min(ratios):.4f}"])
    return markdown_table(["shop", "solver", "median hypervolume ratio", "worst"], rows)


def hard(problems: dict[str, ts.Problem], seconds: float) -> str:
    rows = []
    for name in HARD:
        result = ts.solve(problems[name], seconds=seconds)
        fronts = result.front.points, cp_sat(problems[name], PEER_FACTOR * seconds)
        best = moocore.filter_dominated(np.vstack(fronts))
        ratios = [f"{Reference(best, (1, 1)).hypervolume_ratio(each):.4f}" for each in fronts]
        held = [f"{found_in(best, each).sum()} of {len(best)}" for each in fronts]
        rows.append([name, *ratios, *held, f"{result.gap:.2%}"])
    headers = ["shop", "hypervolume ratio", "CP-SAT's", "best points", "CP-SAT's", "gap"]
    return markdown_table(headers, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help="proofs, search, hard")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--publish", action="store_true", help="rewrite the figures in the docs")
    given = parser.parse_intermixed_args()
    warnings.simplefilter("ignore", ts.TolselWarning)
    problems = {name: ts.load(given.folder / f"jobshop-{name}.toml") for name in (*KNOWN, *HARD)}
    parts = {
        "proofs": lambda: proofs(given.folder, problems),
        "search": lambda: search(given.folder, problems, given.seeds),
        "hard": lambda: hard(problems, given.seconds),
    }
    for part in given.parts or parts:
        print(table := parts[part](), end="\n\n", flush=True)
        if given.publish:
            publish(Path(__file__).parents[1] / "docs" / "costing.md", part, table)


if __name__ == "__main__":
    main()
