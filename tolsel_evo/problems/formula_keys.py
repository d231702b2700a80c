"""The keys of a problem file's stack that need care beside a formula."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tolsel_evo.files.process_table import ProcessTable
from tolsel_evo.files.tables.quantities import parse_amount
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.model.errors import InputError, located, warn
from tolsel_evo.model.stacks import Stack

if TYPE_CHECKING:
    from tolsel_evo.files.problem_file import StackKeys

_SIZES = ("lower", "upper", "target")


def stack_numbers(keys: StackKeys, table: ProcessTable, unit: str, place: str) -> dict[str, Any]:
    """The numbers that a stack is given, by key. `unit` is that of its size."""
    units = {"factor": "", "loss": table.units.get("cost", ""), **dict.fromkeys(_SIZES, unit)}
    return {
        key: parse_amount(value, own, f"{place}: {key}")
        for key, own in units.items()
        if (value := getattr(keys, key)) is not None
    }


def formula_stack(name: str, model: str, keys: StackKeys, table: ProcessTable) -> Stack:
    """The formula takes each size as the table has it, with any minus of its nominal."""
    from tolsel_evo.model.formulas.formula import formula_of
    from tolsel_evo.model.formulas.parser import quoted, substituted

    place, text = f'stack "{name}"', str(keys.formula)
    if keys.terms is not None:
        raise InputError("it has both terms and a formula", "keep one", place=place)
    names = tuple(each.name for each in table.dimensions)
    with located(place):
        formula = formula_of(text, names)
    if signed := [each for each in formula.named if each in table.terms.negative]:
        warn(f"in the formula of {place}, {listed(signed)} keeps the minus of its nominal")
        text = substituted(text, names, {each: f"(-{quoted(each)})" for each in signed})
    unit = table.units.get("tolerance", "")
    if not formula.is_length:
        _check_bare(keys, place)
    numbers = stack_numbers(keys, table, unit if formula.is_length else "", place)
    return Stack(name, {}, model, formula=text, **numbers)


def _check_bare(keys: StackKeys, place: str) -> None:
    for key in (*_SIZES, "limit"):
        if isinstance(text := getattr(keys, key), str) and not text.strip()[-1:].isdigit():
            raise InputError(
                f'{key} is "{text}", but the formula gives no length',
                "enter a plain number; an angle is in radians unless it is put in degrees(...)",
                place=place,
            )
