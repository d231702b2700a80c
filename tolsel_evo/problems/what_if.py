"""An assembly with fewer choices: `fix` and `without`."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace

from tolsel_evo.files.routes import steps_of
from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.settings import setting


def restricted(assembly: Assembly, fix: Mapping[str, str], without: Iterable[str]) -> Assembly:
    """Hold the dimensions in `fix` to one process, and take away everything in `without`.

    That is a machine, a process in any dimension, or `dimension=process`. A route goes with any
    of its steps. The name says what was changed, so that no result passes for the baseline.
    """
    whole = {dimension.name: dimension for dimension in assembly.dimensions}
    changes = [f"{name}={process}" for name, process in fix.items()]
    left = dict(whole)
    for name, process in fix.items():
        dimension = _dimension(str(name), whole, setting("fix"))
        left[dimension.name] = replace(dimension, processes=_fixed(dimension, str(process)))
    known = {name: _names(dimension.processes) for name, dimension in whole.items()}
    every = dict.fromkeys(each for names in known.values() for each in names)
    for item in (each for text in without for each in _items(text, every)):
        if item in every:
            touched, gone = [name for name, names in known.items() if item in names], item
        else:
            touched, gone = _one_process(item, whole, every)
        changes.append(f"without {item}")
        for name in touched:
            kept = tuple(p for p in left[name].processes if gone not in _names([p], gone == item))
            if not kept:
                held = (
                    f", which is held by {setting('fix', {name: fix[name]})}" if name in fix else ""
                )
                raise InputError(
                    f'{setting("without", item)} leaves no process for dimension "{name}"{held}',
                    "allow it, or give that dimension another process",
                )
            left[name] = replace(left[name], processes=kept)
    name = f"{assembly.name} ({listed(changes)})"
    return replace(assembly, name=name, dimensions=tuple(left.values()))


def _dimension(name: str, dimensions: Mapping[str, Dimension], place: str) -> Dimension:
    if name not in dimensions:
        raise unknown("dimension", name, dimensions, place)
    return dimensions[name]


def _fixed(dimension: Dimension, name: str) -> tuple[Process, ...]:
    """The process of that name, or else every route that ends in it."""
    processes = dimension.processes
    found = [p for p in processes if p.name == name] or [
        p for p in processes if steps_of(p)[-1] == name
    ]
    if not found:
        raise unknown(
            "process", name, (p.name for p in processes), setting("fix", {dimension.name: name})
        )
    return tuple(found)


def _names(processes: Iterable[Process], machines: bool = True) -> dict[str, None]:
    """Every name by which these processes can be left out."""
    return dict.fromkeys(
        name
        for p in processes
        for name in (p.name, *steps_of(p), *(p.machines if machines else ()))
    )


def _items(text: str, names: Container[str]) -> list[str]:
    """`lathe,grinder` is two items, unless something has that very name."""
    if text in names or text.partition("=")[2].strip() in names:
        return [text]
    return [item.strip() for item in text.split(",")]


def _one_process(
    item: str, dimensions: Mapping[str, Dimension], names: Iterable[str]
) -> tuple[list[str], str]:
    if "=" not in item:
        raise unknown("machine or process", item, names, setting("without"))
    name, _, process = (part.strip() for part in item.partition("="))
    steps = _names(_dimension(name, dimensions, setting("without")).processes, machines=False)
    if process not in steps:
        raise unknown("process", process, steps, setting("without", item))
    return [name], process
