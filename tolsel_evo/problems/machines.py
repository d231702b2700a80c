"""The `[machines]` of a problem file: their set-ups, hourly rates and counts."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from tolsel_evo.files.money import one_currency, parse_rate, rate_for, rate_unit
from tolsel_evo.files.process_table import ProcessTable
from tolsel_evo.files.tables.headers import key_of, parse_header
from tolsel_evo.files.tables.quantities import CellError, parse_amount, parse_quantity
from tolsel_evo.files.tables.sheet import listed, tidy
from tolsel_evo.files.tables.units import kind_of
from tolsel_evo.model.assembly import Assembly, Process
from tolsel_evo.model.errors import InputError, unknown, warn
from tolsel_evo.model.numbers import unrounded
from tolsel_evo.model.operations import COSTED, as_decimal

Entries = Mapping[str, Mapping[str, Decimal | str]]

_SETUP = "setup_"
_OTHER_KEYS = ("rate", "count", "capacity")


def with_machines(
    assembly: Assembly, table: ProcessTable, entries: Entries, are_loads_asked: bool
) -> Assembly:
    """The assembly with its machines. Their capacities are limits, and no part of it."""
    entries = {tidy(name): keys for name, keys in entries.items()}
    rates: dict[str, Fraction] = {}
    if rated := {name: keys["rate"] for name, keys in entries.items() if "rate" in keys}:
        assembly, rates = _with_rates(assembly, rated)
    setups = {name: _setup(name, keys, assembly, table) for name, keys in entries.items()}
    for name, rate in rates.items():
        if time := setups[name].get("time"):
            cost = Fraction(setups[name].get("cost", 0)) + Fraction(unrounded(time)) * rate
            setups[name]["cost"] = as_decimal(cost)
    counts = {
        name: _count(name, keys["count"]) for name, keys in entries.items() if "count" in keys
    }
    assembly = replace(assembly, machines=setups, counts=counts)
    _check_currency(assembly, entries)
    has_own = any(o.setup_cost or o.setup_time for p in assembly.processes for o in p.operations)
    if entries or not (are_loads_asked or has_own):
        _tell_unmatched(assembly)
    return assembly


def _with_rates(
    assembly: Assembly, rated: Mapping[str, Decimal | str]
) -> tuple[Assembly, dict[str, Fraction]]:
    """Give steps without a rate their machine's. Returns those too, for one unit of time."""
    columns = assembly.dimensions[0].processes[0].values
    if "time" not in columns:
        cure = "add a time column to the table, or remove the rate"
        raise InputError("a rate needs times", cure, place=f'machine "{next(iter(rated))}"')
    units = dict(assembly.units)
    if "time" not in units:
        units["time"] = "min"
        warn('the times name no unit, so rates take them as minutes; or head them "time (s)"')
    rates = {name: _rate(name, value, units["time"]) for name, value in rated.items()}

    def costed(process: Process) -> Process:
        if "cost" not in columns:
            process = replace(process, values={"cost": Decimal(0), **process.values})
        if rates.keys().isdisjoint(process.machines):
            return process
        return process.with_operations(
            replace(each, rate=rates.get(each.machine)) if each.rate is None else each
            for each in process.steps
        )

    assembly = replace(assembly.with_processes(costed), units=units)
    if "cost" not in columns:
        steps = ((p.name, each) for p in assembly.processes for each in p.steps)
        if free := dict.fromkeys(name for name, each in steps if each.time and each.rate is None):
            warn(f"with no rate and no cost, the time of {listed(free)} costs nothing")
    elif any("cost" in each.totals for p in assembly.processes for each in p.operations):
        warn("the machines' rates are not added to a cost that is already a total")
    return assembly, rates


def _rate(machine: str, value: Decimal | str, unit: str) -> Fraction:
    try:
        ((money, named, _),) = parse_rate(str(value), "" if "," in str(value) else ".")
    except (CellError, ValueError):
        money, named = Decimal(-1), ""
    if money < 0 or (parts := rate_unit(named)) is None:
        cure = 'enter the money for an hour, as 95 or "1.60 €/min"'
        raise InputError(f'rate is "{value}"', cure, place=f'machine "{machine}"')
    return rate_for(unit, money, parts[1])


def _check_currency(assembly: Assembly, entries: Entries) -> None:
    found = {assembly.unit_of("cost"): "the table"}
    for machine, keys in entries.items():
        for key in keys.keys() & {"rate", "setup_cost"}:
            if isinstance(text := keys[key], str):
                cell = parse_rate(text, ".") if key == "rate" else (parse_quantity(text),)
                money = cell[0].unit.partition("/")[0]
                found.setdefault(money if kind_of(money) == "money" else "", f'"{machine}"')
    one_currency(found, "machines")


def _setup(
    machine: str, keys: Mapping[str, object], assembly: Assembly, table: ProcessTable
) -> dict[str, Decimal]:
    """A set-up may be on any number column; it counts once that column is a criterion."""
    place = f'machine "{machine}"'
    read = {key_of(name): name for name in assembly.dimensions[0].processes[0].values}
    unread = [parse_header(text).keys[1] for text in table.unused]
    setup = {}
    for key, value in keys.items():
        name = key_of(key.removeprefix(_SETUP)) if key.startswith(_SETUP) else "?"
        if name in read:
            unit = assembly.units.get(read[name], "")
            setup[read[name]] = parse_amount(value, unit, f"{place}: {key}")
        elif name in COSTED:
            warn(f"{key} counts for nothing, since the table has no {name} column")
        elif key not in _OTHER_KEYS and name not in (*unread, *map(key_of, table.unused)):
            known = dict.fromkeys([*COSTED, *read.values(), *unread])
            raise unknown("key", key, [*(_SETUP + each for each in known), *_OTHER_KEYS], place)
    return setup


def _count(machine: str, value: object) -> int:
    count = parse_amount(value, "", f'machine "{machine}": count')
    if count < 1 or count != int(count):
        cure = "enter a whole number of 1 or more"
        raise InputError(f"count is {count}", cure, place=f'machine "{machine}"')
    return int(count)


def _tell_unmatched(assembly: Assembly) -> None:
    """A misspelt machine would otherwise drop its set-up unseen."""
    used = dict.fromkeys(assembly.used_machines)
    if free := [f'"{name}"' for name in used if name not in assembly.machines]:
        warn(
            f"no set-up is counted for the machine {listed(free)}; "
            "if there is one, enter it under [machines] in a problem file"
        )
    if idle := [f'"{name}"' for name in assembly.machines if name not in used]:
        warn(f"no process runs on {listed(idle)} of [machines]; check the table's machine column")
