"""`rejects`: the assemblies, in parts per million, outside the limits of any stack."""

import copy
from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtr

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import Criterion, LinearForm
from tolsel_evo.model.criteria.totals import Total
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.numbers import LARGEST_TOTAL, Floats, Ints, Plans, rounded, to_floats
from tolsel_evo.model.reliability.guide import linearised
from tolsel_evo.model.reliability.indices import FLOOR, LARGEST, compressed, index_of, share_at
from tolsel_evo.model.reliability.modes import Mode
from tolsel_evo.model.reliability.system import System
from tolsel_evo.model.settings import setting
from tolsel_evo.model.stacks import Stack

MILLION = 1e6
_DIGITS = 7
_USUAL_PPM = 300.0


class Rejects(Criterion):
    """The rejects of every stack that has a `lower` or an `upper`, or else of the one named.

    A key counts 1/β², where β is the normal deviate whose tail is the share rejected. That is in
    proportion to the variance where one limit of a straight chain is all that matters, and nearly
    a sum over the processes elsewhere.
    """

    log_scale = True

    def __init__(self, assembly: Assembly, stack: str | None = None) -> None:
        super().__init__(assembly)
        self.system = System(assembly, specified_stacks(assembly, stack))
        self.step, self.work, self._ppm = Fraction(1, 10**12), self.system.work, _USUAL_PPM
        self.linear = self._likeliest_mode()

    @classmethod
    def build(cls, assembly: Assembly, *part: str) -> Criterion:
        rejects = cls(assembly, *part)
        return SumOfSquaresRejects.of(assembly, rejects.system.modes) or rejects

    @classmethod
    def unit(cls, assembly: Assembly) -> str:
        return "ppm"

    def score(self, plans: Plans) -> Floats:
        return self.values(self._keys_of(self.system.estimate(plans).total * MILLION))

    def keys(self, sums: Ints) -> Ints:
        return self._keys_of(self.system.estimate(self._packing.plans(sums)).total * MILLION)

    def values(self, keys: Ints) -> Floats:
        return _rounded(MILLION * share_at(to_floats(keys, self.step)), _DIGITS)

    def bound(self, limit: Decimal) -> int:
        ppm = float(min(limit, Decimal(MILLION)))
        if ppm < 0:
            return -1
        nearest = _rounded(np.array([ppm]), _DIGITS)
        return int(self._keys_of(nearest)[0]) - int(nearest[0] > ppm)

    def scaled(self, keys: Ints) -> np.ndarray:
        return compressed(to_floats(keys, self.step)) / float(self.step)

    def within(self, limit: Decimal) -> Self:
        """The same criterion, with its guide linearised about plans that are near the limit."""
        near = copy.copy(self)
        near._ppm = min(max(float(limit), 1e-3), 1e5)
        return near

    @cached_property
    def guide(self) -> Floats:
        costs = [float(each.values.get("cost", 0)) for each in self.assembly.processes]
        return linearised(self.system, np.array(costs), self._ppm / MILLION) / float(self.step)

    def _keys_of(self, ppm: Floats) -> Ints:
        index = index_of(_rounded(ppm, _DIGITS) / MILLION)
        return np.rint(index / float(self.step)).astype(np.int64)

    def _likeliest_mode(self) -> LinearForm | None:
        """No plan has fewer rejects than one flat mode gives, and its 1/β² is a plain sum."""
        rows = []
        for mode in self.system.modes:
            if margin := _fixed_margin(mode):
                row = _variances(mode) / margin**2
                if np.maximum.reduceat(row, self.starts[:-1]).sum() < LARGEST:
                    rows.append(row * (1 - 1e-4) / float(self.step))
        if not rows:
            return None
        none = np.zeros((len(rows), 0), dtype=np.int64), np.zeros((len(rows[0]), 0), dtype=bool)
        offsets = np.zeros(len(rows), dtype=np.int64)
        return LinearForm(np.array(rows).astype(np.int64), offsets, (), *none, exact=False)


