"""The mean and variance of a formula, by quasi-random points."""

import numpy as np

from tolsel_evo.model.formulas.function import AssemblyFunction
from tolsel_evo.model.formulas.points import normal_points
from tolsel_evo.model.formulas.sizes import Parts, Sizes
from tolsel_evo.model.numbers import Floats

_NUMBERS_AT_ONCE = 2**16


class Moments:
    """The linear part of the formula is worked out exactly, and only the rest is sampled."""

    def __init__(self, function: AssemblyFunction, sizes: Sizes, count: int = 0) -> None:
        self._function, self._sizes = function, sizes
        self.columns = sizes.columns(function.names)
        self._smooth = not function.kinks(sizes.reach(function))
        self._count = count or (1024 if self._smooth else 4096)
        shaped = int((~sizes.are_normal(self.columns)).any()) * len(self.columns)
        self.work = self._count * (10 + 3 * function.steps + 8 * shaped)

    def __call__(self, parts: Parts) -> tuple[Floats, Floats]:
        """Each (plans,). An assembly whose size is infinite is left out."""
        found = np.empty((2, len(parts.mean)))
        chunk = max(1, _NUMBERS_AT_ONCE // (self._count * len(self.columns)))
        for at in range(0, len(parts.mean), chunk):
            found[:, at : at + chunk] = self._of(parts[at : at + chunk])
        return found[0], found[1]

    def _of(self, parts: Parts) -> tuple[Floats, Floats]:
        function, points = self._function, normal_points(len(self.columns), self._count)
        deviations = self._sizes.deviations(parts, points[None])
        forms = function.forms(parts.middle).T[..., None] + function.weights @ deviations
        values = function(forms.swapaxes(0, 1))
        # Beside a kink the slopes can be far too steep to stand for the whole.
        slopes = function.sensitivities(parts.mean) if self._smooth else np.zeros_like(parts.mean)
        straight = (slopes[:, None] @ deviations)[:, 0]
        if not (finite := np.isfinite(values)).all():
            kept = np.where(finite, values, 0).sum(axis=1) / finite.sum(axis=1).clip(min=1)
            values = np.where(finite, values, kept[:, None])
        mean = (values - straight).mean(axis=1) + (slopes * (parts.mean - parts.middle)).sum(axis=1)
        exact = ((slopes * parts.sigma) ** 2).sum(axis=1)
        return mean, (exact + values.var(axis=1) - straight.var(axis=1)).clip(min=0)
