"""Weights on the objectives, each with the prices on the limits that give it the best bound."""

import itertools

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.exact.compiling import kernel
from tolsel_evo.solvers.exact.work_limit import WorkLimit

_HIGHEST_PRICE = 300.0
_MOST_STEPS = 200_000_000


def weight_grid(objectives: int, divisions: int) -> Floats:
    """(count, objectives): every way to share out `divisions` equal parts of 1."""
    shares = itertools.product(range(divisions + 1), repeat=objectives - 1)
    grid = [(*each, divisions - sum(each)) for each in shares if sum(each) <= divisions]
    return np.array(grid) / divisions


def priced(
    values: Floats, starts: Ints, room: Floats, weights: Floats, work_limit: WorkLimit
) -> Floats:
    """(weights, criteria): each weight followed by its prices, scaled to add up to 1.

    values: (processes, criteria), the objectives first; room: (limits,), what each may add up to.
    Any prices give a true bound, so a search that ends early only weakens the pruning.
    """
    objectives, limits = weights.shape[1], len(room)
    found = np.hstack([weights, np.zeros((len(weights), limits))])
    if limits:
        cost = (len(values) + limits) * (limits + 2)
        rounds = min(40 * limits * (limits + 1), _MOST_STEPS // cost + 1)
        terms, work = np.ascontiguousarray(values[:, objectives:]), np.empty((limits + 3, limits))
        for row in found:
            weighted = values[:, :objectives] @ row[:objectives]
            used = _best_prices(weighted, terms, starts, room, rounds, work, row[objectives:])
            work_limit.spend(used * cost)
    return found / found.sum(axis=1, keepdims=True)


@kernel("i8(f8[::1], f8[:, ::1], i8[::1], f8[::1], i8, f8[:, ::1], f8[::1])")
def _best_prices(
    weighted: Floats, terms: Floats, starts: Ints, room: Floats, rounds: int, work: Floats,
    best: Floats,
) -> int:  # fmt: skip
    """Maximise the Lagrangian bound by the ellipsoid method, which for one limit is bisection."""
    n = len(room)
    shape, prices, slope, step = work[:n], work[n], work[n + 1], work[n + 2]
    for a in range(n):
        prices[a] = 0.0
        for b in range(n):
            shape[a, b] = n * _HIGHEST_PRICE**2 * (a == b)
    highest = -np.inf
    for done in range(rounds):
        bound, negative = 0.0, -1
        for a in range(n):
            slope[a], bound = -room[a], bound - prices[a] * room[a]
            negative = a if prices[a] < 0 else negative
        if negative >= 0:
            for a in range(n):
                slope[a] = a == negative
        else:
            for dimension in range(len(starts) - 1):
                least, choice = np.inf, 0
                for row in range(starts[dimension], starts[dimension + 1]):
                    value = weighted[row]
                    for a in range(n):
                        value += prices[a] * terms[row, a]
                    if value < least:
                        least, choice = value, row
                bound += least
                for a in range(n):
                    slope[a] += terms[choice, a]
            if bound > highest:
                highest = bound
                for a in range(n):
                    best[a] = prices[a]
        gain = 0.0
        for a in range(n):
            step[a] = 0.0
            for b in range(n):
                step[a] += shape[a, b] * slope[b]
            gain += step[a] * slope[a]
        if not gain > (0.0 if negative >= 0 else (0.02 / len(starts)) ** 2):
            return done + 1
        stretch, flatten = (n * n / (n * n - 1), 2 / (n + 1)) if n > 1 else (1.0, 0.75)
        for a in range(n):
            prices[a] += step[a] / np.sqrt(gain) / (n + 1)
            for b in range(n):
                shape[a, b] = stretch * (shape[a, b] - flatten * step[a] * step[b] / gain)
    return rounds
