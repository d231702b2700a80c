"""The keys of a problem file."""

import dataclasses
import typing
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, create_model

from tolsel_evo.files.toml_files import checked, read_toml
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.pair import Pair

FORMAT = 1


def _amount(value: object) -> Decimal | str:
    if isinstance(value, bool) or not isinstance(value, int | Decimal | str):
        raise ValueError('enter a number, or a number with its unit in quotes, as "20 µm"')
    return value if isinstance(value, str) else Decimal(value)


def _whole(value: object) -> object:
    if isinstance(value, bool) or (isinstance(value, Decimal) and value.adjusted() > 15):
        raise ValueError("enter a whole number")
    return value


def _name(value: object) -> object:
    """A name such as 1 may be left without its quotes."""
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _names(value: object) -> object:
    return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _terms(value: object) -> object:
    """A list of names leaves each sensitivity to the table."""
    if not isinstance(value, list):
        return value
    terms = dict.fromkeys(map(str, value))
    if len(terms) < len(value):
        raise ValueError("name each dimension once; to count one twice, write { shaft = 2 }")
    return terms


Amount = Annotated[Decimal | str, PlainValidator(_amount)]
"""A number in the table's unit, or text that names its own."""
Name = Annotated[str, BeforeValidator(_name)]
Whole = Annotated[int, BeforeValidator(_whole)]


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid")


class StackKeys(Keys):
    name: Name | None = None
    model: str = "worst-case"
    limit: Amount | None = None
    lower: Amount | None = None
    upper: Amount | None = None
    factor: Amount | None = None
    terms: Annotated[dict[str, Amount | None] | None, BeforeValidator(_terms)] = None
    formula: str | None = None
    rejects: Amount | None = None
    loss: Amount | None = None
    target: Amount | None = None


def _pair_keys() -> Any:
    """Each field of `Pair` is a key, and its numbers may name their units."""
    lenient = {
        Decimal: Amount,
        str: Name,
        int | None: Whole | None,
        tuple[str, str]: list[Name],
        tuple[int, ...]: Annotated[list[Whole], BeforeValidator(_listed)],
    }
    hints = typing.get_type_hints(Pair)
    fields: dict[str, Any] = {
        each.name: (
            lenient.get(hints[each.name], hints[each.name]),
            ... if each.default is dataclasses.MISSING else each.default,
        )
        for each in dataclasses.fields(Pair)
    }
    return create_model("PairKeys", __base__=Keys, **fields)


PairKeys = _pair_keys()


class ProblemFile(Keys):
    table: str
    format: Whole = FORMAT
    name: Name | None = None
    sheet: Name | None = None
    columns: dict[str, Name] = {}
    decimal: str | None = None
    encoding: str | None = None
    ignore: Annotated[list[Name], BeforeValidator(_listed)] = []
    general_tolerance: str | None = None
    minimize: Annotated[list[str] | None, BeforeValidator(_names)] = None
    model: Name | None = None
    limits: dict[str, Amount] = {}
    batch: Whole | None = None
    steps: Whole | None = None
    machines: dict[str, dict[str, Amount]] = {}
    stack: Annotated[list[StackKeys], BeforeValidator(_listed)] = []
    pair: Annotated[list[PairKeys], BeforeValidator(_listed)] = []  # type: ignore[valid-type]


def read_problem_file(path: Path) -> ProblemFile:
    _, keys = read_toml(path)
    if keys.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{path} has format {keys['format']}, and this version reads format {FORMAT}",
            "upgrade tolsel-evo",
        )
    if "table" not in keys and keys.keys() & {"problem", "solver"}:
        raise InputError(f"{path} is an experiment, not a problem file", f"use tolsel run {path}")
    for section in ("limits", "machines"):
        inner = keys.get(section)
        if isinstance(inner, dict) and (lost := inner.keys() & {"table", "minimize", "batch"}):
            raise InputError(
                f"{min(lost)} stands under [{section}]",
                "move it above the first [heading]",
                place=str(path),
            )
    return checked(ProblemFile, keys, path, {"stack": StackKeys, "pair": PairKeys})
