"""Criteria by name: columns, stacks, users' own, and those that are built in."""

import importlib
from collections.abc import Iterable
from dataclasses import replace

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import Criterion
from tolsel_evo.model.criteria.function import FunctionCriterion
from tolsel_evo.model.criteria.stack_tolerance import stack_criterion
from tolsel_evo.model.criteria.totals import column_criterion

CRITERIA: dict[str, str] = {
    "bottleneck": "bottleneck:Bottleneck",
    "load:": "bottleneck:MachineLoad",
    "rejects": "rejects:Rejects",
    "rejects:": "rejects:Rejects",
}
"""Built-in criteria, as `module:Class`. A problem has one only if it minimises or limits it.

The class is called with the assembly. A name that ends in a colon, such as `load:`, stands for
one criterion a part, such as `load:grinder`, and its class is given the part's name as well.
"""


def built_in(name: str) -> type[Criterion] | None:
    """The class of the built-in criterion that has this name, if one has."""
    family, colon, _ = name.partition(":")
    if family + colon not in CRITERIA:
        return None
    module, _, attribute = CRITERIA[family + colon].partition(":")
    return getattr(importlib.import_module(f"{__package__}.{module}"), attribute)


def make_criterion(assembly: Assembly, name: str) -> Criterion:
    """The criterion of this name. What the assembly itself has wins over a built-in one."""
    if stack := assembly.stack_criteria.get(name):
        return stack_criterion(assembly, stack)
    if kind := _class_of(assembly, name):
        parts = () if name in assembly.criteria else name.split(":", 1)[1:]
        criterion = kind.build(assembly, *parts)
    elif name in assembly.criteria:
        criterion = FunctionCriterion(assembly, assembly.criteria[name])
    elif name == "cost" and any(stack.loss for stack in assembly.stacks):
        from tolsel_evo.model.criteria.loss import cost_with_loss

        return cost_with_loss(assembly)
    else:
        return column_criterion(assembly, name)
    criterion.label = f'"{name}"'
    return criterion


def with_units(assembly: Assembly, names: Iterable[str]) -> Assembly:
    """The assembly, with the unit of each of these criteria whose class states one."""
    kinds = {name: _class_of(assembly, name) for name in names if name not in assembly.units}
    units = {name: unit for name, kind in kinds.items() if kind and (unit := kind.unit(assembly))}
    return replace(assembly, units={**assembly.units, **units}) if units else assembly


def _class_of(assembly: Assembly, name: str) -> type[Criterion] | None:
    if name in assembly.criteria:
        own = assembly.criteria[name]
        return own if isinstance(own, type) and issubclass(own, Criterion) else None
    is_column = name in assembly.dimensions[0].processes[0].values
    return None if is_column or name in assembly.stack_criteria else built_in(name)
