"""`auto` and the metaheuristics on the plants, which they were not tuned on, beside their peers.

    python experiments/plants.py [auto] [search] [proof] [rate] [large] [--seeds 5] [--publish]

Needs the `bench` extra, and an idle machine. With no part named, all run, in about 25 minutes:

- auto: the default solve, and its gap.
- search: `annealing` and `nsga2` on one core, in a third of the two-stage peer's time.
- proof: the time to prove plant-40, against that of CP-SAT.
- rate: evaluations in ten seconds, against stock pymoo.
- large: the default solve of a generated plant of 1,000 dimensions, and its peak memory.

Each figure is the worst of the seeds. Ratios are to the best-known fronts, so they can pass 1.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from exact_peers import cp_sat
from publishing import markdown_table, publish
from two_stage import two_stage

import tolsel_evo as ts
from tolsel_evo.lab.indicators import Reference

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "configs" / "problems" / "benchmarks"
PLANTS = ("plant-60", "plant-120", "plant-300")
SEARCHES = ("annealing", "nsga2")
LEAST_SECONDS = 3
RATE_SECONDS = 10


def load(name: str) -> ts.Problem:
    return ts.load(FOLDER / f"{name}.toml")


def best_known(name: str) -> Reference:
    return Reference(np.loadtxt(FOLDER / f"{name}.best.csv", delimiter=",", skiprows=1), (1, 1))


def quality(reference: Reference, fronts: list[ts.Front]) -> list[str]:
    """The worst hypervolume ratio, and the least share of the points found or beaten."""
    ratio = min(reference.hypervolume_ratio(front.points) for front in fronts)
    matched = (
        (front.points <= reference.points[:, None] + 1e-9).all(axis=2).any(axis=1).mean()
        for front in fronts
    )
    return [f"{ratio:.5f}", f"{min(matched):.0%}"]


def auto(names: list[str], seeds: int) -> str:
    rows = []
    for name in names:
        results = [ts.solve(load(name), seed=seed) for seed in range(seeds)]
        gap = max(np.inf if each.gap is None else each.gap for each in results)
        proven = f"{sum(each.exact for each in results)} of {seeds}"
        seconds = max(each.seconds for each in results)
        figures = quality(best_known(name), [each.front for each in results])
        rows.append([name, *figures, f"{gap:.2%}", proven, f"{seconds:.0f}"])
    return markdown_table(["problem", "hypervolume ratio", "points", "gap", "proven", "s"], rows)


def search(names: list[str], seeds: int) -> str:
    rows = []
    for name in names:
        problem, reference, start = load(name), best_known(name), time.perf_counter()
        peer = two_stage(problem)
        peer_seconds = time.perf_counter() - start
        seconds = max(peer_seconds / 3, LEAST_SECONDS)
        rows.append([name, "two-stage", f"{peer_seconds:.1f}", *quality(reference, [peer])])
        for solver in SEARCHES:
            fronts = [
                ts.solve(problem, solver, seed=s, seconds=seconds).front for s in range(seeds)
            ]
            rows.append([name, f"`{solver}`", f"{seconds:.1f}", *quality(reference, fronts)])
    return markdown_table(["problem", "solver", "s", "hypervolume ratio", "points"], rows)


def proof() -> str:
    problem, start = load("plant-40"), time.perf_counter()
    points = cp_sat(problem)
    peer_seconds = time.perf_counter() - start
    result = ts.solve(problem)
    if not (result.exact and np.array_equal(result.front.keys, points)):
        raise SystemExit("auto did not prove the front that CP-SAT gives for plant-40")
    times = [f"{each:.1f}" for each in (result.seconds, peer_seconds)]
    row = ["plant-40", len(points), *times, f"{result.seconds / peer_seconds:.3f}"]
    return markdown_table(["problem", "points", "`auto`, s", "CP-SAT, s", "ratio"], [row])


def rate(names: list[str]) -> str:
    rows = []
    for name in names:
        ours, stock = (
            ts.solve(load(name), solver, seconds=RATE_SECONDS).evaluations
            for solver in ("annealing", "nsga2-stock")
        )
        rows.append([name, f"{ours:,}", f"{stock:,}", f"{ours / stock:.0f}"])
    return markdown_table(["problem", "`annealing`", "`nsga2-stock`", "ratio"], rows)


def large_row() -> list[str]:
    result = ts.solve(ts.generate(1000, "plant"))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    mebibytes = peak / 2 ** (20 if sys.platform == "darwin" else 10)
    gap = "none" if result.gap is None else f"{result.gap:.1%}"
    return ["1,000", f"{len(result.front):,}", gap, f"{result.seconds:.0f}", f"{mebibytes:.0f}"]


def large() -> str:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        row = pool.submit(large_row).result()
    return markdown_table(["dimensions", "points", "gap", "s", "peak memory, MiB"], [row])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", help="auto, search, proof, rate, large")
    parser.add_argument("--plants", nargs="+", default=PLANTS, choices=PLANTS)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--publish", action="store_true", help="rewrite the figures in the docs")
    given = parser.parse_args()
    parts = {
        "auto": lambda: auto(given.plants, given.seeds),
        "search": lambda: search(given.plants, given.seeds),
        "proof": proof,
        "rate": lambda: rate(given.plants),
        "large": large,
    }
    for solver in ("milp", "annealing", "nsga2"):  # compile before any clock runs
        ts.solve(ts.generate(20, "plant"), solver, evaluations=1000)
    for part in given.parts or parts:
        table = parts[part]()
        print(table, end="\n\n", flush=True)
        if given.publish:
            publish(ROOT / "docs" / "plants.md", part, table)


if __name__ == "__main__":
    main()
