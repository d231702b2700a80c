"""Figures in the space of the objectives: fronts, attainment surfaces and slices."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tolsel_evo.lab.attainment import attainment
from tolsel_evo.lab.indicators import found_in
from tolsel_evo.lab.measures import ProblemResults
from tolsel_evo.lab.slices import hidden, shown_by
from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Floats
from tolsel_evo.views.report.axes import (
    GREY,
    Styles,
    label_text,
    legend,
    objective_label,
    panels,
    reference_label,
)
from tolsel_evo.views.report.published_tables import printed_points

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_COLUMNS, _MOST_ROWS = 5, 8
_MOST_MARKERS = 300
"""More points than this are drawn as small dots in a picture, which keeps the file small."""
_MOST_STEPS = 600


def draw_fronts(drawn: "Figure", results: ProblemResults, styles: Styles) -> None:
    """A panel a solver, since good ones would hide each other. Three objectives take two rows."""
    others = range(1, len(results.problem.objectives))
    bands = min(math.ceil(len(results.samples) / _MOST_COLUMNS), _MOST_ROWS // len(others))
    columns = math.ceil(len(results.samples) / bands)
    grid = panels(
        drawn, bands * len(others), columns, 1.0 + 1.2 / columns, sharex=True, sharey="row"
    )
    printed, handles = printed_points(results), {}
    for at, (label, sample) in enumerate(results.samples.items()):
        band, column = divmod(at, columns)
        points = sample.median_run.points()
        cell = grid[band * len(others) :, column]
        found = int(found_in(results.reference, points).sum())
        cell[0].set_title(f"{label_text(label)}\n{found:,} of {len(results.reference):,}", size=8)
        for axes, other in zip(cell, others, strict=False):
            view, crowd = [0, other], len(results.reference)
            handles[reference_label(results)] = _dots(axes, results.reference[:, view], crowd)
            _dots(axes, points[:, view], crowd, styles[label].dark)
            if sample.solver.name in printed:
                x, y = zip(*printed[sample.solver.name], strict=True)
                (handles["published"],) = axes.plot(x, y, "s", ms=8, mfc="none", mec="k", mew=0.5)
            axes.locator_params(nbins=3)
            axes.margins(0.08)
            if column == 0:
                axes.set_ylabel(objective_label(results.problem, other))
    for at in range(len(results.samples), bands * columns):
        for axes in grid[-len(others) :, at % columns]:
            axes.set_visible(False)
    for axes in grid[-1]:
        axes.set_xlabel(objective_label(results.problem, 0))
    legend(drawn, handles)


def draw_attainment(drawn: "Figure", results: ProblemResults, styles: Styles) -> None:
    """What half of a solver's runs reach, in a band from what any does to what all do."""
    views = list(itertools.combinations(range(len(results.problem.objectives)), 2))
    (grid,) = panels(drawn, 1, len(views), 2.0)
    fronts = {label: [run.points() for run in s.runs] for label, s in results.samples.items()}
    handles = {}
    for axes, view in zip(grid, views, strict=True):
        seen: Any = results.reference[:, view]
        seen = seen[nondominated(seen)]
        levels = {k: attainment([each[:, view] for each in runs]) for k, runs in fronts.items()}
        every = np.concatenate([seen, *(level for each in levels.values() for level in each)])
        low, high = every.min(axis=0), every.max(axis=0)
        margin = 0.05 * np.where(high > low, high - low, np.abs(high) + (high == 0))
        far = high + 2 * margin
        x = np.unique([*every[:, 0], far[0]])
        x = x if len(x) <= _MOST_STEPS else np.linspace(x[0], x[-1], _MOST_STEPS)
        x = np.r_[x[0] - margin[0] / 1000, x]
        for at, (label, level) in enumerate(levels.items()):
            best, median, worst = (_heights(each, x, far[1]) for each in level)
            colour = styles[label].colour
            if (best != worst).any():
                axes.fill_between(x, best, worst, step="post", color=colour, alpha=0.18, lw=0)
            # Markers are staggered, so that equal surfaces all show.
            first = x[(median < far[1]).argmax()]
            places = first + (np.arange(4) + (at + 0.5) / len(levels)) / 4 * (high[0] - first)
            steps = np.unique(np.r_[x, places])
            (handles[label],) = axes.step(
                steps,
                median[np.searchsorted(x, steps, side="right") - 1],
                where="post",
                markevery=np.searchsorted(steps, places).tolist(),
                **styles[label].line,
            )
        handles[reference_label(results)] = _dots(axes, seen, len(seen), zorder=1.5)
        axes.set_xlim(low[0] - margin[0], high[0] + margin[0])
        axes.set_ylim(low[1] - margin[1], high[1] + margin[1])
        _label(axes, results, view)
    legend(drawn, handles)


def draw_slices(drawn: "Figure", results: ProblemResults, styles: Styles) -> None:
    """The reference front, with the points that each slice shows. Colour is kept for solvers."""
    views = list(itertools.combinations(range(len(results.problem.objectives)), 2))
    (grid,) = panels(drawn, 1, len(views), 2.0)
    points, unseen, handles = results.reference, hidden(results), {}
    for axes, view in zip(grid, views, strict=True):
        label = f"hidden ({unseen.sum():,})"
        handles[label] = _dots(axes, points[unseen][:, view], len(points), GREY)
        for each, marker in zip(results.problem.slices, itertools.cycle("sx^+"), strict=False):
            x, y = points[shown_by(results, each)][:, view].T
            label = f"in {each.label} ({len(x):,})"
            (handles[label],) = axes.plot(x, y, marker, ms=5, mfc="none", mec="k", mew=0.8)
        _label(axes, results, view)
    legend(drawn, handles)


def _dots(axes: Any, points: Floats, crowd: int, colour: Any = None, **style: Any) -> Any:
    """Filled dots in a colour, or the reference's grey rings."""
    many = max(crowd, len(points)) > _MOST_MARKERS
    if many:
        style |= {"ms": 1.2 if colour else 2.2, "mew": 0, "color": colour or "#c4c4c4"}
        style |= {"zorder": 2.1 if colour else 1.9}
    elif colour:
        style |= {"ms": 4, "mew": 0, "color": colour}
    else:
        style |= {"ms": 5.5, "mew": 0.6, "mfc": "none", "mec": "#b0b0b0"}
    return axes.plot(*points.T, "o", rasterized=many, **style)[0]


def _heights(surface: Floats, x: Floats, far: float) -> Floats:
    """A staircase at each x; `far` before its first point."""
    return np.r_[far, surface[:, 1]][np.searchsorted(surface[:, 0], x, side="right")]


def _label(axes: Any, results: ProblemResults, view: Sequence[int]) -> None:
    axes.set_xlabel(objective_label(results.problem, view[0]))
    axes.set_ylabel(objective_label(results.problem, view[1]))
    axes.locator_params(nbins=5)
