"""Runs that were made in other tools: from `[[imported]]` blocks and their files to plans."""

import csv
import glob
import io
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tolsel_evo.files.csv_text import unguarded
from tolsel_evo.files.tables.sheet import read_bytes
from tolsel_evo.files.tables.text_files import decode
from tolsel_evo.lab.experiment import SolverEntry
from tolsel_evo.lab.hashing import digest
from tolsel_evo.lab.schema import ConfigErrors, ImportedKeys
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.numbers import Floats, Plans
from tolsel_evo.model.problem import Problem

_LAYOUT = "give a row for each plan, and a column for each dimension under its name"


@dataclass(frozen=True)
class ImportedRun:
    """One file. plans: (count, dimensions), process numbers from 0.

    claimed, rounding: (count, objectives), the totals that it states (NaN where it states none),
    and how far off each may be for the digits that it has.
    """

    path: Path
    plans: Plans
    claimed: Floats
    rounding: Floats

    @cached_property
    def content(self) -> str:
        return digest(self.plans, self.claimed, self.rounding)


class Imported(NamedTuple):
    """An entry for each label, and the runs of all of them."""

    entries: tuple[SolverEntry, ...] = ()
    runs: tuple[ImportedRun, ...] = ()


class _Cells(NamedTuple):
    """A file's rows: their line numbers, a cell for each dimension, and one for each objective."""

    path: Path
    lines: list[int]
    processes: list[list[str]]
    totals: list[list[str]]


def imported_runs(
    blocks: Mapping[str, ImportedKeys],
    problems: Mapping[str, Problem],
    folder: Path,
    faults: ConfigErrors,
) -> Imported:
    """Read every block's files. Blocks that share a label are one solver on several problems."""
    entries: dict[str, SolverEntry] = {}
    runs: list[ImportedRun] = []
    for place, keys in blocks.items():
        with faults.caught(place):
            label = _problem_label(keys.problem, list(problems))
            found = _read_runs(_paths(keys.files, folder), problems[label], keys.first)
            entries[keys.label] = _entry(keys, label, found, entries.get(keys.label))
            runs += found
    return Imported(tuple(entries.values()), tuple(runs))


def _problem_label(given: str | None, labels: list[str]) -> str:
    if given is None and len(labels) != 1:
        raise InputError("problem is missing", f"choose from {', '.join(labels)}")
    if given is not None and given not in labels:
        raise unknown("problem", given, labels)
    return given or labels[0]


def _entry(
    keys: ImportedKeys, problem: str, runs: list[ImportedRun], earlier: SolverEntry | None
) -> SolverEntry:
    key = digest("imported", keys.label, keys.stochastic, keys.evaluations, keys.seconds)
    if earlier and earlier.key != key:
        raise InputError(
            f'"{keys.label}" has other evaluations, seconds or stochastic in an earlier block',
            "make them the same, or use another label",
        )
    contents = dict(earlier.imported) if earlier else {}
    contents[problem] = [*contents.get(problem, ()), *(run.content for run in runs)]
    if len(contents[problem]) > 1 and not keys.stochastic:
        raise InputError("a deterministic solver has one run", "name one file, or drop stochastic")
    return SolverEntry(
        label=keys.label,
        key=key,
        name="imported",
        options={},
        revision=1,
        stochastic=keys.stochastic,
        seeds=max(map(len, contents.values())),
        evaluations=keys.evaluations,
        seconds=keys.seconds,
        imported=contents,
    )


def _paths(patterns: Sequence[str], folder: Path) -> list[Path]:
    """The files in natural order, so that run-10 follows run-9."""

    def natural(name: str) -> list[str]:
        return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

    found: list[Path] = []
    for pattern in (str(Path(each).expanduser()) for each in patterns):
        literal = (folder / pattern).is_file()
        names = [pattern] if literal else glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207
        if not names:
            raise InputError(
                f"no file matches {folder / pattern}", "start from the config's folder"
            )
        found += [folder / name for name in sorted(names, key=natural)]
    return list(dict.fromkeys(found))


