"""Times `exact` beside its peers, checks that the fronts are equal, and measures peak memory.

    python experiments/exact_speed.py [FOLDER ...] [--only peers] [--publish]

A folder holds further problems, each as NAME.toml with its true front in NAME.front.csv or a row
of expected.csv. Needs `pip install ".[bench]"`. Exits 1 if a front differs or a target is missed.
"""

import argparse
import csv
import hashlib
import importlib
import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from exact_peers import cp_sat, plain_program
from publishing import markdown_table, publish

from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.generator import generate
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.run import solve

ROOT = Path(__file__).parents[1]
PEERS = {"plain program": plain_program, "CP-SAT": cp_sat}
IMPORTS = {
    "exact": "tolsel_evo.solvers.exact.compiled",
    "milp": "tolsel_evo.solvers.bounds.depth_first",
    "CP-SAT": "ortools.sat.python.cp_model",
}
RACES = [  # problem, peer, how many times faster `exact` must be
    ("shop-300-two", "plain program", 10),
    ("shop-1000-two", "plain program", 10),
    ("shop-50-three", "plain program", 10),
    ("shop-100-three", "plain program", 10),
    ("shop-50-limited", "plain program", None),
    ("shop-50-limited", "CP-SAT", 500),
    ("shop-100-limited", "CP-SAT", 500),
    ("cell-20", "CP-SAT", None),
    ("cell-40", "CP-SAT", None),
]
MOST_MEBIBYTES, MOST_SECONDS = 2048, 60
SHORT_SECONDS, REPEATS = 5, 5


@dataclass(frozen=True)
class Generated:
    dimensions: int
    objectives: tuple[str, ...] = ()
    """With none, cost and time under the generator's limits."""
    family: str = "additive"

    def problem(self, times: int = 1) -> Problem:
        problem = generate(self.dimensions * times, self.family)
        return Problem(problem.assembly, self.objectives) if self.objectives else problem


THREE = ("cost", "time", "tolerance")
GROWTH = [  # label, the smaller problem, epsilon
    ("cost and tolerance", Generated(100, ("cost", "tolerance")), 0),
    ("cost and time under a limit", Generated(100), 0),
    ("three objectives", Generated(10, THREE), 0),
    ("three objectives, epsilon 0.01", Generated(100, THREE), 0.01),
    ("eight machines and three limits", Generated(10, family="coupled"), 0),
]


@dataclass(frozen=True)
class Measure:
    points: int
    seconds: float
    mebibytes: float
    digest: str
    right: bool


