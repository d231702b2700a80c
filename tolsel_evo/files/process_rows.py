"""One process for each row of a table."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from tolsel_evo.files.routes import is_none
from tolsel_evo.files.sizes import RANGE, Sizes
from tolsel_evo.files.tables.headers import key_of
from tolsel_evo.files.tables.table import Table
from tolsel_evo.model.assembly import Process
from tolsel_evo.model.curve import CURVE_PARAMETERS, Curve
from tolsel_evo.model.distributions import DISTRIBUTIONS
from tolsel_evo.model.errors import InputError, unknown

_ZERO = Decimal(0)
_DISTRIBUTIONS = (
    {key_of(name): name for name in DISTRIBUTIONS}
    | dict.fromkeys(["n", "norm", "gauss", "gaussian", "normalverteilung"], "normal")
    | dict.fromkeys(["u", "rect", "rectangular", "flat", "gleichverteilung"], "uniform")
    | dict.fromkeys(
        ["truncated", "truncnorm", "truncnormal", "normaltruncated"], "truncated-normal"
    )
)
_CURVES = {key_of(name): name for name in CURVE_PARAMETERS} | {
    "reciprocalsquared": "reciprocal-square"
}


def read_processes(
    table: Table, names: list[str], sizes: Sizes, values: Mapping[str, Sequence[Decimal | None]]
) -> list[Process]:
    """`values` has each criterion's column. A faulty cell is recorded, and read as empty."""
    curves = _curves(table, names, sizes)
    distributions, shifts = _distributions(table), _mean_shifts(table)
    machines = table.texts("machine")
    processes = []
    for at, (name, band, curve) in enumerate(zip(names, sizes.bands, curves, strict=True)):
        totals = {criterion: column[at] or _ZERO for criterion, column in values.items()}
        if curve and totals.setdefault("cost", _ZERO):
            table.note(at, "cost", "on a curve's row that is added to the curve's own cost")
        processes.append(
            Process(
                name,
                band.tolerance if band else None,
                totals,
                band.offset if band else _ZERO,
                distributions[at],
                shifts[at],
                () if is_none(machines[at]) else (machines[at],),
                curve=curve,
            )
        )
    return processes


def curve_rows(table: Table) -> list[bool]:
    return [not is_none(text) and text.casefold() != "point" for text in table.texts("curve")]


def _curves(table: Table, names: list[str], sizes: Sizes) -> list[Curve | None]:
    curves: list[Curve | None] = [None] * len(table)
    if "curve" not in table:
        return curves
    columns = {name: table.numbers(name, False).values for name in ("fixed", "a", "b", "d")}
    columns |= sizes.ranges
    for at, (kind, is_curve) in enumerate(
        zip(table.texts("curve"), curve_rows(table), strict=True)
    ):
        given = {
            name: value for name, column in columns.items() if (value := column[at]) is not None
        }
        if not is_curve:
            if any(value for name, value in given.items() if name not in RANGE):
                table.refuse(at, "curve", "name the curve, or clear the row's fixed, a, b and d")
        elif "a" not in given:
            table.refuse(at, "a", "enter the curve's first parameter")
        else:
            try:
                curves[at] = Curve(_CURVES.get(key_of(kind), kind), **given)
            except InputError as error:
                table.fault(at, "curve", f'process "{names[at]}": {error}')
    return curves


def _distributions(table: Table) -> list[str]:
    texts = table.texts("distribution")
    known = {
        text: "normal"
        if is_none(text)
        else _DISTRIBUTIONS.get(key_of(text).removesuffix("distribution"))
        for text in set(texts)
    }
    for at, text in enumerate(texts):
        if not known[text] and not table.is_full:
            table.fault(at, "distribution", str(unknown("distribution", text, DISTRIBUTIONS)))
    return [known[text] or "normal" for text in texts]


def _mean_shifts(table: Table) -> list[Decimal | None]:
    shifts: list[Decimal | None] = [None] * len(table)
    header_unit = table.header("mean_shift").unit
    for at, cell in enumerate(table.quantities("mean_shift")):
        for value, own_unit, _ in cell:
            unit = own_unit or header_unit
            share = value / 100 if unit == "%" else value
            if unit in ("", "%") and 0 <= share <= 1:
                shifts[at] = share
            else:
                table.refuse(at, "mean_shift", "enter a share of the tolerance, from 0 to 1")
    return shifts
