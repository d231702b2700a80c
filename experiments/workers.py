"""Two workers against one, locally and on Dask, and a re-run with 10,000 runs already stored.

Every time is that of a whole `tolsel run`, from its start to its report. Run
`python experiments/workers.py` on an idle machine; it rewrites docs/experiments.md.
"""

import csv
import itertools
import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from distributed import Client
from publishing import markdown_table, publish

DOC = Path(__file__).parents[1] / "docs" / "experiments.md"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ROUNDS = 3
"""The fastest counts: on a shared host, others' load only ever adds time."""

BUSY = """
seeds = 40
[[problem]]
generate = { dimensions = 50 }
[[solver]]
name = "nsga2"
[[solver]]
name = "annealing"
"""

MANY = """
seeds = 250
[[problem]]
source = ["lee-a", "lee-b", "lee-c", "lee-d", "lee-e", "lee-f", "lee-g", "lee-h"]
model = 1
[[solver]]
name = "random"
evaluations = [20, 50, 100, 200, 500]
"""


def timed_run(config: Path, out: Path, *flags: str) -> float:
    command = [sys.executable, "-m", "tolsel_evo", "run", config, "--out", out, *flags]
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def results(out: Path) -> list[dict[str, str]]:
    with (out / "runs.csv").open(encoding="utf-8", newline="") as lines:
        return [row | {"seconds": ""} for row in csv.DictReader(lines)]


@contextmanager
def cluster(folder: Path, workers: int) -> Iterator[str]:
    """A scheduler and its workers on loopback. Yields the address once all have joined."""
    with ExitStack() as started:

        def start(*arguments: str) -> None:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = started.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            started.callback(process.kill)

        found = folder / f"scheduler-{workers}.json"
        start("scheduler", "--port", "0", "--scheduler-file", str(found))
        for _ in range(workers):
            start("worker", "--scheduler-file", str(found), "--nthreads", "1", "--no-nanny")
        with Client(scheduler_file=str(found)) as client:
            client.wait_for_workers(workers, timeout=60)
        yield json.loads(found.read_text())["address"]


def worker_times(folder: Path) -> str:
    config = folder / "busy.toml"
    config.write_text(BUSY)
    # One seed first, so that no timed command waits for numba's compiler or a font cache.
    (folder / "warm.toml").write_text(BUSY.replace("seeds = 40", "seeds = 1"))
    timed_run(folder / "warm.toml", folder / "warm")
    times: dict[tuple[str, int], list[float]] = defaultdict(list)
    for turn, count in itertools.product(range(ROUNDS), (1, 2)):
        flags = ["--workers", str(count)]
        times["local", count].append(timed_run(config, folder / f"out-{turn}-{count}", *flags))
        with cluster(Path(tempfile.mkdtemp(dir=folder)), count) as address:
            flags += ["--scheduler", address]
            out = folder / f"out-{turn}-{count}-dask"
            times["Dask", count].append(timed_run(config, out, *flags))
    first, *others = map(results, folder.glob("out-*"))
    if any(other != first for other in others):
        raise SystemExit("the results depend on the workers")
    print(dict(times))
    rows = [[kind, *(f"{min(times[kind, n]):.0f}" for n in (1, 2))] for kind in ("local", "Dask")]
    return markdown_table([f"{len(first)} runs", "one worker, s", "two, s"], rows)


def re_run(folder: Path) -> str:
    config, out = folder / "many.toml", folder / "many"
    config.write_text(MANY)
    first, again = timed_run(config, out), timed_run(config, out)
    size = sum(path.stat().st_size for path in (out / "runs").iterdir()) / 1e6
    headers = ["stored runs", "their size, MB", "first command, s", "again with nothing to do, s"]
    return markdown_table(
        headers, [(f"{len(results(out)):,}", f"{size:.0f}", f"{first:.0f}", f"{again:.1f}")]
    )


def main() -> None:
    benchmarks = {"workers": worker_times, "re-run": re_run}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or benchmarks:
            table = benchmarks[name](Path(scratch))
            print(table)
            publish(DOC, name, table)


if __name__ == "__main__":
    main()
