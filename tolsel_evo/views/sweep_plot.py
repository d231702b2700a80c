"""A sweep as a figure: the best plan's objective over the batch or the limit."""

from itertools import cycle, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from tolsel_evo.choosing.front_words import heading
from tolsel_evo.choosing.sweep import BATCH, LARGEST_BATCH, Interval, Sweep
from tolsel_evo.choosing.sweep_words import (
    NO_PLAN,
    aim_words,
    break_even_words,
    change_words,
    sweep_standing,
    swept_heading,
    value_words,
)
from tolsel_evo.model.numbers import Floats
from tolsel_evo.views.figures import COLOURS, figure, save
from tolsel_evo.views.scales import log_axis, scale_of
from tolsel_evo.views.terminal import plain

_MOST_LABELLED = 7
_BATCHES_DRAWN = 40
_WIDE_SPREAD = 20
"""Values that span more than this factor get a log scale."""


def plot_sweep(sweep: Sweep, path: Path) -> None:
    """Each plan has a colour. Over the batch, its line goes on dashed where another is better."""
    problem, intervals = sweep.problem, sweep.intervals
    name = next(each for each in problem.objectives if each != sweep.over)
    steps = [pair for pair in pairwise(intervals) if pair[0].plan != pair[1].plan]
    few = len(steps) < _MOST_LABELLED
    with figure(7.5, 4.8 + 0.18 * len(steps) * few) as drawn:
        axes = drawn.subplots()
        low, high = _span(sweep)
        if sweep.over == BATCH:
            log_axis(axes, "x")
        else:
            limits = np.array([*(each.low for each in intervals), high])
            if floor := scale_of(problem, sweep.over, limits).floor:
                low = max(low, floor)
                log_axis(axes, "x")
        if few:
            heights = _draw_each(axes, sweep, name, (low, high))
        else:
            heights = _draw_outline(axes, sweep, name, (low, high))
        if heights and min(heights) > 0 and max(heights) > _WIDE_SPREAD * min(heights):
            log_axis(axes, "y")
        if heights and min(heights) < max(heights):
            scale = axes.yaxis.get_transform()
            ends = scale.transform(np.array([min(heights), max(heights)]))
            axes.set_ylim(
                *scale.inverted().transform(ends + np.ptp(ends) * np.array([-0.07, 0.07]))
            )
        if sweep.present is not None and low <= sweep.present <= high:
            words = f"now: {value_words(sweep, sweep.present)}"
            axes.axvline(sweep.present, color="#666666", linestyle=":", label=words)
        if axes.get_legend_handles_labels()[0]:
            drawn.legend(loc="outside lower center")
        axes.set_xlabel(plain(swept_heading(sweep)))
        axes.set_ylabel(plain(f"{heading(problem, name)} of one assembly"))
        drawn.suptitle(plain(f"{problem.name}: {aim_words(sweep)}\n{sweep_standing(sweep)}"))
        save(drawn, path)


def _span(sweep: Sweep) -> tuple[float, float]:
    """The values to draw. Of all batches, only those near the break-even points are of interest."""
    first, last = sweep.intervals[0], sweep.intervals[-1]
    if last.high is None:
        end = last.low + 0.1 * (last.low - first.low or abs(last.low) or 1)
        return first.low, max(end, sweep.present or end)
    if sweep.over == BATCH and not sweep.listed and first.low <= 2 and last.high == LARGEST_BATCH:
        marked = [*(each.low for each in sweep.intervals[1:]), *filter(None, [sweep.present])]
        if marked:
            return max(int(min(marked)) // 5, first.low), min(max(marked) * 10, last.high)
    return first.low, last.high


def _draw_each(axes: Any, sweep: Sweep, name: str, span: tuple[float, float]) -> list[float]:
    """Draw every interval, with its change of plan in the legend. Returns the heights."""
    intervals, heights, colours = sweep.intervals, [], cycle(COLOURS)
    lines = _lines(sweep, name, span) if sweep.over == BATCH else None
    for at, each in enumerate(intervals):
        low, high = max(each.low, span[0]), span[1] if each.high is None else each.high
        high, label = max(min(high, span[1]), low), None
        if not at or each.plan != intervals[at - 1].plan:
            colour, label = next(colours), plain(_label(sweep, at))
        if each.plan is None:
            axes.axvspan(low, high, color="#dddddd", label=label)
            continue
        across, up = np.array([low, high]), np.full(2, each.totals[name])
        if lines:
            across, up = lines[0], lines[1][tuple(each.plan)]
            if label:
                axes.plot(across, up, "--", color=colour, linewidth=0.8)
            across, up = (part[(low <= across) & (across <= high)] for part in (across, up))
        dots = {"marker": "o", "markevery": [0], "markersize": 5, "zorder": 3}
        axes.plot(across, up, color=colour, linewidth=2.2, label=label, **dots)
        heights += up.tolist()
    return heights


def _lines(
    sweep: Sweep, name: str, span: tuple[float, float]
) -> tuple[Floats, dict[tuple[str, ...], Floats]]:
    """Some batches, and each plan's objective at them."""
    ends = [end for each in sweep.intervals for end in (each.low, each.high or each.low)]
    spread = np.geomspace(*span, _BATCHES_DRAWN).round()
    batches = np.unique(np.clip([*ends, *spread], *span))
    plans = list(dict.fromkeys(tuple(each.plan) for each in sweep.intervals if each.plan))
    if not plans:
        return batches, {}
    numbers = [sweep.problem.plan_numbers(plan) for plan in plans]
    totals = [sweep.problem_at(int(batch)).totals(numbers, [name])[name] for batch in batches]
    return batches, dict(zip(plans, np.transpose(totals), strict=True))


def _label(sweep: Sweep, at: int) -> str:
    interval: Interval = sweep.intervals[at]
    if at:
        pair = sweep.intervals[at - 1], interval
        return f"{break_even_words(sweep, *pair)}, {change_words(sweep, *pair, 60)[:90]}"
    if interval.plan is None:
        return NO_PLAN
    others = [each.plan for each in sweep.intervals if each.plan]
    named = enumerate(zip(sweep.problem.dimensions, interval.plan, strict=True))
    varied = [f"{d}: {p}" for k, (d, p) in named if any(plan[k] != p for plan in others)]
    words = "; ".join(varied) or "the same plan throughout"
    return words if len(words) <= 90 else "the first plan"


def _draw_outline(axes: Any, sweep: Sweep, name: str, span: tuple[float, float]) -> list[float]:
    """One line through the start of every interval, where there are too many to tell apart."""
    (low, high), last = span, sweep.intervals[-1]
    drawn = (each for each in sweep.intervals if each.plan and (each.high or high) >= low)
    points = [(max(each.low, low), each.totals[name]) for each in drawn]
    starts = slice(len(points))
    if last.plan and last.low < high:
        problem = sweep.problem_at(high) if sweep.over == BATCH else sweep.problem
        points.append((high, problem.totals([problem.plan_numbers(last.plan)], [name])[name][0]))
    marked = {"marker": "o", "markersize": 4, "markevery": starts}
    style = {**marked, "label": "a change of plan"} if len(points) <= 100 else {}
    steps = "default" if sweep.over == BATCH else "steps-post"
    axes.plot(*np.transpose(points), color=COLOURS[0], drawstyle=steps, **style)
    return [height for _, height in points]
