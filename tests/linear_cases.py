"""Seeded problems small enough to list, with machines, several stacks and a bottleneck."""

import itertools
from decimal import Decimal

import numpy as np

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack

NUMBERS = {
    "few values": lambda rng: Decimal(int(rng.integers(1, 4))),
    "cents": lambda rng: Decimal(int(rng.integers(1, 2000))) / 100,
    "ten digits": lambda rng: int(rng.integers(1, 4)) + Decimal(int(rng.integers(3))) / 10**9,
}


def drawn_problem(seed, models=("worst-case", "rss")):
    """One to three objectives, and limits that some plan meets exactly."""
    rng = np.random.default_rng(seed)
    number = list(NUMBERS.values())[seed % len(NUMBERS)]
    machines = [f"m{at}" for at in range(4)]

    def process(name):
        values = {"cost": number(rng), "time": number(rng)}
        used = rng.choice(machines, rng.integers(1, 3), replace=False).tolist()
        return Process(name, number(rng) / 100, values, machines=tuple(used))

    dimensions = tuple(
        Dimension(f"d{d}", tuple(process(f"p{p}") for p in range(rng.integers(2, 5))))
        for d in range(6)
    )
    chains = [rng.choice(6, 4, replace=False) for _ in range(2)]
    stacks = tuple(
        Stack(f"gap {at}", {f"d{d}": Decimal(1) for d in chain}, str(rng.choice(models)))
        for at, chain in enumerate(chains)
    )
    used = sorted({m for each in dimensions for p in each.processes for m in p.machines})
    setups = {machine: {"cost": number(rng), "time": number(rng)} for machine in used}
    assembly = Assembly("drawn", dimensions, stacks, setups)
    names = ["cost", "time", "tolerance", "bottleneck"]
    whole = Problem(assembly, tuple(names[1:]))
    totals = whole.totals([rng.integers(whole.sizes)])
    limits = {name: f"{value[0]:.12g}" for name, value in totals.items() if rng.random() < 0.4}
    return Problem(assembly, tuple(rng.permutation(names)[: rng.integers(1, 4)].tolist()), limits)


def every_plan(problem):
    return np.array(list(itertools.product(*map(range, problem.sizes))))


def listed_front(problem):
    return Front.of(problem, every_plan(problem))


def true_gap(front, true):
    """By the definition, for positive objectives."""
    return (front.points[:, None] / true.points).max(axis=2).min(axis=0).max() - 1
