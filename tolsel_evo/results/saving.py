"""A result to a file, in the format that its suffix names."""

from collections.abc import Callable
from pathlib import Path

from tolsel_evo.choosing.rules import Choice, Rule, choose
from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.files.writing import check_output, replacing
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.results.text_formats import FORMAT_PROPERTY, csv_pieces, json_pieces

RESULT_SUFFIXES = (".csv", ".json", ".xlsx")

_PEEK_BYTES = 2**20


def save_result(
    result: Result, path: str | Path, *, pick: Rule | None = None, top: int | None = None
) -> None:
    """Write a result as a .csv, .json or .xlsx file, whole or not at all.

    Args:
        result: From `solve` or `read_result`.
        path: Its suffix sets the format. An earlier result there is replaced. Any other file is
            kept, since it may be the problem's own table.
        pick: A rule, as for `pick`. A .csv or .json file then holds that plan alone, unless `top`
            is given. A workbook always holds the whole front, and explains this plan or the knee.
        top: The length of a shortlist to keep, as for `shortlist`.

    Raises:
        InputError: The suffix, the rule or the count is wrong, or another file is in the way.
        TooLargeError: A sheet can't hold a column for each dimension.

    Examples:
        >>> import tempfile
        >>> import tolsel_evo as ts
        >>> result = ts.solve(ts.load("lee-b", model=1))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ts.save_result(result, f"{folder}/three.json", pick="knee", top=3)
        ...     len(ts.read_result(f"{folder}/three.json"))
        3
    """
    from tolsel_evo.results.reading import SavedResult

    path = check_output(path, RESULT_SUFFIXES)
    choice = (
        result.choice(pick, top) if isinstance(result, SavedResult) else choose(result, pick, top)
    )
    if path.exists() and not _is_result(path, result.front.problem):
        raise InputError(
            f"{path} isn't an earlier result and may be an input", "choose another name"
        )
    write_choice(choice, path)


def _is_result(path: Path, problem: Problem) -> bool:
    import zipfile

    try:
        if path.suffix.lower() == ".xlsx":
            with zipfile.ZipFile(path) as book, book.open("docProps/custom.xml") as properties:
                return FORMAT_PROPERTY.encode() in properties.read(_PEEK_BYTES)
        with path.open("rb") as file:
            start = file.read(_PEEK_BYTES).decode(errors="replace")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
    return start.startswith('{"format": ') or f",{csv_text([problem.dimensions])}" in start


def write_choice(
    choice: Choice, path: Path, progress: Callable[[float], None] = lambda share: None
) -> None:
    """`progress` is told the share of a workbook that is written."""
    if path.suffix.lower() == ".xlsx":
        from tolsel_evo.results.workbook import write_workbook

        write_workbook(choice, path, progress)
        return
    pieces = json_pieces(choice) if path.suffix.lower() == ".json" else csv_pieces(choice)
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(pieces)
