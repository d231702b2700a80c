"""From `[[problem]]` blocks to loaded problems, each with its entry."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tolsel_evo.lab.experiment import ProblemEntry, PublishedPoint, Slice
from tolsel_evo.lab.hashing import digest, problem_key
from tolsel_evo.lab.indicators import objective_ranges
from tolsel_evo.lab.labels import distinct_labels
from tolsel_evo.lab.schema import ConfigErrors, GenerateKeys, ProblemKeys, ReferenceKeys, SliceKeys
from tolsel_evo.lab.sources import UserCode, code_named, code_of, forget_if_edited, function_named
from tolsel_evo.model.errors import InputError, located
from tolsel_evo.model.numbers import show
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.builtin import BUILTIN_NAMES, model_named
from tolsel_evo.problems.loading import load, load_definition
from tolsel_evo.problems.published import published_points, standings
from tolsel_evo.solvers.enumeration import count_text
from tolsel_evo.solvers.registry import solver_class

_READING = {"fix", "without", "steps", "sheet", "columns", "decimal", "encoding"}
_READING |= {"ignore", "general_tolerance", "batch", "lower", "upper"}


@dataclass(frozen=True)
class Loaded:
    """A problem, the labels that it might go by, and what the report should add about it."""

    problem: Problem
    labels: list[str]
    inputs: tuple[Path, ...] = ()
    extras: dict[str, Any] = field(default_factory=dict)
    code: tuple[UserCode, ...] = ()


def problem_entry(loaded: Loaded, label: str, reference: ReferenceKeys) -> ProblemEntry:
    problem = loaded.problem
    key = problem_key(problem, loaded.code)
    # The limits are part of the name, so that an attempt that failed is made again with new ones.
    attempt = digest(key, solver_class("auto").revision, reference.seconds, reference.memory)
    return ProblemEntry(
        label=label,
        key=key,
        reference=attempt if reference.exact else None,
        objectives=problem.objectives,
        ranges=objective_ranges(problem),
        limits={name: float(limit) for name, limit in problem.limits.items()},
        units=dict(problem.assembly.units),
        dimensions=len(problem.dimensions),
        plans=count_text(problem.plan_count),
        **loaded.extras,
    )


def loaded_problems(
    blocks: Mapping[str, ProblemKeys], shared: Mapping[str, Any], folder: Path, faults: ConfigErrors
) -> dict[str, Loaded]:
    """The problems by label. `blocks` go by place, `shared` criteria are for all of them, and
    paths start at `folder`.
    """
    found: list[Loaded] = []
    for place, keys in blocks.items():
        if (keys.source is None) == (keys.generate is None):
            faults.add(place, "give either source or generate")
            continue
        origins: list[Any] = keys.source or list(_recipes(keys.generate))
        models: list[Any] = keys.model or [None]
        stacks: list[Any] = keys.stack or [None]
        for model, stack, origin in itertools.product(models, stacks, origins):
            with faults.caught(place):
                functions, code = _criteria({**shared, **keys.criteria})
                if isinstance(origin, Problem):
                    found.append(_given(keys, origin))
                    continue
                if isinstance(origin, str):
                    loaded = _read(keys, origin, folder, model, stack, functions)
                else:
                    loaded = _generated(keys, origin, model, stack, functions)
                found.append(replace(loaded, code=code))
    labels = distinct_labels([each.labels for each in found], "problem", faults)
    return dict(zip(labels, found, strict=True))


def as_loaded(problem: Problem, label: str) -> Loaded:
    """A problem that was built in Python."""
    functions = (getattr(each, "function", each) for each in problem.assembly.criteria.values())
    return Loaded(problem, [label], code=tuple(map(code_of, functions)))


def _given(keys: ProblemKeys, problem: Problem) -> Loaded:
    if wrong := sorted(keys.model_fields_set - {"source", "label", "series"}):
        raise InputError(f"{wrong[0]} doesn't go with a Problem", "pass it to load")
    words = [keys.label, problem.name] if len(keys.source or ()) > 1 else [keys.label]
    label = " ".join(filter(None, words)) or problem.name or "problem"
    return replace(as_loaded(problem, label), extras={"series": keys.series})


def _criteria(given: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[UserCode, ...]]:
    """A user's functions by criterion, and the code behind them."""
    functions, code = {}, []
    for name, each in given.items():
        with located(f"criterion {name}"):
            if isinstance(each, str):
                forget_if_edited(each)
                functions[name] = function_named(each)
            else:
                functions[name] = each
            by_name = isinstance(each, str) and not each.startswith("__main__:")
            code.append(code_named(each) if by_name else code_of(functions[name]))
    return functions, tuple(code)


def _recipes(keys: GenerateKeys | None) -> Iterator[tuple[str, int, int]]:
    if keys:
        yield from itertools.product(keys.family, keys.dimensions, keys.seed)


