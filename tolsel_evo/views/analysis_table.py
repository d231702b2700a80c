"""One plan's stack-up on the terminal."""

from typing import TYPE_CHECKING

from tolsel_evo.analysis.stack_up import Analysis, Conformance, StackAnalysis
from tolsel_evo.choosing.front_words import aligned, short_number
from tolsel_evo.model.numbers import show
from tolsel_evo.views.terminal import print_table, say

if TYPE_CHECKING:
    from tolsel_evo.selective.report import PairAnalysis

_DIGITS = 7
_TINY = 1e-6


def print_analysis(analysis: Analysis) -> None:
    assembly = analysis.assembly
    for at, (name, stack) in enumerate(zip(assembly.stack_criteria, analysis.stacks, strict=True)):
        say("\n" * bool(at) + _headline(stack, assembly.unit_of(name)) + "\n")
        _print_terms(analysis, stack)
        say()
        _print_models(stack)
        if stack.conformance:
            say(f"\n{conformance_line(stack.conformance)}")
            if stack.curved:
                say(f"By the formula itself: {_sides(stack.conformance)}.")
            elif not stack.normal:
                say("The stack is not normal: the yield is from its own distribution, not its Cpk.")
        if stack.loss is not None:
            loss = assembly.with_unit("cost", show(stack.loss, _DIGITS))
            say(f"The expected quality loss is {loss} an assembly.")
    if sum(bool(each.conformance) for each in analysis.stacks) > 1:
        say(f"\nRejects: {_ppm(analysis.rejects or 0)} ppm are outside the limits of some stack.")
    for pair in analysis.pairs:
        _print_pair(pair)
    if analysis.limits or len(analysis.totals) > len(analysis.stacks):
        say()
        _print_totals(analysis)


def conformance_line(found: Conformance) -> str:
    sides = (("at least", found.lower), ("at most", found.upper))
    limits = " and ".join(f"{word} {show(limit)}" for word, limit in sides if limit is not None)
    percent = "over 99.9999" if 0 < found.ppm < 1 else show(round(100 * found.yield_, 4))
    cpk = "no Cpk, as there is no spread" if found.cpk is None else f"Cpk {found.cpk:.2f}"
    return f"For a size of {limits}: yield {percent}%, {_ppm(found.ppm)} ppm outside, {cpk}"


def _ppm(ppm: float) -> str:
    return "under 0.001" if 0 < ppm < 1e-3 else show(ppm, 4)


def _sides(found: Conformance) -> str:
    sides = (
        (found.lower is not None, found.ppm_below, "below"),
        (found.upper is not None, found.ppm_above, "above"),
        (found.ppm_undefined > 0, found.ppm_undefined, "with no value"),
    )
    return ", ".join(f"{_ppm(ppm)} ppm {words}" for shown, ppm, words in sides if shown)


def _headline(stack: StackAnalysis, unit: str) -> str:
    own = show(stack.tolerance[stack.model] or 0, _DIGITS)
    nominal = show(stack.nominal, _DIGITS if stack.curved else 12)
    formula = f"\n= {' '.join(stack.formula.split())}" if stack.formula else ""
    return (
        f'Stack "{stack.name}"{f" ({unit})" if unit else ""}: nominal {nominal}, '
        f"mean {show(stack.mean, 12)}, tolerance ±{own} by {stack.model}{formula}"
    )


