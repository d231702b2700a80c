"""Curves and pairs as plain lists of processes, which is all that a solver knows."""

import dataclasses
from collections.abc import Collection

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import warn
from tolsel_evo.problems.curve_sampling import check_steps, sample_curves


def list_processes(assembly: Assembly, steps: int | None = None) -> Assembly:
    """Sample each curve at `steps` tolerances, and merge each pair into one dimension."""
    curved = {d.name for d in assembly.dimensions if any(p.curve for p in d.processes)}
    if steps is not None and not curved:
        warn(f"{assembly.name} has no cost curves, so steps changes nothing")
    return list_pairs(_sampled(assembly, curved, steps))


def list_pairs(assembly: Assembly, steps: int | None = None) -> Assembly:
    """Merge each pair into one dimension, sampling only the curves of its parts."""
    if not assembly.pairs:
        return assembly
    from tolsel_evo.selective.merging import merge_pairs

    parts = {name for pair in assembly.pairs for name in pair.dimensions}
    return merge_pairs(_sampled(assembly, parts, steps))


def _sampled(assembly: Assembly, names: Collection[str], steps: int | None) -> Assembly:
    count = check_steps(steps)
    if not names:
        return assembly
    sampled = (sample_curves(d, count) if d.name in names else d for d in assembly.dimensions)
    return dataclasses.replace(assembly, dimensions=tuple(sampled))