class SumOfSquaresRejects(Total):
    """The rejects of one straight chain of normal parts whose mean no choice can move.

    They rise with its variance, so the key is that sum, and the exact solvers take it.
    """

    log_scale = True
    power = None

    def __init__(self, variances: Floats, margins: Sequence[float], assembly: Assembly) -> None:
        self._margins = np.array(margins)
        super().__init__([Decimal(f"{each:.14g}") for each in variances], {}, assembly)

    @classmethod
    def of(cls, assembly: Assembly, modes: Sequence[Mode]) -> Self | None:
        """The criterion, if these modes are the two sides of such a chain, or one side."""
        margins: dict[bool, float] = {}
        for mode in modes:
            margin, first = _fixed_margin(mode), modes[0].g
            if not margin or mode.g.names != first.names:
                return None
            ratios = first.weights[0] / mode.g.weights[0]
            if not np.allclose(ratios, ratios[0], rtol=1e-12, atol=0):
                return None
            side = bool(ratios[0] > 0)
            margins[side] = min(margins.get(side, np.inf), margin * abs(ratios[0]))
        variances = _variances(modes[0]) if modes else np.zeros(len(assembly.processes))
        return cls(variances, list(margins.values()), assembly)

    def values(self, keys: Ints) -> Floats:
        return self._ppm(to_floats(keys, self.step))

    def recomputed(self, plans: Plans) -> Floats:
        return self._ppm(super().recomputed(plans))

    def bound(self, limit: Decimal) -> int:
        keys = range(2 * LARGEST_TOTAL)
        return bisect_right(keys, float(limit), key=lambda k: self.values(np.array([k]))[0]) - 1

    def within(self, limit: Decimal) -> Self:
        return self

    def decides(self, limit: Decimal) -> bool:
        return not self.range_fault

    def _ppm(self, variances: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            deviates = self._margins / np.sqrt(variances.clip(min=0))[..., None]
        shares = ndtr(-deviates).sum(axis=-1)
        return _rounded(MILLION * np.where(shares < share_at(np.array(2 * FLOOR)), 0, shares), 11)

    def _exact(self, value: Decimal | Fraction) -> Decimal | Fraction:
        return value


def specified_stacks(assembly: Assembly, name: str | None = None) -> list[Stack]:
    """The stacks that have a specification limit: all of them, or the one of this name."""
    stacks = list(assembly.stacks)
    if name is not None:
        named = assembly.stack_criteria.get(assembly.criterion_for(name))
        if named is None:
            raise unknown("stack", name, assembly.criteria_by_stack, f"rejects:{name}")
        stacks = [named]
    if not any(each.specified for each in stacks):
        raise InputError(
            f'stack "{name}" has no lower or upper' if name else "no stack has a lower or an upper",
            "rejects are the assemblies outside those limits, so give "
            f"{setting('lower')} or {setting('upper')}, or set them in a file's [[stack]]",
            place="rejects",
        )
    return [each for each in stacks if each.specified]


def _fixed_margin(mode: Mode) -> float:
    """How far within its limit a flat mode's mean is, if that is so for every plan; else 0."""
    if not mode.flat or not mode.sizes.are_fixed(mode.sizes.rows.middle, mode.columns):
        return 0.0
    first_plan = np.zeros((1, len(mode.sizes.starts) - 1), dtype=np.int64)
    return max(float(mode.margins(first_plan)[0][0]), 0.0)


def _variances(mode: Mode) -> Floats:
    """(processes,): what each adds to the variance of a flat mode."""
    weights = np.zeros(len(mode.sizes.starts) - 1)
    weights[mode.columns] = mode.g.weights[0]
    return (weights.repeat(np.diff(mode.sizes.starts)) * mode.sizes.rows.sigma) ** 2


def _rounded(values: Floats, digits: int) -> Floats:
    """To significant digits, however small the values are."""
    found, tiny = rounded(values, digits), (values > 0) & (values <= 1e-9)
    found[tiny] = [float(f"{each:.{digits}g}") for each in values[tiny].tolist()]
    return found
