"""An experiment on one problem, set up from flags instead of a file."""

import dataclasses
from collections.abc import Mapping, Sequence

from tolsel_evo.lab.config import assemble
from tolsel_evo.lab.problem_entries import Loaded
from tolsel_evo.lab.runner import Work
from tolsel_evo.lab.schema import Faults, ReferenceKeys, SolverKeys, TopKeys
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.registry import solver_class


def contest(
    problem: Problem,
    solvers: Sequence[str],
    options: Mapping[str, str],
    budget: Mapping[str, float | None],
    reference_seconds: float,
    reference_memory: float | None,
) -> Work:
    """`budget` holds seeds, evaluations and seconds. An option's key may start with its solver."""
    if not solvers:
        raise InputError("--solvers is empty", "name some, as in --solvers slope3,nsga2")
    faults = Faults()
    top = faults.checked(TopKeys, {"name": problem.name or "compare", **budget}, "")
    limits = {"seconds": reference_seconds} if reference_seconds else {"exact": False}
    reference = faults.checked(ReferenceKeys, {**limits, "memory": reference_memory}, "reference")
    blocks = {
        f"solver {name}": SolverKeys.model_validate({"name": name, **own})
        for name, own in _shared_out(list(dict.fromkeys(solvers)), options).items()
    }
    problems = {problem.name: Loaded(problem, [])}
    return assemble(top or TopKeys(), reference or ReferenceKeys(), problems, blocks, faults)


def _shared_out(solvers: list[str], options: Mapping[str, str]) -> dict[str, dict[str, str]]:
    known = {s: [f.name for f in dataclasses.fields(solver_class(s).Options)] for s in solvers}
    given: dict[str, dict[str, str]] = {name: {} for name in solvers}
    # Those for all solvers first, so that one that names its solver wins.
    for key in sorted(options, key=lambda key: "." in key):
        solver, _, option = key.rpartition(".")
        if solver and solver not in known:
            raise unknown("solver", solver, known, f"--set {key}")
        asked = [solver] if solver else solvers
        takers = [name for name in asked if option in known[name]]
        if not takers:
            offered = dict.fromkeys(each for name in asked for each in known[name])
            raise unknown("option", option, offered, "--set")
        for name in takers:
            given[name][option] = options[key]
    return given
