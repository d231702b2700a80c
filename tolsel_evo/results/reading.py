"""A saved JSON result, read back."""

import json
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tolsel_evo.choosing.rules import choose
from tolsel_evo.model.errors import InputError, TooLargeError
from tolsel_evo.model.numbers import Floats, Plans
from tolsel_evo.model.result import Result
from tolsel_evo.results.text_formats import RESULT_FORMAT, problem_record, result_header

if TYPE_CHECKING:
    from tolsel_evo.results.schema import Header, ProblemRecord

MOST_BYTES = 2**30

_LARGEST_TOTAL = 1e100


@dataclass(frozen=True, eq=False)
class SavedResult:
    """A result without its problem's files. Index it for a point, as in the JSON.

    header: the JSON's other keys, as attributes. Its `problem` is None in a bare result.
    totals: criterion → (count,).
    plans: (count, dimensions), places in each dimension's list of `processes`.
    path: where it was read from.
    """

    header: "Header" = field(repr=False)
    totals: dict[str, Floats] = field(repr=False)
    processes: list[list[str]] = field(repr=False)
    plans: Plans = field(repr=False)
    path: Path | None = None

    @classmethod
    def of(cls, result: Result) -> "SavedResult":
        """What saving a result and reading it back would give."""
        from tolsel_evo.results.schema import Header

        keys, front = result_header(choose(result)), result.front
        header = Header.model_validate(keys | {"problem": problem_record(front.problem)})
        return cls(header, front.totals, list(map(list, front.problem.processes)), front.plans)

    @property
    def points(self) -> Floats:
        """(count, objectives)."""
        return np.column_stack([self.totals[name] for name in self.header.objectives])

    @property
    def gap(self) -> float | None:
        """As `Result.gap`."""
        return 0.0 if self.header.exact else self.header.gap

    def __len__(self) -> int:
        return len(self.plans)

    def __getitem__(self, at: int) -> dict[str, Any]:
        plan = [names[p] for names, p in zip(self.processes, self.plans[at], strict=True)]
        return {name: float(column[at]) for name, column in self.totals.items()} | {"plan": plan}


class _Damage(Exception):
    """What is wrong with the file, and where."""


def read_result(path: str | Path) -> SavedResult:
    """Read what `save_result` or `tolsel solve --format json` wrote."""
    return result_from(read_json(Path(path)), Path(path))


def result_from(stored: Any, path: Path) -> SavedResult:
    try:
        header = _header(stored, path)
        points = _points(stored, header)
        return SavedResult(header, _totals(points, header), *_plans(points, header), path)
    except _Damage as damage:
        raise _damaged(path, str(damage)) from None


def read_json(path: Path) -> Any:
    text = read_text(path)
    try:
        return json.loads(text, object_hook=_with_shared_names)
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"it isn't whole JSON ({error})") from None


def read_text(path: Path) -> str:
    """A file that we wrote, perhaps since recoded by a spreadsheet or a Windows shell."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise TooLargeError(f"{path} is over 1 GiB", "save a part of it with solve --top 50000")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} can't be read: {error.strerror}", "check the name") from None
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeError:
        return data.decode("cp1252", errors="replace")


def _damaged(path: Path, reason: str) -> InputError:
    return InputError(
        f"{path} is damaged or isn't a saved result: {reason}",
        "make it again with tolsel solve PROBLEM --out FILE.json",
    )


def _with_shared_names(record: dict[str, Any]) -> dict[str, Any]:
    """Keep one copy of each process name, where a long front has millions."""
    plan = record.get("plan")
    if isinstance(plan, list) and set(map(type, plan)) == {str}:
        record["plan"] = tuple(map(sys.intern, plan))
    return record


def _header(stored: Any, path: Path) -> "Header":
    from pydantic import ValidationError

    from tolsel_evo.results.schema import Header

    version = stored.get("format") if isinstance(stored, dict) else None
    if type(version) is not int or version < 1:
        raise _Damage('it has no "format" number')
    if version > RESULT_FORMAT:
        raise InputError(
            f"{path} has format {version}, and this tolsel reads up to format {RESULT_FORMAT}",
            "upgrade tolsel-evo",
        )
    try:
        header = Header.model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        raise _Damage(f"{'.'.join(map(str, first['loc']))}: {first['msg'].lower()}") from None
    if any(len(set(each)) < len(each) for each in (header.objectives, header.dimensions)):
        raise _Damage("an objective or a dimension is listed twice")
    if header.problem:
        _check_problem(header.problem, header)
    return header


def _check_problem(problem: "ProblemRecord", header: "Header") -> None:
    if len(problem.processes) != len(header.dimensions):
        raise _Damage("problem.processes doesn't have a list for each dimension")
    if not set(header.objectives) <= set(problem.criteria):
        raise _Damage("problem.criteria lacks an objective")
    columns = set(problem.criteria) - set(problem.stacks)
    for dimension, processes in zip(header.dimensions, problem.processes, strict=True):
        for process in processes:
            if columns - set(process.values) or set(problem.stacks) - set(process.terms):
                raise _Damage(f'process "{process.name}" of "{dimension}" lacks a criterion')


def _points(stored: dict[str, Any], header: "Header") -> list[dict[str, Any]]:
    points, count = stored.get("front"), len(header.dimensions)
    if not isinstance(points, list):
        raise _Damage('it has no "front" list')
    for number, point in enumerate(points, start=1):
        plan = point.get("plan") if isinstance(point, dict) else None
        if not isinstance(plan, tuple) or len(plan) != count:
            raise _Damage(f"point {number} has no plan of {count} process names")
    if header.picked and header.picked.index >= len(points):
        raise _Damage("the picked point isn't in its front")
    return points


def _totals(points: list[dict[str, Any]], header: "Header") -> dict[str, Floats]:
    if header.problem:
        criteria = header.problem.criteria
    else:
        numbers = [key for first in points[:1] for key in first if _is_total(first[key])]
        criteria = list(dict.fromkeys([*numbers, *header.objectives]))
    for number, point in enumerate(points, start=1):
        for name in criteria:
            if not _is_total(point.get(name)):
                raise _Damage(f"point {number} has no number for {name}")
    return {name: np.array([point[name] for point in points], dtype=float) for name in criteria}


def _is_total(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < _LARGEST_TOTAL


def _plans(points: list[dict[str, Any]], header: "Header") -> tuple[list[list[str]], Plans]:
    """Each dimension's process names, and the plans as places among them."""
    processes, columns = [], []
    for at, dimension in enumerate(header.dimensions):
        used = [point["plan"][at] for point in points]
        names = list(dict.fromkeys(used))
        if header.problem:
            listed = [process.name for process in header.problem.processes[at]]
            if strangers := set(names) - set(listed):
                raise _Damage(f'dimension "{dimension}" has no process "{min(strangers)}"')
            names = listed
        places = {name: place for place, name in enumerate(names)}
        processes.append(names)
        columns.append(np.array([places[name] for name in used], np.min_scalar_type(len(names))))
    return processes, np.column_stack(columns)
