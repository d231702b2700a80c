"""The batch: how many parts share a set-up."""

from dataclasses import replace
from numbers import Integral

from tolsel_evo.model.assembly import Assembly, Process
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.operations import Operation
from tolsel_evo.model.settings import setting


def with_batch(
    assembly: Assembly, in_file: int | None, in_table: int | None, given: int | None
) -> Assembly:
    """Settle the batch of every set-up.

    A `given` one replaces all others. Otherwise a row keeps its own, and the rest take the problem
    file's, or the one that the table's rows agree on.
    """
    if given is not None:
        if not has_setups(assembly) and not assembly.pairs:
            warn(f"{assembly.name} has no set-ups, so {setting('batch', given)} changes nothing")
        return replace(at_batch(assembly, given), name=f"{assembly.name} (batch {given})")
    steps = [each for process in assembly.processes for each in process.operations]
    is_needed = any(_has_setup(each) and each.batch is None for each in steps)
    if in_file is not None:
        assembly = replace(assembly, batch=in_file)
        return _spread(assembly, in_file, only_missing=True) if is_needed else assembly
    on_machines = any(any(setup.values()) for setup in assembly.machines.values())
    if in_table and (on_machines or any(map(_has_setup, steps))):
        if on_machines:
            warn(f"the machines' set-ups are shared over the table's batch of {in_table:,}")
        return replace(assembly, batch=in_table)
    if is_needed or (on_machines and any(each.batch for each in steps)):
        warn(
            "a set-up has no batch, so one part bears all of it; enter a batch in the table or "
            f"the problem file, or give {setting('batch', 100)}"
        )
    return assembly


def at_batch(assembly: Assembly, batch: int) -> Assembly:
    """The assembly with every set-up, of a machine or of one operation, shared over this batch."""
    if isinstance(batch, bool) or not isinstance(batch, Integral) or not 1 <= batch < 10**15:
        raise InputError(f"batch is {batch}", "enter a whole number of 1 or more")
    return _spread(replace(assembly, batch=int(batch)), int(batch))


def has_setups(assembly: Assembly) -> bool:
    """Whether the batch counts for anything."""
    steps = (each for process in assembly.processes for each in process.operations)
    return any(any(each.values()) for each in assembly.machines.values()) or any(
        map(_has_setup, steps)
    )


def present_batch(assembly: Assembly) -> int | None:
    """The batch that every set-up is shared over, if they agree on one above 1."""
    steps = (each for process in assembly.processes for each in process.operations)
    batches = {each.batch or 1 for each in steps if _has_setup(each)}
    if not batches or any(any(each.values()) for each in assembly.machines.values()):
        batches.add(assembly.batch)
    return batches.pop() if len(batches) == 1 and batches != {1} else None


def _has_setup(operation: Operation) -> bool:
    return bool(operation.setup_cost or operation.setup_time)


def _spread(assembly: Assembly, batch: int, only_missing: bool = False) -> Assembly:
    def shared(process: Process) -> Process:
        if not any(map(_has_setup, process.operations)):
            return process
        return process.with_operations(
            each if only_missing and each.batch else replace(each, batch=batch)
            for each in process.operations
        )

    return assembly.with_processes(shared)
