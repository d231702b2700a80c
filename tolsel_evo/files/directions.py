"""How each dimension enters a stack: its sensitivity, its direction and its nominal's sign."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple

from tolsel_evo.files.sizes import Key, Sizes, one_for_each
from tolsel_evo.files.tables.quantities import CellError, Quantity, parse_quantity
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.units import convert, kind_of, unit_named
from tolsel_evo.files.tables.vocabulary import cell_words
from tolsel_evo.model.errors import InputError, unknown, warn
from tolsel_evo.model.numbers import show, to_decimal

_ONE = Decimal(1)
_SIGNS = str.maketrans("＋－（）", "+-()")
_RATIO = re.compile(r"(.*?) ?([^\d\s./]+) ?(?:/| per ) ?([^\d\s/]+)")
_BOTH = "the nominal and the sensitivity"

Owner = tuple[tuple[str, ...], str]
"""What has one sensitivity: a dimension in the stacks that its row names."""


class Terms(NamedTuple):
    """What a table says of its stacks.

    Attributes:
        sensitivities: By dimension, without the nominal's sign; from the first stack it is in.
        negative: The dimensions whose nominal has a minus there.
        stacks: The signed terms of each stack that the table names.
        bare_angles: The unit of each angle that has no sensitivity to make a length of it.
    """

    sensitivities: dict[str, Decimal]
    negative: set[str]
    stacks: dict[str, dict[str, Decimal]]
    bare_angles: dict[str, str]

    def of_stack(
        self, name: str, given: Mapping[str, Decimal | None] | None = None
    ) -> dict[str, Decimal]:
        """A stack's signed terms. `given` are a problem file's, where None keeps the table's.

        Raises:
            InputError: An angle has no sensitivity, or the table's stacks leave the terms open.
        """
        tabled = None
        if given is None:
            if name not in self.stacks and len(self.stacks) > 1:
                raise unknown("stack", name, self.stacks)
            tabled = self.stacks.get(name) or next(iter(self.stacks.values()), None)
            given = dict.fromkeys(tabled or self.sensitivities)
        for term, unit in self.bare_angles.items():
            if given.get(term, _ONE) is None:
                raise InputError(
                    f'"{term}" is an angle among lengths, and has no sensitivity',
                    f"under sensitivity, enter how far each {unit} of it moves the stack; if every "
                    f'row is an angle, head the column "tolerance ({unit})"',
                )
        terms = {
            term: self.sensitivities.get(term, _ONE) if value is None else value
            for term, value in given.items()
        }
        return tabled or reversed_once(terms, self.negative, _BOTH)


def direction_of(text: str) -> int | None:
    """1 or -1 for a sign, or for a word such as `negative`, `links` or `增环 (+)`."""
    text = text.translate(_SIGNS).lower().rstrip(".")
    for words in ([text], re.findall(r"[^\s/()]+", text)):
        for kind, sign in (("forward", 1), ("backward", -1)):
            if words and cell_words(kind).issuperset(words):
                return sign
    return None


def read_terms(
    table: Table, dimensions: list[str], stacks: list[tuple[str, ...]], sizes: Sizes
) -> Terms:
    """`dimensions` and `stacks` have each row's."""
    owners = list(zip(stacks, dimensions, strict=True))
    directions, factors = (
        _column(table, name, owners, sizes) for name in ("direction", "sensitivity")
    )
    signed = reversed_once(
        {
            each: factors.get(each, _ONE) * abs(directions.get(each, _ONE))
            for each in dict.fromkeys(owners)
        },
        {each for each, value in directions.items() if value < 0},
        f"{table.place}: the sensitivity and the direction",
    )
    minus = {each for each, is_negative in zip(owners, sizes.negative, strict=True) if is_negative}
    terms = Terms({}, set(), {}, {})
    for (names, dimension), value in signed.items():
        if dimension not in terms.sensitivities:
            terms.sensitivities[dimension] = value
            if (names, dimension) in minus:
                terms.negative.add(dimension)
        is_scaled = (names, dimension) in factors or abs(value) != 1
        if dimension in sizes.angles and not is_scaled:
            terms.bare_angles[dimension] = sizes.angles[dimension]
    if "stack" in table:
        for (names, dimension), value in reversed_once(signed, minus, _BOTH).items():
            for name in names:
                if terms.stacks.setdefault(name, {}).setdefault(dimension, value) != value:
                    cure = f'"{dimension}" is in "{name}" with two sensitivities, so keep one'
                    table.refuse(owners.index((names, dimension)), "stack", cure)
    _tell_angles(table, sizes, terms)
    return terms


