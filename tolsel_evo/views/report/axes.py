"""What the report's figures share: each solver's look, and the axes."""

import math
import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tolsel_evo.lab.experiment import Experiment, ProblemEntry
from tolsel_evo.model.numbers import Floats, show
from tolsel_evo.views.figures import COLOURS
from tolsel_evo.views.terminal import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GREY = "#9a9a9a"
_MARKERS = "osD^vPX<>ph"
_DASHES = ("-", "--", "-.", ":")
_LONGEST_LABEL = 21


class Look(NamedTuple):
    """Past seven solvers the colours repeat, and the line and marker tell them apart."""

    colour: str
    marker: str
    dash: str


Looks = Mapping[str, Look]


def looks_of(experiment: Experiment) -> dict[str, Look]:
    """By solver label, the same in every figure."""
    return {
        solver.label: Look(
            COLOURS[at % len(COLOURS)],
            _MARKERS[at % len(_MARKERS)],
            _DASHES[at // len(COLOURS) % len(_DASHES)],
        )
        for at, solver in enumerate(experiment.solvers)
    }


def label_text(label: str) -> str:
    """A user's name, on lines short enough for a panel."""
    return "\n".join(textwrap.wrap(plain(label), _LONGEST_LABEL, max_lines=4, placeholder="…"))


def objective_label(problem: ProblemEntry, at: int) -> str:
    name = problem.objectives[at]
    return label_text(f"{name} ({problem.units[name]})" if name in problem.units else name)


def panels(
    drawn: "Figure", rows: int, columns: int, width: float, height: float, **share: Any
) -> Any:
    """A grid of axes, (rows, columns), with each panel about that size in inches."""
    drawn.set_size_inches(0.5 + columns * width, 0.75 + rows * height)
    return drawn.subplots(rows, columns, squeeze=False, **share)


def legend(drawn: "Figure", handles: Mapping[str, Any]) -> None:
    """Below the panels, in as many columns as fit."""
    labels = [plain(label)[:60] for label in handles]
    each = 0.6 + 0.07 * max(map(len, labels))
    columns = max(1, min(len(labels), int(drawn.get_figwidth() / each)))
    drawn.set_figheight(drawn.get_figheight() + 0.2 * (math.ceil(len(labels) / columns) - 1))
    # matplotlib would drop a label that starts with an underscore.
    made = drawn.legend(
        handles.values(), ["x"] * len(labels), loc="outside lower center", ncols=columns
    )
    for text, label in zip(made.get_texts(), labels, strict=True):
        text.set_text(label)


def log_axis(axis: Any, label: str) -> None:
    """Plain numbers, since the figures' style sets no mathematics."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=7))
    axis.set_major_formatter(FuncFormatter(lambda v, _: f"{v:,.0f}" if v >= 1 else show(v, 2)))
    axis.set_minor_locator(NullLocator())
    axis.set_label_text(label)


class RatioScale:
    """Gives each further nine of a hypervolume ratio the same room, and 1 a place at the top."""

    def __init__(self, ratios: Iterable[float]) -> None:
        gaps = [1 - ratio for ratio in ratios if ratio < 1]
        self._nines = int(np.clip(math.ceil(-math.log10(min(gaps, default=0.01))), 1, 5))

    def __call__(self, ratios: ArrayLike) -> Floats:
        gaps = 1 - np.asarray(ratios, dtype=float)
        # The straight term keeps ratios under 0.9 apart.
        heights = 1 - gaps - np.log10(np.maximum(gaps, 10.0**-self._nines))
        return np.where(gaps <= 0, self._nines + 1.8, heights)

    def mark(self, axis: Any) -> None:
        ratios = [0, 0.5, *(1 - 10.0**-nines for nines in range(1, self._nines + 1)), 1]
        axis.set_ticks(self(ratios), [show(ratio, 8) for ratio in ratios])
        getattr(axis.axes, f"set_{axis.axis_name}lim")(-0.15, self._nines + 2)
        axis.set_label_text("hypervolume ratio")
