"""The two tail points of a simulated sum, without working out most assemblies in full.

Single precision screens the assemblies, in blocks that stay in the processor's cache. Only the few
that may hold a wanted rank are added up exactly, so the result is that of a full sort.
"""

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints

_BLOCK = 512
_PILOT = 4_096
_PILOT_GROUPS = 256
_PILOT_RANK = 13
"""About 160 of 50,000 assemblies lie beyond this rank of the pilot."""
_MOST_BEYOND = 512


class ScreenedSamples:
    """Finds the `rank`th least and greatest of `factors @ draws`, counted from 1."""

    def __init__(self, draws: Floats, rank: int) -> None:
        """draws: (sources, samples), whole numbers under 2**24."""
        self._rank = rank
        rough = np.vstack([draws, np.ones(draws.shape[1])], dtype=np.float32)
        self._pilot, self._by_sample = rough[:-1, :_PILOT].copy(), rough[:-1].T.copy()
        rough = np.pad(rough, ((0, 0), (0, -rough.shape[1] % _BLOCK)))
        self._blocks = [
            rough[:, at : at + _BLOCK].copy() for at in range(0, rough.shape[1], _BLOCK)
        ]
        self._reach = np.abs(draws).max(axis=1)

    def __call__(self, factors: Floats) -> tuple[Floats, Bools]:
        """factors: (up to 128 plans, sources) → the points, (plans, 2), and which are sure."""
        middle, half = self._thresholds(factors)
        scaled = np.column_stack([factors, -middle]) / half[:, None]
        # The most that single precision can be off, in these units.
        error = (np.abs(scaled) @ np.r_[self._reach, 1]) * (len(self._reach) + 4) * 2.0**-24
        plans, samples, values = self._beyond(scaled.astype(np.float32))
        tails = 2 * plans + (values > 0)
        counts = np.bincount(tails, minlength=2 * len(factors))
        order = np.argsort(tails.astype(np.uint8), kind="stable")
        tails, samples, values = tails[order], samples[order], np.abs(values[order])
        places = np.arange(len(tails)) - (counts.cumsum() - counts)[tails]
        table = np.zeros((len(counts), _MOST_BEYOND), dtype=np.float32)
        table[tails, places.clip(max=_MOST_BEYOND - 1)] = values
        table.partition(-self._rank, axis=1)
        rough, doubt = table[:, -self._rank], 2 * error.repeat(2)
        sure = (counts <= _MOST_BEYOND) & (rough - doubt > 1)
        past = values - rough[tails]
        ahead = np.bincount(tails, past > doubt[tails], len(counts)).astype(np.int64)
        close = np.flatnonzero((np.abs(past) <= doubt[tails]) & sure[tails])
        ends = self._exact(factors, tails[close], samples[close], self._rank - 1 - ahead)
        return ends, np.asarray(sure.reshape(-1, 2).all(axis=1))

    def _thresholds(self, factors: Floats) -> tuple[Floats, Floats]:
        """The middle and the half-width of a range that holds all but each plan's tails."""
        pilot = (factors.astype(np.float32) @ self._pilot).reshape(len(factors), -1, _PILOT_GROUPS)
        low = np.partition(pilot.min(axis=1), _PILOT_RANK - 1)[:, _PILOT_RANK - 1]
        high = np.partition(pilot.max(axis=1), -_PILOT_RANK)[:, -_PILOT_RANK]
        return (high + low) / 2.0, np.maximum((high - low) / 2.0, 1)

    def _beyond(self, scaled: np.ndarray) -> tuple[Ints, Ints, np.ndarray]:
        """The plan, sample and scaled size of every assembly whose size is outside ±1."""
        found = []
        for block in self._blocks:
            sizes = (scaled @ block).ravel()
            at = np.flatnonzero(np.abs(sizes) > 1)
            found.append((at, sizes[at]))
        numbers = np.arange(len(found)).repeat([len(at) for at, _ in found])
        at, values = map(np.concatenate, zip(*found, strict=True))
        return at // _BLOCK, at % _BLOCK + numbers * _BLOCK, values

    def _exact(self, factors: Floats, tails: Ints, samples: Ints, skipped: Ints) -> Floats:
        """(plans, 2): in each tail, the size that has `skipped` of these samples beyond it."""
        sizes = (factors[tails // 2] * self._by_sample[samples]).sum(axis=1)
        sizes = sizes[np.lexsort((np.where(tails % 2, -sizes, sizes), tails))]
        at = np.searchsorted(tails, np.arange(len(skipped))) + skipped
        return np.r_[sizes, 0].take(at, mode="clip").reshape(-1, 2)
