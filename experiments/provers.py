"""`exact` against `milp` on plants of many shapes, and `auto`, which has to choose between them.

python experiments/provers.py [--publish]
"""

import argparse
from pathlib import Path

from publishing import markdown_table, publish

import tolsel_evo as ts
from tolsel_evo.problems.generator import plant

ROOT = Path(__file__).parents[1]
SECONDS = 20
SHAPES = [
    (2, 100, 0, 1),
    (2, 100, 0, 5),
    (2, 100, 0, 20),
    (2, 40, 8, 3),
    (2, 40, 8, 8),
    (2, 20, 10, 10),
    (2, 30, 20, 6),
    (1, 100, 0, 20),
    (1, 100, 10, 20),
]
"""Objectives, dimensions, machines and stacks."""


def shaped(objectives: int, dimensions: int, machines: int, stacks: int) -> ts.Problem:
    problem = plant(dimensions, machines, stacks)
    return ts.Problem(problem.assembly, problem.objectives[:objectives], problem.limits)


def proof_time(problem: ts.Problem, solver: str) -> str:
    """Seconds to a proof, or a dash if there is none within `SECONDS`."""
    try:
        result = ts.solve(problem, solver, seconds=SECONDS)
    except ts.TolselError:
        return "–"
    return f"{result.seconds:.1f}" if result.exact else "–"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--publish", action="store_true", help="rewrite the figures in the docs")
    arguments, solvers = parser.parse_args(), ("exact", "milp", "auto")
    for solver in (*solvers, "annealing"):  # compile before any clock runs
        ts.solve(plant(20, 4, 2, 0), solver)
    rows = [[*shape, *(proof_time(shaped(*shape), each) for each in solvers)] for shape in SHAPES]
    headers = [
        "objectives",
        "dimensions",
        "machines",
        "stacks",
        *(f"`{each}`, s" for each in solvers),
    ]
    print(table := markdown_table(headers, rows))
    if arguments.publish:
        publish(ROOT / "docs" / "exact.md", "provers", table)


if __name__ == "__main__":
    main()