def _read(
    keys: ProblemKeys,
    source: str,
    folder: Path,
    model: str | None,
    stack: str | None,
    functions: dict[str, Any],
) -> Loaded:
    where = source if source in BUILTIN_NAMES else folder / source
    if isinstance(where, Path) and not where.suffix and not where.exists():
        where = source  # so that a misspelt built-in name gets its suggestion
    choices = keys.model_dump(include=_READING - {"steps"}, exclude_none=True)
    choices["criteria"] = functions
    definition = load_definition(
        where, minimize=keys.minimize, limits=keys.limits, model=model, stack=stack, **choices
    )
    problem = definition.problem(keys.steps)
    views = []
    for view in keys.slices:
        own = view.model_dump(exclude={"label"})
        narrowed = load(where, steps=keys.steps, stack=stack, **own, **choices)
        views.append(_slice(view, narrowed, problem))
    extras = {
        "series": keys.series,
        "slices": views,
        "published": _published(source, model, problem) if keys.published else (),
    }
    several = len(keys.source or ()) > 1
    labels = _labels(keys, problem, Path(source).stem, source, several, model, stack)
    return Loaded(problem, labels, definition.inputs, extras)


def _generated(
    keys: ProblemKeys,
    recipe: tuple[str, int, int],
    model: str | None,
    stack: str | None,
    functions: dict[str, Any],
) -> Loaded:
    from tolsel_evo.problems.generator import generate

    if wrong := sorted(keys.model_fields_set & (_READING | {"published"})):
        raise InputError(f"{wrong[0]} doesn't go with generate", "remove it, or use source")
    assert keys.generate is not None
    family, dimensions, seed = recipe
    slack = keys.generate.model_dump(include={"slack"}, exclude_none=True)
    problem = generate(dimensions, family=family, seed=seed, **slack)
    if stack:
        stacks = tuple(replace(each, model=stack) for each in problem.assembly.stacks)
        problem = replace(problem, assembly=replace(problem.assembly, stacks=stacks))
    if functions:
        problem = replace(problem, assembly=replace(problem.assembly, criteria=functions))
    problem = _asking(problem, keys.minimize, keys.limits, model)
    views = [
        _slice(view, _asking(problem, view.minimize, view.limits, view.model), problem)
        for view in keys.slices
    ]
    grows = len(keys.generate.dimensions) > 1
    loosened = f" slack {show(slack['slack'])}" if slack else ""
    extras = {"series": keys.series or (family + loosened if grows else None), "slices": views}
    stem = f"{family}-{dimensions}{loosened}"
    full = f"{stem} seed {seed}"
    several = len(list(_recipes(keys.generate))) > 1
    stem = full if len(keys.generate.seed) > 1 else stem
    return Loaded(problem, _labels(keys, problem, stem, full, several, model, stack), (), extras)


def _asking(
    problem: Problem, minimize: list[str] | None, limits: dict[str, Any] | None, model: str | None
) -> Problem:
    """A generated problem with other objectives or limits, as flags override a problem file."""
    objectives = minimize or (model_named(model).minimize if model else problem.objectives)
    return Problem(problem.assembly, tuple(objectives), {**problem.limits, **(limits or {})})


def _labels(
    keys: ProblemKeys,
    problem: Problem,
    stem: str,
    full: str,
    several: bool,
    model: str | None,
    stack: str | None,
) -> list[str]:
    """From short to long. A user's label stands alone unless the block sweeps something."""
    if keys.label:
        words = [keys.label, stem] if several else [keys.label]
        words += [f"model {model}"] if len(keys.model or ()) > 1 else []
        words += [stack] if stack and len(keys.stack or ()) > 1 else []
        return [" ".join(words)]
    asked = [*([f"model {model}"] if model else []), *([stack] if stack else [])]
    objectives = [] if model and not keys.minimize else ["/".join(problem.objectives)]
    limits = [f"{name}<={show(limit)}" for name, limit in problem.limits.items()]
    return [
        " ".join([stem, *asked]),
        " ".join([stem, *asked, *objectives]),
        " ".join([stem, *asked, *objectives, *limits]),
        " ".join([full, *asked, *objectives, *limits]),
    ]


def _slice(keys: SliceKeys, view: Problem, whole: Problem) -> Slice:
    """A slice's front is part of the whole front only if it looks at nothing but the objectives."""
    limits = {name: limit for name, limit in view.limits.items() if whole.limits.get(name) != limit}
    if outside := [name for name in (*view.objectives, *limits) if name not in whole.objectives]:
        raise InputError(
            f"a slice uses {outside[0]}, which is not an objective of {whole.name}",
            f"choose from {', '.join(whole.objectives)}",
        )
    return Slice(
        label=keys.label or (f"Model {keys.model}" if keys.model else "/".join(view.objectives)),
        objectives=view.objectives,
        limits={name: float(limit) for name, limit in limits.items()},
    )


def _published(source: str, model: str | None, problem: Problem) -> list[PublishedPoint]:
    printed = published_points(source, model) if model else {}
    if not printed or problem_key(load(source, model=model)) != problem_key(problem):
        raise InputError(
            f"nothing is published for {source} as it is asked for here",
            "published takes lee-a to lee-h under model 1 or 2, and lee-a to lee-d under model "
            "3, with no other change",
        )
    standing = standings(problem, {point for points in printed.values() for point in points})
    return [
        PublishedPoint(solver=solver, point=point, standing=standing[point])
        for solver, points in printed.items()
        for point in points
    ]
