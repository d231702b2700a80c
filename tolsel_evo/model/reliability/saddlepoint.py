"""The tail of a long sum of parts that are not normal, by the saddlepoint method.

The formula is that of Lugannani and Rice, with the second-order term of Daniels (1987).
"""

import numpy as np
from scipy.special import ndtr

from tolsel_evo.model.formulas.sizes import REACH, Parts, Sizes
from tolsel_evo.model.numbers import Bools, Floats

_NODES = np.linspace(-REACH, REACH, 73)
_LOG_WEIGHTS = -(_NODES**2) / 2 - np.log(np.exp(-(_NODES**2) / 2).sum())
_NEWTON_STEPS = 30
_MOST_CORRECTION = 0.25
_MOST_DOMINANCE = 0.4


def sum_tail(sizes: Sizes, parts: Parts, weights: Floats, margins: Floats) -> tuple[Floats, Bools]:
    """The chance that the weighted deviations add up to over `margins`, and whether to trust it.

    It is good to a few parts in a thousand, unless a few bounded parts make up most of the sum.
    """
    nodes = np.broadcast_to(_NODES, (1, len(weights), len(_NODES)))
    terms = weights[:, None] * sizes.deviations(parts, nodes)
    slopes, settled = np.zeros(len(terms)), np.zeros(len(terms), dtype=bool)
    with np.errstate(all="ignore"):
        at = np.arange(len(terms))
        for _ in range(_NEWTON_STEPS):
            _, mean, variance = _cumulants(terms[at], slopes[at], 2)
            short = margins[at] - mean
            slopes[at] += np.nan_to_num(short / variance, posinf=0, neginf=0)
            settled[at] = short**2 < 1e-8 * variance
            if not len(at := at[~settled[at] & (slopes[at] * np.sqrt(variance) < 20)]):
                break
        log_moment, _, variance, third, fourth = _cumulants(terms, slopes, 4)
        w = np.sign(slopes) * np.sqrt(2 * (slopes * margins - log_moment))
        u, skew, kurtosis = slopes * np.sqrt(variance), third / variance**1.5, fourth / variance**2
        first, second = kurtosis / 8, 5 * skew**2 / 24
        correction = (1 + first - second) / u - 1 / w - skew / (2 * u**2) - 1 / u**3 + 1 / w**3
        tails = ndtr(-w) + np.exp(-(w**2) / 2) / np.sqrt(2 * np.pi) * correction
    trusted = settled & (w > 0.2) & (np.abs(first) + second < _MOST_CORRECTION)
    variances = (weights * parts.sigma) ** 2
    dominance = ((variances * (parts.shape > 0)) ** 2).sum(axis=1)
    trusted &= dominance < _MOST_DOMINANCE * variances.sum(axis=1) ** 2
    return np.where(trusted, tails, 0), trusted


def _cumulants(terms: Floats, slopes: Floats, highest: int) -> list[Floats]:
    """The cumulant function at `slopes`, then its derivatives. terms: (plans, parts, nodes)."""
    logs = _LOG_WEIGHTS + slopes[:, None, None] * terms
    top = logs.max(axis=2, keepdims=True)
    shares = np.exp(logs - top)
    total = shares.sum(axis=2, keepdims=True)
    shares /= total
    mean = (shares * terms).sum(axis=2, keepdims=True)
    moments, weighted = [], shares * (terms - mean)
    for _ in range(highest - 1):
        weighted *= terms - mean
        moments.append(weighted.sum(axis=2))
    if highest == 4:
        moments[2] -= 3 * moments[0] ** 2
    return [each.sum(axis=1) for each in ((top + np.log(total))[..., 0], mean[..., 0], *moments)]
