"""Runs configs/ablation.toml, and tabulates what each variant misses of the reference hypervolume.

    python experiments/ablation.py [small] [plants] [--out DIR] [--publish]

`plants` runs the same variants on two plants, with a budget that suits them.
"""

import argparse
import statistics
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import Any

from publishing import markdown_table, publish

import tolsel_evo as ts

ROOT = Path(__file__).parents[1]
CONFIG = ROOT / "configs" / "ablation.toml"


def config_of(part: str) -> Path | dict[str, Any]:
    if part == "small":
        return CONFIG
    config = tomllib.loads(CONFIG.read_text(encoding="utf-8"))
    plants = [str(CONFIG.parent / "problems" / "benchmarks" / f"plant-{n}.toml") for n in (60, 120)]
    return config | {
        "problem": [{"source": plants}],
        "solver": [each for each in config["solver"] if each["name"] != "nsga2-stock"],
        "evaluations": 1_000_000,
        "reference": {"seconds": 40},
        "figures": [],
    }


def missed_table(runs: list[dict[str, Any]], with_worst: bool) -> str:
    missed: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        missed[run["solver"]][run["problem"]].append(1 - run["hypervolume_ratio"])
    problems = list(next(iter(missed.values())))
    summaries = {"": statistics.median} | ({", worst": max} if with_worst else {})
    columns = {
        name + suffix: (name, summary) for name in problems for suffix, summary in summaries.items()
    }
    rows = [
        [f"`{solver}`", *(f"{of(each[name]) * 10_000:,.1f}" for name, of in columns.values())]
        for solver, each in missed.items()
    ]
    return markdown_table(["solver", *columns], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="small, plants")
    parser.add_argument("--out", type=Path, default=ROOT / "results" / "ablation", metavar="DIR")
    parser.add_argument("--publish", action="store_true", help="rewrite the figures in the docs")
    arguments = parser.parse_args()
    for part in arguments.parts or ("small", "plants"):
        runs = ts.run_experiment(config_of(part), out=arguments.out / part)
        table = missed_table(runs, with_worst=part == "plants")
        print(table)
        if arguments.publish:
            publish(ROOT / "docs" / "metaheuristics.md", f"ablation {part}", table)


if __name__ == "__main__":
    main()
