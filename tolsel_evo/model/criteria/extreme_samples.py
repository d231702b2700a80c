"""The simulated assemblies that can lie in a tail under some plan. All others can be left out.

With each source standardised, a plan is a vector f in a box, and an assembly z lies τ standard
deviations out if f·z ≥ τ|f|. Since |f| is the least of (|f|²/c + c) / 2 over all c, the most that
f·z − τ|f| can be is a sum over the sources for each c, and a few values of c bound it.
"""

import math

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats

_SPARE = 0.95
"""Of the least τ among some sample plans. A plan whose tail starts nearer in is not `sure`."""
_RATIO = 1.3
_MOST_GRID = 30
_PILOT = 1_000
_MOST_SHARE = 0.16


class ExtremeSamples:
    """Finds the `rank`th least and greatest of `factors @ draws` among the samples that are kept.

    Args:
        draws: (sources, samples).
        box: (2, sources), the least and greatest factor on each source.
        typical: (plans, sources), the factors of a few plans.

    Attributes:
        useful: Whether so few samples are kept that this saves time. If not, it can't be called.
    """

    def __init__(self, draws: Floats, rank: int, box: Floats, typical: Floats) -> None:
        self._rank, self._means, self._sigmas = rank, draws.mean(axis=1), draws.std(axis=1)
        sizes = np.sort(typical @ draws, axis=1)
        self._levels = _SPARE * self._deviates(typical, sizes[:, [rank - 1, -rank]]).min(axis=0)
        box, pilot = box * self._sigmas, self._standardised(draws[:, :_PILOT])
        sides = list(zip((-1, 1), self._levels.tolist(), strict=True))
        self.useful = all(
            level > 1 and _may_reach(sign * pilot, box, level).mean() < _MOST_SHARE
            for sign, level in sides
        )
        if self.useful:
            standard = self._standardised(draws)
            kept = (_may_reach(sign * standard, box, level) for sign, level in sides)
            self._low, self._high = (np.ascontiguousarray(draws[:, each]) for each in kept)

    def __call__(self, factors: Floats) -> tuple[Floats, Bools]:
        """factors: (plans, sources) → the two points, (plans, 2), and whether they are sure."""
        low, high = factors @ self._low, factors @ self._high
        low.partition(self._rank - 1, axis=1)
        high.partition(-self._rank, axis=1)
        ends = np.column_stack([low[:, self._rank - 1], high[:, -self._rank]])
        return ends, np.asarray((self._deviates(factors, ends) >= self._levels).all(axis=1))

    def _standardised(self, draws: Floats) -> np.ndarray:
        return ((draws.T - self._means) / self._sigmas).astype(np.float32)

    def _deviates(self, factors: Floats, ends: Floats) -> Floats:
        lengths = np.sqrt(factors**2 @ self._sigmas**2).clip(min=1e-300)
        return (ends - (factors @ self._means)[:, None]) * [-1, 1] / lengths[:, None]


def _may_reach(samples: np.ndarray, box: Floats, level: float) -> Bools:
    """samples: (samples, sources). Whether f·z ≥ level × |f| may hold for some f in the box."""
    shortest = np.linalg.norm(np.clip(0, *box))
    longest = np.linalg.norm(np.abs(box).max(axis=0))
    if shortest * _RATIO**_MOST_GRID <= longest:
        return np.ones(len(samples), dtype=bool)
    level *= 0.999 / math.cosh(math.log(_RATIO) / 2)
    reached = np.zeros(len(samples), dtype=bool)
    for step in range(1 + math.ceil(math.log(longest / shortest, _RATIO) - 0.5)):
        low, high = (box * level / (shortest * _RATIO**step)).astype(np.float32)
        best = samples.clip(low, high)
        reached |= np.einsum("ij,ij->i", best, 2 * samples - best) >= level**2
    return reached
