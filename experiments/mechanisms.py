"""How true `rejects` is, and how good the fronts under a limit on it are, beside a peer.

    python experiments/mechanisms.py [accuracy] [front] [monte-carlo] [--earlier PYTHON] [--publish]

- accuracy: `rejects` against the closed forms of tests/known_rejects.py.
- front: a ratio of two sums of 20 dimensions each, under 100 ppm. The peer is stock NSGA-II that
  counts the rejects among 100,000 random assemblies. It reuses one draw, which is the quickest way.
- monte-carlo: the time to score a simulated stack, beside an earlier version such as commit
  bb94d4a. PYTHON is the interpreter of an environment that has it.
"""

import argparse
import runpy
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from publishing import markdown_table, publish
from scipy.optimize import brentq
from scipy.special import ndtr

import tolsel_evo as ts
from tolsel_evo.lab.indicators import Reference
from tolsel_evo.model.numbers import Floats, Plans

ROOT = Path(__file__).resolve().parents[1]
LEVELS = (100_000, 10_000, 1000, 100, 10, 1, 0.1)
LIMIT, HALF, SAMPLES = 100, 20, 100_000
TIMING = """
import sys, time, numpy as np, tolsel_evo as ts
for name in sys.argv[1:]:
    problem = ts.load(name, minimize=["cost", "tolerance"], stack="monte-carlo")
    plans = np.random.default_rng(0).integers(problem.sizes, size=(2000, len(problem.sizes)))
    problem.totals(plans[:10])
    start = time.perf_counter()
    problem.totals(plans)
    print((time.perf_counter() - start) / len(plans))
"""


def accuracy() -> str:
    errors: dict[str, list[list[float]]] = defaultdict(list)
    for case in runpy.run_path(str(ROOT / "tests" / "known_rejects.py"))["CASES"].values():
        problems = (ts.Problem(case.assembly(case.limit_for(ppm)), ["rejects"]) for ppm in LEVELS)
        plans = [[0] * len(case.parts)]
        found = [each.totals(plans, ["rejects"])["rejects"][0] for each in problems]
        errors[case.kind].append(np.abs(np.divide(found, LEVELS) - 1).tolist())
    rows = [
        [kind, len(each), *(f"{worst:.1%}" for worst in np.max(each, axis=0))]
        for kind, each in errors.items()
    ]
    return markdown_table(["kind", "assemblies", *(f"{ppm:,} ppm" for ppm in LEVELS)], rows)


