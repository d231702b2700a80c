"""Quasi-random points that are the same on every call."""

from functools import lru_cache

import numpy as np

from tolsel_evo.model.numbers import Floats

_BITS = 30


@lru_cache(maxsize=64)
def uniform_points(dimensions: int, count: int) -> Floats:
    """(dimensions, count): Sobol points with a fixed digital shift. `count` is a power of 2."""
    from scipy.stats import qmc

    plain = qmc.Sobol(dimensions, scramble=False, bits=_BITS).random(count).T
    shifts = np.random.default_rng(0).integers(2**_BITS, size=(dimensions, 1))
    return np.ascontiguousarray((((plain * 2**_BITS).astype(np.int64) ^ shifts) + 0.5) / 2**_BITS)


@lru_cache(maxsize=64)
def normal_points(dimensions: int, count: int) -> Floats:
    """(dimensions, count): `uniform_points` as standard normal numbers."""
    from scipy.special import ndtri

    return ndtri(uniform_points(dimensions, count))


@lru_cache(maxsize=64)
def directions(dimensions: int, count: int) -> Floats:
    """(dimensions, count): unit vectors, spread evenly."""
    if dimensions not in (2, 3):
        normal = normal_points(dimensions, count)
        return normal / np.sqrt((normal**2).sum(axis=0))
    turns, heights = uniform_points(2, count)
    heights = (2 * heights - 1) * (dimensions - 2)
    radii, angles = np.sqrt(1 - heights**2), 2 * np.pi * turns
    return np.array([radii * np.cos(angles), radii * np.sin(angles), heights])[:dimensions]


@lru_cache(maxsize=64)
def mirrored_points(dimensions: int, count: int) -> Floats:
    """(dimensions, count): standard normal points in opposite pairs, of evenly spread length."""
    from scipy.special import chdtri

    half = normal_points(dimensions + 1, count // 2)[1:]
    if dimensions:
        squares = chdtri(dimensions, uniform_points(1, count // 2)[0])
        half = half * np.sqrt(squares / (half**2).sum(axis=0))
    return half.repeat(2, axis=1) * np.resize([1, -1], count)
