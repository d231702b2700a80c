"""How each process scatters: its distribution, its mean shift, and its Cp, Cpk or sigma."""

from decimal import Decimal
from typing import NamedTuple

from tolsel_evo.files.routes import is_none
from tolsel_evo.files.size_cells import parse_sigma, standard_deviations
from tolsel_evo.files.sizes import Sizes
from tolsel_evo.files.tables.table import Table
from tolsel_evo.files.tables.vocabulary import cell_keys, key_of
from tolsel_evo.model.distributions import DISTRIBUTIONS
from tolsel_evo.model.errors import unknown, warn
from tolsel_evo.model.numbers import show, to_decimal
from tolsel_evo.model.settings import setting

_USUAL_LEVELS = Decimal(1), Decimal(12)
_ROUNDING = Decimal("0.02")

Column = list[Decimal | None]


class Spreads(NamedTuple):
    """The fields of `Process` with these names, by row."""

    distribution: list[str]
    mean_shift: Column
    cp: Column
    sigma: Column


def read_spreads(table: Table, sizes: Sizes, dimensions: list[str]) -> Spreads:
    """σ is tolerance / 3 Cp, or tolerance / level, or is stated. Cpk alone is read as Cp."""
    _settle_sigma(table, sizes)
    spreads = Spreads(
        _distributions(table), _mean_shifts(table), [None] * len(table), [None] * len(table)
    )
    if not table.columns.keys() & {"cp", "cpk", "sigma_level", "std_dev"}:
        return spreads
    columns = [_indices(table, name) for name in ("cp", "cpk", "sigma_level")]
    stated = standard_deviations(table, dimensions, sizes.angles, sizes.unit)
    for at, (cp, cpk, level, sigma) in enumerate(zip(*columns, stated, strict=True)):
        band = sizes.bands[at]
        width = band.tolerance if band else None
        implied = to_decimal(level / 3) if level else None
        if width and sigma and not level:
            implied = to_decimal(width / (3 * sigma))
        if implied and not cp and cpk and not _is_near(cpk, implied, sigma):
            cp = max(implied, cpk) if level == 3 else implied
        elif implied and cp and level != 3 and not _is_near(cp, implied, sigma):
            name = "sigma_level" if level else "std_dev"
            cure = f"that is a Cp of {implied:.3g}, not {show(cp)}, so make them agree"
            table.refuse(at, name, f"{cure}, or use {setting('ignore', table.header(name).text)}")
        if cp and cpk and cp != cpk:
            _shift(table, spreads, at, cp, cpk)
        if cp or cpk or level:
            spreads.cp[at] = cp or cpk or implied
            # Sheets fill in 3σ and a Cp of 1 on every row, whatever its distribution.
            spreads.cp[at] = None if spreads.cp[at] == 1 else spreads.cp[at]
        elif sigma is not None and not _follows(sigma, width, spreads.distribution[at]):
            spreads.sigma[at] = sigma
    _tell(table, spreads)
    return spreads


def _is_near(one: Decimal, other: Decimal, sigma: Decimal | None) -> bool:
    slack = _ROUNDING + (_last_digit(sigma) / sigma if sigma else 0)
    return abs(one - other) <= one * slack


def _last_digit(number: Decimal) -> Decimal:
    """The most that rounding can have changed a number by; a twentieth of it at the most."""
    return min(Decimal(5).scaleb(int(number.as_tuple().exponent) - 1), number / 20)


def _follows(sigma: Decimal, width: Decimal | None, distribution: str) -> bool:
    """Whether a σ is only the tolerance's own, worked out in the sheet and rounded."""
    if width is None:
        return False
    own = width * DISTRIBUTIONS[distribution].three_sigma_squared.sqrt() / 3
    return abs(sigma - own) <= max(_last_digit(sigma), own / 10**9)


