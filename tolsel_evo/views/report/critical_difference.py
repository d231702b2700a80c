"""The critical-difference diagram of Demšar (2006): mean ranks, and which of them differ."""

import math
from typing import TYPE_CHECKING

from tolsel_evo.lab.statistics import Friedman
from tolsel_evo.views.report.axes import COLUMN_INCHES, PAGE_INCHES, Styles
from tolsel_evo.views.terminal import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LINE_INCHES, _LETTER_INCHES = 0.17, 0.062
_LONGEST_LABEL = 32


def draw_critical_difference(
    drawn: "Figure", solvers: list[str], test: Friedman, styles: Styles
) -> None:
    """An axis of ranks, a line from it to each solver's name, and a bar under each clique.

    `solvers` and the test's mean ranks go from best to worst. Heights are in lines of text.
    """
    count, ranks, cliques = len(solvers), test.mean_ranks, test.cliques()
    labels = [f"{plain(s)[:_LONGEST_LABEL]} ({r:.2f})" for s, r in zip(solvers, ranks, strict=True)]
    half, top = math.ceil(count / 2), 1 + 0.4 * len(cliques)
    left, right = (0.2 + _LETTER_INCHES * max(map(len, s)) for s in (labels[:half], labels[half:]))
    width = COLUMN_INCHES if left + right + 0.15 * count < COLUMN_INCHES - 0.3 else PAGE_INCHES
    drawn.set_size_inches(width, _LINE_INCHES * (top + half + 3))
    drawn.set_layout_engine(None)
    axes = drawn.add_axes((0, 0, 1, 1), ylim=(top + half - 0.2, -3.2))
    axes.set_axis_off()
    inch = (count - 1) / (width - left - right)
    axes.set_xlim(1 - left * inch, count + right * inch)

    axes.plot([1, count], [0, 0], "k", lw=0.8)
    for tick in range(1, count + 1, math.ceil(inch / 6)):
        axes.plot([tick, tick], [0, -0.3], "k", lw=0.8)
        axes.text(tick, -0.45, str(tick), ha="center", va="bottom")
    reach = min(1 + test.critical_difference, count)
    axes.plot([1, reach], [-1.8, -1.8], "k|-" if reach < count else "k-", lw=0.8, ms=4, mew=0.8)
    axes.text(1, -2.1, f"CD = {test.critical_difference:.2f}", va="bottom")
    for at, (solver, label, rank) in enumerate(zip(solvers, labels, ranks, strict=True)):
        row, side = (top + at, -1) if at < half else (top + count - 1 - at, 1)
        end = (1 if side < 0 else count) + side * 0.08 * inch
        axes.plot([rank, rank, end], [0, row, row], color=styles[solver].colour, lw=0.8)
        axes.plot(end, row, **styles[solver].marker)
        axes.text(
            end + side * 0.08 * inch, row, label, ha="left" if side > 0 else "right", va="center"
        )
    for at, (first, last) in enumerate(cliques):
        span = [ranks[first] - 0.02 * inch, ranks[last] + 0.02 * inch]
        axes.plot(span, [0.5 + 0.4 * at] * 2, "k", lw=2.2, solid_capstyle="butt")
