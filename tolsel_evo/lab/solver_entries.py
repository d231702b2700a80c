"""From `[[solver]]` blocks to one entry for each choice of options and budget."""

import dataclasses
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from tolsel_evo.lab.experiment import SolverEntry
from tolsel_evo.lab.hashing import canonical, digest
from tolsel_evo.lab.labels import distinct_labels, option_text
from tolsel_evo.lab.schema import ConfigErrors, SolverKeys, TopKeys
from tolsel_evo.lab.sources import code_named, code_of, forget_if_edited
from tolsel_evo.lab.tasks import SolverSpec
from tolsel_evo.model.errors import InputError, TolselError
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.options import build_options, option_fields
from tolsel_evo.solvers.registry import SOLVERS, solver_class
from tolsel_evo.solvers.run import DEFAULT_EVALUATIONS


class _Variant(NamedTuple):
    labels: list[str]
    entry: SolverEntry
    spec: SolverSpec


def solver_entries(
    blocks: Mapping[str, SolverKeys],
    top: TopKeys,
    problems: Mapping[str, Problem],
    faults: ConfigErrors,
) -> tuple[list[SolverEntry], dict[str, SolverSpec]]:
    """The entries, and how to make each, by key. `blocks` go by place, and `problems` by label."""
    variants: list[_Variant] = []
    for place, keys in blocks.items():
        with faults.caught(place):
            variants += _variants(keys, top, problems, faults, place)
    labels = distinct_labels([each.labels for each in variants], "solver", faults)
    entries = [
        each.entry.model_copy(update={"label": label})
        for each, label in zip(variants, labels, strict=True)
    ]
    return entries, {each.entry.key: each.spec for each in variants}


def _variants(
    keys: SolverKeys,
    top: TopKeys,
    problems: Mapping[str, Problem],
    faults: ConfigErrors,
    place: str,
) -> Iterator[_Variant]:
    kind, spec = _resolved(keys)
    name = spec.code.name
    short = name if spec.code.by_name else kind.__name__
    sweeps = _option_sweeps(kind, keys, faults, place) | _budget_sweeps(kind, keys, top)
    swept = [name for name, values in sweeps.items() if len(values) > 1]
    for values in itertools.product(*sweeps.values()):
        chosen = dict(zip(sweeps, values, strict=True))
        options = {k: v for k, v in chosen.items() if k not in ("evaluations", "seconds")}
        evaluations, seconds = chosen.get("evaluations"), chosen.get("seconds")
        solver, resolved, refusals = _tried(replace(spec, options=options), problems)
        entry = SolverEntry(
            label="",
            key=digest(
                name, resolved, solver.revision, spec.code.fingerprint, evaluations, seconds
            ),
            name=name,
            options=resolved,
            revision=solver.revision,
            stochastic=bool(solver.stochastic),
            seeds=(keys.seeds or top.seeds) if solver.stochastic else 1,
            evaluations=evaluations,
            seconds=seconds,
            refusals=refusals,
        )
        written = [name for name in chosen if name in swept or name in keys.model_fields_set]
        labels = [_label(keys.label or short, names, chosen) for names in (swept, written)]
        if isinstance(spec.given, Solver):
            defaults = {f.name: canonical(f.default) for f in dataclasses.fields(solver.options)}
            changed = [option for option in resolved if resolved[option] != defaults[option]]
            labels.append(_label(keys.label or short, changed, resolved))
        yield _Variant(labels, entry, replace(spec, options=options, revision=solver.revision))


def _resolved(keys: SolverKeys) -> tuple[type[Solver], SolverSpec]:
    """The solver's class, and how a worker gets it. `keys.name` may be a class or an instance."""
    given: Any = keys.name
    if isinstance(given, str):
        forget_if_edited(given)
        kind = solver_class(given)
        if not given.startswith("__main__:"):
            return kind, SolverSpec(code_named(given))
        given = kind
    kind = given if isinstance(given, type) else type(given)
    if not issubclass(kind, Solver):
        raise InputError(f"{kind.__name__} is not a solver", "make it a subclass of ts.Solver")
    if given is not kind and keys.model_extra:
        raise InputError("a solver object has its options already", "pass its class to set them")
    for name, where in SOLVERS.items():
        if f"{kind.__module__}:{kind.__qualname__}" == f"tolsel_evo.solvers.{where}":
            return kind, SolverSpec(code_named(name), given=None if given is kind else given)
    return kind, SolverSpec(code_of(given), given=given)


def _option_sweeps(
    kind: type[Solver], keys: SolverKeys, faults: ConfigErrors, place: str
) -> dict[str, Sequence[Any]]:
    """Each option's values. A bad one is a fault, and leaves nothing to try."""
    sweeps: dict[str, Sequence[Any]] = {}
    fields = option_fields(kind.Options)
    # Options can be checked one by one only if each of the others has a default.
    apart = all(each.default is not dataclasses.MISSING for each in fields) and not hasattr(
        kind.Options, "__post_init__"
    )
    for name, given in (keys.model_extra or {}).items():
        good = []
        if given == []:
            faults.add(place, f"option {name} is []; enter at least one value")
        for value in given if isinstance(given, list) else [given]:
            with faults.caught(place):
                if apart:
                    build_options(kind.Options, {name: value})
                good.append(value)
        sweeps[name] = good
    return sweeps


def _budget_sweeps(kind: type[Solver], keys: SolverKeys, top: TopKeys) -> dict[str, Sequence[Any]]:
    """A solver's own budget replaces the shared one, whose evaluations bind stochastic solvers."""
    evaluations, seconds = keys.evaluations, keys.seconds
    if not evaluations and not seconds:
        evaluations, seconds = top.evaluations if kind.stochastic else None, top.seconds
    if kind.stochastic and not evaluations and not seconds:
        evaluations = [DEFAULT_EVALUATIONS]
    budgets: dict[str, Any] = {"evaluations": evaluations, "seconds": seconds}
    return {name: values for name, values in budgets.items() if values}


def _tried(
    spec: SolverSpec, problems: Mapping[str, Problem]
) -> tuple[Solver, dict[str, object], dict[str, str]]:
    """The solver, all its options, and why it refuses any problems. It may be a user's code."""
    name = spec.code.name
    try:
        solver = spec.make()
        fields = dataclasses.fields(solver.options)
        resolved = {each.name: canonical(getattr(solver.options, each.name)) for each in fields}
        reasons = {label: solver.refusal(problem) for label, problem in problems.items()}
    except TolselError:
        raise
    except Exception as error:
        raise InputError(
            f"{name} raised {type(error).__name__}: {error}", "check its options and its code"
        ) from error
    if not isinstance(solver.revision, int):
        raise InputError(f'{name} has the revision "{solver.revision}"', "make it a whole number")
    return solver, resolved, {label: str(reason) for label, reason in reasons.items() if reason}


def _label(base: str, names: Sequence[str], chosen: Mapping[str, object]) -> str:
    return " ".join([base, *(f"{name}={option_text(chosen[name])}" for name in names)])
