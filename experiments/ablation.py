"""Runs configs/ablation.toml, and tabulates what each variant misses of the true hypervolume.

python experiments/ablation.py [--out DIR] [--publish]
"""

import argparse
import csv
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from publishing import markdown_table, publish

ROOT = Path(__file__).parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "results" / "ablation", metavar="DIR")
    parser.add_argument("--publish", action="store_true", help="rewrite the figures in the docs")
    arguments = parser.parse_args()
    command = ["run", ROOT / "configs" / "ablation.toml", "--out", arguments.out]
    subprocess.run([sys.executable, "-m", "tolsel_evo", *command], check=True)
    missed: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with (arguments.out / "runs.csv").open(encoding="utf-8", newline="") as lines:
        for run in csv.DictReader(lines):
            missed[run["solver"]][run["problem"]].append(1 - float(run["hypervolume_ratio"]))
    problems = list(next(iter(missed.values())))
    rows = [
        [f"`{solver}`", *(f"{statistics.median(runs[name]) * 10_000:,.1f}" for name in problems)]
        for solver, runs in missed.items()
    ]
    table = markdown_table(["solver", *problems], rows)
    print(table)
    if arguments.publish:
        publish(ROOT / "docs" / "metaheuristics.md", "ablation", table)


if __name__ == "__main__":
    main()