def reversed_once(
    terms: Mapping[Key, Decimal], negative: Collection[Key], both: str
) -> dict[Key, Decimal]:
    """Terms with those in `negative` reversed. A minus that is written twice counts once."""
    if twice := [_name(key) for key, value in terms.items() if value < 0 and key in negative]:
        warn(f"{both} of {listed(twice)} are both negative; that is read as one minus, not two")
    return {key: -abs(value) if key in negative else value for key, value in terms.items()}


def _name(key: object) -> object:
    return key[-1] if isinstance(key, tuple) else key


def _column(table: Table, name: str, owners: list[Owner], sizes: Sizes) -> dict[Owner, Decimal]:
    if name not in table:
        return {}
    values = [
        _factor(table, at, name, cell[0], sizes.angles.get(dimension, ""), sizes.unit)
        if cell
        else None
        for at, (cell, (_, dimension)) in enumerate(
            zip(table.quantities(name, _number_or_word), owners, strict=True)
        )
    ]
    found = one_for_each(table, name, owners, values)
    blank = dict.fromkeys(each[1] for each in owners if each not in found)
    if (blank.keys() - sizes.angles) and not table.has_faults:
        warn(f"{table.place}: {name} is empty for {listed(blank)}, and is read as +1")
    return found


def _factor(
    table: Table, at: int, name: str, quantity: Quantity, angle: str, unit: str
) -> Decimal | None:
    """A sensitivity in the table's unit for each unit of its dimension."""
    ratio = _RATIO.fullmatch(quantity.unit or (table.header(name).aside if angle else ""))
    top, bottom = (unit_named(each) or "" for each in ratio.groups()[1:]) if ratio else ("", "")
    if angle and (kind_of(top), kind_of(bottom)) == ("length", "angle"):
        return to_decimal(convert(quantity.value, top, unit or top) * convert(_ONE, angle, bottom))
    if quantity.unit and not (top and top == bottom and not angle):
        table.refuse(at, name, "enter a plain number, or + or -")
        return None
    return quantity.value


def _number_or_word(text: str, mark: str, unit: str) -> tuple[Quantity, ...]:
    if sign := direction_of(text):
        return (Quantity(Decimal(sign)),)
    if (ratio := _RATIO.fullmatch(text)) and ratio[1]:
        return (parse_quantity(ratio[1], mark)._replace(unit=f"{ratio[2]}/{ratio[3]}"),)
    if not any(map(str.isdigit, text)):
        raise CellError("enter + or -, or a number")
    return (parse_quantity(text, mark, unit),)


def _tell_angles(table: Table, sizes: Sizes, terms: Terms) -> None:
    for name, angle in sizes.angles.items():
        if name not in terms.bare_angles:
            factor, unit = terms.sensitivities[name], sizes.unit or "units of length"
            reading = f'"{name}" is an angle, and each {angle} of it moves the stack by'
            reading = f"{table.place}: {reading} {show(abs(factor))} {unit}"
            if nominal := sizes.nominals.get(name):
                reading += (
                    f"; its nominal counts too, as {show(abs(factor) * nominal)} {unit}, so "
                    "enter 0 if the other sizes already hold at that angle"
                )
            warn(reading)
