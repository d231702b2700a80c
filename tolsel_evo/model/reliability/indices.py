"""A probability of failure as 1/β², where β is the normal deviate with that tail.

For a straight chain of normal parts and one limit, that index is in proportion to the variance.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from tolsel_evo.model.numbers import Floats

FLOOR = 1 / 30**2
"""The index of no failures at all, which a share under 1e-197 counts as."""

LARGEST = 2500.0
"""From this index on, near a share of a half, the index is this plus the share."""


def index_of(shares: Floats) -> Floats:
    deviates = -ndtri(shares.clip(0, 0.5))
    usual = (1 / deviates.clip(min=1e-9) ** 2).clip(min=FLOOR)
    return np.where(usual < LARGEST, usual, LARGEST + shares)


def compressed(indices: Floats) -> Floats:
    """Indices over 1, where a sixth of the assemblies fail, as their logarithms."""
    return np.minimum(indices, 1) + np.log(np.maximum(indices, 1))


def share_at(indices: Floats) -> Floats:
    usual = ndtr(-1 / np.sqrt(indices.clip(min=FLOOR)))
    return np.where(
        indices < FLOOR + 1e-11, 0, np.where(indices < LARGEST, usual, indices - LARGEST)
    )
