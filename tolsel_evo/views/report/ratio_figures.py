"""Figures of the hypervolume ratio: over a run, over seeds, over problems and over sizes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from tolsel_evo.lab.measures import ProblemResults, Sample
from tolsel_evo.lab.statistics import Friedman
from tolsel_evo.model.numbers import Floats
from tolsel_evo.views.report.axes import (
    GREY,
    Look,
    Looks,
    RatioScale,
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


def draw_progress(drawn: "Figure", results: ProblemResults, looks: Looks) -> None:
    """The median ratio against evaluations and against time, in a band between the quartiles."""
    (grid,) = panels(drawn, 1, 2, 4.4, 2.4, sharey=True)
    scale, handles = _scale(results), {}
    for column, (axes, name) in enumerate(zip(grid, ("evaluations", "seconds"), strict=True)):
        for label, sample in results.samples.items():
            moments, ratios = _curves(sample, column)
            if len(moments):
                low, median, high = scale(np.quantile(ratios, [0.25, 0.5, 0.75], axis=0))
                colour = looks[label].colour
                if (low != high).any():
                    axes.fill_between(moments, low, high, step="post", fc=colour, alpha=0.18)
                handles[label] = _line(
                    axes, moments, median, looks[label], markevery=[-1], drawstyle="steps-post"
                )
        if axes.has_data():
            log_axis(axes.xaxis, name)
    scale.mark(grid[0].yaxis)
    legend(drawn, handles)


def draw_boxes(drawn: "Figure", results: ProblemResults, looks: Looks) -> None:
    """A box from quartile to quartile, whiskers to the extremes, and a dot for each run."""
    ((axes,),) = panels(drawn, 1, 1, 4.3, max(1.2, 0.36 * len(results.samples) + 0.4))
    scale = _scale(results)
    for at, (label, sample) in enumerate(results.samples.items()):
        colour, marker, _ = looks[label]
        least, low, median, high, most = scale(sample.quartiles("hypervolume_ratio"))
        if len(sample.runs) == 1:
            axes.plot(median, at, marker, color=colour, ms=6)
            continue
        axes.plot([least, most], [at, at], color=colour, lw=1)
        axes.barh(at, high - low, 0.6, low, color=colour, alpha=0.3)
        axes.plot([median, median], [at - 0.3, at + 0.3], color=colour, lw=2)
        if len(sample.runs) <= _MOST_DOTS:
            rows = at + np.linspace(-0.22, 0.22, len(sample.runs))
            axes.plot(scale(sample.values("hypervolume_ratio")), rows, ".", color=colour, ms=3.5)
    _name_rows(axes, list(results.samples))
    scale.mark(axes.xaxis)


def draw_ranking(drawn: "Figure", solvers: list[str], test: Friedman, looks: Looks) -> None:
    ((axes,),) = panels(drawn, 1, 1, 6.0, 0.28 * len(solvers) + 0.2)
    for at, (label, rank) in enumerate(zip(solvers, test.mean_ranks, strict=True)):
        axes.plot(rank, at, looks[label].marker, color=looks[label].colour, ms=8)
        axes.annotate(f"{rank:.2f}", (rank, at), (9, -3), textcoords="offset points")
    axes.set_xlim(0.8, len(solvers) + 0.3)
    axes.set_xlabel("mean rank (1 is best)")
    _name_rows(axes, solvers)
    if test.critical_difference is not None:
        best = test.mean_ranks[0]
        band = axes.axvspan(best, best + test.critical_difference, fc=GREY, alpha=0.2, zorder=0)
        legend(drawn, {"within the critical difference of the best": band})


def draw_series(drawn: "Figure", series: list[ProblemResults], looks: Looks) -> None:
    """Quality and cost against the number of dimensions."""
    (grid,) = panels(drawn, 1, 3, 3.0, 2.6, sharex=True)
    scale = RatioScale(sample.median() for each in series for sample in each.samples.values())
    handles = {}
    for axes, name in zip(grid, ("hypervolume_ratio", "evaluations", "seconds"), strict=True):
        is_ratio = name == "hypervolume_ratio"
        for label, look in looks.items():
            found = {k: v for k, v in by_size(series, label, name).items() if v or is_ratio}
            if found:
                values = list(found.values())
                handles[label] = _line(
                    axes, list(found), scale(values) if is_ratio else values, look
                )
        if is_ratio:
            scale.mark(axes.yaxis)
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


def _line(axes: Any, x: Any, y: Any, look: Look, **style: Any) -> Any:
    return axes.plot(x, y, look.dash, marker=look.marker, color=look.colour, ms=5, **style)[0]


def _name_rows(axes: Any, labels: list[str]) -> None:
    axes.set_yticks(range(len(labels)), [label_text(label) for label in labels])
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
