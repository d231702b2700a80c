"""What can be made, and how: dimensions, their processes, machines and stacks."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any

from tolsel_evo.model.curve import Curve
from tolsel_evo.model.distributions import DISTRIBUTIONS, Scatter
from tolsel_evo.model.errors import InputError, located, unknown
from tolsel_evo.model.fields import set_decimals, set_tuple
from tolsel_evo.model.numbers import to_decimal, unrounded
from tolsel_evo.model.operations import COSTED, Operation, as_decimal, total_of
from tolsel_evo.model.pair import Pair
from tolsel_evo.model.settings import setting
from tolsel_evo.model.spread import NO_SPREAD, Spread
from tolsel_evo.model.stacks import Stack

USUAL_CRITERIA = ("cost", "time", "tolerance")
MOST_QUANTITY = 10_000
_ZERO = Decimal(0)
_SHORT = Context(prec=20, rounding=ROUND_DOWN)


@dataclass(frozen=True)
class Process:
    """One way to make a dimension. A route of several steps is one process, already summed.

    Args:
        name: What plans call it.
        tolerance: The ± half-width of its band.
        values: What adds up over a plan: cost, time and any other named number.
        offset: The way from the nominal to the middle of the band.
        distribution: How sizes spread. It fills the band (a normal one with ±3σ) unless `sigma`
            or `cp` is stated.
        mean_shift: The share of the tolerance by which the mean may drift.
        machines: Where it runs.
        route: The names of the earlier steps.
        curve: A cost curve, whose cost comes on top of `values` once a tolerance is chosen.
        cp: The capability, which is tolerance / 3σ.
        sigma: The standard deviation. A curve takes only `cp`.
        operations: How `values` came about, step by step. Without them, the whole time is spent
            on each of `machines`.

    Examples:
        >>> import tolsel_evo as ts
        >>> ts.Process("grind", 0.005, {"cost": 9.4, "time": 6}, machines=["grinder"]).tolerance
        Decimal('0.005')
    """

    name: str
    tolerance: Decimal | None
    values: Mapping[str, Decimal]
    offset: Decimal = Decimal(0)
    distribution: str = "normal"
    mean_shift: Decimal | None = None
    machines: tuple[str, ...] = ()
    route: tuple[str, ...] = ()
    curve: Curve | None = None
    cp: Decimal | None = None
    sigma: Decimal | None = None
    operations: tuple[Operation, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        place = f'process "{self.name}"'
        set_decimals(self, place, "tolerance", "values", "offset", "mean_shift", "cp", "sigma")
        set_tuple(self, place, "machines", str)
        if self.tolerance is not None and self.tolerance < 0:
            raise InputError(f"tolerance is {self.tolerance}", "enter 0 or more", place=place)
        if self.distribution not in DISTRIBUTIONS:
            raise unknown("distribution", self.distribution, DISTRIBUTIONS, place)
        if self.mean_shift is not None and not 0 <= self.mean_shift <= 1:
            raise InputError(f"mean_shift is {self.mean_shift}", "enter 0 to 1", place=place)
        if self.cp is not None and self.cp <= 0:
            raise InputError(f"cp is {self.cp}", "enter a number above 0", place=place)
        if self.sigma is not None and self.sigma < 0:
            raise InputError(f"sigma is {self.sigma}", "enter 0 or more", place=place)
        if self.sigma is not None and (self.cp is not None or self.curve):
            other = "a cost curve" if self.cp is None else "a cp"
            raise InputError(f"it has both a sigma and {other}", "give cp alone", place=place)

    @property
    def steps(self) -> tuple[Operation, ...]:
        """Its `operations`, or else the whole process as one."""
        cost, time = (self.values.get(name, _ZERO) for name in COSTED)
        return self.operations or (Operation(self.name, "".join(self.machines[:1]), cost, time),)

    def loads(self) -> dict[str, Fraction]:
        """The time that it takes on each of its machines, for one assembly."""
        if not self.operations:
            return dict.fromkeys(self.machines, Fraction(unrounded(self.values.get("time", _ZERO))))
        return {
            machine: total_of((each for each in self.operations if each.machine == machine), "time")
            for machine in self.machines
        }

    def exact(self, criterion: str) -> Decimal | Fraction:
        """One of `values`, without the rounding that costing its operations brought."""
        if criterion not in COSTED or all(each.is_plain for each in self.operations):
            return self.values[criterion]
        total = total_of(self.operations, criterion)
        return total + Fraction(_beyond(self.values[criterion], total))

    def with_operations(self, operations: Iterable[Operation]) -> "Process":
        """The process with other steps, and with its cost, time and curve changed to match."""
        old, new, values = self.steps, tuple(operations), dict(self.values)
        for name in values.keys() & COSTED:
            rest = _beyond(values[name], total_of(old, name))
            values[name] = as_decimal(total_of(new, name)) + rest
        curve = self.curve
        if curve and (factor := new[-1].started / old[-1].started) != 1:
            a, fixed = (as_decimal(Fraction(each) * factor) for each in (curve.a, curve.fixed))
            curve = replace(curve, a=a, fixed=fixed)
        return replace(self, values=values, curve=curve, operations=new)

    def times(self, count: int) -> "Process":
        """The process for `count` parts in each assembly."""
        others = {n: value * count for n, value in self.values.items() if n not in COSTED}
        scaled = self.with_operations(
            replace(each, needed=each.needed * count, started=each.started * count)
            for each in self.steps
        )
        return replace(scaled, values={**scaled.values, **others})

    def with_curve_cost(self, cost: Decimal) -> "Process":
        """The process without its curve, and with that much more cost on its last step."""
        operations = self.operations
        if operations:
            last = operations[-1]
            own = last.cost + as_decimal(Fraction(cost) / last.started)
            operations = (*operations[:-1], replace(last, cost=own))
        values = {**self.values, "cost": self.values.get("cost", _ZERO) + cost}
        return replace(self, values=values, curve=None, operations=operations)

    def spread(self, dimension: str) -> Spread:
        """What one part made by this process adds to a stack, at a sensitivity of 1."""
        width = self.tolerance
        if width is None:
            raise InputError(
                f'process "{self.name}" of dimension "{dimension}" has no tolerance', "enter one"
            )
        shape = DISTRIBUTIONS[self.distribution]
        shift = width * (abs(shape.mean) if self.mean_shift is None else self.mean_shift)
        if self.cp is None and self.sigma is None:
            scale, unshifted = width, width - shift
            three_sigma_squared = width * width * shape.three_sigma_squared
        else:
            three_sigma = _SHORT.divide(width, self.cp) if self.cp else 3 * (self.sigma or _ZERO)
            scale = unshifted = three_sigma / shape.three_sigma_squared.sqrt()
            three_sigma_squared = three_sigma * three_sigma
        return Spread(
            width,
            scale * scale,
            three_sigma_squared,
            shift,
            unshifted * unshifted,
            self.offset,
            scale * shape.mean,
            ((scale, Scatter(dimension, self.distribution)),),
        )


@dataclass(frozen=True)
class Dimension:
    """One toleranced size, with the processes that can make it.

    Args:
        name: What stacks and plans call it.
        processes: The alternatives. A plan numbers them from 0.
        nominal: The nominal size, if it is known.
        quantity: So many independent parts in a row, all made by the chosen process. The nominal
            and the tolerances are those of one part. A process's `values` are for all of them.

    Examples:
        >>> import tolsel_evo as ts
        >>> stamp = ts.Process("stamp", 0.05, {"cost": 0.35})
        >>> ts.Dimension("shim", [stamp], nominal=0.5, quantity=3).size
        Decimal('1.5')
    """

    name: str
    processes: tuple[Process, ...]
    nominal: Decimal | None = None
    quantity: int = 1

    def __post_init__(self) -> None:
        set_tuple(self, f'dimension "{self.name}"', "processes", Process)
        set_decimals(self, f'dimension "{self.name}"', "nominal")
        if not self.processes:
            raise InputError(f'dimension "{self.name}" has no process', "give it at least one")
        _check_distinct(f'dimension "{self.name}": process', (p.name for p in self.processes))
        if not isinstance(self.quantity, Integral) or not 1 <= self.quantity <= MOST_QUANTITY:
            raise InputError(
                f"quantity is {self.quantity}",
                f"enter a whole number from 1 to {MOST_QUANTITY:,}",
                place=f'dimension "{self.name}"',
            )
        object.__setattr__(self, "quantity", int(self.quantity))

    @property
    def size(self) -> Decimal:
        """The nominal size of all its parts together; 0 if it has no nominal."""
        return (self.nominal or _ZERO) * self.quantity

    @property
    def middle(self) -> Decimal:
        """The middle of its band; where its processes differ in that, midway between theirs."""
        offsets = [each.offset for each in self.processes]
        return self.size + self.quantity * (min(offsets) + max(offsets)) / 2

    def spread(self, process: Process) -> Spread:
        """What all its parts add to a stack, at a sensitivity of 1, when made by this process."""
        return process.spread(self.name).repeated(self.quantity)


@dataclass(frozen=True)
class Assembly:
    """Dimensions with their stacks and machines: a problem without its objectives and limits.

    Args:
        name: What results call it.
        dimensions: The toleranced sizes.
        stacks: Its stack-ups. The first one's tolerance is the criterion `tolerance`.
        machines: Each machine's set-up, by criterion: `{"grinder": {"cost": 120}}`. It is paid once
            if any chosen process runs there. A machine that isn't listed has none.
        batch: How many assemblies share a set-up.
        units: The unit of each criterion that has one.
        pairs: Mating parts that may be sorted into bins.
        criteria: Your own by name: functions of a matrix of plans, or subclasses of `Criterion`.
        counts: How many machines of a kind share its load, where there are several.
        published_limits: Those that a problem from the literature is known with. None applies.

    Examples:
        >>> import tolsel_evo as ts
        >>> ways = [ts.Process("turn", 0.03, {"cost": 4}), ts.Process("grind", 0.01, {"cost": 9})]
        >>> dimensions = [ts.Dimension("bore", ways), ts.Dimension("shaft", ways)]
        >>> fit = ts.Assembly("fit", dimensions, [ts.Stack("play", {"bore": 1, "shaft": -1})])
        >>> ts.solve(ts.Problem(fit, ["cost"], {"play": 0.04})).front[0]["cost"]
        13.0
    """

    name: str
    dimensions: tuple[Dimension, ...]
    stacks: tuple[Stack, ...] = ()
    machines: Mapping[str, Mapping[str, Decimal]] = field(default_factory=dict)
    batch: int = 1
    units: Mapping[str, str] = field(default_factory=dict)
    pairs: tuple[Pair, ...] = ()
    criteria: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    counts: Mapping[str, int] = field(default_factory=dict)
    published_limits: Mapping[str, Decimal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        set_tuple(self, self.name, "dimensions", Dimension)
        set_tuple(self, self.name, "stacks", Stack)
        set_decimals(self, self.name, "machines")
        if not self.dimensions:
            raise InputError(f"{self.name} has no dimensions", "add a row for each process")
        if self.batch < 1:
            raise InputError(f"batch is {self.batch}", "enter a whole number of 1 or more")
        names = dict.fromkeys(dimension.name for dimension in self.dimensions)
        _check_distinct("dimension", (dimension.name for dimension in self.dimensions))
        _check_distinct("stack", (stack.name for stack in self.stacks))
        object.__setattr__(self, "stacks", tuple(map(self._with_terms, self.stacks)))
        for stack in self.stacks:
            for term in stack.terms:
                if term not in names:
                    raise unknown("dimension", term, names, f'stack "{stack.name}"')
        for machine, setup in self.machines.items():
            if any(value < 0 for value in setup.values()):
                raise InputError(f'machine "{machine}" has a negative set-up', "enter 0 or more")
        for machine, count in self.counts.items():
            if not isinstance(count, Integral) or count < 1:
                cure = "enter a whole number of 1 or more"
                raise InputError(f"count is {count}", cure, place=f'machine "{machine}"')

    def _with_terms(self, stack: Stack) -> Stack:
        """A formula stack with its sensitivities at the middle sizes."""
        if stack.formula is None:
            return stack
        from tolsel_evo.model.formulas.formula import formula_of

        middles = {each.name: each.middle for each in self.dimensions}
        with located(f'stack "{stack.name}"'):
            return replace(stack, terms=formula_of(stack.formula, tuple(middles)).terms(middles))

    @property
    def processes(self) -> list[Process]:
        """Every process, dimension after dimension: the row order of all scoring tables."""
        return [process for dimension in self.dimensions for process in dimension.processes]

    @cached_property
    def used_machines(self) -> list[str]:
        """The machines on which any process runs, in the order of the table."""
        return list(dict.fromkeys(name for each in self.processes for name in each.machines))

    def with_processes(self, change: Callable[[Process], Process]) -> "Assembly":
        """The assembly with each process replaced by what `change` makes of it."""
        dimensions = (
            replace(d, processes=tuple(map(change, d.processes))) for d in self.dimensions
        )
        return replace(self, dimensions=tuple(dimensions))

    def count_of(self, machine: str) -> int:
        return int(self.counts.get(machine, 1))

    def setup_load(self, machine: str) -> Fraction:
        """What a machine's set-up adds to its load, if it is used."""
        time = unrounded(self.machines.get(machine, {}).get("time", _ZERO))
        return Fraction(time) / (self.batch * self.count_of(machine))

    @property
    def stack_criteria(self) -> dict[str, Stack]:
        """Stacks by criterion name: the first is `tolerance`, the others go by their own names."""
        return {stack.name if at else "tolerance": stack for at, stack in enumerate(self.stacks)}

    def nominal_of(self, stack: Stack) -> Decimal:
        """The size of a straight chain with every part at its nominal."""
        sizes = (each.size * stack.terms.get(each.name, 0) for each in self.dimensions)
        return sum(sizes, stack.constant)

    def with_specification(self, lower: object, upper: object) -> "Assembly":
        """With these specification limits on the first stack, where they are not None."""
        given = {"lower": lower, "upper": upper}
        sides: dict[str, Any] = {
            side: to_decimal(value, side) for side, value in given.items() if value is not None
        }
        if not sides:
            return self
        if not self.stacks:
            raise InputError(
                f"{self.name} has no tolerances, so no stack for {setting(min(sides))} to limit",
                "add a tolerance column, or leave the limit out",
            )
        return replace(self, stacks=(replace(self.stacks[0], **sides), *self.stacks[1:]))

    def unit_of(self, criterion: str) -> str:
        """A stack is in the unit of the tolerances, unless its formula gives an angle or such."""
        stack = self.stack_criteria.get(criterion)
        if stack and stack.function and not stack.function.is_length:
            return ""
        return self.units.get("tolerance" if criterion in self.stack_criteria else criterion, "")

    def with_unit(self, criterion: str, number: str) -> str:
        return f"{number} {self.unit_of(criterion)}".rstrip()

    @property
    def criteria_by_stack(self) -> dict[str, str]:
        """The criterion that each stack's name stands for."""
        return {stack.name: name for name, stack in self.stack_criteria.items()}

    def criterion_for(self, name: str) -> str:
        """A criterion's name, given that or the name of its stack."""
        return self.criteria_by_stack.get(name, name)

    def spreads(self, stack: Stack) -> list[Spread]:
        """What each of `processes` adds to a stack."""
        return [
            dimension.spread(process).scaled(stack.terms[dimension.name])
            if dimension.name in stack.terms
            else NO_SPREAD
            for dimension in self.dimensions
            for process in dimension.processes
        ]


def renamed(process: Process, name: str, values: Mapping[str, Decimal]) -> Process:
    """A quick copy with another name and other values. Nothing is checked again."""
    other = object.__new__(Process)
    other.__dict__.update(process.__dict__, name=name, values=values)
    return other


def _beyond(value: Decimal, total: Fraction) -> Decimal:
    """What a process's value has that its operations don't, rounding aside."""
    rest = value - as_decimal(total)
    return rest if abs(rest) > abs(value).scaleb(-10) else _ZERO


def _check_distinct(kind: str, names: Iterable[str]) -> None:
    names = list(names)
    for name, count in Counter(names).items() if len(set(names)) < len(names) else ():
        if count > 1:
            raise InputError(f'{kind} "{name}" is listed {count} times', "give each its own name")
