"""From `[[solver]]` blocks to one entry for each choice of options and budget."""

import dataclasses
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from tolsel_evo.lab.experiment import SolverEntry
from tolsel_evo.lab.labels import distinct_labels, option_text
from tolsel_evo.lab.naming import canonical, digest
from tolsel_evo.lab.schema import Faults, SolverKeys, TopKeys
from tolsel_evo.lab.sources import fingerprint, sources_of
from tolsel_evo.lab.tasks import Setup
from tolsel_evo.model.errors import InputError, TolselError
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.options import build_options, option_fields
from tolsel_evo.solvers.registry import make_solver, solver_class
from tolsel_evo.solvers.run import DEFAULT_EVALUATIONS


class _Variant(NamedTuple):
    labels: list[str]
    entry: SolverEntry
    setup: Setup


def solver_entries(
    blocks: Mapping[str, SolverKeys], top: TopKeys, problems: Mapping[str, Problem], faults: Faults
) -> tuple[list[SolverEntry], dict[str, Setup]]:
    """The entries, and their set-ups by key. `blocks` go by place, and `problems` by label."""
    variants: list[_Variant] = []
    for place, keys in blocks.items():
        with faults.caught(place):
            variants += _variants(keys, top, problems, faults, place)
    labels = distinct_labels([each.labels for each in variants], "solver", faults)
    entries = [
        each.entry.model_copy(update={"label": label})
        for each, label in zip(variants, labels, strict=True)
    ]
    return entries, {each.entry.key: each.setup for each in variants}


def _variants(
    keys: SolverKeys, top: TopKeys, problems: Mapping[str, Problem], faults: Faults, place: str
) -> Iterator[_Variant]:
    kind = solver_class(keys.name)
    code = fingerprint(sources_of(keys.name))
    sweeps = _option_sweeps(kind, keys, faults, place) | _budget_sweeps(kind, keys, top)
    swept = [name for name, values in sweeps.items() if len(values) > 1]
    for values in itertools.product(*sweeps.values()):
        chosen = dict(zip(sweeps, values, strict=True))
        options = {k: v for k, v in chosen.items() if k not in ("evaluations", "seconds")}
        evaluations, seconds = chosen.get("evaluations"), chosen.get("seconds")
        solver, resolved, refusals = _tried(keys.name, options, problems)
        entry = SolverEntry(
            label="",
            key=digest(keys.name, resolved, solver.revision, code, evaluations, seconds),
            name=keys.name,
            options=resolved,
            revision=solver.revision,
            stochastic=bool(solver.stochastic),
            seeds=(keys.seeds or top.seeds) if solver.stochastic else 1,
            evaluations=evaluations,
            seconds=seconds,
            refusals=refusals,
        )
        written = [name for name in chosen if name in swept or name in keys.model_fields_set]
        labels = [_label(keys.label or keys.name, names, chosen) for names in (swept, written)]
        yield _Variant(labels, entry, Setup(keys.name, options, solver.revision, code))


def _option_sweeps(
    kind: type[Solver], keys: SolverKeys, faults: Faults, place: str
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
    name: str, options: Mapping[str, Any], problems: Mapping[str, Problem]
) -> tuple[Solver, dict[str, object], dict[str, str]]:
    """The solver, all its options, and why it refuses any problems. It may be a user's code."""
    try:
        solver = make_solver(name, options)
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
