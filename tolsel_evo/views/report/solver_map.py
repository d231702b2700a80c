"""A grid of problems by solvers, which shows which solver to use where."""

import math
import textwrap
from typing import TYPE_CHECKING, Any

from tolsel_evo.lab.comparison import SIGNS, PairwiseTest, best_solvers
from tolsel_evo.lab.measures import ProblemResults, Sample
from tolsel_evo.model.numbers import show
from tolsel_evo.views.report.axes import PAGE_INCHES
from tolsel_evo.views.report.table import gap_text, percent_text
from tolsel_evo.views.terminal import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 36

_SHADES = (
    (0.999, "#1c4f8c", "99.9% or more"),
    (0.99, "#6fa8d6", "99%"),
    (0.9, "#c3dbee", "90%"),
    (0, "#f5f5f5", "less"),
)
"""The least ratio for each, in steps of lightness that hold in grey."""

_ROW_INCHES, _LETTER_INCHES, _REFERENCE_INCHES = 0.19, 0.06, 0.95
_FRAME = "#ffd24d"
_SERIES_GAP = 0.35
_LONGEST_LABEL = 28


def draw_solver_map(
    drawn: "Figure",
    problems: list[ProblemResults],
    solvers: list[str],
    control_tests: list[list[PairwiseTest]],
) -> None:
    """A row a problem and a column a solver, with a gap between series. Lengths are in cells."""
    labels = [plain(each.problem.label)[:_LONGEST_LABEL] for each in problems]
    left = 0.15 + _LETTER_INCHES * max(map(len, labels))
    cell = (PAGE_INCHES - left - _REFERENCE_INCHES) / len(solvers)
    size = min(7.5, cell * 15)
    axes = drawn.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    top = _head(axes, solvers, cell, size)
    row = -1.0
    for at, (results, label, tests) in enumerate(zip(problems, labels, control_tests, strict=True)):
        row += 1 + _SERIES_GAP * (
            at > 0 and results.problem.series != problems[at - 1].problem.series
        )
        signs = {test.first: SIGNS.get(test.verdict, "") for test in tests}
        best = best_solvers(results)
        axes.text(-0.05 / cell, row + 0.55, label, ha="right", va="center", size=7.5)
        for column, solver in enumerate(solvers):
            sample = results.samples.get(solver)
            _cell(axes, (column, row), sample, signs.get(solver, ""), solver in best, size)
        axes.text(len(solvers) + 0.06 / cell, row + 0.55, _reference(results), va="center", size=7)
    axes.set(xlim=(-left / cell, len(solvers) + _REFERENCE_INCHES / cell), ylim=(row + 2.7, -top))
    drawn.set_layout_engine(None)
    drawn.set_size_inches(PAGE_INCHES, _ROW_INCHES * (row + 2.7 + top))
    _key(drawn)


def _head(axes: Any, solvers: list[str], cell: float, size: float) -> float:
    """Write the solvers' names, upright if they are too long, and return their height in rows."""
    names = [plain(each)[:_LONGEST_LABEL] for each in solvers]
    letters = max(1, int(cell / (_LETTER_INCHES * size / 8.6)))
    lines = [textwrap.wrap(name, letters, break_long_words=False) or [""] for name in names]
    level = all(len(line) <= letters for each in lines for line in each)
    for column, (name, each) in enumerate(zip(names, lines, strict=True)):
        text, angle = ("\n".join(each), 0) if level else (name, 90)
        axes.text(
            column + 0.5, -0.2, text, ha="center", va="bottom", size=size - 0.5, rotation=angle
        )
    axes.text(len(solvers) + 0.06 / cell, -0.2, "reference", va="bottom", size=7)
    longest = max(map(len, names)) * _LETTER_INCHES / _ROW_INCHES
    return 0.5 + (0.7 * max(map(len, lines)) if level else math.ceil(longest))


def _cell(
    axes: Any, corner: tuple[int, float], sample: Sample | None, sign: str, best: bool, size: float
) -> None:
    from matplotlib.patches import Rectangle

    text, ink = "n/a", "#777777"
    if sample:
        ratio = sample.median()
        shade = next(colour for least, colour, _ in _SHADES if ratio >= least)
        text = f"{percent_text(ratio)} {sign}".strip() + "‡" * bool(sample.flagged)
        if sample.proved:
            text = f"✓{_seconds_text(sample.median('seconds'))}"
        ink = "white" if shade == _SHADES[0][1] else "black"
        axes.add_patch(Rectangle(corner, 1, 1, fc=shade, ec="white", lw=1))
    if best:
        inner = corner[0] + 0.03, corner[1] + 0.08
        for colour, width in (("black", 2), (_FRAME, 1)):
            axes.add_patch(Rectangle(inner, 0.94, 0.84, fill=False, ec=colour, lw=width, zorder=2))
    axes.text(corner[0] + 0.5, corner[1] + 0.55, text, ha="center", va="center", size=size, c=ink)


def _reference(results: ProblemResults) -> str:
    if not results.exact:
        return f"† gap {gap_text(results)}"
    seconds = results.proof_seconds
    return "proven" if seconds is None else f"proven, {_seconds_text(seconds)}"


def _seconds_text(seconds: float) -> str:
    return f"{show(max(round(seconds, 2), 0.01), 2)} s"


def _key(drawn: "Figure") -> None:
    from matplotlib.patches import Patch
    from matplotlib.patheffects import withStroke

    keys = [Patch(fc=colour, ec="#999999", lw=0.3, label=label) for _, colour, label in _SHADES]
    outline = [withStroke(linewidth=2, foreground="black")]
    keys.append(Patch(fill=False, ec=_FRAME, lw=1, path_effects=outline, label="best of the row"))
    keys.append(Patch(fc="none", label="✓ proof     † unproven reference"))
    drawn.legend(handles=keys, loc="lower center", ncols=len(keys), fontsize=7, borderaxespad=0.1)
