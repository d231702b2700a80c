"""How far a returned point may be from the true ones that it stands for."""

import numpy as np

from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.scoring import Scorer

_MERGE_SHARE = 0.3
_SAFE = 1 - 1e-9


class EpsilonGrid:
    """`epsilon` times each objective's range over `known`, keys within the true front's range.

    merge_error: (objectives,), the part of that, in keys, which thinning the stages may use up.
    """

    def __init__(self, scorer: Scorer, known: Ints, epsilon: float) -> None:
        objectives = scorer.criteria[: scorer.objectives]
        self._roots = np.array([each.power == 2 for each in objectives])
        self._low = known.min(axis=0)
        self._gaps = self._sizes(known).max(axis=0) * epsilon * _SAFE
        # Squares lie closest together at the low end.
        lowest = self._root(np.array([each.low for each in objectives]))
        least = np.where(self._roots, 2 * lowest * self._gaps, self._gaps)
        self.merge_error = (least * _MERGE_SHARE).astype(np.int64)

    def reaches(self, keys: Ints) -> Ints:
        """(count, objectives): the least keys that each point may stand for."""
        roots = self._root(keys)
        gaps = np.minimum(self._gaps, roots)
        below = np.where(self._roots, gaps * (2 * roots - gaps), self._gaps).astype(np.int64)
        return keys - np.maximum(below, self.merge_error)

    def thinned(self, keys: Ints) -> Ints:
        """Rows of a whole front that stand for all of it: one for each nondominated grid cell."""
        cells = np.where(self._gaps > 0, self._sizes(keys) // np.maximum(self._gaps, 1e-9), 0)
        fine = self._gaps < np.where(self._roots, 1e-6, 1)
        kept = nondominated(np.where(fine, keys, cells.astype(np.int64)))
        return np.union1d(kept, keys.argmin(axis=0))

    def _root(self, keys: Ints) -> Floats:
        return np.sqrt(keys * self._roots)

    def _sizes(self, keys: Ints) -> Floats:
        """The way from the least, in proportion to the table's units."""
        both = self._root(keys) + self._root(self._low)
        return (keys - self._low) / np.where(both > 0, both, 1)