class Ratio:
    """A / B within limits. Each limit L is the plane A = L B, so the rejects have a closed form."""

    def __init__(self, seed: int) -> None:
        made = ts.generate(2 * HALF, seed=seed).assembly
        self.dimensions = [
            replace(each, nominal=(12, 10)[at // HALF]) for at, each in enumerate(made.dimensions)
        ]
        widths = [[float(p.tolerance) for p in each.processes] for each in self.dimensions]
        self.sigmas = np.array([each + [np.nan] * (6 - len(each)) for each in widths]) / 3
        usual = 0.7 * np.nanmin(self.sigmas, axis=1) + 0.3 * np.nanmax(self.sigmas, axis=1)
        reach = round(3.9 * np.hypot(*np.linalg.norm(usual.reshape(2, -1), axis=1) * [1, 1.2]), 2)
        self.limits = np.round(1.2 + np.array([-reach, reach]) / (10 * HALF), 6)
        a, b = (" + ".join(d.name for d in self.dimensions[at : at + HALF]) for at in (0, HALF))
        stack = ts.Stack(
            "ratio", formula=f"({a}) / ({b})", lower=self.limits[0], upper=self.limits[1]
        )
        self.problem = self._limited(ts.Assembly("ratio", self.dimensions, [stack]), "rejects")

    def ppm(self, plans: Plans) -> Floats:
        variances = self.sigmas[np.arange(2 * HALF), plans].reshape(-1, 2, HALF) ** 2
        return self._ppm(*variances.sum(axis=2).T)

    def bound(self) -> Floats:
        """A front that is no worse than the true one: that under a plane around the feasible set.

        The set's edge is so nearly straight in the two variances that they are the same.
        """
        slope = 1.2**2
        most = brentq(lambda a: self._ppm(a, 0.0) - LIMIT, 1e-9, 1e3)
        edge = [
            a + slope * brentq(lambda b, a=a: self._ppm(a, b) - LIMIT, 0, 1e3, xtol=1e-15)
            for a in np.linspace(1e-9, most * (1 - 1e-6), 200)
        ]
        terms = {each.name: (1, 1.2)[at // HALF] for at, each in enumerate(self.dimensions)}
        assembly = ts.Assembly("plane", self.dimensions, [ts.Stack("plane", terms, "rss")])
        plane = ts.Problem(assembly, ["cost", "time"], {"plane": 3 * max(edge) ** 0.5})
        return ts.solve(plane, "exact").front.points

    def sampled(self, seed: int) -> ts.Problem:
        """The same problem, with the rejects counted among random assemblies."""
        draws = np.random.default_rng(seed).standard_normal((2, HALF, SAMPLES), dtype=np.float32)

        def counted(plans: Plans) -> Floats:
            sigmas = self.sigmas[np.arange(2 * HALF), plans].astype(np.float32)
            a, b = sigmas[:, :HALF] @ draws[0], sigmas[:, HALF:] @ draws[1]
            ratios = (12 * HALF + a) / (10 * HALF + b)
            lower, upper = self.limits.tolist()
            return ((ratios < lower) | (ratios > upper)).sum(axis=1) * 1e6 / SAMPLES

        return self._limited(
            replace(self.problem.assembly, criteria={"counted": counted}), "counted"
        )

    def _ppm(self, a: Floats | float, b: Floats | float) -> Floats:
        margins = [abs(12 - 10 * each) * HALF / np.sqrt(a + each**2 * b) for each in self.limits]
        return 1e6 * ndtr(-np.array(margins)).sum(axis=0)

    @staticmethod
    def _limited(assembly: ts.Assembly, criterion: str) -> ts.Problem:
        return ts.Problem(assembly, ["cost", "time"], {criterion: LIMIT})


def front(seeds: int) -> str:
    figures: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    ts.solve(Ratio(0).problem, "annealing", evaluations=100)
    for seed in range(seeds):
        case = Ratio(seed)
        reference, start = Reference(case.bound(), (1, 1)), time.perf_counter()
        peer = ts.solve(case.sampled(seed), "nsga2-stock", seed=seed)
        brief = (time.perf_counter() - start) / 100
        results = {
            "`auto`": ts.solve(case.problem, seed=seed),
            "`annealing`": ts.solve(case.problem, "annealing", seed=seed, seconds=0.8 * brief),
            "stock NSGA-II, counting": peer,
        }
        for label, result in results.items():
            ppm, points = case.ppm(result.front.plans), result.front.points
            over = ppm > LIMIT * (1 + 1e-6)
            ratios = [reference.hypervolume_ratio(each) for each in (points, points[~over])]
            figures[label].append((result.seconds, *ratios, over.sum(), len(over), ppm.max()))
    rows = []
    for label, runs in figures.items():
        seconds, claimed, true, over, count, worst = np.transpose(runs)
        ratios = [f"{each.min():.4f} to {each.max():.4f}" for each in (claimed, true)]
        broken = f"{over.sum():,.0f} of {count.sum():,.0f}"
        rows.append([label, f"{seconds.mean():.2f}", *ratios, broken, f"{worst.max():.0f}"])
    headers = ["solver", "s", "hypervolume ratio", "of the plans within the limit"]
    return markdown_table([*headers, "plans over the limit", "most ppm"], rows)


def monte_carlo(earlier: Path) -> str:
    names = ["lee-b", "lee-h", ROOT / "configs" / "problems" / "benchmarks" / "shop-30.csv"]

    def milliseconds(python: object) -> Floats:
        with tempfile.TemporaryDirectory() as folder:
            output = subprocess.check_output([str(python), "-c", TIMING, *names], cwd=folder)
        return 1000 * np.array(output.split(), dtype=float)

    ours, theirs = milliseconds(sys.executable), milliseconds(earlier.absolute())
    rows = [
        [len(ts.load(name).dimensions), f"{own:.3f}", f"{other:.2f}", f"{other / own:.0f}"]
        for name, own, other in zip(names, ours, theirs, strict=True)
    ]
    return markdown_table(["dimensions", "ms a plan", "in bb94d4a", "ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", help="accuracy, front, monte-carlo")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--earlier", type=Path, metavar="PYTHON")
    parser.add_argument("--publish", action="store_true", help="rewrite the figures in the docs")
    given = parser.parse_args()
    parts = {"accuracy": accuracy, "front": lambda: front(given.seeds)}
    if given.earlier:
        parts["monte-carlo"] = lambda: monte_carlo(given.earlier)
    for part in given.parts or parts:
        table = parts[part]()
        print(table, end="\n\n", flush=True)
        if given.publish:
            publish(ROOT / "docs" / "rejects.md", part, table)


if __name__ == "__main__":
    main()
