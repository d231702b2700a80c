"""How long a table takes to load, and how that grows: python experiments/reading.py

The peer is pandas, which reads the same file into a data frame and checks nothing.
"""

import csv
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import xlsxwriter
from publishing import markdown_table, publish

from tolsel_evo.problems.loading import load

DOC = Path(__file__).parents[1] / "docs" / "files.md"
SMALL, LARGE = 10_000, 100_000
PEERS = {".csv": pd.read_csv, ".xlsx": lambda path: pd.read_excel(path, engine="openpyxl")}
CASES = [
    ("CSV, 5 processes a dimension", ".csv", 5),
    ("CSV, all in one dimension", ".csv", LARGE),
    ("xlsx, 5 processes a dimension", ".xlsx", 5),
]


def write_table(path: Path, count: int, processes: int) -> None:
    rng = random.Random(0)
    rows: list[list[object]] = [["dimension", "process", "tolerance", "cost", "time"]]
    for at in range(count):
        numbers = rng.randrange(1000) / 10**4, rng.randrange(10**4) / 100, rng.randrange(300) / 10
        rows.append([f"d{at // processes}", f"p{at % processes}", *numbers])
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)


def seconds(read: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    read(path)
    return time.process_time() - start


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for label, suffix, processes in CASES:
            small, large = (Path(folder, f"{count}{suffix}") for count in (SMALL, LARGE))
            write_table(small, SMALL, processes)
            write_table(large, LARGE, processes)
            reads = (load, small), (load, large), (PEERS[suffix], large)
            short, long, peer = (min(seconds(*each) for _ in range(3)) for each in reads)
            figures = f"{short:.2f}", f"{long:.1f}", f"{long / short:.1f}", f"{peer:.3f}"
            rows.append([label, *figures, f"{long / peer:.2g}"])
    headers = ["table", "10,000 rows (s)", "100,000 rows (s)", "growth", "pandas, 100,000 (s)"]
    table = markdown_table([*headers, "ratio"], rows)
    print(table)
    publish(DOC, "reading", table)


if __name__ == "__main__":
    main()