def _shift(table: Table, spreads: Spreads, at: int, cp: Decimal, cpk: Decimal) -> None:
    shift, stated = to_decimal(1 - cpk / cp), spreads.mean_shift[at]
    if shift < 0:
        table.refuse(at, "cpk", f"a Cpk can't be above the Cp, which is {cp:.3g}")
    elif stated is not None and abs(stated - shift) > _ROUNDING:
        table.refuse(at, "mean_shift", f"Cp and Cpk give {shift:.2f}, so make them agree")
    elif stated is None:
        spreads.mean_shift[at] = shift


def _tell(table: Table, spreads: Spreads) -> None:
    if not any(spreads.cp) and not any(spreads.sigma) and not any(spreads.mean_shift):
        return
    readings = {
        "cp": "σ = tolerance / (3 Cp)",
        "cpk": "a mean shift of 1 − Cpk/Cp" if "cp" in table else "σ = tolerance / (3 Cpk)",
        "sigma_level": "levels: σ = tolerance / level",
        "std_dev": "standard deviations",
    }
    for name, reading in readings.items():
        if name in table:
            header = table.header(name).text
            warn(f'{table.place}: "{header}" gives {reading}; the worst case does not change')


def _settle_sigma(table: Table, sizes: Sizes) -> None:
    """Give a column headed `sigma` the role that its numbers have beside the tolerances."""
    if "sigma" not in table:
        return
    cells, header = table.quantities("sigma", parse_sigma), table.header("sigma")
    least, most = _USUAL_LEVELS
    numbers = [(at, cell[0]) for at, cell in enumerate(cells) if cell and cell[0].value > 0]
    has_unit = bool(header.unit) or any(each.unit for _, each in numbers)
    as_levels = not has_unit and all(least <= each.value <= most for _, each in numbers)
    ratios = [
        band.tolerance / each.value for at, each in numbers if (band := sizes.bands[at]) and band[0]
    ]
    as_sizes = has_unit or all(ratio >= least for ratio in ratios)
    is_either = as_levels and as_sizes and ratios and all(ratio <= most for ratio in ratios)
    are_threes = all(each.value == 3 for _, each in numbers)
    name = "sigma_level" if as_levels else "std_dev"
    if (is_either and not are_threes) or not (
        as_levels or as_sizes or max(ratios) * 10 > least * 3
    ):
        level, size = (setting("columns", {r: header.text}) for r in ("sigma_level", "std_dev"))
        cure = f"that may be a level or a standard deviation, so use {level} or {size}"
        table.refuse(numbers[0][0], "sigma", cure)
    elif name in table:
        del table.columns["sigma"]
    else:
        table.columns[name] = table.columns.pop("sigma")


def _indices(table: Table, name: str) -> Column:
    cells = table.quantities(name, parse_sigma)
    for at, cell in enumerate(cells):
        if cell and (cell[0].unit or not 0 < cell[0].value < 100):
            table.refuse(at, name, "enter a plain number above 0 and below 100, or nothing")
            cells[at] = ()
    return [cell[0].value if cell else None for cell in cells]


def _distributions(table: Table) -> list[str]:
    if "distribution" not in table:
        return ["normal"] * len(table)
    names = {key: name for name in DISTRIBUTIONS for key in (key_of(name), *cell_keys(name))}
    texts = table.texts("distribution")
    known = {
        text: "normal" if is_none(text) else names.get(key_of(text).removesuffix("distribution"))
        for text in set(texts)
    }
    for at, text in enumerate(texts):
        if not known[text] and not table.is_full:
            error = unknown("distribution", text, DISTRIBUTIONS)
            table.fault(at, "distribution", error.found, error.cure)
    return [known[text] or "normal" for text in texts]


def _mean_shifts(table: Table) -> Column:
    shifts: Column = [None] * len(table)
    header_unit = table.header("mean_shift").unit
    for at, cell in enumerate(table.quantities("mean_shift") if "mean_shift" in table else ()):
        for value, own_unit, _ in cell:
            unit = own_unit or header_unit
            share = value / 100 if unit == "%" else value
            if unit in ("", "%") and 0 <= share <= 1:
                shifts[at] = share
            else:
                table.refuse(at, "mean_shift", "enter a share of the tolerance, from 0 to 1")
    return shifts
