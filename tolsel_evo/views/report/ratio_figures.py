"""Figures of the hypervolume ratio: over a run, over seeds and over sizes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from tolsel_evo.lab.measures import ProblemResults, Sample
from tolsel_evo.model.numbers import Floats
from tolsel_evo.views.report.axes import (
    RatioScale,
    Styles,
    label_text,
    legend,
    log_axis,
    panels,
)
from tolsel_evo.views.report.study import by_size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOMENTS = 60
_LEAST_SECONDS = 1e-5
_MOST_DOTS = 60
_MOST_TICKS = 6


def draw_progress(drawn: "Figure", results: ProblemResults, styles: Styles) -> None:
    """The median ratio against evaluations and against time, in a band between the quartiles."""
    (grid,) = panels(drawn, 1, 2, 2.0, sharey=True)
    scale, handles = _scale(results), {}
    for column, (axes, name) in enumerate(zip(grid, ("evaluations", "seconds"), strict=True)):
        for at, (label, sample) in enumerate(results.samples.items()):
            moments, ratios = _curves(sample, column)
            if len(moments):
                low, median, high = scale(np.quantile(ratios, [0.25, 0.5, 0.75], axis=0))
                colour = styles[label].colour
                if (low != high).any():
                    axes.fill_between(moments, low, high, step="post", fc=colour, alpha=0.18)
                # Markers are staggered, so that equal curves all show.
                marked = [int(len(moments) * (0.4 + 0.5 * at / len(results.samples))), -1]
                (handles[label],) = axes.step(
                    moments, median, where="post", markevery=marked, **styles[label].line
                )
        if axes.has_data():
            log_axis(axes.xaxis, name)
    scale.mark(grid[0].yaxis, [results])
    if handles:
        legend(drawn, handles)


def draw_boxes(drawn: "Figure", results: ProblemResults, styles: Styles) -> None:
    """A box from quartile to quartile, whiskers to the extremes, and a dot for each run."""
    ((axes,),) = panels(drawn, 1, 1, max(0.8, 0.28 * len(results.samples)))
    scale = _scale(results)
    for at, (label, sample) in enumerate(results.samples.items()):
        colour = styles[label].colour
        least, low, median, high, most = scale(sample.quartiles("hypervolume_ratio"))
        if len(sample.runs) == 1:
            axes.plot(median, at, **styles[label].marker)
            continue
        axes.plot([least, most], [at, at], color=colour, lw=1)
        axes.barh(at, high - low, 0.6, low, color=colour, alpha=0.3)
        axes.plot([median, median], [at - 0.3, at + 0.3], color=colour, lw=2)
        if len(sample.runs) <= _MOST_DOTS:
            rows = at + np.linspace(-0.22, 0.22, len(sample.runs))
            axes.plot(scale(sample.values("hypervolume_ratio")), rows, ".", color=colour, ms=3.5)
    _name_rows(axes, list(results.samples))
    scale.mark(axes.xaxis, [results])


def draw_series(drawn: "Figure", series: list[ProblemResults], styles: Styles) -> None:
    """Quality and cost against the number of dimensions."""
    (grid,) = panels(drawn, 1, 3, 2.0, sharex=True)
    scale = RatioScale(sample.median() for each in series for sample in each.samples.values())
    handles = {}
    for axes, name in zip(grid, ("hypervolume_ratio", "evaluations", "seconds"), strict=True):
        is_ratio = name == "hypervolume_ratio"
        for label, style in styles.items():
            found = {k: v for k, v in by_size(series, label, name).items() if v > 0 or is_ratio}
            if found:
                values = list(found.values())
                heights = scale(values) if is_ratio else values
                (handles[label],) = axes.plot(list(found), heights, **style.line)
        if is_ratio:
            scale.mark(axes.yaxis, series)
        elif axes.has_data():
            log_axis(axes.yaxis, name)
    for axes in grid:
        log_axis(axes.xaxis, "dimensions")
        if len(sizes := {each.problem.dimensions for each in series}) <= _MOST_TICKS:
            axes.set_xticks(sorted(sizes))
    legend(drawn, handles)


def _curves(sample: Sample, column: int) -> tuple[Floats, Floats]:
    """Moments, and each run's ratio at its last checkpoint by then: (moments,), (runs, moments).

    An exact solver scores no plans, so it has no moments in evaluations.
    """
    curves = [np.array(run.curve) for run in sample.runs]
    marks = [np.maximum(curve[:, column], column * _LEAST_SECONDS) for curve in curves]
    moments = np.unique(np.concatenate(marks))
    moments = moments[moments > 0]
    if len(moments) > _MOMENTS:
        moments = np.geomspace(moments[0], moments[-1], _MOMENTS)
    ratios = [
        np.r_[0, curve[:, 2]][np.searchsorted(mark, moments, side="right")]
        for curve, mark in zip(curves, marks, strict=True)
    ]
    return moments, np.array(ratios)


def _scale(results: ProblemResults) -> RatioScale:
    samples = results.samples.values()
    return RatioScale([0.995, *(r for each in samples for r in each.values("hypervolume_ratio"))])


def _name_rows(axes: Any, labels: list[str]) -> None:
    axes.set_yticks(range(len(labels)), [label_text(label) for label in labels])
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
