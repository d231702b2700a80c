"""Reads an experiment file and checks the whole of it, before any run."""

import pprint
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tolsel_evo.files.toml_files import read_toml
from tolsel_evo.lab.experiment import Experiment, SolverEntry
from tolsel_evo.lab.imported import Imported, imported_runs
from tolsel_evo.lab.problem_entries import Loaded, loaded_problems, problem_entry
from tolsel_evo.lab.runner import Workload
from tolsel_evo.lab.schema import (
    ConfigErrors,
    ImportedKeys,
    Kind,
    ProblemKeys,
    ReferenceKeys,
    SolverKeys,
    TopKeys,
)
from tolsel_evo.lab.solver_entries import solver_entries
from tolsel_evo.model.errors import unknown
from tolsel_evo.solvers.registry import search_in

MOST_RUNS = 1_000_000


def read_config(path: Path) -> Workload:
    """The workload of an experiment file. Its paths and modules start from its own folder."""
    text, given = read_toml(path, float)
    return _workload(given, path.parent, path, text)


def config_from(given: Mapping[str, Any]) -> Workload:
    """The workload of a dict with an experiment file's keys. Paths start at the working folder."""
    return _workload(dict(given), Path(), None, pprint.pformat(given, sort_dicts=False))


def _workload(given: dict[str, Any], folder: Path, path: Path | None, text: str) -> Workload:
    faults = ConfigErrors()
    top = faults.checked(TopKeys, given, "") or TopKeys()
    reference = _reference(top.reference, faults)
    search_in(folder)
    blocks = _blocks(ProblemKeys, "problem", top.problem, faults)
    problems = loaded_problems(blocks, top.criteria, folder, faults)
    imported = Imported()
    if top.imported is not None:
        by_label = {label: each.problem for label, each in problems.items()}
        outside = _blocks(ImportedKeys, "imported", top.imported, faults)
        imported = imported_runs(outside, by_label, folder, faults)
    only_imported = top.imported is not None and top.solver is None
    solvers = {} if only_imported else _blocks(SolverKeys, "solver", top.solver, faults)
    top = top.model_copy(update={"name": top.name or (path.stem if path else "experiment")})
    return assemble(top, reference, problems, solvers, faults, imported, path, text)


def assemble(
    top: TopKeys,
    reference: ReferenceKeys,
    problems: Mapping[str, Loaded],
    solvers: Mapping[str, SolverKeys],
    faults: ConfigErrors,
    imported: Imported = Imported(),  # noqa: B008
    path: Path | None = None,
    text: str = "",
) -> Workload:
    """The workload, or one error with every fault. `problems` go by label, `solvers` by place."""
    by_label = {label: each.problem for label, each in problems.items()}
    solver_list, specs = solver_entries(solvers, top, by_label, faults)
    for label in {each.label for each in solver_list} & {each.label for each in imported.entries}:
        faults.add("", f'"{label}" labels a solver and imported runs; give one another label')
    solver_list += imported.entries
    problem_list = []
    for label, loaded in problems.items():
        with faults.caught(f"problem {label}"):
            problem_list.append(problem_entry(loaded, label, reference))
    if (count := len(problems) * sum(each.seeds for each in solver_list)) > MOST_RUNS:
        faults.add("", f"that makes {count:,} runs; split it into parts of {MOST_RUNS:,} or fewer")
    control = None
    with faults.caught("control"):
        control = top.control and _control(top.control, solver_list)
    faults.raise_if_any(path)
    experiment = Experiment(
        name=top.name or "",
        about=top.about,
        config=text,
        figures=tuple(dict.fromkeys(["svg", *top.figures])) if top.figures else (),  # type: ignore[arg-type]
        problems=tuple(problem_list),
        solvers=tuple(solver_list),
        control=control,
    )
    inputs = [each for loaded in problems.values() for each in loaded.inputs]
    return Workload(
        experiment,
        {entry.key: problems[entry.label] for entry in problem_list},
        specs,
        {run.content: run for run in imported.runs},
        reference,
        top.patience,
        (*inputs, *(run.path for run in imported.runs)),
    )


def _control(given: str, solvers: list[SolverEntry]) -> str:
    """The label that `given` is, or that of the one solver with that name."""
    labels = [each.label for each in solvers]
    named = [given] if given in labels else [s.label for s in solvers if s.name == given]
    if len(named) != 1:
        raise unknown("label", given, named or labels)
    return named[0]


def _reference(given: object, faults: ConfigErrors) -> ReferenceKeys:
    if isinstance(given, dict):
        return faults.checked(ReferenceKeys, given, "[reference]") or ReferenceKeys()
    if given is not None:
        faults.add("", "reference must be a table; write [reference] on a line above its keys")
    return ReferenceKeys()


def _blocks(kind: type[Kind], name: str, given: object, faults: ConfigErrors) -> dict[str, Kind]:
    """The blocks that can be read, by their place in the file."""
    blocks = [given] if isinstance(given, dict) else given
    if (
        not blocks
        or not isinstance(blocks, list | tuple)
        or not all(isinstance(b, dict) for b in blocks)
    ):
        faults.add("", f"there is no [[{name}]] block; add one for each {name}")
        return {}
    found = {}
    for number, block in enumerate(blocks, 1):
        place = f"[[{name}]] {number}"
        if keys := faults.checked(kind, block, place):
            found[place] = keys
    return found
