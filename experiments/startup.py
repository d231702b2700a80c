"""How long a small solve takes from the shell, against importing NumPy.

python experiments/startup.py [--publish]

It first compiles the package to bytecode, as an install does.
"""

import argparse
import compileall
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from publishing import markdown_table, publish

import tolsel_evo

ROUNDS = 21


def seconds(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--publish", action="store_true", help="rewrite the figures in the docs")
    arguments = parser.parse_args()
    compileall.compile_dir(Path(tolsel_evo.__file__).parent, quiet=1)
    tolsel = shutil.which("tolsel", path=Path(sys.executable).parent) or "tolsel"
    commands = {
        'python -c "import numpy"': [sys.executable, "-c", "import numpy"],
        "tolsel solve lee-h --model 1": [tolsel, "solve", "lee-h", "--model", "1"],
        "tolsel --help": [tolsel, "--help"],
    }
    rounds = [[seconds(command) for command in commands.values()] for _ in range(ROUNDS)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    rows = [
        [f"`{name}`", f"{median:.3f}", f"{median / medians[0]:.1f}"]
        for name, median in zip(commands, medians, strict=True)
    ]
    table = markdown_table(["command", f"median of {ROUNDS}, s", "ratio"], rows)
    print(table)
    if arguments.publish:
        publish(Path(__file__).parents[1] / "docs" / "benchmarks.md", "startup", table)


if __name__ == "__main__":
    main()
