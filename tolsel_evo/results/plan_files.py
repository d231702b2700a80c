"""One plan, from any file that `solve`, `allocate`, `analyze` or the explorer page wrote."""

import csv
import io
import itertools
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from tolsel_evo.analysis.named_plans import planned_names
from tolsel_evo.files.csv_text import unguarded
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import InputError
from tolsel_evo.results.plan_formats import FORMAT
from tolsel_evo.results.reading import read_json, read_text, result_from

PLAN_SUFFIXES = (".csv", ".json", ".xlsx")

_MOST_ROWS = 200_000
_CURE = "write one with tolsel solve PROBLEM --pick knee --out FILE"

Rows = Iterator[list[str]]


def read_plan(path: str | Path, assembly: Assembly) -> list[str]:
    """The plan's process names, in the order of the assembly's dimensions."""
    path, dimensions = Path(path), planned_names(assembly)
    _check_suffix(path)
    if path.suffix.lower() == ".json":
        pairs = _json_pairs(path)
    else:
        rows = _workbook_rows(path) if path.suffix.lower() == ".xlsx" else _csv_rows(path)
        pairs = _table_pairs(rows, path, assembly.name, dimensions)
    plan = _one_plan(pairs, path)
    if missing := [name for name in dimensions if name not in plan]:
        raise InputError(f'{path} has no process for dimension "{missing[0]}"', _CURE)
    if others := plan.keys() - set(dimensions):
        raise InputError(
            f'{assembly.name} has no dimension "{min(others)}"', _CURE, place=str(path)
        )
    return [plan[name] for name in dimensions]


def read_plans(path: Path, assembly: Assembly) -> list[dict[str, str]]:
    """Every plan of a saved front, or the one saved plan, as dimension → process."""
    _check_suffix(path)
    dimensions = planned_names(assembly)
    if path.suffix.lower() == ".json":
        stored = read_json(path)
        if isinstance(stored, dict) and "plan" in stored:
            return [dict(_record_pairs(stored, path))]
        saved = result_from(stored, path)
        names = (saved[at]["plan"] for at in range(len(saved)))
        return [dict(zip(saved.header.dimensions, each, strict=True)) for each in names]
    xlsx = path.suffix.lower() == ".xlsx"
    rows = _workbook_rows(path, ("Front", "Plan"), None) if xlsx else _csv_rows(path)
    headers = next(rows, [])
    if _lists_dimensions(headers) or not set(headers) & set(dimensions):
        pairs = _table_pairs(itertools.chain([headers], rows), path, assembly.name, dimensions)
        return [_one_plan(pairs, path)]
    cells = (dict(zip(headers, row, strict=False)) for row in filter(any, rows))
    plans = [{name: each[name] for name in dimensions if name in each} for each in cells]
    if not plans:
        raise InputError(f"{path} holds no plan", _CURE)
    return plans


def _check_suffix(path: Path) -> None:
    if path.suffix.lower() not in PLAN_SUFFIXES:
        raise InputError(
            f"a plan's file ends in {', '.join(PLAN_SUFFIXES)}", _CURE, place=str(path)
        )


def _one_plan(pairs: list[tuple[str, str]], path: Path) -> dict[str, str]:
    plan: dict[str, str] = {}
    for dimension, process in pairs:
        if plan.setdefault(dimension, process) != process:
            raise InputError(
                f'{path} has several processes for dimension "{dimension}"', "keep one"
            )
    return plan


def _lists_dimensions(headers: list[str]) -> bool:
    return [header.strip().lower() for header in headers[:2]] == ["dimension", "process"]


def _json_pairs(path: Path) -> list[tuple[str, str]]:
    stored = read_json(path)
    if isinstance(stored, dict) and "plan" in stored:
        return _record_pairs(stored, path)
    result = result_from(stored, path)
    if result.header.picked is None:
        _check_one(len(result), path)
    at = result.header.picked.index if result.header.picked else 0
    return list(zip(result.header.dimensions, result[at]["plan"], strict=True))


def _record_pairs(record: dict[str, object], path: Path) -> list[tuple[str, str]]:
    """From the JSON of `allocate` or `analyze`."""
    if record.get("format") != FORMAT:
        raise InputError(f"{path} is not in format {FORMAT}", "write it again with this tolsel")
    dimensions, names = record.get("dimensions"), record.get("names", record["plan"])
    if isinstance(dimensions, list) and isinstance(names, list) and len(dimensions) == len(names):
        return list(zip(map(str, dimensions), map(str, names), strict=True))
    raise InputError(f"{path} is damaged: it needs a process for each dimension", "write it again")


def _table_pairs(rows: Rows, path: Path, name: str, dimensions: list[str]) -> list[tuple[str, str]]:
    """From a row a dimension, or from one row with a column a dimension."""
    headers = next(rows, [])
    if _lists_dimensions(headers):
        # Set-ups and the total have no dimension, and other tables follow an empty row.
        return [(row[0], row[1]) for row in itertools.takewhile(any, rows) if row[1:] and row[0]]
    if not set(headers) & set(dimensions):
        raise InputError(f"{path} has no plan for {name} under its first row", _CURE)
    plans = list(itertools.islice(filter(any, rows), 2))
    _check_one(len(plans), path)
    # The criteria come first, so a dimension that has a criterion's name still gets its own cell.
    cells = dict(zip(headers, plans[0], strict=False))
    return [(each, cells[each]) for each in dimensions if each in cells]


def _check_one(count: int, path: Path) -> None:
    if count != 1:
        found = "many plans and none is chosen" if count else "no plan"
        raise InputError(f"{path} holds {found}", _CURE)


def _csv_rows(path: Path) -> Rows:
    text = read_text(path)
    # A spreadsheet that saved the file again may have changed the separator.
    separator = next((each for each in text.partition("\n")[0] if each in ",;\t"), ",")
    try:
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator):
            yield [unguarded(cell) for cell in row]
    except csv.Error as error:
        raise InputError(f"{path} isn't a CSV file ({error})", _CURE) from None


def _workbook_rows(path: Path, names: tuple[str, ...] = ("Plan",), columns: int | None = 2) -> Rows:
    import openpyxl
    from openpyxl.utils.escape import unescape

    try:
        with closing(openpyxl.load_workbook(path, read_only=True, data_only=True)) as book:
            sheet = next((book[name] for name in names if name in book), book.worksheets[0])
            for row in sheet.iter_rows(max_col=columns, max_row=_MOST_ROWS, values_only=True):
                yield ["" if cell is None else unescape(str(cell)) for cell in row]
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"{path} can't be read as a workbook ({error})", _CURE) from None
