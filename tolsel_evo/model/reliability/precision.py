"""How sure a sampled probability is, from the scatter between blocks of its points."""

import numpy as np

from tolsel_evo.model.numbers import Floats

BLOCKS = 8
WANTED_ERROR = 0.008
"""Points are added until the standard error is under this share of the probability."""


def block_means(weights: Floats) -> Floats:
    """(plans, points) → (plans, blocks)."""
    return weights.reshape(len(weights), BLOCKS, -1).mean(axis=2)


def standard_error(blocks: Floats) -> Floats:
    """(plans, blocks) → (plans,), that of the mean of the blocks."""
    return blocks.std(axis=1, ddof=1) / np.sqrt(BLOCKS)
