"""`solve` for users, whose `start` may be a file, a result, or plans by process names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import wraps
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from tolsel_evo.model.errors import InputError, located, warn
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers import run
from tolsel_evo.solvers.registry import solver_class

Named = Mapping[str, str]
"""A plan: each dimension's process, by name."""


@wraps(run.solve, assigned=("__doc__",))
def solve(problem: Problem, solver: Any = "auto", **keywords: Any) -> Result:
    if "start" in keywords and isinstance(problem, Problem):
        options = fields(solver_class(solver).Options) if isinstance(solver, str) else ()
        if any(option.name == "start" for option in options):
            # A solver's own option of that name comes first.
            own = {each.name: keywords.pop(each.name) for each in options if each.name in keywords}
            solver = solver_class(solver)(**own)
        elif keywords["start"] is not None:
            keywords["start"] = start_plans(problem, keywords["start"])
    return run.solve(problem, solver, **keywords)


def start_plans(problem: Problem, start: Any) -> Plans:
    """(count, dimensions): the process numbers of a saved, found or typed plan or front.

    Plans are matched by names, so the table may have changed since. Those with a process that the
    problem no longer has are left out, with a warning, unless that leaves none.
    """
    from tolsel_evo.results.plan_files import read_plans

    if isinstance(start, str | PathLike):
        path = Path(start).expanduser()
        plans = read_plans(path, problem.assembly)
        with located(str(path)):
            return _numbered(problem, plans)
    with located("start"):
        start = start.front if isinstance(start, Result) else start
        if isinstance(start, Front):
            names = (start.problem.plan_names(plan) for plan in start.plans.tolist())
            return _numbered(
                problem, [dict(zip(start.problem.dimensions, n, strict=True)) for n in names]
            )
        return _typed(problem, start)


def _typed(problem: Problem, start: Any) -> Plans:
    """One plan or several: process numbers, names in order, names by dimension, or points."""
    if not isinstance(start, Iterable):
        raise InputError(
            f"a plan can't be read from {type(start).__name__}",
            "pass a file's path, a result, or a plan's process names",
        )
    items = [start] if isinstance(start, Mapping) else list(start)
    if items and all(isinstance(each, str) or not isinstance(each, Iterable) for each in items):
        items = [items]
    rows = []
    for item in items:
        if isinstance(item, Mapping) and isinstance(item.get("plan"), list | tuple):
            item = item["plan"]
        if isinstance(item, Mapping):
            rows.append(_numbered(problem, [item])[0])
        elif not isinstance(item, Iterable) or isinstance(item, str):
            raise InputError(f"{item!r} is not a plan", "give a process for each dimension")
        elif all(isinstance(each, str) for each in item):
            rows.append(np.array(problem.plan_numbers(list(item))))
        else:
            rows.append(problem.checked(np.array([list(item)]))[0])
    return np.array(rows, dtype=np.int64).reshape(-1, len(problem.dimensions))


def _numbered(problem: Problem, plans: Sequence[Named]) -> Plans:
    rows, faults = [], []
    for plan in plans:
        if others := plan.keys() - set(problem.dimensions):
            found = f'{problem.name} has no dimension "{min(map(str, others))}"'
            raise InputError(found, "start from a plan of this problem")
        names = []
        for dimension, known in zip(problem.dimensions, problem.processes, strict=True):
            if dimension not in plan and len(known) > 1:
                raise InputError(f'there is no process for dimension "{dimension}"', "add one")
            names.append(str(plan.get(dimension, known[0])))
        try:
            rows.append(problem.plan_numbers(names))
        except InputError as fault:
            faults.append(fault)
    if faults and not rows:
        raise faults[0]
    if faults:
        warn(f"{len(faults):,} of the {len(plans):,} plans to start from are left out: {faults[0]}")
    return np.array(rows, dtype=np.int64).reshape(-1, len(problem.dimensions))
