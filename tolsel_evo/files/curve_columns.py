"""The columns of a cost curve."""

from tolsel_evo.files.routes import is_none
from tolsel_evo.files.size_cells import RANGE
from tolsel_evo.files.sizes import Sizes
from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.vocabulary import key_of
from tolsel_evo.model.curve import CURVE_PARAMETERS, Curve
from tolsel_evo.model.errors import InputError

_CURVES = {key_of(name): name for name in CURVE_PARAMETERS} | {
    "reciprocalsquared": "reciprocal-square"
}


def curve_rows(table: Table) -> list[bool]:
    if "curve" not in table:
        return [False] * len(table)
    return [not is_none(text) and text.casefold() != "point" for text in table.texts("curve")]


def read_curves(table: Table, names: list[str], sizes: Sizes) -> list[Curve | None]:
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
                table.fault(at, "curve", f'process "{names[at]}": {error.found}', error.cure)
    return curves