def measure(
    source: Path | tuple[Generated, int], method: str = "exact", epsilon: float = 0
) -> Measure:
    """In a process of its own, so that the peak memory is this run's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, source, method, epsilon).result()


def median_run(path: Path, method: str = "exact") -> Measure:
    """A short run is noisy, so it is repeated. Any repeat with another front makes it wrong."""
    runs = [measure(path, method)]
    if runs[0].seconds < SHORT_SECONDS:
        runs += [measure(path, method) for _ in range(REPEATS - 1)]
    middle = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
    return replace(middle, right=all(run.right and run.digest == middle.digest for run in runs))


def _measure(source: Path | tuple[Generated, int], method: str, epsilon: float) -> Measure:
    problem = load(source) if isinstance(source, Path) else source[0].problem(source[1])
    scorer, front = problem.scorer, None
    importlib.import_module(IMPORTS.get(method, "moocore"))
    start = _cpu_seconds()
    if method in PEERS:
        keys = PEERS[method](problem).astype(np.int64)
    else:
        front = solve(problem, method, **({"epsilon": epsilon} if epsilon else {})).front
        keys = front.keys
    seconds, mebibytes = _cpu_seconds() - start, _peak_mebibytes()
    keys = keys[np.lexsort(keys.T[::-1])]
    right = front is None or np.array_equal(Front.of(problem, front.plans).keys, keys)
    if isinstance(source, Path):
        right &= _matches_stored(source, scorer.values(keys))
    return Measure(len(keys), seconds, mebibytes, hashlib.sha256(keys.tobytes()).hexdigest(), right)


def _cpu_seconds() -> float:
    """With those of the process that HiGHS runs in, which count once it has ended."""
    return time.process_time() + os.times().children_user


def _peak_mebibytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def _matches_stored(source: Path, points: Floats) -> bool:
    """Against the whole true front where it is stored, and else its size and column sums."""
    for folder in (source.parent, ROOT / "tests" / "data" / "fronts"):
        if (stored := folder / f"{source.stem}.front.csv").exists():
            true = np.loadtxt(stored, delimiter=",", skiprows=1, ndmin=2)
            return np.array_equal(true[np.lexsort(true.T[::-1])], points)
        if (expected := folder / "expected.csv").exists():
            for name, count, sums in csv.reader(expected.read_text("utf-8").splitlines()):
                if name == source.stem:
                    true = np.array(sums.split(), dtype=float)
                    close = np.allclose(points.sum(axis=0), true, rtol=1e-12, atol=0)
                    return int(count) == len(points) and close
    raise SystemExit(f"{source} has no true front; put {source.stem}.front.csv beside it")


def _verdict(right: bool, met: bool = True) -> str:
    return "FRONT DIFFERS" if not right else "equal" if met else "TARGET MISSED"


def races(_: Sequence[Path]) -> Iterator[Sequence[object]]:
    yield (
        "problem",
        "points",
        "exact, s",
        "peak MiB",
        "peer",
        "peer, s",
        "ratio",
        "fronts",
    )
    for name, method, target in RACES:
        path = ROOT / "configs" / "problems" / "benchmarks" / f"{name}.toml"
        ours, peer = median_run(path), median_run(path, method)
        ratio = peer.seconds / ours.seconds
        yield (
            *(name, f"{ours.points:,}", f"{ours.seconds:.3g}", f"{ours.mebibytes:.0f}"),
            *(method, f"{peer.seconds:.3g}", f"{int(ratio):,}"),
            _verdict(
                ours.right and ours.digest == peer.digest,
                ratio >= (target or 0) and not ours.mebibytes > MOST_MEBIBYTES,
            ),
        )


def further(folders: Sequence[Path]) -> Iterator[Sequence[object]]:
    yield "problem", "points", "exact, s", "peak MiB", "stored front"
    for path in (path for folder in folders for path in sorted(folder.glob("*.toml"))):
        ours = measure(path)
        figures = f"{ours.points:,}", f"{ours.seconds:.3g}", f"{ours.mebibytes:.0f}"
        yield path.stem, *figures, _verdict(ours.right, ours.seconds < MOST_SECONDS)


def growth(_: Sequence[Path]) -> Iterator[Sequence[object]]:
    yield "problem", "dimensions", "points", "exact, s", "peak MiB"
    for label, generated, epsilon in GROWTH:
        small, large = (measure((generated, times), epsilon=epsilon) for times in (1, 10))
        yield (
            label if small.right and large.right else _verdict(False),
            f"{generated.dimensions:,} → {10 * generated.dimensions:,}",
            f"{small.points:,} → {large.points:,}",
            f"{small.seconds:.2g} → {large.seconds:.3g}",
            f"{small.mebibytes:.0f} → {large.mebibytes:.0f}",
        )


TABLES: dict[str, Callable[[Sequence[Path]], Iterator[Sequence[object]]]] = {
    "peers": races,
    "further": further,
    "growth": growth,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path, help="further problems with true fronts")
    parser.add_argument("--only", choices=TABLES, action="append", help="one table; may repeat")
    parser.add_argument("--publish", action="store_true", help="rewrite docs/exact.md's figures")
    asked, failed = parser.parse_args(), False
    if empty := [folder for folder in asked.folders if not any(folder.glob("*.toml"))]:
        parser.error(f"{empty[0]} holds no problem files")
    for name in asked.only or TABLES:
        rows = []
        for row in TABLES[name](asked.folders):
            print(*row, sep=" | ", flush=True)
            rows.append(row)
            failed |= bool({_verdict(False), _verdict(True, False)} & set(row))
        if asked.publish and len(rows) > 1:
            publish(ROOT / "docs" / "exact.md", f"exact-{name}", markdown_table(rows[0], rows[1:]))
    return failed


if __name__ == "__main__":
    sys.exit(main())
