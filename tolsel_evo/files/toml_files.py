"""TOML as editors save it, checked against a pydantic model, with its faults in plain words."""

import re
import tomllib
from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from tolsel_evo.files.tables.sheet import read_bytes, too_large
from tolsel_evo.files.tables.text_files import decode
from tolsel_evo.model.errors import InputError, unknown

_MOST_MIB = 16
_PATH_LINE = re.compile(r"""^(\s*(?:table|source)\s*=\s*)"([^"'\n]*\\[^"'\n]*)\"""", re.MULTILINE)
_ESCAPED = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}")
_CURES = {
    "int": "a whole number",
    "decimal": "a number",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
    "string": "text in quotes",
    "list": "a list in square brackets",
    "tuple": "a list in square brackets",
    "dict": "a table, as in {{ key = 1 }}",
    "model": "a table, as in {{ key = 1 }}",
    "string_too_short": "some text",
    "too_short": "at least one value",
    "greater_than": "a number above {gt:g}",
    "greater_than_equal": "{ge} or more",
    "less_than_equal": "{le:,} or less",
    "literal_error": "{expected}",
}
"""By pydantic's type of error, or else by its first word."""

Model = TypeVar("Model", bound=BaseModel)


def read_toml(path: Path, number: Callable[[str], Any] = Decimal) -> tuple[str, dict[str, Any]]:
    """A file's text and its keys. By default, floats stay the decimals that were typed."""
    data = read_bytes(path)
    if len(data) > _MOST_MIB << 20:
        raise too_large(path, f"{_MOST_MIB} MiB")
    text = _PATH_LINE.sub(_literal_path, decode(data, path).replace("\u00a0", " "))
    try:
        return text, tomllib.loads(text, parse_float=number)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(f"{path} is not valid TOML: {error}{_hint(text, error)}") from None


def _literal_path(line: re.Match[str]) -> str:
    """In "data\\table.csv", TOML would read a tab; the writer meant a Windows path."""
    return line[0] if "\\" not in _ESCAPED.sub("", line[2]) else f"{line[1]}'{line[2]}'"


def _hint(text: str, error: Exception) -> str:
    found = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
    if re.search(r"[“”„‘’]", line):
        cure = 'use straight quotes (")'
    elif re.search(r"= *-?(\d+,|\.)\d", line):
        cure = "write numbers as 0.05"
    else:
        cure = 'put text, and names with spaces or accents, in quotes, as in "end cap" = 1'
    return f"; the line is: {line[:120]}; {cure}" if line else ""


def checked(
    model: type[Model], keys: object, path: Path, owners: Mapping[str, type[BaseModel]]
) -> Model:
    """`keys` as a model, or every fault. `owners` has the model of each nested table, by key."""
    try:
        return model.model_validate(keys)
    except ValidationError as invalid:
        errors = sorted(invalid.errors(), key=lambda error: error["type"] == "missing")
    lines = [f"{path}{_message(error, model, owners)}" for error in errors]
    raise InputError("\n  ".join(dict.fromkeys(lines)))


def _message(error: Any, model: type[BaseModel], owners: Mapping[str, type[BaseModel]]) -> str:
    *outer, key = (part + 1 if isinstance(part, int) else part for part in error["loc"])
    if isinstance(key, int):
        key = outer.pop()
    place = f", {' '.join(map(str, outer))}: " if outer else ": "
    if error["type"] == "extra_forbidden":
        owner = owners[str(outer[0])] if outer else model
        return f"{place}{unknown('key', key, owner.model_fields)}"
    return place + value_fault(str(key), error)


def value_fault(key: str, error: Any) -> str:
    """One of pydantic's errors about a key's value, with its cure."""
    kind, value = error["type"], error["input"]
    if kind == "missing":
        return f"{key} is missing; add it"
    shown = (
        f'"{value}"' if isinstance(value, str) else re.sub(r"Decimal\('(.*?)'\)", r"\1", str(value))
    )
    shown = shown.lower() if isinstance(value, bool) else shown
    if wanted := _CURES.get(kind) or _CURES.get(kind.partition("_")[0]):
        cure = f"enter {wanted.format(**error.get('ctx', {}))}"
    else:
        cure = error["msg"].removeprefix("Value error, ").lower()
    return f"{key} is {shown[:80]}; {cure}"
