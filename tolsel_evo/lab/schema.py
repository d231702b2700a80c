"""The keys of an experiment file, and plain words for what is wrong with them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike, fspath
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WrapValidator

from tolsel_evo.files.toml_files import value_fault
from tolsel_evo.lab.experiment import FigureFormat
from tolsel_evo.model.errors import InputError, TolselError, unknown
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.base import Solver

DEFAULT_SEEDS = 10
REFERENCE_SECONDS = 300.0
GAP_SECONDS = 5.0


def _is_whole(value: object) -> bool:
    return isinstance(value, float | np.number) and float(value).is_integer()


Item = TypeVar("Item")
_listed = BeforeValidator(lambda v: list(v) if isinstance(v, list | tuple | range) else [v])
Sweep = Annotated[list[Item], _listed, Field(min_length=1)]
"""One value, or a list of values to try."""

Name = Annotated[str, Field(min_length=1)]
Count = Annotated[
    int,
    # TOML reads 2e4 as a float.
    BeforeValidator(lambda v: int(v) if _is_whole(v) else v),
    Field(ge=1),
]
Seeds = Annotated[Count, Field(le=100_000)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Names = Annotated[
    list[str],
    BeforeValidator(lambda v: [n.strip() for n in v.split(",")] if isinstance(v, str) else v),
]
ModelName = Annotated[str, BeforeValidator(lambda v: str(v) if isinstance(v, int) else v)]
FileName = Annotated[Name, BeforeValidator(lambda v: fspath(v) if isinstance(v, PathLike) else v)]


def _or_object(kind: Any) -> WrapValidator:
    """A config that is a dict may hold the thing itself in place of its name."""
    return WrapValidator(lambda value, check: value if isinstance(value, kind) else check(value))


Criteria = dict[Name, Annotated[Name, _or_object(Callable)]]


class Keys(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class BudgetKeys(Keys):
    evaluations: Sweep[Count] | None = None
    seconds: Sweep[Positive] | None = None


class TopKeys(BudgetKeys):
    name: Name | None = None
    about: str = ""
    seeds: Seeds = DEFAULT_SEEDS
    figures: Annotated[list[FigureFormat], _listed] = ["svg", "pdf"]
    control: Name | None = None
    patience: Positive | None = None
    criteria: Criteria = {}
    reference: Any = None
    problem: Any = None
    solver: Any = None
    imported: Any = None


class ReferenceKeys(Keys):
    exact: bool = True
    seconds: Positive = REFERENCE_SECONDS
    memory: Positive | None = None
    gap_seconds: Annotated[float, Field(ge=0, allow_inf_nan=False)] = GAP_SECONDS


class SolverKeys(BudgetKeys):
    """Every other key is one of the solver's options."""

    model_config = ConfigDict(extra="allow")

    name: Annotated[Name, _or_object(Solver | type)]
    label: Name | None = None
    seeds: Seeds | None = None


class ImportedKeys(Keys):
    label: Name
    problem: Name | None = None
    files: Sweep[FileName]
    first: Literal[0, 1] | None = None
    stochastic: bool = True
    evaluations: Count | None = None
    seconds: Positive | None = None


class GenerateKeys(Keys):
    dimensions: Sweep[Count]
    family: Sweep[str] = ["additive"]
    seed: Sweep[Annotated[int, Field(ge=0)]] = [0]
    slack: float | None = None


class SliceKeys(Keys):
    label: Name | None = None
    model: ModelName | None = None
    minimize: Names | None = None
    limits: dict[str, Any] | None = None


class ProblemKeys(Keys):
    source: Sweep[Annotated[FileName, _or_object(Problem)]] | None = None
    generate: GenerateKeys | None = None
    label: Name | None = None
    model: Sweep[ModelName] | None = None
    stack: Sweep[str] | None = None
    minimize: Names | None = None
    limits: dict[str, Any] | None = None
    lower: Any = None
    upper: Any = None
    fix: dict[str, str] | None = None
    without: Annotated[list[str], _listed] | None = None
    criteria: Criteria = {}
    steps: Count | None = None
    batch: Count | None = None
    sheet: str | None = None
    columns: dict[str, str] | None = None
    decimal: str | None = None
    encoding: str | None = None
    ignore: Annotated[list[str], _listed] | None = None
    general_tolerance: str | None = None
    series: Name | None = None
    published: bool = False
    slices: list[SliceKeys] = []


_NESTED: dict[object, type[Keys]] = {"generate": GenerateKeys, "slices": SliceKeys}

Kind = TypeVar("Kind", bound=Keys)


class ConfigErrors:
    """Collects what is wrong with a config, so that all of it is told in one go."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}

    def add(self, place: str, message: object) -> None:
        self._found[f"{place}: {message}" if place else str(message)] = None

    @contextmanager
    def caught(self, place: str) -> Iterator[None]:
        try:
            yield
        except TolselError as error:
            self.add(place, error)

    def checked(self, kind: type[Kind], given: Mapping[str, Any], place: str) -> Kind | None:
        """The keys without the faulty ones, so that the rest can be checked further."""
        try:
            return kind.model_validate(given)
        except ValidationError as invalid:
            errors = invalid.errors()
        for error in errors:
            self.add(place, _message(kind, error))
        bad = {error["loc"][0] for error in errors}
        if bad & {"source", "generate"} or any(error["type"] == "missing" for error in errors):
            return None
        try:
            return kind.model_validate({k: v for k, v in given.items() if k not in bad})
        except ValidationError:
            return None

    def raise_if_any(self, place: object) -> None:
        """Raise an error that names every fault, if there are any."""
        found = list(self._found)
        if len(found) == 1:
            raise InputError(f"{place}: {found[0]}" if place else found[0])
        if found:
            opening = f"{place} has" if place else "there are"
            raise InputError("\n  ".join([f"{opening} {len(found)} faults:", *found]))


def _message(kind: type[Keys], error: Any) -> str:
    path = [part for part in error["loc"] if isinstance(part, str)]
    if error["type"] == "extra_forbidden":
        owner = _NESTED[path[0]] if len(path) > 1 else kind
        return str(unknown("key", path[-1], owner.model_fields, ".".join(path[:-1])))
    return value_fault(".".join(path), error)
