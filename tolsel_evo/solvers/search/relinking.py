"""Path relinking: plans that lie between neighbours on a front."""

import numpy as np

from tolsel_evo.model.numbers import Ints

_FOR_EACH_DIFFERENCE = 2


def relinked(plans: Ints, most: int, rng: np.random.Generator) -> Ints:
    """At most `most` mixtures of each plan with the next, evenly spread from one to the other.

    Alike dimensions all change process at the same weights. That leaves a hole between two seeds,
    which single changes are slow to cross. So pairs that differ most get the most mixtures.
    """
    wanted = _FOR_EACH_DIFFERENCE * np.maximum((plans[1:] != plans[:-1]).sum(axis=1) - 1, 0)
    counts = wanted * min(most, wanted.sum()) // max(wanted.sum(), 1)
    pairs = np.repeat(np.arange(len(counts)), counts)
    places = np.arange(len(pairs)) - (np.cumsum(counts) - counts)[pairs]
    from_next = rng.random((len(pairs), plans.shape[1])) < ((places + 0.5) / counts[pairs])[:, None]
    return np.where(from_next, plans[pairs + 1], plans[pairs])
