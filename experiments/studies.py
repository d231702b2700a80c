"""Runs the studies of configs/, and rewrites their results in docs/.

`python experiments/studies.py` runs them all afresh, in about 30 minutes on two cores. Name some
to run only those. `--keep DIR` keeps their folders there, and reuses the runs that those hold.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from publishing import markdown_table, publish

from tolsel_evo.lab.measures import measure
from tolsel_evo.lab.store import Store
from tolsel_evo.views.report.comparison_tables import matrix_table, ranking_table
from tolsel_evo.views.report.published_tables import efficiency_table, errata_table
from tolsel_evo.views.report.study import Study
from tolsel_evo.views.report.study_tables import series_table, slices_table
from tolsel_evo.views.report.table import ReportTable

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"

TABLES = {
    "dissertation": {
        "efficiency": efficiency_table,
        "errata": errata_table,
        "ranking": ranking_table,
    },
    "scaling": {
        "ratios": lambda study: matrix_table(study, "hypervolume_ratio"),
        "reach": series_table,
    },
    "tri-criteria": {"hidden": slices_table, "ranking": ranking_table},
    "which-solver": {"ranking": ranking_table},
}
PAGES = {"dissertation": "dissertation.md", "which-solver": "which-solver.md"}
FIGURES = {
    "dissertation": "lee-d-model-1-fronts",
    "scaling": "all-series-1-additive",
    "tri-criteria": "lee-h-model-all-slices",
    "which-solver": "all-map",
}


def markdown(table: ReportTable) -> str:
    rows = [[str(cell) for cell in row] for row in table.rows]
    return f"{markdown_table(table.headers, rows)}\n\n{table.note}".replace("*", r"\*")


def run_study(name: str, out: Path) -> None:
    command = ["run", ROOT / "configs" / f"{name}.toml", "--out", out]
    subprocess.run([sys.executable, "-m", "tolsel_evo", *command], check=True)
    publish_study(name, out)


def publish_study(name: str, out: Path) -> None:
    store = Store(out)
    experiment = store.experiment()
    study = Study(experiment, measure(experiment, store.records(experiment.names())))
    doc = DOCS / PAGES.get(name, "studies.md")
    for part, table in TABLES[name].items():
        publish(doc, f"{name} {part}", markdown(table(study)))
    drawn = next(solver for solver in experiment.solvers if solver.stochastic)
    if drawn.evaluations:
        runs = f"{drawn.seeds} seeds of {drawn.evaluations:,} evaluations"
        publish(doc, f"{name} budget", f"Each stochastic solver ran {runs}.")
    (DOCS / "images").mkdir(exist_ok=True)
    shutil.copyfile(out / "figures" / f"{FIGURES[name]}.svg", DOCS / "images" / f"{name}.svg")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(TABLES))
    parser.add_argument("--keep", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.studies or TABLES:
            run_study(name, (arguments.keep or Path(scratch)) / name)


if __name__ == "__main__":
    main()
