"""Whether a formula's sensitivities can be trusted, and what stands in for them where not."""

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.formulas.points import normal_points
from tolsel_evo.model.formulas.sizes import Sizes
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.stacks import Stack

_POINTS = 2**13
_MOST_ERROR = 0.05


class Linearity:
    """A curved stack under one plan, by default the loosest.

    Attributes:
        error: The share by which sensitivities miss the standard deviation; below 0 if too low.
    """

    def __init__(self, assembly: Assembly, stack: Stack, plan: Ints | None = None) -> None:
        assert stack.function
        self._function = function = stack.function
        sizes = Sizes(assembly, function.names)
        if plan is None:
            plan = np.array(
                [each.argmax() for each in np.split(sizes.rows.sigma, sizes.starts[1:-1])]
            )
        self.columns = sizes.columns(function.names)
        parts, count = sizes.chosen(plan[None], self.columns), len(self.columns)
        self._centre, points = function.forms(parts.middle), normal_points(2 * count, _POINTS)
        self._first, self._second = (
            sizes.deviations(parts, u[None])[0] for u in np.split(points, 2)
        )
        self._values = self._at(function.weights @ self._first)
        straight = function.sensitivities(parts.middle)[0] @ self._first
        true = float(np.nanstd(self._values))
        self.error = float(straight.std()) / true - 1 if true else 0.0
        self._has_kink = bool(function.kinks(function.boxes(parts.middle, parts.width)))

    @property
    def misleads(self) -> bool:
        return abs(self.error) > _MOST_ERROR or self._has_kink

    def total_effects(self) -> Floats:
        """(names,): the variance that goes if one dimension is held (Sobol's total effect)."""
        weights, moves = self._function.weights, self._second - self._first
        forms = weights @ self._first
        changed = (
            self._at(forms + w[:, None] * move) for w, move in zip(weights.T, moves, strict=True)
        )
        return np.array([np.nanmean((each - self._values) ** 2) / 2 for each in changed])

    def _at(self, deviations: Floats) -> Floats:
        values = self._function(self._centre + deviations)
        return np.where(np.isfinite(values), values, np.nan)
