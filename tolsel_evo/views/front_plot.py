"""A front as a figure, for one to three objectives, and what a limit costs."""

from decimal import Decimal
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tolsel_evo.choosing.front_words import amount, counted, percent_up, standing
from tolsel_evo.choosing.limit_cost import row_within
from tolsel_evo.choosing.reasons import Reasons, reasons_for
from tolsel_evo.choosing.rules import Choice, knee_row, shortlist_rows
from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.views.figures import COLOURS, figure, save
from tolsel_evo.views.scales import Scale, scale_of
from tolsel_evo.views.terminal import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DOTS = 50_000
_MOST_VECTOR_DOTS = 2_000
_MOST_BARS = 30


def plot_front(choice: Choice, path: Path) -> None:
    """One objective has one plan, whose parts are drawn. Three get each pair and a 3-D view."""
    count = len(choice.result.front.problem.objectives)
    draw, size = [(_draw_parts, (7, 5)), (_draw_two, (7, 4.8)), (_draw_three, (9.5, 8))][count - 1]
    with figure(*size) as drawn:
        draw(drawn, choice)
        _add_title(drawn, choice.result)
        save(drawn, path)


def plot_limit_cost(result: Result, limit: Decimal | None, path: Path) -> None:
    """The least cost as a staircase over the limit, with the present limit marked."""
    front = result.front
    problem, (limited, price) = front.problem, front.problem.objectives
    points = front.points[shortlist_rows(front.points, _MOST_DOTS)]
    with figure(7, 4.8) as drawn:
        axes = drawn.subplots()
        across, up = _scales(result)
        across.apply(axes, "x", "limit on ")
        up.apply(axes, "y", "least ")
        marker = "o" if len(points) <= 100 else ""
        style: dict[str, Any] = {"color": COLOURS[0], "marker": marker, "markersize": 4}
        axes.step(across.drawn(points[:, 0]), up.drawn(points[:, 1]), where="post", **style)
        if limit is not None:
            words = plain(f"present limit, {amount(problem, limited, limit)}")
            place = float(across.drawn(float(limit)))
            axes.axvline(place, color=COLOURS[1], linestyle="--", label=words)
            if (row := row_within(front, limit)) is not None:
                paid = front.points[row, 1]
                words = plain(f"its {price}, {amount(problem, price, paid)}")
                axes.plot(place, up.drawn(paid), "D", color=COLOURS[1], label=words)
            axes.legend(frameon=True)
        _add_title(drawn, result)
        save(drawn, path)


def _scales(result: Result) -> list[Scale]:
    """One for each objective."""
    problem, columns = result.front.problem, result.front.points.T
    return [scale_of(problem, *each) for each in zip(problem.objectives, columns, strict=True)]


def _add_title(drawn: "Figure", result: Result) -> None:
    thinned = f" ({_MOST_DOTS:,} drawn)" if len(result.front) > _MOST_DOTS else ""
    found = f"{counted(len(result.front), 'point')}{thinned} by solver {result.solver}"
    joint = "; " if result.exact else "\n"
    drawn.suptitle(plain(f"{result.front.problem.name}\n{found}{joint}{standing(result)}"))


def _draw_parts(drawn: "Figure", choice: Choice) -> None:
    problem = choice.result.front.problem
    name, reasons = problem.objectives[0], reasons_for(choice.result.front, 0)
    shared = [*reasons.columns, *reasons.stacks]
    if name not in shared and (not shared or (name == "bottleneck" and reasons.breakdown.loads)):
        _draw_whole(drawn, problem, reasons)
        return
    name = name if name in shared else shared[0]
    parts = [part for part in reasons.parts if name in part.shares]
    parts.sort(key=lambda part: -part.shares[name])
    labels = [f"{p.dimension}: {p.process}" if p.dimension else p.process for p in parts]
    labels = [plain(label[:50]) for label in labels[:_MOST_BARS]]
    axes = drawn.subplots()
    widths = [100 * part.shares[name] for part in parts[:_MOST_BARS]]
    axes.barh(range(len(labels)), widths, color=COLOURS[0], tick_label=labels)
    axes.invert_yaxis()
    axes.grid(visible=False, axis="y")
    rest = f"; the largest {_MOST_BARS} of {len(parts):,}" if len(parts) > _MOST_BARS else ""
    total = amount(problem, name, reasons.totals[name])
    axes.set_xlabel(plain(f"share (%) of the {name}, {total}{rest}"))


