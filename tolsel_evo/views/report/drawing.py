"""Which figures a study has, and how each becomes files."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tolsel_evo.lab.hashing import digest
from tolsel_evo.lab.measures import ProblemResults
from tolsel_evo.views.figures import figure, save
from tolsel_evo.views.report.axes import TALLEST_INCHES, solver_styles
from tolsel_evo.views.report.critical_difference import draw_critical_difference
from tolsel_evo.views.report.front_figures import draw_attainment, draw_fronts, draw_slices
from tolsel_evo.views.report.ratio_figures import (
    draw_boxes,
    draw_progress,
    draw_series,
)
from tolsel_evo.views.report.solver_map import MOST_ROWS, draw_solver_map
from tolsel_evo.views.report.study import OVERALL, Study, safe_name
from tolsel_evo.views.report.table import reference_note

_STRETCHED = "The ratio's axis is stretched toward 1."
_CAPTIONS = {
    "fronts": "Each solver's median run over the reference front, with the points that it found.",
    "slices": "The reference front: what each slice shows of it, and what they all hide.",
    "progress": "Hypervolume ratio as the runs go on: the median, in a band between the quartiles. "
    f"A line stops where its runs end. {_STRETCHED}",
    "boxes": f"Final hypervolume ratio: quartiles, extremes and each run. {_STRETCHED}",
    "attainment": "Attainment: a line is what half of the runs reach, and its band goes from what "
    "any run reaches to what all do.",
}


@dataclass(frozen=True)
class Drawing:
    """`paint(figure, *arguments)` draws it. `stamp` changes whenever what it shows does."""

    name: str
    caption: str
    stamp: str
    paint: Callable[..., None]
    arguments: tuple[Any, ...]


def problem_drawings(study: Study, results: ProblemResults) -> list[Drawing]:
    """The most telling comes first."""
    if not len(results.reference) or not results.samples:
        return []
    painters: dict[str, Callable[..., None]] = {"boxes": draw_boxes, "progress": draw_progress}
    if len(results.problem.objectives) > 1:
        painters = {
            "fronts": draw_fronts,
            **({"slices": draw_slices} if results.problem.slices else {}),
            "progress": draw_progress,
            "boxes": draw_boxes,
            "attainment": draw_attainment,
        }
    stem, styles = study.stems[results.problem.label], solver_styles(study.experiment)
    stamp = digest(results.stamp, results.gap, results.problem.model_dump(), styles)
    return [
        Drawing(f"{stem}-{kind}", _CAPTIONS[kind], stamp, paint, (results, styles))
        for kind, paint in painters.items()
    ]


def ranking_drawings(study: Study) -> list[Drawing]:
    ranking = study.ranking
    if ranking is None or len(ranking.problems) < 2:
        return []
    arguments = (ranking.solvers, ranking.friedman, solver_styles(study.experiment))
    caption = (
        f"Critical-difference diagram: mean ranks by hypervolume ratio over "
        f"{len(ranking.problems)} problems. A bar joins solvers that Friedman's and Nemenyi's "
        "tests can't tell apart. " + reference_note(ranking.problems)
    )
    return [
        Drawing(
            f"{OVERALL}-ranking", caption, digest(arguments), draw_critical_difference, arguments
        )
    ]


def map_drawings(study: Study) -> list[Drawing]:
    """Which solver to use where: one figure, or several if the problems are too many for a page."""
    if len(study.solved) < 2 or len(study.solvers) < 2:
        return []
    problems, control, drawings = study.solved, study.experiment.control, []
    caption = (
        "Median hypervolume ratio in percent, rounded down; darker is better. ✓ marks a proof, "
        "with its seconds. A frame marks the quickest proof, or else the highest median, whether "
        "or not a test sets it apart."
        + f" + and − are significantly better and worse than {control}." * bool(control)
        + " ‡ marks runs that the audit found fault with." * bool(study.flagged())
        + " n/a is no result. The last column says how the reference was found."
    )
    for part, at in enumerate(range(0, len(problems), MOST_ROWS)):
        rows = problems[at : at + MOST_ROWS]
        tests = [study.control_tests.get(each.problem.label, []) for each in rows]
        shown = [(e.stamp, e.gap, e.problem.label, e.problem.series) for e in rows]
        name = f"{OVERALL}-map" + f"-{part + 1}" * (part > 0)
        stamp = digest(shown, study.solvers, control)
        drawings.append(
            Drawing(name, caption, stamp, draw_solver_map, (rows, study.solvers, tests))
        )
    return drawings


def series_drawings(study: Study) -> list[Drawing]:
    styles = solver_styles(study.experiment)
    return [
        Drawing(
            f"{OVERALL}-series-{number}-{safe_name(name)}".rstrip("-"),
            f"The {name} problems: median quality and cost against size. {_STRETCHED}",
            digest([(each.stamp, each.gap) for each in series], styles),
            draw_series,
            (series, styles),
        )
        for number, (name, series) in enumerate(study.series.items(), 1)
    ]


def draw(job: tuple[Drawing, Sequence[Path]]) -> None:
    """Draw once, and save to each path."""
    import matplotlib

    drawing, paths = job
    # Text stays text in SVG: it can be searched, and the browser has fonts for any script.
    as_text = matplotlib.rc_context({"svg.fonttype": "none", "font.size": 8})
    with figure(1, 1) as drawn, as_text, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        drawing.paint(drawn, *drawing.arguments)
        drawn.set_figheight(min(drawn.get_figheight(), TALLEST_INCHES))
        # Laying out takes longer than saving, so it is done once for all formats.
        if layout := drawn.get_layout_engine():
            layout.execute(drawn)
        drawn.set_layout_engine(None)
        for path in paths:
            save(drawn, path)
