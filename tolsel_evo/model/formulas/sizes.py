"""Each process's scatter of sizes in floats, as a function of one standard normal number."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.convolution import convolved, is_normal
from tolsel_evo.model.distributions import DISTRIBUTIONS, Scatter
from tolsel_evo.model.formulas.function import AssemblyFunction, weighted_sums
from tolsel_evo.model.formulas.intervals import Interval
from tolsel_evo.model.numbers import Bools, Floats, Ints, Plans
from tolsel_evo.model.spread import NO_SPREAD, Spread

REACH = 9.0
"""The standard deviations beyond which a normal tail, 1e-19, counts as nothing."""

_CELLS_A_SIGMA = 64
_GRID = np.linspace(-REACH, REACH, 2 * int(REACH) * _CELLS_A_SIGMA + 1)
_SURE_SHARE = 1e-11


@dataclass(frozen=True)
class Parts:
    """The chosen processes of some dimensions. Each array is (plans, dimensions).

    A part's size is `middle` + `scale` × T(u), for a standard normal u and T the row `shape` of
    `Sizes.tables`. Shape 0 is the normal one, T(u) = u.
    """

    middle: Floats
    width: Floats
    mean: Floats
    sigma: Floats
    scale: Floats
    shape: Ints

    def __getitem__(self, index: object) -> "Parts":
        return Parts(*(getattr(self, each.name)[index] for each in fields(self)))


class Sizes:
    """The sizes that the processes of some dimensions give."""

    def __init__(self, assembly: Assembly, names: Iterable[str]) -> None:
        wanted = set(names)
        self._columns = {each.name: at for at, each in enumerate(assembly.dimensions)}
        self.starts = np.cumsum([0, *(len(each.processes) for each in assembly.dimensions)])
        self._tables = {b"": _GRID}
        self.spreads = [
            dimension.spread(process) if dimension.name in wanted else NO_SPREAD
            for dimension in assembly.dimensions
            for process in dimension.processes
        ]
        nominals = (each.size for each in assembly.dimensions for _ in each.processes)
        numbers = np.array(
            [
                [size + s.offset, s.width, size + s.offset + s.bias, s.three_sigma_squared]
                for size, s in zip(nominals, self.spreads, strict=True)
            ],
            dtype=np.float64,
        ).T
        sigma = np.sqrt(numbers[3]) / 3
        scale, shape = sigma.copy(), np.zeros(len(sigma), dtype=np.int64)
        for row in np.flatnonzero(sigma):
            if not is_normal(self.spreads[row : row + 1]):
                scale[row], shape[row] = self._shape_of(self.spreads[row], sigma[row])
        self.rows = Parts(numbers[0], numbers[1], numbers[2], sigma, scale, shape)

    @cached_property
    def tables(self) -> Floats:
        """(shapes, cells + 1): T(u) on an even grid."""
        return np.array(list(self._tables.values()))

    def columns(self, names: Sequence[str]) -> Ints:
        return np.array([self._columns[name] for name in names], dtype=np.int64)

    def chosen(self, plans: Plans, columns: Ints) -> Parts:
        return self.rows[self.starts[columns] + plans[:, columns]]

    def most(self, numbers: np.ndarray, columns: Ints) -> np.ndarray:
        """The greatest of a number a process, in each of these dimensions."""
        return np.maximum.reduceat(numbers, self.starts[:-1])[columns]

    def are_normal(self, columns: Ints) -> Bools:
        """Whether all the processes of each dimension are."""
        return self.most(self.rows.shape, columns) == 0

    def are_fixed(self, numbers: Floats, columns: Ints) -> bool:
        """Whether a number is the same for all the processes of each dimension."""
        return bool((self.most(numbers, columns) == -self.most(-numbers, columns)).all())

    def standardised(self, shapes: Ints, u: Floats) -> tuple[Floats, Floats]:
        """T(u) and its slope. shapes: (plans, parts); u: (plans or 1, parts, points)."""
        place = (u.clip(-REACH, REACH - 1e-9) + REACH) * _CELLS_A_SIGMA
        cell = place.astype(np.intp)
        at = cell + (shapes * len(_GRID))[..., None]
        left = self.tables.take(at)
        rise = self.tables.take(at + 1) - left
        return left + rise * (place - cell), rise * _CELLS_A_SIGMA

    def deviations(self, parts: Parts, u: Floats) -> Floats:
        """From the middles. u: (plans or 1, parts, points) → (plans, parts, points)."""
        shaped = self.standardised(parts.shape, u)[0] if parts.shape.any() else u
        if parts.shape.any():
            shaped = np.where(parts.shape[..., None] == 0, u, shaped)
        return parts.scale[..., None] * shaped

    def reach(self, function: AssemblyFunction, parts: Parts | None = None) -> list[Interval]:
        """The range of each of a function's forms: for each plan, or else over all plans."""
        each = self.rows if parts is None else parts
        ends = self.tables[:, [0, -1]][each.shape] * (each.scale * (each.shape > 0))[..., None]
        low, high = each.middle + ends[..., 0], each.middle + ends[..., 1]
        variance = np.where(each.shape == 0, each.sigma**2, 0)
        if parts is None:
            columns = self.columns(function.names)
            low, high = -self.most(-low, columns)[None], self.most(high, columns)[None]
            variance = self.most(variance, columns)[None]
        normal = REACH * np.sqrt(weighted_sums(function.weights**2, variance))
        boxes = function.boxes((low + high) / 2, (high - low) / 2)
        return [box + Interval(-more, more) for box, more in zip(boxes, normal, strict=True)]

    def _shape_of(self, spread: Spread, sigma: float) -> tuple[float, int]:
        (factor, source), *others = spread.sources
        if others or not isinstance(source, Scatter):
            scale, table = sigma, _convolved_table(spread, sigma)
        else:
            scale, table = float(factor), _table(source.distribution)
        self._tables.setdefault(table.tobytes(), table)
        return scale, list(self._tables).index(table.tobytes())


@lru_cache
def _table(distribution: str) -> Floats:
    from scipy.special import ndtr

    return DISTRIBUTIONS[distribution].quantile(ndtr(_GRID).clip(max=1 - 2**-53))


@lru_cache(maxsize=4096)
def _convolved_table(spread: Spread, sigma: float) -> Floats:
    """T(u) / σ of a sorted pair, or of several parts in a row."""
    from scipy.special import ndtr

    edges, shares = convolved([spread], sigma)
    shares = np.where(shares > 1e-15, shares, 0)
    tail = ndtr(-np.abs(_GRID)).clip(min=_SURE_SHARE)
    lower = np.interp(tail, np.r_[0, shares.cumsum()], edges)
    upper = np.interp(tail, np.r_[0, shares[::-1].cumsum()], edges[::-1])
    return np.where(_GRID < 0, lower, upper) / sigma
