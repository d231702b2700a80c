"""A table and its problem file together: the stacks, set-ups and pairs of an assembly."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from tolsel_evo.files.directions import reversed_once
from tolsel_evo.files.process_table import ProcessTable
from tolsel_evo.files.tables.headers import key_of, parse_header
from tolsel_evo.files.tables.quantities import parse_amount
from tolsel_evo.files.tables.sheet import listed, tidy
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import InputError, located, unknown, warn
from tolsel_evo.model.pair import Pair
from tolsel_evo.model.stacks import STACK_MODELS, Stack

if TYPE_CHECKING:
    from tolsel_evo.files.problem_file import ProblemFile, StackKeys

_SETUP = "setup_"
_MACHINE_KEYS = ("count", "capacity")
_BOTH = "the nominal and the sensitivity"


def stack_model_named(name: str) -> str:
    """A stack model, in any case and with any mark between its words."""
    for known in STACK_MODELS:
        if key_of(known) == key_of(str(name)):
            return known
    raise unknown("stack model", name, STACK_MODELS)


def stack_names(file: ProblemFile | None) -> list[str]:
    stacks = enumerate(file.stack if file else (), 1)
    return [keys.name or ("tolerance" if at == 1 else f"stack {at}") for at, keys in stacks]


def assemble(name: str, table: ProcessTable, file: ProblemFile | None) -> Assembly:
    """With no stack named, there is one worst-case stack of every dimension."""
    if file and file.stack:
        if not table.has_tolerances:
            raise InputError("a stack needs tolerances", "add a tolerance column to the table")
        named = zip(stack_names(file), file.stack, strict=True)
        stacks = tuple(_stack(each, keys, table) for each, keys in named)
    else:
        terms = reversed_once(table.sensitivities, table.negative, _BOTH)
        stacks = (Stack("tolerance", terms),) if table.has_tolerances else ()
    entries = file.machines if file else {}
    machines = {tidy(each): _setup(each, keys, table) for each, keys in entries.items()}
    counts = {tidy(each): _count(each, keys) for each, keys in entries.items() if "count" in keys}
    assembly = Assembly(
        name,
        table.dimensions,
        stacks,
        machines,
        file.batch if file else 1,
        table.units,
        tuple(_pair(dict(keys), table) for keys in file.pair) if file else (),
        counts=counts,
    )
    _tell_unmatched_machines(assembly)
    return assembly


def _stack(name: str, keys: StackKeys, table: ProcessTable) -> Stack:
    place, unit = f'stack "{name}"', table.units.get("tolerance", "")
    given = dict.fromkeys(table.sensitivities) if keys.terms is None else keys.terms
    terms = {
        tidy(term): table.sensitivities.get(tidy(term), Decimal(1))
        if value is None
        else parse_amount(value, "", f"{place}: the sensitivity of {term}")
        for term, value in given.items()
    }
    numbers = {
        key: parse_amount(value, "" if key == "factor" else unit, f"{place}: {key}")
        for key, value in (("factor", keys.factor), ("lower", keys.lower), ("upper", keys.upper))
        if value is not None
    }
    terms = reversed_once(terms, table.negative, f"{place}: {_BOTH}")
    with located(place):
        model = stack_model_named(keys.model)
    return Stack(name, terms, model, **numbers)


def _setup(machine: str, keys: Mapping[str, object], table: ProcessTable) -> dict[str, Decimal]:
    """A set-up may be on any number column; it counts once that column is a criterion."""
    place = f'machine "{machine}"'
    read = {key_of(name): name for name in table.dimensions[0].processes[0].values}
    unread = [parse_header(text).keys[1] for text in table.unused]
    setup = {}
    for key, value in keys.items():
        if key in _MACHINE_KEYS:
            continue
        name = key_of(key.removeprefix(_SETUP)) if key.startswith(_SETUP) else "?"
        if name in read:
            criterion = read[name]
            setup[criterion] = parse_amount(
                value, table.units.get(criterion, ""), f"{place}: {key}"
            )
        elif name in ("cost", "time"):
            warn(f"{key} counts for nothing, since the table has no {name} column")
        elif name not in unread and name not in map(key_of, table.unused):
            known = dict.fromkeys(["cost", "time", *read.values(), *unread])
            raise unknown("key", key, [*(_SETUP + each for each in known), *_MACHINE_KEYS], place)
    return setup


def _count(machine: str, keys: Mapping[str, object]) -> int:
    count = parse_amount(keys["count"], "", f'machine "{machine}": count')
    if count < 1 or count != int(count):
        cure = "enter a whole number of 1 or more"
        raise InputError(f"count is {count}", cure, place=f'machine "{machine}"')
    return int(count)


def _pair(keys: dict[str, Any], table: ProcessTable) -> Pair:
    known = table.sensitivities
    keys["dimensions"] = tuple(map(tidy, keys["dimensions"]))
    for name in keys["dimensions"]:
        if name not in known:
            raise unknown("dimension", name, known, "pair")
    for key, value in keys.items():
        criterion = key.rpartition("_")[2].replace("error", "tolerance")
        if criterion in ("cost", "time", "tolerance"):
            keys[key] = parse_amount(value, table.units.get(criterion, ""), f"pair: {key}")
    return Pair(**keys)


def _tell_unmatched_machines(assembly: Assembly) -> None:
    """A misspelt machine would otherwise drop its set-up unseen."""
    used = dict.fromkeys(machine for p in assembly.processes for machine in p.machines)
    if free := [f'"{name}"' for name in used if name not in assembly.machines]:
        warn(
            f"no set-up is counted for the machine {listed(free)}; "
            "if there is one, enter it under [machines] in a problem file"
        )
    if idle := [f'"{name}"' for name in assembly.machines if name not in used]:
        warn(f"no process runs on {listed(idle)} of [machines]; check the table's machine column")