def _draw_whole(drawn: "Figure", problem: Problem, reasons: Reasons) -> None:
    """For an objective that is no sum of parts: the machines' loads, or else its one total."""
    name, loads = problem.objectives[0], reasons.breakdown.loads
    bars = sorted(((each.time, machine) for machine, each in loads.items()), reverse=True)
    widths, labels = zip(*bars[:_MOST_BARS] or [(reasons.totals[name], name)], strict=True)
    axes = drawn.subplots()
    axes.barh(range(len(labels)), widths, color=COLOURS[0], tick_label=list(map(plain, labels)))
    axes.invert_yaxis()
    axes.grid(visible=False, axis="y")
    total = f"{name} {amount(problem, name, reasons.totals[name])}"
    axes.set_xlabel(plain(f"load on each machine; {total}" if loads else total))


def _draw_two(drawn: "Figure", choice: Choice) -> None:
    axes = drawn.subplots()
    _scatter(axes, choice, (0, 1), color=COLOURS[0])
    _draw_band(axes, choice.result, (0, 1))
    if len(choice.result.front) > 1 or choice.result.gap:
        axes.legend(loc="upper right", frameon=True)


def _draw_three(drawn: "Figure", choice: Choice) -> None:
    for at, pair in enumerate(combinations(range(3), 2), start=1):
        axes, third = drawn.add_subplot(2, 2, at), 3 - sum(pair)
        dots = _scatter(axes, choice, pair, shade=third)
        _draw_band(axes, choice.result, pair)
        _scales(choice.result)[third].apply_to_places(drawn.colorbar(dots).ax.yaxis)
    if len(choice.result.front) > 1:
        drawn.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    space: Any = drawn.add_subplot(2, 2, 4, projection="3d", computed_zorder=False)
    space.locator_params(nbins=4)
    _scatter(space, choice, (0, 1, 2), shade=2, depthshade=False)
    space.view_init(elev=22, azim=-115)
    space.set_box_aspect(None, zoom=0.9)


def _draw_band(axes: Any, result: Result, shown: tuple[int, int]) -> None:
    """Shade where a better plan may lie: between the front and the front shrunk by its gap."""
    if not (gap := result.gap):
        return
    front = result.front
    points = front.points[nondominated(front.keys[:, shown])][:, shown]
    scales = [_scales(result)[at] for at in shown]
    points, inner = (
        np.column_stack([scale.drawn(column) for scale, column in zip(scales, each.T, strict=True)])
        for each in (points, points / (1 + gap))
    )
    axes.update_datalim(inner)
    axes.autoscale_view()
    (_, right), (_, top) = axes.get_xlim(), axes.get_ylim()

    def staircase(corners: Floats) -> Floats:
        across, up = np.r_[corners[:, 0].repeat(2), right], np.r_[top, corners[:, 1].repeat(2)]
        return np.column_stack([across, up])

    outline = np.vstack([staircase(points), staircase(inner)[::-1]])
    words = f"where better plans may lie (gap {percent_up(gap)})"
    style = {"color": COLOURS[0], "alpha": 0.15, "linewidth": 0, "zorder": 0}
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    axes.fill(*outline.T, label=words, rasterized=len(points) > _MOST_VECTOR_DOTS, **style)


def _scatter(
    axes: Any, choice: Choice, shown: tuple[int, ...], shade: int | None = None, **style: Any
) -> Any:
    """The front in the objectives `shown`, coloured by `shade`, with the chosen rows on top."""
    front, scales, flat = choice.result.front, _scales(choice.result), len(shown) == 2

    def coordinates(rows: Ints | list[int]) -> list[Floats]:
        place = Scale.drawn if flat else Scale.places
        return [place(scales[at], front.points[rows, at]) for at in shown]

    for letter, at in zip("xyz", shown, strict=False):
        if flat:
            scales[at].apply(axes, letter)
        else:
            scales[at].apply_to_places(getattr(axes, f"{letter}axis"))
    rows = shortlist_rows(front.points, _MOST_DOTS)
    if shade is not None:
        style["c"] = scales[shade].places(front.points[rows, shade])
    many = len(rows) > _MOST_VECTOR_DOTS
    size = 3 if many else 10 if len(rows) > 200 else 26
    dots = axes.scatter(*coordinates(rows), s=size, linewidths=0, rasterized=many, **style)
    if choice.listed and not choice.whole:
        ring = {"markerfacecolor": "none", "color": "black", "markersize": 9}
        axes.plot(*coordinates(choice.rows), "o", label="shortlist", **ring)
    row = knee_row(front.points) if choice.picked is None else choice.picked
    star = {"color": COLOURS[1], "markeredgecolor": "white", "markersize": 15}
    words = plain(f"picked: {choice.rule}" if choice.rule else "the knee")
    axes.plot(*coordinates([row]), "*", label=words, **star)
    return dots
