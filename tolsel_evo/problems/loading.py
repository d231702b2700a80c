"""From a source and a user's choices to a problem."""

import csv
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.numbers import to_decimal
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack
from tolsel_evo.problems.builtin import BUILTIN_NAMES, builtin_limits, builtin_table, model_named


@dataclass(frozen=True)
class Definition:
    """A problem as read: curves and pairs are not yet listed, and `minimize` may be empty."""

    assembly: Assembly
    minimize: tuple[str, ...]
    limits: Mapping[str, Decimal]
    inputs: tuple[Path, ...]

    def problem(self, steps: int | None = None) -> Problem:
        """The problem to solve, with each cost curve sampled at `steps` tolerances."""
        assembly = self.assembly
        if assembly.pairs or any(process.curve for process in assembly.processes):
            from tolsel_evo.workshop.listing import list_processes

            assembly = list_processes(assembly, steps)
        return Problem(assembly, self.minimize, self.limits)


def load(source: Any, *, steps: int | None = None, **choices: Any) -> Problem:
    return load_definition(source, **choices).problem(steps)


def load_definition(
    source: Any,
    *,
    minimize: Any = None,
    limits: Any = None,
    model: Any = None,
    stack: Any = None,
    **_: Any,
) -> Definition:
    builtin = source in BUILTIN_NAMES
    path = builtin_table(source) if builtin else Path(source)
    if not path.is_file():
        raise InputError(f"{source}: no such file")
    file = tomllib.loads(path.read_text()) if path.suffix == ".toml" else {}
    table = path.parent / file["table"] if file else path
    found = dict(file.get("limits", {}))
    stacks = []
    for at, entry in enumerate(file.get("stack", [])):
        terms = {name: to_decimal(value) for name, value in entry["terms"].items()}
        stacks.append(Stack(entry["name"], terms, entry.get("model", "worst-case")))
        if "limit" in entry:
            found[entry["name"] if at else "tolerance"] = entry["limit"]
    found.update(limits or {})
    if model is not None:
        chosen = model_named(model)
        minimize = minimize or chosen.minimize
        if builtin and chosen.limited and chosen.limited not in found:
            if chosen.limited not in builtin_limits(source):
                raise InputError(f"{source} has no limit on cost; add --limit cost=60")
            found[chosen.limited] = builtin_limits(source)[chosen.limited]
    minimize = tuple(minimize or file.get("minimize", ()))
    wanted = dict.fromkeys(["cost", "time", *minimize, *found])
    groups: dict[str, list[Process]] = {}
    for row in csv.DictReader(table.read_text().splitlines()):
        values = {k: to_decimal(row[k]) for k in wanted if k in row and k != "tolerance"}
        machines = (row["machine"],) if row.get("machine") else ()
        groups.setdefault(row["dimension"], []).append(
            Process(row["process"], to_decimal(row["tolerance"]), values, machines=machines)
        )
    stacks = stacks or [Stack("tolerance", dict.fromkeys(groups, Decimal(1)))]
    assembly = Assembly(
        path.stem,
        tuple(Dimension(name, tuple(each)) for name, each in groups.items()),
        tuple(replace(each, model=stack or each.model) for each in stacks),
        {
            name: {key.removeprefix("setup_"): to_decimal(value) for key, value in setup.items()}
            for name, setup in file.get("machines", {}).items()
        },
        file.get("batch", 1),
    )
    limits = {name: to_decimal(value) for name, value in found.items()}
    return Definition(assembly, minimize, limits, tuple(dict.fromkeys([path, table])))
