"""A table and its problem file together: the stacks and pairs of an assembly."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tolsel_evo.files.process_table import ProcessTable
from tolsel_evo.files.tables.headers import key_of
from tolsel_evo.files.tables.quantities import parse_amount
from tolsel_evo.files.tables.sheet import tidy
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import InputError, located, unknown
from tolsel_evo.model.pair import Pair
from tolsel_evo.model.stacks import STACK_MODELS, Stack
from tolsel_evo.problems.formula_keys import formula_stack, stack_numbers

if TYPE_CHECKING:
    from tolsel_evo.files.problem_file import ProblemFile, StackKeys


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
    """The problem file's stacks come first, then the table's. With neither, there is one
    worst-case stack of every dimension."""
    stacks: tuple[Stack, ...] = ()
    if file and file.stack:
        if not table.has_tolerances:
            raise InputError("a stack needs tolerances", "add a tolerance column to the table")
        named = zip(stack_names(file), file.stack, strict=True)
        stacks = tuple(_stack(each, keys, table) for each, keys in named)
    if table.has_tolerances and (len(table.terms.stacks) > 1 or not stacks):
        taken = {stack.name for stack in stacks}
        names = (each for each in table.terms.stacks or ["tolerance"] if each not in taken)
        stacks += tuple(Stack(each, table.terms.of_stack(each)) for each in names)
    pairs = tuple(_pair(dict(keys), table) for keys in file.pair) if file else ()
    return Assembly(name, table.dimensions, stacks, units=table.units, pairs=pairs)


def _stack(name: str, keys: StackKeys, table: ProcessTable) -> Stack:
    place, unit = f'stack "{name}"', table.units.get("tolerance", "")
    with located(place):
        model = stack_model_named(keys.model)
    if keys.formula is not None:
        return formula_stack(name, model, keys, table)
    given = {
        tidy(term): None
        if value is None
        else parse_amount(value, "", f"{place}: the sensitivity of {term}")
        for term, value in (keys.terms or {}).items()
    }
    numbers = stack_numbers(keys, table, unit, place)
    with located(place):
        terms = table.terms.of_stack(name, None if keys.terms is None else given)
    return Stack(name, terms, model, **numbers)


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
