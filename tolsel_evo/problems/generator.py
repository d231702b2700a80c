"""Seeded synthetic problems. All their numbers are made up."""

from decimal import Decimal

import numpy as np

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack

FAMILIES = {
    "additive": "one stack of every dimension, so that totals are sums",
    "coupled": "eight machines with shared set-ups, and three stacks that share dimensions",
}
MOST_DIMENSIONS = 20_000

_MACHINES = 8
_BATCH = 50
_STACKS = 3


def generate(
    dimensions: int, family: str = "additive", seed: int = 0, *, slack: float = 0.3
) -> Problem:
    """A problem of 3 to 6 processes a dimension: minimise cost and time under tolerance limits.

    Each limit lies `slack` of the way from the stack's tightest plan to its loosest.
    """
    if family not in FAMILIES:
        raise unknown("family", family, FAMILIES)
    if not 1 <= dimensions <= MOST_DIMENSIONS:
        raise InputError(f"dimensions is {dimensions}", f"enter 1 to {MOST_DIMENSIONS:,}")
    if seed < 0:
        raise InputError(f"seed is {seed}", "enter a whole number of 0 or more")
    if not 0 <= slack <= 1:
        raise InputError(f"slack is {slack}", "enter 0 to 1")
    rng, coupled = np.random.default_rng(seed), family == "coupled"
    machines = [f"m{at + 1}" for at in range(_MACHINES)] if coupled else []
    made = tuple(_dimension(f"d{at + 1}", machines, rng) for at in range(dimensions))
    setups = {
        machine: {
            "cost": Decimal(int(rng.integers(10, 43)) * dimensions),
            "time": Decimal(int(rng.integers(4, 15)) * dimensions),
        }
        for machine in machines
        if any(machine in process.machines for each in made for process in each.processes)
    }
    if coupled:
        stacks = tuple(_half_stack(f"gap {at + 1}", made, rng) for at in range(_STACKS))
    else:
        stacks = (Stack("assembly", {each.name: Decimal(1) for each in made}),)
    name = f"{family}-{dimensions}" + (f"-{seed}" if seed else "")
    assembly = Assembly(name, made, stacks, setups, _BATCH if coupled else 1)
    limits = {key: _limit(stack, made, slack) for key, stack in assembly.stack_criteria.items()}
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


def _half_stack(name: str, dimensions: tuple[Dimension, ...], rng: np.random.Generator) -> Stack:
    members = np.sort(rng.permutation(len(dimensions))[: (len(dimensions) + 1) // 2])
    return Stack(name, {dimensions[at].name: Decimal(int(rng.choice([-1, 1]))) for at in members})


def _limit(stack: Stack, dimensions: tuple[Dimension, ...], slack: float) -> Decimal:
    members = [each.processes for each in dimensions if each.name in stack.terms]
    tightest, loosest = (
        sum((processes[end].tolerance or 0 for processes in members), Decimal(0)) for end in (0, -1)
    )
    return round(tightest + Decimal(str(slack)) * (loosest - tightest), 3)
