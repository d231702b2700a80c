"""Where lines enter the failing region, for many lines of many plans at once."""

import numpy as np

from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.reliability.standard_space import StandardSpace

PRECISION = 0.005

_MOST_STEPS = 16
_STRIDE = 1.5
_CERTAIN = -4.5


def entry_points(
    space: StandardSpace,
    feet: Floats,
    directions: Floats,
    first: Floats,
    slopes: Floats,
    safe: float = -np.inf,
) -> Floats:
    """The t at which each line, foot + t × direction, starts to fail: a safeguarded secant method.

    Args:
        feet, directions: (plans, coordinates, lines or 1).
        first: (plans, lines), the t to start from.
        slopes: (plans, lines), about how fast g rises with t there.
        safe: A t at which no line fails.

    Returns:
        (plans, lines). Infinite where a line stays safe for as far as matters.
    """
    t, roots, at = first, np.empty(first.shape), np.arange(len(space))
    low, high = np.full(t.shape, safe), np.full(t.shape, np.inf)
    done = np.zeros(t.shape, dtype=bool)
    value, far = space.g(feet + directions * t[:, None]), np.sqrt(t**2 + 40)
    for step in range(_MOST_STEPS):
        low, high = np.where(value > 0, low, t), np.where(value > 0, t, high)
        with np.errstate(all="ignore"):
            ahead = t - (value / np.fmax(slopes, 1e-100)).clip(-_STRIDE, _STRIDE)
            middle = (low + high) / 2
        astray = (ahead < low) | (ahead > high) | (step > 5 and step % 2 == 0)
        ahead = np.where(done, t, np.where(astray & np.isfinite(middle), middle, ahead))
        settled = np.abs(ahead - t) < (PRECISION if step else PRECISION / 10)
        done |= settled | (ahead < _CERTAIN) | (ahead > far)
        roots[at] = np.where(ahead > far, np.inf, ahead)
        going = np.asarray(~done.all(axis=1))
        if not going.any():
            break
        if not going.all():
            at, space, feet, directions = at[going], space[going], feet[going], directions[going]
            t, ahead, value, far = t[going], ahead[going], value[going], far[going]
            low, high, done = low[going], high[going], done[going]
        found = space.g(feet + directions * ahead[:, None])
        with np.errstate(all="ignore"):
            slopes = (found - value) / (ahead - t)
        t, value = ahead, found
    return roots
