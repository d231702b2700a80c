"""The time to write the workbook of shop-30-three's front, beside an earlier version's.

    python experiments/workbook_speed.py PYTHON

PYTHON is the interpreter of an environment that has the earlier version, such as commit bb94d4a.
Each side solves the problem in a process of its own and writes the workbook three times. The
figures, which go to docs/choosing.md, are the least CPU seconds.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from publishing import markdown_table, publish

ROOT = Path(__file__).resolve().parents[1]
PROBLEM = ROOT / "configs" / "problems" / "benchmarks" / "shop-30-three.toml"
TIMING = """
import json, os, sys, time
import tolsel_evo as ts

result, times = ts.solve(ts.load(sys.argv[1]), "exact"), []
for _ in range(3):
    start = time.process_time()
    ts.save_result(result, "front.xlsx")
    times.append(time.process_time() - start)
print(json.dumps([len(result.front), min(times), os.path.getsize("front.xlsx") / 1e6]))
"""


def measure(python: str) -> list[float]:
    """The points, the seconds and the megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(subprocess.check_output([python, "-c", TIMING, PROBLEM], cwd=folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("python", type=Path)
    earlier = parser.parse_args().python.absolute()
    (points, *ours), (same, *theirs) = measure(sys.executable), measure(str(earlier))
    assert points == same
    rows = [
        [name, f"{own:.2f}", f"{other:.2f}", f"{own / other:.2f}"]
        for name, own, other in zip(("CPU seconds", "size (MB)"), ours, theirs, strict=True)
    ]
    table = markdown_table([f"{points:,} points", "this version", "bb94d4a", "ratio"], rows)
    print(table)
    publish(ROOT / "docs" / "choosing.md", "workbook", table)


if __name__ == "__main__":
    main()
