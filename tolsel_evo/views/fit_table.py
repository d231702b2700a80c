"""Fitted cost curves on the terminal."""

from collections.abc import Sequence

from tolsel_evo.curves.fitting import Fitted
from tolsel_evo.model.curve import Curve
from tolsel_evo.model.numbers import show
from tolsel_evo.views.terminal import print_table, say

_FORMULAS = {
    "reciprocal": "{a} / t",
    "reciprocal-square": "{a} / t^2",
    "sutherland": "{a} t^-{b}",
    "exponential": "{a} exp(-{b} t)",
    "michael-siddall": "{a} t^-{b} exp(-{d} t)",
}


def print_fits(fitted: Sequence[Fitted]) -> None:
    for each in fitted:
        measured, best = each.measured, each.best
        place = measured.place[0].upper() + measured.place[1:]
        if best is None:
            point = f"±{show(measured.tolerances[0])} at {show(measured.costs[0])}"
            say(f"{place} has one point, {point}, and is kept as it is.\n")
            continue
        say(
            f"{place}: {len(measured.costs):,} points, "
            f"t from {show(best.min_tolerance)} to {show(best.max_tolerance or 0)}\n"
        )
        rows = (
            [
                rank,
                fit.curve.kind,
                fit.parameters,
                f"{fit.error:.3g}",
                f"{fit.r_squared:.5f}",
                _formula(fit.curve),
            ]
            for rank, fit in enumerate(each.fits, 1)
        )
        print_table(["rank", "curve", "parameters", "error", "R²", "cost"], rows, left=(1, 5))
        say()
    say("The error is the standard error of the cost, which allows for the number of parameters.")


def _formula(curve: Curve) -> str:
    numbers = {name: f"{float(getattr(curve, name) or 0):.5g}" for name in "abd"}
    fixed = f"{show(curve.fixed, 5)} + " if curve.fixed else ""
    return fixed + _FORMULAS[curve.kind].format(**numbers)
