"""`tolsel check`: how a table is understood, and all its faults."""

from tolsel_evo.cli.output import Delivery
from tolsel_evo.cli.problem_flags import ProblemFlags
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.problems.checking import check
from tolsel_evo.problems.sources import find_source
from tolsel_evo.views.check_table import print_check

_FORMAT = 1


def command(problem_flags: ProblemFlags, delivery: Delivery) -> None:
    """Show how each column and row is read, and every fault, without solving.

    Try: tolsel check lee-a
    """
    delivery.check(find_source(problem_flags.source).inputs)
    found = check(problem_flags.source, **problem_flags.choices())
    faults = [{"place": f.place, "found": f.found, "cure": f.cure} for f in found.faults]
    record = {"format": _FORMAT, "place": found.place, "columns": found.columns, "rows": found.rows}
    rows = [list(found.rows[0]), *(list(row.values()) for row in found.rows)] if found.rows else []
    delivery.deliver(
        record | {"notes": found.notes, "faults": faults}, rows, lambda: print_check(found)
    )
    for note in found.notes:
        warn(note)
    if len(faults) > 1:
        raise InputError("\n  ".join([f"{len(faults)} faults:", *map(str, found.faults)]))
    if faults:
        raise found.faults[0]
