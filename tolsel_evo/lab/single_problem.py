"""An experiment on one problem, set up from arguments instead of a config."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from tolsel_evo.lab.config import assemble
from tolsel_evo.lab.problem_entries import as_loaded
from tolsel_evo.lab.runner import Workload
from tolsel_evo.lab.schema import ConfigErrors, ReferenceKeys, SolverKeys, TopKeys
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.settings import setting
from tolsel_evo.solvers.registry import solver_class


def single_problem_workload(
    problem: Problem,
    solvers: Sequence[Any] | Mapping[str, Any],
    options: Mapping[str, str],
    shared: Mapping[str, object],
    reference_seconds: float,
    reference_memory: float | None,
) -> Workload:
    """The workload of some solvers on one problem.

    `solvers` are names, classes or instances, in a mapping if they have labels. `shared` holds
    top-level keys of a config. An option's key may start with its solver's name.
    """
    if not solvers:
        example = setting("solvers", "slope3,nsga2")
        raise InputError(f"{setting('solvers')} is empty", f"name some, as in {example}")
    faults = ConfigErrors()
    top = faults.checked(TopKeys, {"name": problem.name or "compare", **shared}, "")
    limits = {"seconds": reference_seconds} if reference_seconds else {"exact": False}
    reference = faults.checked(ReferenceKeys, {**limits, "memory": reference_memory}, "reference")
    labelled = solvers.items() if isinstance(solvers, Mapping) else [(None, s) for s in solvers]
    names = [each for _, each in labelled if isinstance(each, str)]
    own, blocks = _shared_out(list(dict.fromkeys(names)), options), {}
    for number, (label, solver) in enumerate(labelled, 1):
        named = isinstance(solver, str)
        place = f"solver {label or (solver if named else number)}"
        given = {"name": solver, "label": label, **(own[solver] if named else {})}
        if keys := faults.checked(SolverKeys, given, place):
            blocks[place] = keys
    problems = {problem.name: as_loaded(problem, problem.name)}
    return assemble(top or TopKeys(), reference or ReferenceKeys(), problems, blocks, faults)


def _shared_out(solvers: list[str], options: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """By solver, the options that it takes."""
    known = {s: [f.name for f in dataclasses.fields(solver_class(s).Options)] for s in solvers}
    given: dict[str, dict[str, str]] = {name: {} for name in solvers}
    # Those for all solvers first, so that one that names its solver wins.
    for key in sorted(options, key=lambda key: "." in key):
        solver, _, option = key.rpartition(".")
        if solver and solver not in known:
            raise unknown("solver", solver, known, setting("set", key))
        asked = [solver] if solver else solvers
        takers = [name for name in asked if option in known[name]]
        if not takers:
            offered = dict.fromkeys(each for name in asked for each in known[name])
            raise unknown("option", option, offered, setting("set"))
        for name in takers:
            given[name][option] = options[key]
    return given
