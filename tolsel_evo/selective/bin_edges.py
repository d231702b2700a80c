"""Where the limits between bins go."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from tolsel_evo.model.numbers import Floats
from tolsel_evo.selective.gauging import Gauged, readings

Limits = tuple[float, ...]

_PLACES = 5
_MOST_ROUNDS = 20_000


@lru_cache(maxsize=4096)
def place_limits(first: Gauged, second: Gauged, bins: int, kind: str) -> tuple[Limits, Limits]:
    """The `bins - 1` readings between the bins of each part, as shares of its tolerance."""
    if kind == "equal-width":
        even = tuple((2 * at - bins) / bins for at in range(1, bins))
        return even, even
    below = _optimal(first, second, bins) if kind == "optimal" else np.arange(1, bins) / bins
    return _limits_at(first, below), _limits_at(second, below)


def _limits_at(part: Gauged, below: Floats) -> Limits:
    table = readings(part)
    return tuple((np.interp(below, table.below, table.levels).round(_PLACES) + 0.0).tolist())


@lru_cache(maxsize=256)
def _optimal(first: Gauged, second: Gauged, bins: int) -> Floats:
    """The shares of parts below each limit that give the fit its least variance.

    Mating bins hold equal shares, or parts would pile up. The variance is then least where the
    covariance of the bins' means is greatest, whatever the two tolerances. This is Lloyd's
    iteration for two parts: move each limit to where a pair of parts on it would fit equally well
    in either bin. Limits move on the normal quantile scale, which keeps the outer ones apart.
    """
    if first.noise or second.noise:
        # The variance is flat about its least, and many pairs of tolerances come this way.
        a, b = (Gauged(part.distribution, 0.0) for part in (first, second))
        places, settled = ndtri(_optimal(a, b, bins)), 1e-4
    else:
        places, settled = ndtri(np.arange(1, bins) / bins), 1e-7
    for _ in range(_MOST_ROUNDS):
        move = _lloyd_move(first, second, places)
        if np.abs(move).max() < settled:
            break
        places = places + move
    return ndtr(places)


def _lloyd_move(first: Gauged, second: Gauged, places: Floats) -> Floats:
    below, nudge = np.concatenate([[0], ndtr(places), [1]]), 0.02
    near = ndtr(places + np.array([[0], [-nudge], [nudge]]))
    tables = readings(first), readings(second)
    x, y = (np.diff(np.interp(below, t.below, t.moment)) / np.diff(below) for t in tables)
    on_x, on_y = (np.interp(near, t.below, t.size) for t in tables)
    gain, before, after = np.diff(x * y) - np.diff(x) * on_y - np.diff(y) * on_x
    room = np.diff(np.concatenate([[-6], places, [6]])) / 3
    return np.clip(gain * 2 * nudge / np.maximum(before - after, 1e-300), -room[:-1], room[1:])
