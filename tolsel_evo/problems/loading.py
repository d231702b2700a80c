"""From a source and a user's choices to a problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from tolsel_evo.files.process_table import Inspection, ProcessTable, read_process_table
from tolsel_evo.files.tables.headers import parse_header
from tolsel_evo.files.tables.opening import Reading
from tolsel_evo.files.tables.quantities import parse_amount
from tolsel_evo.files.tables.sheet import tidy
from tolsel_evo.model.assembly import USUAL_CRITERIA, Assembly
from tolsel_evo.model.criteria.function import NumberedFunction
from tolsel_evo.model.criteria.registry import CRITERIA, built_in, with_units
from tolsel_evo.model.errors import InputError, located, unknown
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.settings import setting
from tolsel_evo.problems.assembling import assemble, stack_model_named, stack_names
from tolsel_evo.problems.batches import with_batch
from tolsel_evo.problems.builtin import builtin_limits, model_named
from tolsel_evo.problems.machines import with_machines
from tolsel_evo.problems.sources import Source, find_source
from tolsel_evo.problems.stack_notes import tell_about_stacks
from tolsel_evo.problems.what_if import restricted

Amount = float | Decimal | str
Limits = Mapping[str, Amount]
Functions = Mapping[str, Callable[..., Any]]


@dataclass(frozen=True)
class Definition:
    """A problem as read: curves and pairs are not yet listed, and `minimize` may be empty.

    `inputs` are the files that were read, and `steps` is the problem file's.
    """

    assembly: Assembly
    minimize: tuple[str, ...]
    limits: Mapping[str, Decimal]
    inputs: tuple[Path, ...]
    steps: int | None = None

    def problem(self, steps: int | None = None) -> Problem:
        """The problem to solve, with each cost curve sampled at `steps` tolerances."""
        from tolsel_evo.problems.listing import list_processes

        assembly = list_processes(self.assembly, self.steps if steps is None else steps)
        problem = Problem(assembly, self.minimize, self.limits)
        tell_about_stacks(assembly, (*problem.objectives, *problem.limits))
        return problem


def load(
    source: Any,
    *,
    minimize: str | Sequence[str] | None = None,
    limits: Limits | None = None,
    model: int | str | None = None,
    stack: str | None = None,
    fix: Mapping[str, str] | None = None,
    without: str | Sequence[str] | None = None,
    steps: int | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    ignore: str | Sequence[str] | None = None,
    general_tolerance: str | None = None,
    criteria: Functions | None = None,
    batch: int | None = None,
    lower: Amount | None = None,
    upper: Amount | None = None,
) -> Problem:
    """Read a problem. Each keyword is the flag of that name, and overrides a problem file.

    Args:
        source: The path of a table or a problem file, rows, a data frame, or `lee-a` to `lee-h`.
        minimize: One to three criteria. By default, those of cost, time and tolerance in the table.
        limits: Upper bounds (constraints) by criterion or stack. A number is in the column's unit;
            text may name another, as in `"20 µm"`.
        model: 1, 2, 3 or `"all"`: the dissertation's objectives, and a built-in problem's limit.
        stack: The model of every stack, such as `worst-case` or `rss`.
        fix: The one process allowed, by dimension.
        without: Machines, processes, or `"dimension=process"`, to leave out.
        steps: How many tolerances are sampled on each cost curve.
        sheet: The workbook's sheet to read.
        columns: Your header for each of our columns, where it isn't recognised.
        decimal: The decimal mark, where the table doesn't show it.
        encoding: The code page of a text file.
        ignore: The headers of columns to leave out.
        general_tolerance: A class such as `"ISO 2768-m"`, for rows with a nominal and no tolerance.
        criteria: Your own criteria by name: each a `Criterion` subclass, or a function from plans,
            (count, dimensions), to (count,) floats. A function's process numbers count from 0 in
            the table's order, whatever `fix` and `without` leave out.
        batch: The parts that share a set-up, in place of every batch in the files.
        lower: The lower specification limit on the first stack's size, for `rejects`.
        upper: The upper one.

    Returns:
        The problem, ready for `solve`.

    Raises:
        InputError: A cell, key or keyword is bad. The message names the place and the cure.

    Examples:
        >>> import tolsel_evo as ts
        >>> ts.load("lee-b", minimize=["cost", "time"], limits={"tolerance": 23})
        <Problem 'lee-b': 6 dimensions, minimize cost, time>
    """
    return load_definition(**locals()).problem()  # the arguments, as there is no other local


def load_definition(
    source: Any,
    *,
    minimize: str | Sequence[str] | None = None,
    limits: Limits | None = None,
    model: int | str | None = None,
    stack: str | None = None,
    fix: Mapping[str, str] | None = None,
    without: str | Sequence[str] | None = None,
    criteria: Functions | None = None,
    steps: int | None = None,
    batch: int | None = None,
    lower: Amount | None = None,
    upper: Amount | None = None,
    inspection: Inspection | None = None,
    **reading: Any,
) -> Definition:
    """As `load`, but the result keeps its curves and pairs, and needs no objectives."""
    found = find_source(source)
    place = str(found.inputs[0]) if found.file else ""
    with located(place):
        objectives = _objectives(found.file.minimize, found.file.model) if found.file else ()
    objectives = _objectives(minimize, model) or objectives
    filed = _file_limits(found)
    given = [(str(name), value) for name, value in _mapping(limits, "limits").items()]
    functions = {str(name): each for name, each in _mapping(criteria, "criteria").items()}
    no_columns = (*stack_names(found.file), *functions)
    asked = [name for name in (*objectives, *dict(filed + given)) if name not in no_columns]
    machines = found.file.machines if found.file else {}
    are_loads_asked = any(name == "bottleneck" or name.startswith("load:") for name in asked)
    if are_loads_asked or any("rate" in keys for keys in machines.values()):
        asked.append("time")
    steps = found.file.steps if steps is None and found.file else steps
    table = read_process_table(
        found.table, _reading(found, reading), asked, bool(objectives), inspection
    )
    with located(place):
        assembly = assemble(found.name, table, found.file)
        assembly = with_machines(assembly, table, machines, are_loads_asked)
        assembly = with_batch(
            assembly, found.file.batch if found.file else None, table.batch, batch
        )
        if found.builtin:
            assembly = replace(assembly, published_limits=builtin_limits(found.builtin))
        if functions:
            assembly = replace(assembly, criteria=_numbered(functions, assembly, steps))
        assembly = with_units(assembly, asked)
        held = _limits(filed, assembly, table)
    sizes = _size(lower, "lower", assembly), _size(upper, "upper", assembly)
    assembly = assembly.with_specification(*sizes)
    held |= _limits(given, assembly, table)
    held = _model_limit(found, model, held) | held
    if stack is not None:
        changed = (replace(each, model=stack_model_named(stack)) for each in assembly.stacks)
        assembly = replace(assembly, stacks=tuple(changed))
    if fix or without:
        items = [without] if isinstance(without, str) else map(str, without or ())
        assembly = restricted(assembly, _mapping(fix, "fix"), items)
    names = tuple(_criterion(name, assembly, table, "minimize") for name in objectives)
    return Definition(assembly, names, held, found.inputs, steps)


def _size(value: Amount | None, keyword: str, assembly: Assembly) -> Decimal | None:
    """A specification limit, in the unit of the first stack."""
    if value is None:
        return None
    return parse_amount(value, assembly.unit_of("tolerance"), setting(keyword))


def _numbered(functions: Functions, assembly: Assembly, steps: int | None) -> Functions:
    """Tie each function's process numbers to the whole table."""
    from tolsel_evo.problems.listing import list_processes

    dimensions = list_processes(assembly, steps).dimensions
    names = {each.name: tuple(process.name for process in each.processes) for each in dimensions}
    return {
        name: NumberedFunction(each, names)
        if callable(each) and not isinstance(each, type)
        else each
        for name, each in functions.items()
    }