def _read_runs(paths: list[Path], problem: Problem, first: int | None) -> list[ImportedRun]:
    """Cells are process names if they all can be, unless `first` says that they are numbers."""
    files = [_cells(path, problem) for path in paths]
    rows = [row for each in files for row in each.processes]
    used = [set(column) for column in zip(*rows, strict=True)]
    named = all(cells <= set(names) for cells, names in zip(used, problem.processes, strict=False))
    numeric = all(_whole(cell) is not None for cells in used for cell in cells)
    if first is None and numeric and not named:
        first = _first_number(used, problem)
    runs = []
    for path, lines, processes, totals in files:
        plans = [
            _plan(row, problem, first, f"{path}, line {line}")
            for line, row in zip(lines, processes, strict=True)
        ]
        stated = np.array([[_stated(cell) for cell in row] for row in totals])
        claimed, rounding = stated.reshape(len(lines), len(problem.objectives), 2).transpose(
            2, 0, 1
        )
        matrix = np.array(plans, dtype=problem.plan_type).reshape(-1, len(problem.dimensions))
        runs.append(ImportedRun(path, matrix, claimed, rounding))
    return runs


def _first_number(used: list[set[str]], problem: Problem) -> int:
    """Whether the numbers count from 0 or from 1. It is never guessed."""
    numbers = [{_whole(cell) for cell in cells} for cells in used]
    from_zero = any(0 in each for each in numbers)
    if from_zero == any(size in each for each, size in zip(numbers, problem.sizes, strict=True)):
        raise InputError(
            "the files don't show whether process numbers count from 0 or from 1",
            "add first = 0 or first = 1",
        )
    return 0 if from_zero else 1


def _plan(row: list[str], problem: Problem, first: int | None, place: str) -> list[int]:
    plan = []
    for cell, dimension, names in zip(row, problem.dimensions, problem.processes, strict=True):
        if first is None:
            if cell not in names:
                raise unknown("process", cell, names, f'{place}, dimension "{dimension}"')
            plan.append(names.index(cell))
        elif (number := _whole(cell)) is not None and 0 <= number - first < len(names):
            plan.append(number - first)
        else:
            found = f'dimension "{dimension}" has the process "{cell}"'
            raise InputError(found, f"enter {first} to {len(names) - 1 + first}", place=place)
    return plan


def _cells(path: Path, problem: Problem) -> _Cells:
    rows, count = _rows(path), len(problem.dimensions)
    headers = next(iter(rows.values()), [])
    folded = [header.casefold() for header in headers]
    # The last of equal headers, since our own files put a criterion ahead of a dimension.
    columns = {name: at for names in (folded, headers) for at, name in enumerate(names)}
    places = [columns.get(name, columns.get(name.casefold(), -1)) for name in problem.dimensions]
    is_plan = len(headers) == count and all(
        cell in names or _whole(cell) is not None
        for cell, names in zip(headers, problem.processes, strict=True)
    )
    if not rows or (is_plan and headers != list(problem.dimensions) and -1 in places):
        places, folded = list(range(count)), []
    elif -1 in places:
        missing = problem.dimensions[places.index(-1)]
        raise InputError(f'dimension "{missing}" has no column', _LAYOUT, place=str(path))
    else:
        del rows[min(rows)]
    titles = {re.sub(r"\s*[(\[].*", "", h): at for at, h in enumerate(folded) if at not in places}
    totals = [titles.get(name.casefold()) for name in problem.objectives]
    for line, row in rows.items():
        if len(row) != len(headers):
            found = f"there are {len(row)} cells, and {len(headers)} in the first row"
            raise InputError(found, _LAYOUT, place=f"{path}, line {line}")
    return _Cells(
        path,
        list(rows),
        [[row[at] for at in places] for row in rows.values()],
        [["" if at is None else row[at] for at in totals] for row in rows.values()],
    )


def _rows(path: Path) -> dict[int, list[str]]:
    """The rows that aren't blank, by line. Commas, semicolons, tabs or spaces divide the cells."""
    text = decode(read_bytes(path), path)
    text = re.sub(r'(?i)\A"?sep=."?\n', "\n", text)
    top = re.sub(r'"[^"]*"', "", text.strip().partition("\n")[0])
    separator = max(",;\t", key=top.count) if re.search("[,;\t]", top) else " "
    lines = [line.strip() for line in text.split("\n")] if separator == " " else io.StringIO(text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [unguarded(cell.strip()) for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"it isn't a CSV file ({error})", _LAYOUT, place=str(path)) from None
    return {line: row for line, row in rows if any(row)}


def _number(cell: str) -> Decimal | None:
    try:
        number = Decimal(cell.replace(",", "."))
    except InvalidOperation:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < 300 else None


def _whole(cell: str) -> int | None:
    number = _number(cell)
    return int(number) if number is not None and number == int(number) else None


def _stated(cell: str) -> tuple[float, float]:
    """A total and half a unit of its last digit, or NaN if the cell has none."""
    if (number := _number(cell)) is None:
        return math.nan, 0.0
    return float(number), 0.5 * 10.0 ** int(number.as_tuple().exponent)
