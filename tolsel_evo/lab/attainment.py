"""Attainment surfaces (Fonseca and Fleming): where a given share of the runs got to."""

from collections.abc import Sequence

import numpy as np

from tolsel_evo.model.numbers import Floats

_LEVELS = (0, 50, 100)


def attainment(fronts: Sequence[Floats]) -> list[Floats]:
    """The points that one run, half of the runs and all of them reach, each sorted by x.

    fronts: one (count, 2) a run. A run may be empty, and then reaches nothing.
    """
    import moocore

    points = np.concatenate(fronts)
    if not len(points):
        return [points] * len(_LEVELS)
    # moocore counts only the runs that have a row, so an empty one gets a point beyond all others.
    beyond = 2 * np.abs(points).max(axis=0, keepdims=True) + 1
    filled = [front if len(front) else beyond for front in fronts]
    # It also needs the rows in the order of their runs, and doesn't check.
    runs = np.repeat(np.arange(len(filled)), [len(front) for front in filled])
    found = moocore.eaf(np.concatenate(filled), sets=runs, percentiles=_LEVELS)
    found = found[found[:, 0] < beyond[0, 0]]
    surfaces = [found[found[:, 2] == level, :2] for level in _LEVELS]
    return [surface[np.argsort(surface[:, 0])] for surface in surfaces]
