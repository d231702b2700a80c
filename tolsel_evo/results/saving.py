"""A result to a file, in the format that its suffix names."""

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
    """Write a .csv, .json or .xlsx file, as `tolsel solve --out` does with `--pick` and `--top`.

    A result doesn't know the files that it came from, so any table but an earlier result is kept.
    """
    path, choice = check_output(path, RESULT_SUFFIXES), choose(result, pick, top)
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


def write_choice(choice: Choice, path: Path) -> None:
    if path.suffix.lower() == ".xlsx":
        from tolsel_evo.results.workbook import write_workbook

        write_workbook(choice, path)
        return
    pieces = json_pieces(choice) if path.suffix.lower() == ".json" else csv_pieces(choice)
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(pieces)
