"""Experiments from Python: `run_experiment` and `compare`, and the rows that they return."""

import html
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from tolsel_evo.choosing.front_words import counted
from tolsel_evo.lab.config import config_from, read_config
from tolsel_evo.lab.single_problem import single_problem_workload
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.base import Solver
from tolsel_evo.views.report.exports import Row, pair_rows, run_rows, summary_rows
from tolsel_evo.views.report.folder import PAGE
from tolsel_evo.views.report.printing import main_tables
from tolsel_evo.views.report.running import run_and_report, run_in_memory, store_for
from tolsel_evo.views.report.setup_tables import audit_lines, unfinished_lines
from tolsel_evo.views.report.study import Study
from tolsel_evo.views.report.summary import summary

AnySolver = str | Solver | type[Solver]


class Runs(list[Row]):
    """A dict for each finished run, with the columns of runs.csv. `pandas.DataFrame` takes it.

    Attributes:
        summary: A row for each problem and solver, as in summary.csv.
        pairs: A row for each problem, indicator and pair of solvers, as in pairs.csv.
        unfinished: A row for each group of runs that failed or were skipped, with the reason.
        findings: What the experiment shows, as paragraphs.
        report: The path of report.html, if one was written.
    """

    def __init__(self, study: Study, report: Path | None = None) -> None:
        super().__init__(run_rows(study))
        self.summary, self.pairs = list(summary_rows(study)), list(pair_rows(study))
        self.unfinished = [
            {"problem": each.problem.label, **missing._asdict()}
            for each in study.results
            for missing in each.unfinished
        ]
        self.findings, self.report = summary(study), report
        self._tables = main_tables(study)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'run')}. {self.findings[0]}>"

    def _repr_html_(self) -> str:
        """What a notebook shows: the findings and the main tables."""

        def tagged(tag: str, *texts: object) -> str:
            return "".join(f"<{tag}>{html.escape(str(each))}</{tag}>" for each in texts)

        parts = [tagged("p", *self.findings)]
        for table in self._tables:
            rows = [tagged("th", *table.headers), *(tagged("td", *row) for row in table.rows)]
            body = "".join(f"<tr>{row}</tr>" for row in rows)
            parts += [tagged("h4", table.title), f"<table>{body}</table>", tagged("p", table.note)]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def run_experiment(
    config: str | PathLike[str] | Mapping[str, Any],
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Runs:
    """Run an experiment and write its report, as `tolsel run` does.

    Runs that are already stored are not repeated. A run that fails or is flagged by its audit
    gives a `TolselWarning`, and the others are still returned.

    Args:
        config: The path of an experiment file, or a dict with its keys. In a dict, a problem's
            `source` may be a `Problem`, a solver's `name` a `Solver` or its class, and a criterion
            the function itself.
        out: The folder for the runs and the report. By default, `results/NAME`.
        workers: How many processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler, to run there instead.

    Returns:
        A list with a dict for each run: the columns of runs.csv. Its attributes `summary`, `pairs`
        and `unfinished` are such lists too, `findings` is the outcome in words, and `report` is the
        page's path.

    Raises:
        InputError: If the config has faults, which are all named before any run.

    Examples:
        >>> import tempfile, tolsel_evo as ts
        >>> config = {
        ...     "figures": [],
        ...     "problem": [{"source": "lee-b", "model": 1}],
        ...     "solver": [{"name": "slope1"}, {"name": "slope2"}],
        ... }
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     runs = ts.run_experiment(config, out=folder, workers=1)
        >>> [(run["solver"], round(run["coverage"], 2)) for run in runs]
        [('slope1', 0.71), ('slope2', 1.0)]
    """
    if isinstance(config, Mapping):
        work = config_from(config)
    elif isinstance(config, str | PathLike):
        work = read_config(Path(config).expanduser())
    else:
        raise InputError(f"config is a {type(config).__name__}", "pass a file's path, or a dict")
    store = store_for(work, None if out is None else Path(out))
    return _runs(run_and_report(work, store, workers, scheduler), store.folder / PAGE)


def compare(
    problem: Problem,
    solvers: AnySolver | Sequence[AnySolver] | Mapping[str, AnySolver],
    *,
    seeds: int = 5,
    evaluations: int | None = None,
    seconds: float | None = None,
    control: str | None = None,
    reference_seconds: float = 120,
    memory: float | None = None,
    patience: float | None = None,
    workers: int | None = None,
) -> Runs:
    """Measure several solvers against one problem's exact front, as `tolsel compare` does.

    Nothing is written. Solvers and criteria may be defined in a notebook or a script.

    Args:
        problem: What `load` or `generate` returns.
        solvers: Names, `Solver` objects or their classes. The keys of a dict are their labels.
        seeds: A stochastic solver runs with seeds 0 to `seeds` − 1.
        evaluations: The budget of each stochastic solver: 20,000 if there are no `seconds`.
        seconds: The time limit of every solver.
        control: The label of a solver to test every other against.
        reference_seconds: The time for proving the front. With 0, or if it isn't enough, the
            reference is the best of all runs.
        memory: The memory for that proof, in GiB.
        patience: How many seconds a run may be overdue or silent before it is stopped.
        workers: How many processes to use. By default, one for each core.

    Returns:
        The runs, as from `run_experiment`.

    Raises:
        InputError: If a solver is unknown or listed twice, or a number is out of range.

    Examples:
        >>> import tolsel_evo as ts
        >>> ts.compare(ts.load("lee-b", model=1), ["slope1", "slope2"], workers=1)
        <2 runs. slope2 beat slope1 on lee-b. slope2 found the whole exact front, in every run.>
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"compare takes a Problem, not {type(problem).__name__}", "call load first"
        )
    if isinstance(solvers, str):
        solvers = [name.strip() for name in solvers.split(",") if name.strip()]
    elif isinstance(solvers, Solver | type):
        solvers = [solvers]
    shared = {"seeds": seeds, "evaluations": evaluations, "seconds": seconds}
    terms = {**shared, "control": control, "patience": patience}
    work = single_problem_workload(problem, solvers, {}, terms, reference_seconds, memory)
    return _runs(run_in_memory(work, workers))


def _runs(study: Study, report: Path | None = None) -> Runs:
    for line in (*unfinished_lines(study), *audit_lines(study)):
        warn(line.removeprefix("warning: "))
    return Runs(study, report)
