"""An assembly with fewer choices: --fix and --without."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from tolsel_evo.files.routes import steps_of
from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.errors import InputError, unknown


def restricted(assembly: Assembly, fix: Mapping[str, str], without: Iterable[str]) -> Assembly:
    """Hold the dimensions in `fix` to one process, and take away everything in `without`.

    That is a machine, a process in any dimension, or `dimension=process`. A route goes with any
    of its steps.
    """
    whole = {dimension.name: dimension for dimension in assembly.dimensions}
    left = dict(whole)
    for name, process in fix.items():
        dimension = _dimension(str(name), whole, "--fix")
        left[dimension.name] = replace(dimension, processes=_fixed(dimension, str(process)))
    for item in without:
        names, gone = _target(item, whole)
        for name in names:
            kept = tuple(p for p in left[name].processes if gone not in _names(p, gone == item))
            if not kept:
                held = f', which --fix holds to "{fix[name]}"' if name in fix else ""
                raise InputError(
                    f'--without {item} leaves no process for dimension "{name}"{held}; '
                    "allow it, or give that dimension another process"
                )
            left[name] = replace(left[name], processes=kept)
    return replace(assembly, dimensions=tuple(left.values()))


def _dimension(name: str, dimensions: Mapping[str, Dimension], flag: str) -> Dimension:
    if name not in dimensions:
        raise unknown("dimension", name, dimensions, flag)
    return dimensions[name]


def _fixed(dimension: Dimension, name: str) -> tuple[Process, ...]:
    """The process of that name, or else every route that ends in it."""
    processes = dimension.processes
    found = [p for p in processes if p.name == name] or [
        p for p in processes if steps_of(p)[-1] == name
    ]
    if not found:
        raise unknown("process", name, (p.name for p in processes), f"--fix {dimension.name}")
    return tuple(found)


def _names(process: Process, machines: bool) -> tuple[str, ...]:
    return (process.name, *steps_of(process), *(process.machines if machines else ()))


def _target(item: str, dimensions: Mapping[str, Dimension]) -> tuple[list[str], str]:
    """The dimensions that an item of --without touches, and the name that goes from them."""
    known = {
        name: dict.fromkeys(each for p in dimension.processes for each in _names(p, True))
        for name, dimension in dimensions.items()
    }
    if touched := [name for name, names in known.items() if item in names]:
        return touched, item
    if "=" not in item:
        every = dict.fromkeys(each for names in known.values() for each in names)
        raise unknown("machine or process", item, every, "--without")
    name, _, process = (part.strip() for part in item.partition("="))
    dimension = _dimension(name, dimensions, "--without")
    steps = dict.fromkeys(each for p in dimension.processes for each in _names(p, False))
    if process not in steps:
        raise unknown("process", process, steps, f"--without {name}")
    return [name], process
