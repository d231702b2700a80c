"""What a user may name as a problem: a built-in name, a table, a problem file, or rows."""

from __future__ import annotations

import difflib
import os
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from tolsel_evo.model.errors import InputError
from tolsel_evo.problems.builtin import BUILTIN_NAMES, builtin_table

if TYPE_CHECKING:
    from tolsel_evo.files.problem_file import ProblemFile


@dataclass(frozen=True)
class Source:
    """`table` is a path or rows. `builtin` is the built-in problem's name, if the table is one."""

    name: str
    table: object
    inputs: tuple[Path, ...] = ()
    builtin: str | None = None
    file: ProblemFile | None = None


def find_source(source: object) -> Source:
    if not isinstance(source, str | os.PathLike):
        return Source("table", source)
    found = _table_source(os.fspath(source), Path(), "")
    path = found.inputs[0]
    if path.suffix.lower() == ".json":
        raise InputError(
            f"{path} is not a table or a problem file. A saved result opens with "
            "tolsel explore FILE, and its plan with tolsel analyze PROBLEM --plan FILE"
        )
    if path.suffix.lower() != ".toml":
        return found
    from tolsel_evo.files.problem_file import read_problem_file

    file = read_problem_file(path)
    table = _table_source(file.table, path.parent, f"{path}: table ")
    return Source(file.name or path.stem, table.table, (path, *table.inputs), table.builtin, file)


def _table_source(text: str, folder: Path, place: str) -> Source:
    if text.lower() in BUILTIN_NAMES and not os.path.isfile(folder / text):  # noqa: PTH113
        path = builtin_table(text.lower())
        return Source(path.stem, path, (path,), path.stem)
    # A problem file travels between systems, which differ in the slash and in how é is stored.
    spellings = [text, text.replace("\\", "/")]
    spellings += [unicodedata.normalize(form, spellings[1]) for form in ("NFC", "NFD")]
    paths = [folder / os.path.expanduser(each) for each in spellings]  # noqa: PTH111
    for path in filter(os.path.exists, paths):
        return Source(path.stem, path, (path,))
    raise InputError(f'{place}"{text}": no such file{_hint(paths[1], bool(place))}')


def _hint(path: Path, in_file: bool) -> str:
    try:
        names = [*BUILTIN_NAMES, *(each.name for each in path.parent.iterdir())]
    except (OSError, ValueError):
        names = []
    folded = {name.casefold(): name for name in names}
    nearest = difflib.get_close_matches(path.name.casefold(), folded, n=1, cutoff=0.75)
    guess = f'did you mean "{folded[nearest[0]]}"? ' if nearest else ""
    if in_file:
        return f"; {guess}The path starts at the problem file's folder"
    return f"; {guess}PROBLEM is a table, a problem file, or a built-in name, lee-a to lee-h"
