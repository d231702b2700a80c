"""A saved JSON result, read back."""

import json
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tolsel_evo.choosing.rules import Choice, Rule, choose
from tolsel_evo.model.errors import InputError, TooLargeError
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats, Plans
from tolsel_evo.model.result import Result
from tolsel_evo.model.settings import setting
from tolsel_evo.results.problem_record import problem_record, recorded_front
from tolsel_evo.results.text_formats import RESULT_FORMAT, result_header

if TYPE_CHECKING:
    from tolsel_evo.results.schema import Header, ProblemRecord

MOST_BYTES = 2**30

_LARGEST_TOTAL = 1e100


@dataclass(frozen=True, eq=False, kw_only=True)
class SavedResult(Result):
    """A result that was read from a file, and needs neither the table nor any code of the user's.

    It goes wherever a `Result` does. Index it for a point, as in the JSON.

    Attributes:
        header: The JSON's other keys, as attributes. Its `problem` is None in a bare result.
        path: Where it was read from.
    """

    header: "Header" = field(repr=False)
    path: Path | None = None

    __eq__, __hash__ = object.__eq__, object.__hash__

    @classmethod
    def of(cls, result: Result) -> "SavedResult":
        """A result with the header that saving it would give."""
        from tolsel_evo.results.schema import Header

        if isinstance(result, SavedResult):
            return result
        keys = result_header(choose(result)) | {"problem": problem_record(result.front.problem)}
        return _with_header(result.front, Header.model_validate(keys))

    def choice(self, rule: Rule | None = None, top: int | None = None) -> Choice:
        """As `choose`. With no rule or count, the plan that the file had picked stays picked."""
        choice, picked, source = choose(self, rule, top), self.header.picked, self.header.taken_from
        if picked and rule is None and top is None:
            choice = replace(choice, listed=len(self) > 1, picked=picked.index, rule=picked.rule)
        return replace(choice, taken_from=source.model_dump(exclude_unset=True) if source else None)

    @property
    def points(self) -> Floats:
        """(count, objectives)."""
        return self.front.points

    @property
    def totals(self) -> dict[str, Floats]:
        """Every criterion: name → (count,)."""
        return self.front.totals

    @property
    def plans(self) -> Plans:
        """(count, dimensions), places in each dimension's list of `processes`."""
        return self.front.plans

    @property
    def processes(self) -> list[list[str]]:
        """The process names of each dimension."""
        return list(map(list, self.front.problem.processes))

    def __len__(self) -> int:
        return len(self.front)

    def __getitem__(self, at: int) -> dict[str, Any]:
        return self.front[at]


def _with_header(front: Front, header: "Header", path: Path | None = None) -> SavedResult:
    run = header.solver, header.exact, header.evaluations, header.seconds, header.truncated
    notes = tuple(header.notes)
    return SavedResult(front, *run, notes, known_gap=header.gap, header=header, path=path)


class _Damage(Exception):
    """What is wrong with the file, and where."""


def read_result(path: str | Path) -> SavedResult:
    """Read a result that was saved as JSON.

    Args:
        path: A file that `save_result` or `tolsel solve` wrote, of up to 1 GiB.

    Returns:
        A `Result` for `pick`, `shortlist`, `cost_of`, `explore`, `save_result` and the indicators.
        It holds the totals of your own criteria, so it opens without their functions.

    Raises:
        InputError: The file is missing, damaged, or from a later version.
        TooLargeError: The file is over 1 GiB.

    Examples:
        >>> import tempfile
        >>> import tolsel_evo as ts
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ts.save_result(ts.solve(ts.load("lee-b", model=1)), f"{folder}/front.json")
        ...     saved = ts.read_result(f"{folder}/front.json")
        >>> ts.pick(saved, "cheapest")["cost"]
        36.0
    """
    path = Path(path).expanduser()
    return result_from(read_json(path), path)


def result_from(stored: Any, path: Path) -> SavedResult:
    try:
        header = _header(stored, path)
        points = _points(stored, header)
        totals, (processes, plans) = _totals(points, header), _plans(points, header)
        try:
            front = recorded_front(header, path.stem, processes, plans, totals)
        except InputError as error:
            raise _Damage(": ".join(filter(None, (error.place, error.found)))) from None
        return _with_header(front, header, path)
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
            raise TooLargeError(
                f"{path} is over 1 GiB",
                f"solve again, and save a part with {setting('top', 50000)}",
            )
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
        "solve again, and save the result as a .json file",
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
    if not {*problem.limits, *problem.stacks} <= set(problem.criteria):
        raise _Damage("problem.criteria lacks a stack or a criterion that is limited")
    columns = {name for each in problem.processes for process in each for name in process.values}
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
