"""Solver options: checked alike whether they come from `--set`, a config or Python."""

import dataclasses
import math
import numbers
from collections.abc import Mapping
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from tolsel_evo.model.errors import InputError, unknown

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}


def option(
    default: Any, about: str, *, least: float | None = None, most: float | None = None
) -> Any:
    """A field of an options dataclass, with its line in `tolsel list` and its allowed range."""
    return dataclasses.field(
        default=default, metadata={"about": about, "least": least, "most": most}
    )


def option_fields(kind: type) -> tuple[dataclasses.Field[Any], ...]:
    if not dataclasses.is_dataclass(kind):
        raise InputError(
            f"{kind.__qualname__} is no dataclass", "put @dataclass(frozen=True) on it"
        )
    return dataclasses.fields(kind)


def build_options(kind: type, given: Mapping[str, object]) -> Any:
    """An instance of the dataclass `kind`, with text converted to each field's type."""
    fields = {field.name: field for field in option_fields(kind)}
    types = get_type_hints(kind)
    values = {}
    for name, raw in given.items():
        if name not in fields:
            raise unknown("option", name, fields)
        place = f'option {name} is "{raw}"'
        values[name] = value = _converted(raw, types[name], place)
        least, most = fields[name].metadata.get("least"), fields[name].metadata.get("most")
        if value is not None and least is not None and value < least:
            raise InputError(place, f"enter {least:,} or more")
        if value is not None and most is not None and value > most:
            raise InputError(place, f"enter {most:,} or less")
    try:
        return kind(**values)
    except TypeError as error:
        raise InputError(f"an option is missing: {error}") from None


def _converted(raw: object, kind: Any, place: str) -> Any:
    choices = get_args(kind)
    if get_origin(kind) in (UnionType, Union) and choices[1:] == (NoneType,):
        return None if raw is None else _converted(raw, choices[0], place)
    if get_origin(kind) is Literal:
        if raw not in choices:
            raise InputError(place, f"choose from {', '.join(map(str, choices))}")
    elif kind is bool:
        if str(raw).lower() not in _TRUTH:
            raise InputError(place, "enter true or false")
        return _TRUTH[str(raw).lower()]
    elif kind in (int, float):
        number = _finite(raw)
        if number is None or (kind is int and not number.is_integer()):
            raise InputError(place, f"enter a {('whole ' if kind is int else '')}number")
        return kind(number)
    return raw


def _finite(raw: object) -> float | None:
    if isinstance(raw, bool) or not isinstance(raw, str | numbers.Real):
        return None
    try:
        number = float(raw)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None
