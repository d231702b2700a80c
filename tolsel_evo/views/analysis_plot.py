"""A figure of one plan's stacks: the shares, and the simulated distribution."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tolsel_evo.analysis.stack_up import Analysis, StackAnalysis
from tolsel_evo.model.numbers import show
from tolsel_evo.views.analysis_table import conformance_line
from tolsel_evo.views.figures import COLOURS, figure, save

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 15
_LONGEST_LABEL = 28


def plot_analysis(analysis: Analysis, path: Path) -> None:
    units = map(analysis.assembly.unit_of, analysis.assembly.stack_criteria)
    with figure(10, 3.9 * len(analysis.stacks)) as drawn:
        grid = drawn.subplots(len(analysis.stacks), 2, squeeze=False, width_ratios=(2, 3))
        for stack, unit, (left, right) in zip(analysis.stacks, units, grid, strict=True):
            _draw_shares(left, stack)
            _draw_sizes(right, stack)
            right.set_xlabel(f"size of the stack ({unit})" if unit else "size of the stack")
        save(drawn, path)


def _draw_shares(axes: "Axes", stack: StackAnalysis) -> None:
    bars = sorted(stack.shares.items(), key=lambda bar: -bar[1])
    if len(bars) > _MOST_BARS:
        rest = bars[_MOST_BARS - 1 :]
        bars[_MOST_BARS - 1 :] = [(f"{len(rest):,} others", sum(share for _, share in rest))]
    percents = [100 * share for _, share in bars]
    drawn = axes.barh(range(len(bars)), percents, color=COLOURS[0])
    axes.bar_label(drawn, fmt="%.1f%%", padding=3)
    labels = [n if len(n) <= _LONGEST_LABEL else f"{n[: _LONGEST_LABEL - 1]}…" for n, _ in bars]
    axes.set_yticks(range(len(bars)), labels)
    axes.set(xlim=(0, 1.2 * max(percents) or 1), ylim=(max(len(bars), 5) - 0.4, -0.6))
    axes.set_xticks([tick for tick in axes.get_xticks() if tick <= min(100, axes.get_xlim()[1])])
    axes.set_xlabel(f"share of the {stack.model} tolerance (%)")
    axes.set_title(f'Stack "{stack.name}"', loc="left", fontweight="bold")
    axes.grid(axis="y", visible=False)


def _draw_sizes(axes: "Axes", stack: StackAnalysis) -> None:
    sizes = stack.simulate()
    if stack.sigma:
        share = np.full(len(sizes), 100 / len(sizes))
        axes.hist(sizes, 70, weights=share, color=COLOURS[5], histtype="stepfilled")
    axes.axvline(stack.mean, color=COLOURS[6], linewidth=1, label=f"mean {show(stack.mean, 6)}")
    statistical = "rss" if stack.model == "worst-case" else stack.model
    for model, colour, style in (("worst-case", COLOURS[0], ":"), (statistical, COLOURS[2], "--")):
        if (width := stack.tolerance[model]) is None:
            continue
        centre = stack.centre(model)
        _draw_pair(
            axes, [centre - width, centre + width], f"{model} ±{show(width, 4)}", colour, style
        )
    if found := stack.conformance:
        limits = [each for each in (found.lower, found.upper) if each is not None]
        _draw_pair(axes, limits, "specification", COLOURS[1], "-")
        axes.set_title(conformance_line(found).replace(": ", ":\n"), loc="left", fontsize="medium")
    axes.set_ylabel(f"% of {len(sizes):,} simulated assemblies")
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.locator_params(axis="x", nbins=7)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=4, columnspacing=1.2)


def _draw_pair(axes: "Axes", sizes: list[float], label: str, colour: str, style: str) -> None:
    for at, size in enumerate(sizes):
        axes.axvline(size, color=colour, linestyle=style, label=None if at else label)
