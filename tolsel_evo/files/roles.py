"""Check each column's role against its cells, where the header alone leaves room for doubt."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import islice, pairwise

from tolsel_evo.files.callouts import PLACES, Callout, parse_grade, parse_size, parse_tolerance
from tolsel_evo.files.directions import direction_of
from tolsel_evo.files.sizes import names_zone
from tolsel_evo.files.tables.headers import DEVIATIONS, LIMITS, Header, Wanted, roles_of
from tolsel_evo.files.tables.layout import Heading
from tolsel_evo.files.tables.quantities import CellError
from tolsel_evo.files.tables.sheet import Sheet, column_letters
from tolsel_evo.files.tables.units import kind_of
from tolsel_evo.files.tables.vocabulary import cell_keys, cell_words
from tolsel_evo.model.errors import warn
from tolsel_evo.model.settings import setting

_SAMPLE = 200
_PRICES = ("cost", "time", "total_cost", "total_time", "rate")
_TOLERANCES = ("tolerance", *DEVIATIONS)
_SIZES = ("nominal", "size", "adds", "subtracts", *LIMITS)
_NUMBERS = ("quantity", "cp", "cpk", "sigma", "sigma_level", "std_dev", "capability", "zone")
_USUAL_CAPABILITY = 0.5, 5
_LEAST_BATCH = 10
_LOOSE_NOMINAL = 4
"""From this rank on, a header such as "Target" or "Dimension" may well hold something else."""
_LOOSE_SENSITIVITY = 4
_UNIT_SIGNS = {"1": 1, "+1": 1, "-1": -1, "−1": -1}
_COUNT = re.compile(r"\d+")


def settle_roles(sheet: Sheet, heading: Heading, wanted: Wanted) -> Heading:
    """The heading with the roles that suit both the headers and the cells under them."""
    return _Columns(sheet, heading, wanted).settled()


@cache
def _parsed(text: str, parse: Callable[[str], Callout] = parse_size) -> Callout:
    try:
        return parse(text)
    except CellError:
        return Callout()


def _number(text: str) -> float | None:
    nominal = _parsed(text.lstrip("≥>= ").removesuffix("σ")).nominal
    return nominal and float(nominal.value)


def _is_size(text: str) -> bool:
    return _parsed(text) != Callout() or PLACES.match(text) is not None


class _Columns:
    def __init__(self, sheet: Sheet, heading: Heading, wanted: Wanted) -> None:
        self._place, self._heading, self._wanted = sheet.place, heading, wanted
        self._rows, self._headers = sheet.rows[heading.end :], dict(heading.headers)
        self._texts = cache(self._sample)
        self._is_priced = not heading.matches.keys().isdisjoint((*_PRICES, *wanted.criteria))
        self._is_plain = not self._is_priced and not heading.matches.keys() & {"process", "curve"}

    def settled(self) -> Heading:
        texts = {at: header.text for at, header in self._headers.items()}
        found = self._wanted.match(texts, self._suits)
        self._drop_side_table(found)
        self._settle_capability(found)
        self._settle_two_sides(found)
        self._drop_needless(found)
        self._tell_sizes_under_names(found)
        self._adopt_spare(found)
        _parsed.cache_clear()
        is_stack_up = self._is_stack_up(found)
        return replace(self._heading, headers=self._headers, matches=found, is_stack_up=is_stack_up)

    def _sample(self, column: int) -> list[str]:
        """The first filled cells, but for repeats of the header."""
        cells = (str(row.cells[column]) for row in self._rows if column in row.cells)
        header = self._headers[column].text if column in self._headers else ""
        return [text for text in islice(cells, _SAMPLE) if text != header]

    def _mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """A dash stands for an empty cell, unless it passes the test."""
        passed = [bool(test(text)) for text in self._texts(column) if text != "-" or test(text)]
        return 2 * sum(passed) > len(passed)

    def _suits(self, role: str, column: int, rank: int) -> bool:
        header = self._headers[column]
        if role == "nominal":
            return self._suits_nominal(column, header, rank)
        if role == "dimension" and header.keys[1] == "mass":
            return not self._mostly(column, _is_size)
        if role == "direction" and rank > 1:
            is_only_role = "sensitivity" not in roles_of(header)
            return self._mostly(column, direction_of) or (
                is_only_role and self._has_numbers(column)
            )
        if role == "tolerance" and header.keys[1] == "pm":
            return not self._mostly(column, _is_sign)
        if role == "sensitivity" and rank >= _LOOSE_SENSITIVITY:
            has_minus = any((_number(text) or 0) < 0 for text in self._texts(column))
            return self._is_plain and has_minus and self._has_numbers(column)
        if role == "include":
            texts = [text.lower() for text in self._texts(column)]
            are_answers = (cell_words("yes") | cell_words("no")).issuperset(texts)
            return self._is_plain and are_answers and not cell_words("no").isdisjoint(texts)
        if role == "tolerance_type":
            return self._is_plain and any(map(names_zone, self._texts(column)))
        if role == "size":
            return self._mostly(column, lambda text: _parsed(text).has_tolerance)
        if role == "grade":
            parse = parse_tolerance if header.keys[1] in ("class", "fit") else parse_grade
            is_named = header.keys[1] in ("it", "tolerance")
            return is_named or self._mostly(column, lambda text: _parsed(text, parse).code)
        if role == "stack":
            texts = self._texts(column)
            are_own = len(set(texts)) == len(texts) == min(len(self._rows), _SAMPLE) > 1
            are_numbers = self._mostly(column, lambda t: _is_size(t) and not _COUNT.fullmatch(t))
            if rank > 1 and not (self._is_plain and 1 < len(set(texts)) < len(self._rows)):
                return False
            return bool(texts) and not (are_own or are_numbers or self._mostly(column, _is_sign))
        if role in ("upper", "lower") and rank > 1:
            is_curves = "curve" in self._heading.matches or not self._is_plain
            is_range = roles_of(header).keys() & {"min_tolerance", "max_tolerance"}
            return not (is_range and is_curves) and self._has_numbers(column)
        if role in (*_NUMBERS, *LIMITS, "adds", "subtracts"):
            if "Σ" in header.text:
                return False
            if role in LIMITS and self._is_plain and self._heading.matches.keys() >= set(LIMITS):
                # So that a bad cell is named, and its column doesn't go missing.
                return any(map(_is_size, self._texts(column)))
            return self._has_numbers(column)
        return True

    def _has_numbers(self, column: int) -> bool:
        return self._mostly(column, lambda text: _number(text) is not None or _is_size(text))

    def _suits_nominal(self, column: int, header: Header, rank: int) -> bool:
        """`Nom` may be French for the name, and `Dimension` may hold names or sizes."""
        if "dimension" not in roles_of(header):
            is_loose = rank >= _LOOSE_NOMINAL and not header.unit
            return not is_loose or (self._is_plain and self._mostly(column, _is_size))
        if rank < _LOOSE_NOMINAL:
            return not self._texts(column) or self._mostly(column, _is_size)
        if not self._mostly(column, _is_size) or (
            "dimension" in self._wanted.given and (not self._is_plain)
        ):
            return False
        names = [
            at
            for at, other in self._headers.items()
            if at != column and "dimension" in roles_of(other) and self._texts(at)
        ]
        if not self._is_plain:
            features = (at for at in names if roles_of(self._headers[at])["dimension"] < 5)
            return any(self._fixes(at, column) and self._repeats(at) for at in features)
        if not self._mostly(column, _COUNT.fullmatch):
            return True
        counts = [int(text) for text in self._texts(column) if _COUNT.fullmatch(text)]
        counts_rows = counts[0] <= 1 and all(after == each + 1 for each, after in pairwise(counts))
        return bool(names or "dimension" in self._wanted.given) and not counts_rows

    def _repeats(self, column: int) -> bool:
        return len(set(self._texts(column))) < min(len(self._rows), _SAMPLE) or self._is_priced

    def _fixes(self, name: int, *columns: int) -> bool:
        """Whether rows of one name agree in these columns, as far as they are filled."""
        known: dict[tuple[object, int], object] = {}
        current: object = None
        for row in self._rows:
            current = row.cells.get(name, current)
            for at in columns:
                if (
                    at in row.cells
                    and known.setdefault((current, at), row.cells[at]) != row.cells[at]
                ):
                    return False
        return True

    def _drop_side_table(self, found: dict[str, list[int]]) -> None:
        """Past an empty column, a few cells under "Min" or "Cpk" are the stack's results."""
        main = [found[name][0] for name in ("dimension", "nominal", *_TOLERANCES) if name in found]
        if not self._is_plain or found.keys().isdisjoint(_TOLERANCES):
            return
        gaps = (at for at in range(max(main), max(self._headers)) if at not in self._headers)
        gap = next((at for at in gaps if not self._texts(at)), None)
        for name in found.keys() & {*LIMITS, *_NUMBERS} - self._wanted.given.keys():
            column = found[name][0]
            is_short = len(self._texts(column)) < len(self._texts(main[-1]))
            if gap is not None and column > gap and is_short:
                del found[name]

    def _settle_capability(self, found: dict[str, list[int]]) -> None:
        """ "Capability" is a tolerance or an index. An index is never taken for the tolerance."""
        if "capability" not in found:
            return
        column, *others = found.pop("capability")
        header, (least, most) = self._headers[column], _USUAL_CAPABILITY
        texts = self._texts(column)
        is_length = "±" in header.text or "+/-" in header.text or kind_of(header.unit) == "length"
        sizes = filter(None, (_parsed(text).nominal for text in texts))
        is_length |= any(each.unit or each.sign == "±" for each in sizes)
        numbers = [number for text in texts if (number := _number(text)) is not None]
        is_index = not is_length and 2 * sum(least <= n <= most for n in numbers) >= len(numbers)
        has_tolerance = not found.keys().isdisjoint((*_TOLERANCES, *LIMITS, "grade", "zone"))
        if is_index and has_tolerance and not found.keys() & {"cp", "cpk"}:
            found["cpk"] = [column, *others]
        elif is_index and not has_tolerance:
            flag = setting("columns", {"tolerance": header.text})
            warn(
                f'{self._place}: "{header.text}" looks like a Cp, which needs a tolerance beside '
                f"it; if it holds tolerances, use {flag}"
            )
        elif (
            not is_index
            and found.keys().isdisjoint(_TOLERANCES)
            and "%" not in header.text + texts[0]
        ):
            found["tolerance"] = [column, *others]

    def _settle_two_sides(self, found: dict[str, list[int]]) -> None:
        """Beside a tolerance, + and − head the sizes that add and subtract, one in each row."""
        if not found.keys() >= {"plus", "minus", "tolerance"} or found.keys() & _SIZES:
            return
        sides = found["plus"][0], found["minus"][0]
        are_bare = all(self._headers[at].keys[1] in ("plus", "minus") for at in sides)
        width = found["tolerance"][0]
        rows = [row.cells for row in self._rows[:_SAMPLE] if width in row.cells]
        filled = [[str(row[at]) for at in sides if _number(str(row.get(at, "")))] for row in rows]
        lone = [
            abs(_number(texts[0]) or 0) > 2 * abs(_number(str(row[width])) or 0)
            for row, texts in zip(rows, filled, strict=True)
            if len(texts) == 1
        ]
        if are_bare and 2 * sum(lone) > len(rows):
            found["adds"], found["subtracts"] = found.pop("plus"), found.pop("minus")

    def _drop_needless(self, found: dict[str, list[int]]) -> None:
        """Give up the columns that only may be what their headers say, where others serve."""
        has_tolerance = not found.keys().isdisjoint(_TOLERANCES)
        others = [found[name][0] for name in (*_TOLERANCES, "max") if name in found]
        needless = ["zone"] * bool(
            "zone" in found and others and not self._stands_in(found["zone"][0], others)
        )
        if has_tolerance and "max" in found and self._is_unordered(found["max"][0]):
            needless += LIMITS
        if len(nominals := found.get("nominal", [])) > 1:
            rank = roles_of(self._headers[nominals[0]]).get("nominal", 0)
            needless += ["nominal"] * (rank >= _LOOSE_NOMINAL)
        if [len(found.get(name, ())) for name in LIMITS] != [1, 1]:
            is_lone = len(found.keys() & LIMITS) == 1
            needless += LIMITS * (has_tolerance or (is_lone and not self._is_plain))
        for one, other in (("upper", "lower"), ("lower", "upper")):
            is_range = one in found and len(roles_of(self._headers[found[one][0]])) > 1
            is_paired = other in found and not found.keys() & {"tolerance", "plus"}
            needless += [one] * (is_range and not is_paired)
        if "nominal" in found or not found.keys() >= {"adds", "subtracts"}:
            needless += ["adds", "subtracts"]
        if "quantity" in found and not self._is_plain and self._is_batch(found):
            needless.append("quantity")
        for name in needless:
            if name not in self._wanted.given:
                found.pop(name, None)

    def _stands_in(self, column: int, others: list[int]) -> bool:
        """Whether some row has this column, and none of the others."""
        return any(
            column in row.cells and row.cells.keys().isdisjoint(others) for row in self._rows
        )

    def _is_unordered(self, column: int) -> bool:
        return self._headers[column].keys[1] in cell_keys("unordered")

    def _is_batch(self, found: dict[str, list[int]]) -> bool:
        """In a table of processes, "Quantity" is as often the size of the order."""
        column = found["quantity"][0]
        numbers = [number for text in self._texts(column) if (number := _number(text))]
        varies = "dimension" in found and not self._fixes(found["dimension"][0], column)
        if "quantity" in self._wanted.given or not (
            varies or min(numbers, default=0) >= _LEAST_BATCH
        ):
            return False
        text = self._headers[column].text
        parts, batch = (setting("columns", {name: text}) for name in ("quantity", "batch"))
        warn(
            f'{self._place}: "{text}" may count the parts in one assembly or in a batch, so it is '
            f"left out; use {parts} or {batch}"
        )
        return True

    def _tell_sizes_under_names(self, found: dict[str, list[int]]) -> None:
        if "nominal" not in found or "nominal" in self._wanted.given:
            return
        header = self._headers[found["nominal"][0]]
        roles = roles_of(header)
        if "dimension" in roles and roles.get("nominal", 0) >= _LOOSE_NOMINAL:
            flag = setting("columns", {"dimension": header.text})
            warn(f'{self._place}: "{header.text}" is read as sizes; if it holds names, use {flag}')

    def _adopt_spare(self, found: dict[str, list[int]]) -> None:
        """Whatever their headers say, cells can only be signs, or whole callouts, or the names."""
        ignored = self._wanted.ignored(self._headers).values()
        taken = {at for columns in (*found.values(), *ignored) for at in columns}
        tests: dict[str, Callable[[int], bool]] = {"direction": self._has_signs}
        if "sensitivity" in found:
            tests["direction"] = lambda at: self._is_headed_by_sign(at) and self._has_signs(at)
        if self._is_plain and found.keys().isdisjoint(_TOLERANCES):
            tests["size"] = lambda at: self._suits("size", at, 0)
        if self._is_plain and found.keys() & _SIZES:
            tests["dimension"] = lambda at: self._mostly(at, lambda text: not _is_size(text))
        for role, test in tests.items():
            columns = (
                range(max(self._headers, default=0) + 2) if role == "direction" else self._headers
            )
            spare = (at for at in sorted(columns) if at not in taken)
            if role not in found and (column := next(filter(test, spare), None)) is not None:
                found[role] = [column]
                taken.add(column)
                letter = column_letters(column)
                header = self._headers.setdefault(column, Header(letter, ("", "")))
                if header.keys[1] != "pm":
                    named = f' ("{header.text}")' * (header.text != letter)
                    warn(
                        f"{self._place}: column {letter}{named} is read as the {role}, by its "
                        f"cells; if not, use {setting('ignore', header.text)}"
                    )

    def _is_headed_by_sign(self, column: int) -> bool:
        return column in self._headers and self._headers[column].keys[1] == "pm"

    def _has_signs(self, column: int) -> bool:
        texts = self._texts(column)
        signs = {direction_of(text) or _UNIT_SIGNS.get(text) for text in texts}
        if column not in self._headers:
            if column_letters(column) in map(str.upper, self._wanted.ignore):
                return False
        elif self._is_headed_by_sign(column):
            return bool(signs) and None not in signs
        return signs == {1, -1} and self._is_plain

    def _is_stack_up(self, found: dict[str, list[int]]) -> bool:
        """A sheet may name each part's process and cost, and still leave nothing to choose."""
        if self._is_plain or "curve" in found or not found.keys() >= {"dimension", "direction"}:
            return self._is_plain
        name = found["dimension"][0]
        roles = ("process", "tolerance", *_PRICES, *self._wanted.criteria)
        own = [found[role][0] for role in roles if role in found]
        is_named = all(name in row.cells for row in self._rows if own[0] in row.cells)
        return is_named and self._fixes(name, *own)


def _is_sign(text: str) -> bool:
    return text in ("+", "-", "−")