def _print_terms(analysis: Analysis, stack: StackAnalysis) -> None:
    dimensions = [each for each in analysis.assembly.dimensions if each.name in stack.terms]
    processes = [each.processes[0] for each in dimensions]
    slopes = [stack.terms[each.name] if stack.sensitivities else None for each in dimensions]
    columns = {
        "dimension": [each.name for each in dimensions],
        "process": [each.name for each in processes],
        "sensitivity": aligned(slopes, signed=True),
        "quantity": [str(each.quantity) if each.quantity > 1 else "" for each in dimensions],
        "nominal": aligned([each.nominal for each in dimensions]),
        "offset": aligned([each.offset or None for each in processes], signed=True),
        "tolerance": aligned([each.tolerance for each in processes]),
        "Cp": aligned([each.cp and round(each.cp, 3) for each in processes]),
        "σ": aligned([each.sigma for each in processes]),
        "share": [f"{share:.1%}" for share in stack.shares.values()],
    }
    if stack.shares != stack.variance_shares:
        columns["of variance"] = [f"{share:.1%}" for share in stack.variance_shares.values()]
    if len(dimensions) > 1 and len(set(columns["process"])) == 1 and not processes[0].values:
        del columns["process"]
    filled = {header: cells for header, cells in columns.items() if any(cells)}
    left = [at for at, header in enumerate(filled) if header in ("dimension", "process")]
    print_table(list(filled), zip(*filled.values(), strict=True), left)


def _print_models(stack: StackAnalysis) -> None:
    found = {model: width for model, width in stack.tolerance.items() if width is not None}
    centres = [stack.centre(model) for model in found]
    ends = [
        [c + sign * w for c, w in zip(centres, found.values(), strict=True)] for sign in (-1, 1)
    ]
    columns = (list(found), aligned(list(found.values())), *map(aligned, ends))
    print_table(["stack model", "± tolerance", "from", "to"], zip(*columns, strict=True))


def _print_pair(pair: "PairAnalysis") -> None:
    first, second = pair.dimensions
    count = len(pair.bins)
    fit = f"the fit, {first} less {second}, is {_span(pair.fit)} at worst"
    if count == 1:
        say(f'\nPair "{pair.name}" is not sorted: {fit}')
        return
    say(f'\nPair "{pair.name}" in {count} {pair.kind} bins: {fit}')
    say(f"Unsorted, it would be {_span(pair.unsorted_fit)}.\n")
    columns = {
        "bin": list(map(str, range(1, count + 1))),
        f"{first} reads": _spans([each.limits[0] for each in pair.bins]),
        f"{second} reads": _spans([each.limits[1] for each in pair.bins]),
        "fit at worst": _spans([each.fit for each in pair.bins]),
        "mean fit": aligned([round(each.fit_mean, _places(pair.fit)) for each in pair.bins]),
        "share": [f"{each.share:.1%}" for each in pair.bins],
        "left over": ["{:.1f} + {:.1f}".format(*each.left_over) for each in pair.bins],
    }
    print_table(list(columns), zip(*columns.values(), strict=True))
    say(
        f"\nOf {pair.batch:,} of each part, {pair.left_over * pair.batch:,.1f} "
        f"({pair.left_over:.1%}) are expected to be left without a mate."
    )


def _places(ends: tuple[float, float]) -> int:
    """The decimals that show a range's width to three digits."""
    return 2 - int(f"{ends[1] - ends[0]:e}".partition("e")[2])


def _spans(ranges: list[tuple[float, float]]) -> list[str]:
    places = max(0, _places((min(ranges)[0], max(high for _, high in ranges))))
    return [f"{low:z.{places}f} to {high:z.{places}f}" for low, high in ranges]


def _span(ends: tuple[float, float]) -> str:
    return _spans([ends])[0]


def _print_totals(analysis: Analysis) -> None:
    units, rows = dict(analysis.assembly.units), []
    if not analysis.assembly.unit_of("tolerance"):
        units.pop("tolerance", None)
    for name, total in analysis.totals.items():
        shown = short_number(total) if 0 < total < _TINY else show(total, _DIGITS)
        row = [f"{name} ({units[name]})" if name in units else name, shown]
        if name in analysis.limits:
            row += [show(analysis.limits[name]), "within" if analysis.within[name] else "OVER"]
        rows.append(row + [""] * (4 - len(row)) if analysis.limits else row)
    print_table(["criterion", "total", "limit", "verdict"][: len(rows[0])], rows, left=(0, 3))
