"""How near allocation comes to its lower bound, and how fast, against a 0-1 program.

The peer is Ostwald and Huang's method as one would write it today: 50 tolerances on each curve,
and HiGHS at its default gap. Run `python experiments/allocation.py`; it rewrites docs/curves.md.
"""

import statistics
import time
from decimal import Decimal
from pathlib import Path

import numpy as np
from publishing import markdown_table, publish
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from tolsel_evo.curves.allocation.allocating import allocate_assembly
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.curve import CURVE_PARAMETERS, Curve
from tolsel_evo.model.stacks import Stack

DOC = Path(__file__).parents[1] / "docs" / "curves.md"
SEEDS = range(5)
PEER_STEPS, PEER_SECONDS = 50, 20
TARGET = 0.001
CASES = {
    "50 × 4, worst-case": (50, ["worst-case"]),
    "50 × 4, rss": (50, ["rss"]),
    "50 × 4, two stacks": (50, ["worst-case", "rss"]),
    "150 × 4, rss": (150, ["rss"]),
}


def short(value: float) -> Decimal:
    return Decimal(f"{value:.4g}")


def process(rng: np.random.Generator, grade: int, size: float) -> Process:
    """Any of the five curves. A finer grade costs more, and neighbouring ranges overlap."""
    low = size * 2.0**-grade * rng.uniform(0.8, 1.2)
    kind = str(rng.choice(list(CURVE_PARAMETERS)))
    shape = {
        "sutherland": {"b": rng.uniform(0.5, 1.8)},
        "exponential": {"b": rng.uniform(0.5, 1.5) / low},
        "michael-siddall": {"b": rng.uniform(0.3, 1), "d": rng.uniform(0.1, 0.6) / low},
    }.get(kind, {})
    numbers = {name: short(value) for name, value in shape.items()}
    numbers |= {"min_tolerance": short(low), "max_tolerance": short(low * rng.uniform(2.5, 4))}
    a = rng.uniform(3, 8) / Curve(kind, Decimal(1), **numbers).cost(low)
    curve = Curve(kind, short(a), fixed=short(rng.uniform(1, 3) + 2.5 * grade), **numbers)
    return Process(f"grade {grade}", None, {"cost": Decimal(0)}, curve=curve)


def problem(count: int, models: list[str], seed: int) -> tuple[Assembly, dict[str, Decimal]]:
    rng = np.random.default_rng(seed)
    sizes = rng.uniform(0.02, 0.1, count)
    dimensions = tuple(
        Dimension(f"d{at}", tuple(process(rng, grade, size) for grade in range(4)))
        for at, size in enumerate(sizes)
    )
    stacks, limits = [], {}
    for number, model in enumerate(models):
        members = np.arange(0, count, number + 1)
        factors = rng.choice([1, -1, 0.5, 2], len(members))
        terms = {f"d{at}": short(each) for at, each in zip(members, factors, strict=True)}
        stacks.append(Stack(f"gap {number}", terms, model))
        norm = np.linalg.norm(factors * sizes[members], 1 if model == "worst-case" else 2)
        limits[f"gap {number}"] = short(norm * rng.uniform(0.4, 0.8))
    return Assembly("bench", dimensions, tuple(stacks)), limits


def peer_cost(assembly: Assembly, limits: dict[str, Decimal]) -> float:
    samples = [
        (at, dimension.name, t, each.curve.cost(t))
        for at, dimension in enumerate(assembly.dimensions)
        for each in dimension.processes
        for t in np.geomspace(
            float(each.curve.min_tolerance), float(each.curve.max_tolerance), PEER_STEPS
        ).tolist()
    ]
    owners, names, tolerances, costs = zip(*samples, strict=True)
    one_each = csr_array((np.ones(len(costs)), (owners, np.arange(len(costs)))))
    constraints = [LinearConstraint(one_each, 1, 1)]
    for stack in assembly.stacks:
        factors = np.array([abs(float(stack.terms.get(name, 0))) for name in names])
        use = factors * tolerances / float(limits[stack.name])
        constraints.append(LinearConstraint(use if stack.model == "worst-case" else use**2, ub=1))
    options = {"time_limit": PEER_SECONDS}
    solved = milp(
        costs, integrality=1, bounds=Bounds(0, 1), constraints=constraints, options=options
    )
    return np.nan if solved.x is None else solved.fun


def timed(work, *arguments):
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def measure(name: str, count: int, models: list[str]) -> tuple[list[str], float]:
    method = "lagrange" if len(models) == 1 else "nonlinear"
    runs = []
    for seed in SEEDS:
        assembly, limits = problem(count, models, seed)
        ours, seconds = timed(allocate_assembly, assembly, limits, method)
        peer, peer_seconds = timed(peer_cost, assembly, limits)
        if peer < ours.lower_bound * (1 - 1e-6):
            raise SystemExit(f"{name}, seed {seed}: the peer found {peer}, under the lower bound")
        gap = ours.cost / ours.lower_bound - 1
        runs.append((ours.proven, gap, seconds, peer / ours.cost - 1, peer_seconds / seconds))
    proven, gaps, seconds, dearer, ratios = zip(*runs, strict=True)
    found = [each for each in dearer if not np.isnan(each)]
    row = [
        name,
        f"{sum(proven)} of {len(SEEDS)}",
        f"{max(gaps):.5%}",
        f"{statistics.median(seconds):.1f}",
        f"{statistics.median(found):+.3%}" if found else "no plan",
        f"{statistics.median(ratios):.1f}",
    ]
    print(*row, sep="  ", flush=True)
    return row, max(gaps)


def main() -> None:
    rows, gaps = zip(*(measure(name, *case) for name, case in CASES.items()), strict=True)
    headers = ["problem", "proven", "worst gap", "seconds", "peer's cost", "peer's time / ours"]
    publish(DOC, "allocation", markdown_table(headers, rows))
    if max(gaps) > TARGET:
        raise SystemExit(f"the worst gap is {max(gaps):.3%}, and the target is {TARGET:.1%}")


if __name__ == "__main__":
    main()
