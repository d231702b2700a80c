"""Log scales, for criteria such as `rejects` whose values span many powers of ten."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tolsel_evo.choosing.front_words import heading, short_number
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.problem import Problem
from tolsel_evo.views.terminal import plain

_MOST_DECADES = 9
_MOST_DECADES_WITH_STEPS = 2.5


class Scale(NamedTuple):
    """How a criterion is drawn. `floor` is None on a linear scale.

    A log scale has no room for 0, so lower values are drawn at `floor`, and `label` says so.
    """

    label: str
    floor: float | None = None

    def drawn(self, values: ArrayLike) -> Floats:
        values = np.asarray(values, dtype=float)
        return values if self.floor is None else np.maximum(values, self.floor)

    def places(self, values: ArrayLike) -> Floats:
        """For what has no log scale of its own: a 3-D axis, or a colour bar."""
        return self.drawn(values) if self.floor is None else np.log10(self.drawn(values))

    def apply(self, axes: Any, letter: str, lead: str = "") -> None:
        """Label an axis for values that are `drawn`."""
        axes.set(**{f"{letter}label": plain(lead + self.label)})
        if self.floor is not None:
            log_axis(axes, letter)

    def apply_to_places(self, axis: Any) -> None:
        """Label an axis for `places`."""
        from matplotlib.ticker import MaxNLocator

        axis.set_label_text(plain(self.label))
        if self.floor is not None:
            axis.set_major_locator(MaxNLocator(4, integer=True))
            axis.set_major_formatter(lambda place, _: short_number(10**place))


def scale_of(problem: Problem, name: str, values: Floats) -> Scale:
    """The scale for these values of a criterion: a log scale if it asks for one."""
    label = heading(problem, name)
    if not problem.criterion(name).log_scale or not values.any() or values.min() < 0:
        return Scale(label)
    least, most = float(values[values > 0].min()), float(values.max())
    lowest = 10.0 ** (math.floor(math.log10(most)) - _MOST_DECADES)
    if values.min() >= lowest:
        return Scale(label, min(least, lowest))
    floor = max(lowest, 10.0 ** (math.ceil(math.log10(least)) - 2))
    return Scale(f"{label}; less is drawn at {short_number(floor)}", floor)


def log_axis(axes: Any, letter: str) -> None:
    """Put the x or y axis on a log scale, with plain numbers at its ticks."""
    axes.set(**{f"{letter}scale": "log"})
    axis = getattr(axes, f"{letter}axis")

    def minor(value: float, _: object) -> str:
        decades = float(np.ptp(np.log10(axis.get_view_interval())))
        is_step = f"{value:.0e}"[0] in "25" and decades < _MOST_DECADES_WITH_STEPS
        return short_number(value) if is_step or decades < 0.7 else ""

    axis.set_major_formatter(lambda value, _: short_number(value))
    axis.set_minor_formatter(minor)
