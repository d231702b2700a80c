"""Curves and pairs as plain lists of processes, which is all that a solver knows."""

import dataclasses

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import warn
from tolsel_evo.workshop.sampling import check_steps, sample_curves


def list_processes(assembly: Assembly, steps: int | None = None) -> Assembly:
    """Sample each curve at `steps` tolerances, and merge each pair into one dimension."""
    count = check_steps(steps)
    if any(process.curve for process in assembly.processes):
        sampled = tuple(sample_curves(dimension, count) for dimension in assembly.dimensions)
        assembly = dataclasses.replace(assembly, dimensions=sampled)
    elif steps is not None:
        warn(f"{assembly.name} has no cost curves, so steps changes nothing")
    return assembly
