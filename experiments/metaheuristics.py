"""Our NSGA-II and annealing against stock pymoo, on problems that they were not tuned on.

    python experiments/metaheuristics.py [--publish]

All three solvers run in the same process, seed by seed, with default options. About six minutes
on two cores.
"""

import argparse
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from publishing import markdown_table, publish

import tolsel_evo as ts

ROOT = Path(__file__).parents[1]
OURS = ("nsga2", "annealing")
STOCK = "nsga2-stock"
PROBLEMS = (
    "shop-100-two",
    "shop-300-two",
    "shop-30-limited",
    "shop-50-limited",
    "shop-100-limited",
    "shop-30-three",
    "cell-20",
    "cell-40",
)
EQUAL_SECONDS = 0.25

Medians = dict[str, tuple[float, ...]]
"""For each solver: hypervolume ratio, seconds, the ratio within `EQUAL_SECONDS`, and coverage."""


def measure(name: str, seeds: int) -> tuple[Medians, float]:
    """The solvers' medians on one problem, and the seconds that the exact front took."""
    problem = ts.load(ROOT / "configs" / "problems" / "benchmarks" / f"{name}.toml")
    reference = ts.solve(problem, "exact")
    runs: dict[str, list[tuple[float, ...]]] = {solver: [] for solver in (*OURS, STOCK)}
    for seed in range(seeds):
        for solver, found in runs.items():
            full = ts.solve(problem, solver, seed=seed, evaluations=20_000)
            brief = ts.solve(problem, solver, seed=seed, seconds=EQUAL_SECONDS)
            ratios = [ts.hypervolume_ratio(each.front, reference.front) for each in (full, brief)]
            points = ts.coverage(full.front, reference.front)
            found.append((ratios[0], full.seconds, ratios[1], points))
    medians = {s: tuple(map(statistics.median, zip(*f, strict=True))) for s, f in runs.items()}
    return medians, reference.seconds


def whole_fronts(solver: str, letter: str, model: int | str, seeds: int) -> int:
    problem = ts.load(f"lee-{letter}", model=model)
    true = ts.solve(problem, "exact").front
    found = (ts.solve(problem, solver, seed=seed).front for seed in range(seeds))
    return sum(ts.coverage(front, true) == 1 for front in found)


def quality_table(measured: dict[str, tuple[Medians, float]]) -> str:
    rows = []
    for name, (medians, _) in measured.items():
        stock = medians[STOCK][0]
        cells = []
        for solver in OURS:
            ratio = medians[solver][0]
            cells += [f"{ratio:.5f}", f"{medians[solver][3]:.0%}"]
        rows.append([name, f"{stock:.3f}", *cells])
    headers = [text for solver in OURS for text in (solver, "points")]
    return markdown_table(["problem", STOCK, *headers], rows)


def time_table(measured: dict[str, tuple[Medians, float]]) -> str:
    rows = []
    for name, (medians, exact_seconds) in measured.items():
        stock = medians[STOCK][1]
        cells = [f"{medians[solver][1] / stock:.2f}" for solver in OURS]
        brief = [f"{medians[solver][2]:.4f}" for solver in (STOCK, *OURS)]
        rows.append([name, f"{stock:.2f}", *cells, *brief, f"{exact_seconds:.2f}"])
    brief_headers = [f"{solver} in {EQUAL_SECONDS} s" for solver in ("stock", *OURS)]
    time_headers = [f"{solver} time / stock" for solver in OURS]
    return markdown_table(["problem", "stock, s", *time_headers, *brief_headers, "exact, s"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="three times as many on A to H")
    parser.add_argument("--publish", action="store_true", help="rewrite the figures in the docs")
    arguments = parser.parse_args()
    started, seeds = time.perf_counter(), arguments.seeds
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        jobs = {name: pool.submit(measure, name, seeds) for name in PROBLEMS}
        counts = {
            (solver, model): [
                pool.submit(whole_fronts, solver, letter, model, 3 * seeds) for letter in "abcdefgh"
            ]
            for solver in OURS
            for model in (1, 2, "all")
        }
        measured = {name: job.result() for name, job in jobs.items()}
        whole = [[*key, *(job.result() for job in row)] for key, row in counts.items()]
    tables = {
        "quality": quality_table(measured),
        "time": time_table(measured),
        "whole fronts": markdown_table(["solver", "model", *"ABCDEFGH"], whole),
    }
    for name, table in tables.items():
        print(f"{table}\n")
        if arguments.publish:
            publish(ROOT / "docs" / "metaheuristics.md", name, table)
    print(f"{time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
