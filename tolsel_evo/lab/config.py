"""Reads an experiment file and checks the whole of it, before any run."""

from collections.abc import Mapping
from pathlib import Path

from tolsel_evo.files.toml_files import read_toml
from tolsel_evo.lab.experiment import Experiment
from tolsel_evo.lab.problem_entries import Loaded, loaded_problems, problem_entry
from tolsel_evo.lab.runner import Work
from tolsel_evo.lab.schema import Faults, Kind, ProblemKeys, ReferenceKeys, SolverKeys, TopKeys
from tolsel_evo.lab.solver_entries import solver_entries
from tolsel_evo.lab.sources import search_in

MOST_RUNS = 1_000_000


def read_config(path: Path) -> Work:
    text, given = read_toml(path, float)
    faults = Faults()
    top = faults.checked(TopKeys, given, "") or TopKeys()
    reference = _reference(top.reference, faults)
    problems = loaded_problems(
        _blocks(ProblemKeys, "problem", top.problem, faults), path.parent, faults
    )
    search_in(path.parent)
    solvers = _blocks(SolverKeys, "solver", top.solver, faults)
    top = top.model_copy(update={"name": top.name or path.stem})
    return assemble(top, reference, problems, solvers, faults, path, text)


def assemble(
    top: TopKeys,
    reference: ReferenceKeys,
    problems: Mapping[str, Loaded],
    solvers: Mapping[str, SolverKeys],
    faults: Faults,
    path: Path | None = None,
    text: str = "",
) -> Work:
    """The work, or an error with every fault. `problems` go by label, and `solvers` by place."""
    by_label = {label: each.problem for label, each in problems.items()}
    solver_list, setups = solver_entries(solvers, top, by_label, faults)
    problem_list = []
    for label, loaded in problems.items():
        with faults.caught(f"problem {label}"):
            problem_list.append(problem_entry(loaded, label, reference))
    if (count := len(problems) * sum(each.seeds for each in solver_list)) > MOST_RUNS:
        faults.add("", f"that makes {count:,} runs; split it into parts of {MOST_RUNS:,} or fewer")
    faults.settle(path)
    experiment = Experiment(
        name=top.name or "",
        about=top.about,
        config=text,
        figures=tuple(dict.fromkeys(["svg", *top.figures])) if top.figures else (),  # type: ignore[arg-type]
        problems=tuple(problem_list),
        solvers=tuple(solver_list),
    )
    inputs = [each for loaded in problems.values() for each in loaded.inputs]
    return Work(
        experiment,
        {entry.key: by_label[entry.label] for entry in problem_list},
        setups,
        reference.seconds,
        reference.memory,
        tuple(inputs),
    )


def _reference(given: object, faults: Faults) -> ReferenceKeys:
    if isinstance(given, dict):
        return faults.checked(ReferenceKeys, given, "[reference]") or ReferenceKeys()
    if given is not None:
        faults.add("", "reference must be a table; write [reference] on a line above its keys")
    return ReferenceKeys()


def _blocks(kind: type[Kind], name: str, given: object, faults: Faults) -> dict[str, Kind]:
    """The blocks that can be read, by their place in the file."""
    blocks = [given] if isinstance(given, dict) else given
    if not blocks or not isinstance(blocks, list) or not all(isinstance(b, dict) for b in blocks):
        faults.add("", f"there is no [[{name}]] block; add one for each {name}")
        return {}
    found = {}
    for number, block in enumerate(blocks, 1):
        place = f"[[{name}]] {number}"
        if keys := faults.checked(kind, block, place):
            found[place] = keys
    return found
