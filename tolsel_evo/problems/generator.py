"""Seeded synthetic problems. All their numbers are made up."""

from decimal import Decimal

import numpy as np

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack
from tolsel_evo.problems import mechanisms

FAMILIES = {
    "additive": "one stack of every dimension, so that totals are sums",
    "coupled": "eight machines with shared set-ups, and three stacks that share dimensions",
    "plant": "many machines with shared set-ups, and many stacks of 4 to 12 dimensions",
    "mechanism": "formula stacks that share dimensions, under a limit of 100 ppm on rejects",
    "job-shop": "operations that choose a machine: total time against the bottleneck",
}
MOST_DIMENSIONS = 20_000

_MACHINES = 8
_BATCH = 50
_STACKS = 3
_PLANT_MACHINES = {1: 6, 20: 10, 40: 12, 60: 20, 120: 30, 300: 40, 1_000: 60}
"""A plant's machines by its dimensions, interpolated between these."""


def generate(
    dimensions: int, family: str = "additive", seed: int = 0, *, slack: float = 0.3
) -> Problem:
    """Make a seeded problem that minimises cost and time under limits on its stacks.

    Args:
        dimensions: How many dimensions. Each has 3 to 6 processes, with made-up numbers.
        family: `additive` has one stack. `coupled` has eight machines with set-ups and three
            stacks. `plant` has 6 to 60 machines, and a short stack for every five dimensions.
            `mechanism` has a formula stack for every six, and a limit of 100 ppm on `rejects`.
            `job-shop` has no stack, and minimises time and `bottleneck` instead.
        seed: The same seed gives the same problem.
        slack: Where each limit lies, from the stack's tightest plan (0) to its loosest (1).

    Returns:
        The problem.

    Raises:
        InputError: If the family is unknown, or a number is out of range.

    Examples:
        >>> import tolsel_evo as ts
        >>> ts.generate(60, "plant", seed=1)
        <Problem 'plant-60-1': 60 dimensions, minimize cost, time>
    """
    if family not in FAMILIES:
        raise unknown("family", family, FAMILIES)
    most = mechanisms.MOST_DIMENSIONS if family == "mechanism" else MOST_DIMENSIONS
    if not 1 <= dimensions <= most:
        raise InputError(f"dimensions is {dimensions}", f"enter 1 to {most:,}")
    if seed < 0:
        raise InputError(f"seed is {seed}", "enter a whole number of 0 or more")
    if not 0 <= slack <= 1:
        raise InputError(f"slack is {slack}", "enter 0 to 1")
    if family == "job-shop":
        return job_shop(dimensions, seed)
    if family == "plant":
        machines = np.interp(dimensions, list(_PLANT_MACHINES), list(_PLANT_MACHINES.values()))
        return plant(dimensions, round(machines), max(1, dimensions // 5), seed, slack)
    rng, coupled = np.random.default_rng(seed), family == "coupled"
    names = _machine_names(_MACHINES if coupled else 0)
    made = tuple(_dimension(f"d{at + 1}", names, rng) for at in range(dimensions))
    if family == "mechanism":
        return mechanisms.mechanism(_name(family, dimensions, seed), made, slack, rng)
    setups = _setups(made, names, (10, 43, dimensions), (4, 15, dimensions), rng)
    if coupled:
        half = (dimensions + 1) // 2
        stacks = tuple(_stack(f"gap {at + 1}", made, half, rng) for at in range(_STACKS))
    else:
        stacks = (Stack("assembly", {each.name: Decimal(1) for each in made}),)
    name = _name(family, dimensions, seed)
    return _limited(Assembly(name, made, stacks, setups, _BATCH if coupled else 1), slack)


def plant(
    dimensions: int, machines: int, stacks: int, seed: int = 0, slack: float = 0.3
) -> Problem:
    """A plant with any number of stacks, and with no machines or at least six.

    A machine's set-up is worth a few of its processes, so a good plan leaves many machines idle.
    """
    rng, names = np.random.default_rng(seed), _machine_names(machines)
    made = tuple(_dimension(f"d{at + 1}", names, rng) for at in range(dimensions))
    load = dimensions / max(machines, 1)
    setups = _setups(made, names, (10, 30, round(12 * load)), (4, 16, round(8 * load)), rng)
    chains = tuple(
        _stack(f"gap {at + 1}", made, int(rng.integers(4, 13)), rng) for at in range(stacks)
    )
    return _limited(Assembly(_name("plant", dimensions, seed), made, chains, setups, _BATCH), slack)


def job_shop(operations: int, seed: int = 0) -> Problem:
    """The choice of machines in a flexible job shop, with an operation for a dimension.

    Some machines are up to three times as fast as others, so the quickest plan overloads them.
    """
    rng = np.random.default_rng(seed)
    names = _machine_names(max(6, round(1.2 * operations**0.5)))
    slowness = rng.permutation(np.linspace(1, 3, len(names)))

    def operation(name: str) -> Dimension:
        able = np.sort(rng.permutation(len(names))[: rng.integers(3, 7)])
        times = np.ceil(rng.uniform(2, 10) * slowness[able] * rng.lognormal(0, 0.2, len(able)))
        processes = (
            Process(names[at], None, {"time": Decimal(int(time))}, machines=(names[at],))
            for at, time in zip(able, times, strict=True)
        )
        return Dimension(name, tuple(processes))

    made = tuple(operation(f"op{at + 1}") for at in range(operations))
    return Problem(Assembly(_name("job-shop", operations, seed), made), ("time", "bottleneck"))


def _name(family: str, dimensions: int, seed: int) -> str:
    return f"{family}-{dimensions}" + (f"-{seed}" if seed else "")


def _machine_names(count: int) -> list[str]:
    return [f"m{at + 1}" for at in range(count)]


def _setups(
    dimensions: tuple[Dimension, ...],
    machines: list[str],
    cost: tuple[int, int, int],
    time: tuple[int, int, int],
    rng: np.random.Generator,
) -> dict[str, dict[str, Decimal]]:
    """Set-ups of the machines in use. `cost`, `time`: a range of whole numbers, and their unit."""
    used = {name for each in dimensions for process in each.processes for name in process.machines}
    return {
        machine: {
            name: Decimal(int(rng.integers(low, high)) * unit)
            for name, (low, high, unit) in {"cost": cost, "time": time}.items()
        }
        for machine in machines
        if machine in used
    }


def _limited(assembly: Assembly, slack: float) -> Problem:
    stacks = assembly.stack_criteria.items()
    limits = {key: _limit(stack, assembly.dimensions, slack) for key, stack in stacks}
    return Problem(assembly, ("cost", "time"), limits)


def _dimension(name: str, machines: list[str], rng: np.random.Generator) -> Dimension:
    """Looser processes tend to be cheaper and slower, with enough noise for exceptions."""
    count = int(rng.integers(3, 7))
    looseness = np.cumprod([1, *rng.uniform(1.35, 2.1, count - 1)])
    tolerances = rng.uniform(0.005, 0.025) * looseness
    costs = rng.uniform(4, 18) * looseness ** -rng.uniform(0.3, 0.9) * rng.lognormal(0, 0.12, count)
    times = rng.uniform(2, 8) * looseness ** rng.uniform(0, 0.3) * rng.lognormal(0, 0.2, count)
    places = rng.permutation(machines).tolist()
    return Dimension(
        name,
        tuple(
            Process(
                f"p{at + 1}",
                Decimal(f"{tolerances[at]:.3f}"),
                {"cost": Decimal(f"{costs[at]:.2f}"), "time": Decimal(f"{times[at]:.1f}")},
                machines=tuple(places[at : at + 1]),
            )
            for at in range(count)
        ),
    )


def _stack(
    name: str, dimensions: tuple[Dimension, ...], terms: int, rng: np.random.Generator
) -> Stack:
    members = np.sort(rng.permutation(len(dimensions))[:terms])
    return Stack(name, {dimensions[at].name: Decimal(int(rng.choice([-1, 1]))) for at in members})


def _limit(stack: Stack, dimensions: tuple[Dimension, ...], slack: float) -> Decimal:
    members = [each.processes for each in dimensions if each.name in stack.terms]
    tightest, loosest = (
        sum((processes[end].tolerance or 0 for processes in members), Decimal(0)) for end in (0, -1)
    )
    return round(tightest + Decimal(str(slack)) * (loosest - tightest), 3)
