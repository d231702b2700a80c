"""A figure of measured points and their fitted curves, a panel a process."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tolsel_evo.curves.fitting import Fitted
from tolsel_evo.model.curve import CURVE_PARAMETERS
from tolsel_evo.model.errors import warn
from tolsel_evo.views.figures import COLOURS, figure, save

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PANELS = 36
_COLOURS = dict(zip(CURVE_PARAMETERS, COLOURS, strict=False))


def plot_fits(fitted: Sequence[Fitted], units: Mapping[str, str], path: Path) -> None:
    fitted = [each for each in fitted if each.fits]
    if len(fitted) > _MOST_PANELS:
        warn(f"{path} shows the first {_MOST_PANELS} of {len(fitted):,} processes")
        fitted = fitted[:_MOST_PANELS]
    across = math.ceil(len(fitted) ** 0.5)
    down = math.ceil(len(fitted) / across)
    x, y = (f"{name} ({units[name]})" if name in units else name for name in ("tolerance", "cost"))
    with figure(4.8 * across, 3.5 * down) as drawn:
        for at, each in enumerate(fitted, 1):
            _draw(drawn.add_subplot(down, across, at, xlabel=x, ylabel=y), each)
        save(drawn, path)


def _draw(axes: "Axes", fitted: Fitted) -> None:
    measured = fitted.measured
    tolerances, costs = (np.array(each, float) for each in (measured.tolerances, measured.costs))
    grid = np.geomspace(tolerances.min(), tolerances.max(), 200).tolist()
    for rank, fit in enumerate(fitted.fits):
        axes.plot(
            grid,
            [fit.curve.cost(each) for each in grid],
            color=_COLOURS[fit.curve.kind],
            linewidth=1 if rank else 2.2,
            linestyle="--" if rank else "-",
            label=f"{fit.curve.kind} ({fit.parameters}): {fit.error:.2g}",
        )
    axes.plot(tolerances, costs, "o", color=COLOURS[6], markersize=4)
    names = dict.fromkeys((measured.dimension, measured.process))
    axes.set_title(": ".join(names), loc="left", fontweight="bold")
    axes.locator_params(axis="x", nbins=6)
    axes.legend(title="curve (parameters): error", loc="upper right", alignment="left")
