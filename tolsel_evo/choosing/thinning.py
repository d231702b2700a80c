"""Fewer points that still cover a front. `points` is always (count, objectives)."""

from collections.abc import Sequence

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints

_MOST_DISTANCES = 10**8
_FINEST_GRID = 2**20


def scaled(points: Floats) -> Floats:
    """Each objective from 0 at its best to 1 at its worst; 0 throughout if it never changes."""
    spans = np.ptp(points, axis=0)
    return (points - points.min(axis=0)) / np.where(spans > 0, spans, 1)


def spread_rows(points: Floats, count: int, first: Sequence[int]) -> Ints:
    """`count` rows in order: those of `first` that fit, and others spread evenly between them."""
    if count >= len(points):
        return np.arange(len(points))
    kept = list(dict.fromkeys(first))[:count]
    fill = _furthest_first if count * len(points) <= _MOST_DISTANCES else _one_a_cell
    return np.sort(fill(scaled(points), count, kept))


def _furthest_first(places: Floats, count: int, kept: list[int]) -> Ints:
    """Add the point furthest from all so far, again and again (Gonzalez, 1985)."""
    rows, gaps = list(kept), np.full(len(places), np.inf)
    columns = np.ascontiguousarray(places.T)
    for at in range(count):
        if at == len(rows):
            rows.append(int(gaps.argmax()))
        np.minimum(gaps, np.square(columns - columns[:, [rows[at]]]).sum(axis=0), out=gaps)
        gaps[rows[at]] = -1
    return np.array(rows)


def _one_a_cell(places: Floats, count: int, kept: list[int]) -> Ints:
    """One point from each cell of the finest grid that leaves room, then any at even steps."""
    coarse, fine, rows = 0, _FINEST_GRID, np.array(kept)
    while fine - coarse > max(1, coarse // 50):
        side = max(coarse + 1, round(np.sqrt(max(coarse, 1) * fine)))
        cells = (places * side).astype(np.int64) @ (side + 1) ** np.arange(places.shape[1])
        found = np.union1d(np.unique(cells, return_index=True)[1], kept)
        if len(found) > count:
            fine = side
        else:
            coarse, rows = side, found
    rest = np.setdiff1d(np.arange(len(places)), rows, assume_unique=True)
    missing = count - len(rows)
    return np.concatenate([rows, rest[np.arange(missing) * len(rest) // max(missing, 1)]])
