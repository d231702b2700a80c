"""What `check` found, for the terminal."""

from collections.abc import Sequence
from itertools import islice

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.numbers import show
from tolsel_evo.model.stacks import Stack
from tolsel_evo.problems.checking import READ, Record, TableCheck
from tolsel_evo.views.terminal import print_table, say

_MOST_ROWS = 100
_MOST_TERMS = 12
_SIGNED = ("sensitivity", "upper", "lower")


def print_check(found: TableCheck) -> None:
    """The columns, the rows and, if all is well, what they come to."""
    if not found.columns:
        return
    say(found.place)
    say()
    _print_records(found.columns)
    shown = found.rows[:_MOST_ROWS]
    shown += [row for row in found.rows[_MOST_ROWS:] if row["status"] != READ][:_MOST_ROWS]
    if shown:
        say()
        _print_records(shown)
    if len(shown) < len(found.rows):
        say(f"and {len(found.rows) - len(shown):,} more rows, which --format csv lists")
    if found.assembly:
        say()
        for stack in found.assembly.stacks[:_MOST_ROWS]:
            say(f"{stack.name} = {_chain(stack, found.assembly)}")
        say(f"No faults. {_summary(found.assembly)}")


def _print_records(records: Sequence[Record]) -> None:
    names = [name for name in records[0] if any(each[name] not in (None, "") for each in records)]
    texts = [at for at, n in enumerate(names) if any(isinstance(r[n], str) for r in records)]
    print_table(names, ([_text(name, each[name]) for name in names] for each in records), texts)


def _text(name: str, value: object) -> object:
    if isinstance(value, float):
        return "+" * (name in _SIGNED and value > 0) + show(value, 6 if name == "cp" else 12)
    return "" if value is None else value


def _chain(stack: Stack, assembly: Assembly) -> str:
    """A stack as a signed sum of its dimensions, or its formula."""
    if stack.formula:
        return str(stack.formula)
    quantities = {each.name: each.quantity for each in assembly.dimensions}
    terms = [
        f"{'-' if factor < 0 else '+'} {f'{show(abs(factor))} × ' * (abs(factor) != 1)}{name}"
        for name, sensitivity in islice(stack.terms.items(), _MOST_TERMS)
        for factor in [sensitivity * quantities[name]]
    ]
    return " ".join(terms + ["..."] * (len(stack.terms) > _MOST_TERMS)).removeprefix("+ ")


def _summary(assembly: Assembly) -> str:
    dimensions, processes = len(assembly.dimensions), len(assembly.processes)
    text = f"{dimensions:,} dimension{'s' * (dimensions > 1)}"
    if processes > dimensions:
        text += f" with {processes:,} processes"
    has_choices = processes > dimensions or any(each.curve for each in assembly.processes)
    return f"{text}: ready for tolsel {'solve' if has_choices else 'analyze'}."