def _mapping(given: object, name: str) -> Mapping[Any, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{name} is {given!r}", "pass a dict")
    return given or {}


def _reading(source: Source, given: Mapping[str, Any]) -> Reading:
    """Keywords add to the problem file's `columns` and `ignore`, and replace the rest."""
    file = source.file
    filed = Reading(**{f.name: getattr(file, f.name) for f in fields(Reading)} if file else {})
    texts = {key: str(value) for key, value in given.items() if value is not None}
    columns = {**filed.columns, **_mapping(given.get("columns"), "columns")}
    named = given.get("ignore") or ()
    ignore = (*filed.ignore, *([named] if isinstance(named, str) else map(str, named)))
    return replace(filed, **{**texts, "columns": columns, "ignore": ignore})  # type: ignore[arg-type]


def _objectives(minimize: str | Sequence[str] | None, model: int | str | None) -> tuple[str, ...]:
    modelled = () if model is None else model_named(model).minimize
    if minimize is None:
        return modelled
    items = minimize.split(",") if isinstance(minimize, str) else minimize
    if names := tuple(filter(None, (str(name).strip() for name in items))):
        return names
    raise InputError("minimize is empty", "name one to three criteria, such as cost and time")


def _file_limits(source: Source) -> list[tuple[str, Any]]:
    if source.file is None:
        return []
    stacks = list(zip(stack_names(source.file), source.file.stack, strict=True))
    own = [(name, keys.limit) for name, keys in stacks if keys.limit is not None]
    own += [(f"rejects:{name}", keys.rejects) for name, keys in stacks if keys.rejects is not None]
    machines = source.file.machines.items()
    loads = [
        (f"load:{tidy(name)}", keys["capacity"]) for name, keys in machines if "capacity" in keys
    ]
    return [*own, *loads, *source.file.limits.items()]


def _limits(
    given: list[tuple[str, Any]], assembly: Assembly, table: ProcessTable
) -> dict[str, Decimal]:
    """Limits by criterion, in the table's units."""
    limits: dict[str, Decimal] = {}
    for asked, value in given:
        name = _criterion(asked, assembly, table, "limit")
        unit = assembly.unit_of(name)
        limit = parse_amount(value, unit, f"the limit on {asked}")
        if limits.setdefault(name, limit) != limit:
            raise InputError(f"the limit on {name} is both {limits[name]} and {limit}", "keep one")
    return limits


def _model_limit(
    source: Source, model: int | str | None, held: Mapping[str, Decimal]
) -> dict[str, Decimal]:
    """The limit that the dissertation gives a built-in problem under this model."""
    model = source.file.model if model is None and source.file else model
    limited = source.builtin and model is not None and model_named(model).limited
    if not source.builtin or not limited or limited in held:
        return {}
    limits = builtin_limits(source.builtin)
    if limited not in limits:
        raise InputError(
            f"Model {model} limits {limited}, and the dissertation gives {source.builtin} no "
            "such limit",
            f"choose one with {setting('limits', {limited: 'VALUE'})}",
        )
    return {limited: limits[limited]}


def _criterion(asked: str, assembly: Assembly, table: ProcessTable, place: str) -> str:
    stacks = assembly.criteria_by_stack
    if name := stacks.get(asked) or table.criteria.get(asked):
        return name
    if asked in assembly.criteria or built_in(asked):
        return asked
    others = (parse_header(text).keys[1] or text for text in table.unused)
    known = dict.fromkeys([*USUAL_CRITERIA, *table.criteria.values(), *stacks, *others])
    known |= dict.fromkeys([*assembly.criteria, *(name for name in CRITERIA if name[-1] != ":")])
    raise unknown("criterion", asked, known, place)
