"""Hashes of content, which name stored runs, so that a changed run is never reused."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping, Sequence, Set
from decimal import Context, Decimal

import numpy as np

from tolsel_evo.model.criteria.registry import built_in
from tolsel_evo.model.problem import Problem

_EXACT = Context(prec=200)


def digest(*parts: object) -> str:
    """A name of 128 bits, the same in every process and on every system."""
    return hashlib.sha256(json.dumps(canonical(parts)).encode()).hexdigest()[:32]


def problem_key(problem: Problem, code: Sequence[object] = ()) -> str:
    """A hash of the problem's content, and of the `code` of its user's criteria, if it has any."""
    # A function's process numbers follow the whole table, whatever is left out of the problem.
    numbering = {k: getattr(v, "processes", None) for k, v in problem.assembly.criteria.items()}
    assembly = dataclasses.replace(
        problem.assembly, name="", units={}, published_limits={}, criteria={}
    )
    if not any(map(built_in, (*problem.objectives, *problem.limits))):
        # How the totals of a process came about matters only to the loads on the machines.
        assembly = assembly.with_processes(lambda each: dataclasses.replace(each, operations=()))
    own = [numbering, code] if numbering else []
    return digest(assembly, problem.objectives, problem.limits, *own)


def canonical(value: object) -> object:
    """Any value as plain JSON, with one spelling for a number.

    A mapping keeps its order, which can steer a search. A dataclass leaves out fields at their
    defaults, so that a field added later renames no stored run.
    """
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Decimal):
        return str(value.normalize(_EXACT))
    if isinstance(value, list | tuple):
        return [canonical(each) for each in value]
    if isinstance(value, Mapping):
        return {str(key): canonical(each) for key, each in value.items()}
    if isinstance(value, Set):
        return sorted(json.dumps(canonical(each)) for each in value)
    if isinstance(value, np.ndarray | np.generic):
        return canonical(value.tolist())
    if hasattr(value, "__qualname__"):
        return f"{value.__module__}:{value.__qualname__}"
    if dataclasses.is_dataclass(value):
        fields = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {f.name: canonical(each) for f, each in fields if not _is_default(f, each)}
    return str(value)


def _is_default(field: dataclasses.Field[object], value: object) -> bool:
    if field.default_factory is not dataclasses.MISSING:
        return canonical(value) == canonical(field.default_factory())
    return field.default is not dataclasses.MISSING and canonical(value) == canonical(field.default)
