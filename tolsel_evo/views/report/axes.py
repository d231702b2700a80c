"""What the report's figures share: each solver's style, and the axes."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tolsel_evo.lab.experiment import Experiment, ProblemEntry
from tolsel_evo.lab.measures import ProblemResults
from tolsel_evo.model.numbers import Floats, show
from tolsel_evo.views.figures import COLOURS
from tolsel_evo.views.report.table import gap_text
from tolsel_evo.views.terminal import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GREY = "#9a9a9a"
COLUMN_INCHES, PAGE_INCHES = 3.5, 7.16
"""The widths of a column and of the page in IEEEtran. Figures are drawn at their printed size."""

TALLEST_INCHES = 8.8
"""The height of that page's text, less room for a caption."""

_MARKERS = "os^DvP<X>*"
_DASHES: tuple[Any, ...] = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2)))
_LONGEST_LABEL = 21
_DARK = 0.36


class SolverStyle(NamedTuple):
    """No two solvers share a marker, so none is known by its colour alone.

    `number` counts from 0. The shapes come filled, then hollow, and then numerals take over.
    The hollow circle is left out, as it marks the reference front.
    """

    number: int

    @property
    def colour(self) -> str:
        return COLOURS[self.number % len(COLOURS)]

    @property
    def dark(self) -> tuple[float, ...]:
        """The colour, dark enough to stand out from the grey reference when printed in grey."""
        red, green, blue = (each / 255 for each in bytes.fromhex(self.colour[1:]))
        factor = _DARK / max(0.3 * red + 0.59 * green + 0.11 * blue, _DARK)
        return red * factor, green * factor, blue * factor

    @property
    def marker(self) -> dict[str, Any]:
        """Keywords of `plot` for the solver's marker."""
        lap, at = divmod(self.number + (self.number >= len(_MARKERS)), len(_MARKERS))
        if lap > 1:
            return {"marker": f"${self.number + 1}$", "color": self.colour, "ms": 8, "mew": 0.2}
        size = 7 if _MARKERS[at] == "*" else 5
        face = "white" if lap else self.colour
        return {"marker": _MARKERS[at], "color": self.colour, "mfc": face, "ms": size, "mew": 0.8}

    @property
    def line(self) -> dict[str, Any]:
        """Keywords of `plot` for the solver's line, with its marker."""
        return {**self.marker, "ls": _DASHES[self.number % len(_DASHES)], "lw": 1.1}


Styles = Mapping[str, SolverStyle]


def solver_styles(experiment: Experiment) -> dict[str, SolverStyle]:
    """By solver label, the same in every figure."""
    return {solver.label: SolverStyle(at) for at, solver in enumerate(experiment.solvers)}


def label_text(label: str) -> str:
    """A user's name, on lines short enough for a panel."""
    return "\n".join(textwrap.wrap(plain(label), _LONGEST_LABEL, max_lines=4, placeholder="…"))


def reference_label(results: ProblemResults) -> str:
    return "exact front" if results.exact else f"best of all runs (gap {gap_text(results)})"


def objective_label(problem: ProblemEntry, at: int) -> str:
    name = problem.objectives[at]
    return label_text(f"{name} ({problem.units[name]})" if name in problem.units else name)


def panels(drawn: "Figure", rows: int, columns: int, height: float, **share: Any) -> Any:
    """A grid of axes, (rows, columns), each about `height` inches high.

    One column of panels is as wide as a column of print, and more are as wide as the page.
    """
    drawn.set_size_inches(PAGE_INCHES if columns > 1 else COLUMN_INCHES, 0.75 + rows * height)
    return drawn.subplots(rows, columns, squeeze=False, **share)


def legend(drawn: "Figure", handles: Mapping[str, Any]) -> None:
    """Below the panels, in as many columns as fit."""
    letters = 17 if drawn.get_figwidth() < PAGE_INCHES else 28
    wrapped = [textwrap.wrap(plain(label)[:50], letters) or [""] for label in handles]
    labels = ["\n".join(lines) for lines in wrapped]
    each = 0.62 + 0.062 * max(len(line) for lines in wrapped for line in lines)
    columns = max(1, min(len(labels), int(drawn.get_figwidth() / each)))
    lines = sum(map(len, wrapped))
    drawn.set_figheight(drawn.get_figheight() + 0.17 * (math.ceil(lines / columns) - 1))
    # matplotlib would drop a label that starts with an underscore.
    made = drawn.legend(
        handles.values(),
        ["x"] * len(labels),
        loc="outside lower center",
        ncols=columns,
        handlelength=3,
        columnspacing=1,
    )
    for text, label in zip(made.get_texts(), labels, strict=True):
        text.set_text(label)


def log_axis(axis: Any, label: str) -> None:
    """Plain numbers, since the figures' style sets no mathematics."""
    from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=7))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _short_number(value)))
    axis.set_minor_locator(NullLocator())
    axis.set_label_text(label)


def _short_number(value: float) -> str:
    for unit, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= unit:
            return f"{value / unit:g}{letter}"
    return f"{value:.0f}" if value >= 1 else show(value, 2)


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

    def mark(self, axis: Any, problems: Sequence[ProblemResults]) -> None:
        """Set the axis's ticks and its label, which tells of any unproven reference."""
        ratios = [0, 0.5, *(1 - 10.0**-nines for nines in range(1, self._nines + 1)), 1]
        axis.set_ticks(self(ratios), [show(ratio, 8) for ratio in ratios])
        getattr(axis.axes, f"set_{axis.axis_name}lim")(-0.15, self._nines + 2)
        inexact = [each for each in problems if not each.exact]
        widest = max(inexact, key=lambda e: math.inf if e.gap is None else e.gap, default=None)
        note = (
            f"\n† unproven, gap {'up to ' * bool(widest.gap and inexact[1:])}{gap_text(widest)}"
            if widest
            else ""
        )
        axis.set_label_text(f"hypervolume ratio{note}")
        if axis.axis_name == "x":
            axis.set_tick_params(rotation=45 * (self._nines > 2))
