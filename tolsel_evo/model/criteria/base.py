"""What a criterion is, and the abilities that solvers ask of it.

Each process has a row of integer `terms`. A plan's *sums* are its processes' rows added up, and
its *key* for a criterion is an integer worked out from those sums. Keys order plans as the
criterion does, so dominance, ties and limits are all decided in integers.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.packing import PlanPacking, float_keys, key_floats
from tolsel_evo.model.errors import InputError, TolselError
from tolsel_evo.model.numbers import (
    DIGITS,
    LARGEST_TOTAL,
    Bools,
    Floats,
    Ints,
    Plans,
    power_of_ten_step,
    to_floats,
)


@dataclass(frozen=True)
class LinearForm:
    """A key as the largest of some linear rows, for a linear program.

    A row is its offset, plus the coefficients of the chosen processes, plus the set-ups of the
    machines that any of them uses.

    Attributes:
        coefficients: (rows, processes).
        offsets: (rows,).
        machines: The names of the machines that have a set-up.
        setups: (rows, machines), none negative.
        uses: (processes, machines).
        exact: Whether the largest row is the key itself. If not, it is never above the key.
    """

    coefficients: Ints
    offsets: Ints
    machines: tuple[str, ...]
    setups: Ints
    uses: Bools
    exact: bool = True

    @classmethod
    def of_sum(cls, coefficients: Ints, offset: int = 0, exact: bool = True) -> "LinearForm":
        """One row, without set-ups. coefficients: (processes,)."""
        setups, uses = np.zeros((1, 0), dtype=np.int64), np.zeros((len(coefficients), 0), bool)
        return cls(coefficients[None], np.array([offset]), (), setups, uses, exact)


class Criterion(ABC):
    """A function of a plan that may be minimised or limited. Subclass it and write `score`.

    That is enough for `auto`, `enumerate`, the metaheuristics and the heuristics. Values are kept
    to 12 significant digits. The other members are abilities, whose defaults claim nothing.

    Args:
        assembly: The dimensions and processes that plans choose from.

    Examples:
        >>> import tolsel_evo as ts
        >>> class Variety(ts.Criterion):
        ...     def score(self, plans):
        ...         return [len(set(plan)) for plan in plans.tolist()]
        >>> problem = ts.load("lee-a", criteria={"variety": Variety}, minimize="cost,variety")
        >>> ts.solve(problem).front[-1]["variety"]
        1.0
    """

    label = ""
    """What an error calls it, where that is not the class's name."""

    log_scale = False
    """Whether its values span powers of ten, so that plots should show their logarithms."""

    monotone_sums = 0
    """In how many leading columns of the sums the key is monotone, which `exact` needs.

    With 1, the key is that sum plus the set-ups of `machines`. With 2, it is linear in the first
    and concave in the second.
    """

    machines: tuple[str, ...] = ()
    """The machines whose processes are counted in the columns after `monotone_sums`."""

    linear: LinearForm | None = None
    """The key, or a bound under it, as rows of a linear program: for `milp` and the gap."""

    power: int | None = None
    """The key is in proportion to this power of the value, if to any."""

    work = 2_000
    """About how many nanoseconds it takes to work out one key from its sums."""

    range_fault = ""
    """Why the keys can't stand for the values faithfully, if they can't. Solvers then refuse."""

    capped = False
    """Whether keys far past the limit were lowered by `within`, and so give no true values."""

    absolute_error = 0.0
    """How far `recomputed` may be from a key's value besides, as where large numbers cancel."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly

    @abstractmethod
    def score(self, plans: Plans) -> Floats:
        """The value of each plan. plans: (count, dimensions), process numbers → (count,)."""

    def recomputed(self, plans: Plans) -> Floats:
        """`score` for the last guard. Override it where `score` rests on the scaled integers."""
        return self._checked_score(plans.astype(np.int64))

    def within(self, limit: Decimal) -> "Criterion":
        """The criterion to use under a limit, which may give up accuracy far past it for more
        accuracy near it."""
        return self

    def decides(self, limit: Decimal) -> bool:
        """Whether the keys are fine enough to tell which plans meet a limit."""
        return not self.range_fault

    @property
    def approximate(self) -> bool:
        """Whether the value of an arbitrary plan must come from `recomputed`, not from its key."""
        return self.capped or bool(self.range_fault)

    @classmethod
    def build(cls, assembly: Assembly, *part: str) -> "Criterion":
        """An instance, or another criterion that has the same values and more abilities."""
        return cls(assembly, *part)

    @classmethod
    def unit(cls, assembly: Assembly) -> str:
        """The unit of the values, if they have one."""
        return ""

    @property
    def monotone(self) -> bool:
        """Whether a dynamic program over a few integer sums can minimise it."""
        return self.monotone_sums > 0

    @property
    def additive(self) -> bool:
        """Whether the key is the one column of the sums."""
        return self.monotone_sums == 1 and not self.machines

    @cached_property
    def starts(self) -> Ints:
        """(dimensions + 1,): process p of dimension d is row `starts[d] + p` of the table."""
        return first_rows(self.assembly)

    @cached_property
    def terms(self) -> Ints:
        """(processes, columns). By default a plan's sums spell out the plan itself."""
        return self._packing.terms

    def keys(self, sums: Ints) -> Ints:
        """sums: (count, columns) → (count,)."""
        return float_keys(self._checked_score(self._packing.plans(sums)))

    def values(self, keys: Ints) -> Floats:
        """Keys in the table's units."""
        return key_floats(keys)

    def bound(self, limit: Decimal) -> int:
        """The largest key within a limit."""
        return int(float_keys(np.array([float(limit)]))[0])

    def scaled(self, keys: Ints) -> np.ndarray:
        """Keys on the scale of `guide`, which is the one that a search weighs them on."""
        return self.values(keys) / float(self.step)

    @cached_property
    def step(self) -> Fraction:
        """The size of one unit of `scaled`."""
        return power_of_ten_step(float(np.abs(self.values(self._single_changes)).max()), DIGITS)

    @cached_property
    def guide(self) -> Floats:
        """(processes,): about what each process adds, without set-ups, for guided search.

        By default it is measured, by changing one dimension at a time from a middle plan.
        """
        scaled = self.scaled(self._single_changes).astype(np.float64)
        return scaled[:-1] - scaled[-1] + scaled[-1] / (len(self.starts) - 1)

    @cached_property
    def low(self) -> int:
        """No key is lower, if `monotone` or exactly `linear`. Otherwise it only gives a scale."""
        return int(self._sampled_keys.min())

    @cached_property
    def high(self) -> int:
        """The counterpart of `low`."""
        return int(self._sampled_keys.max())

    @cached_property
    def _packing(self) -> PlanPacking:
        return PlanPacking(np.diff(self.starts))

    @cached_property
    def _single_changes(self) -> Ints:
        """(processes + 1,): the key of the middle plan with each process, and then of itself."""
        sizes, terms = np.diff(self.starts), self.terms
        middle = terms[self.starts[:-1] + sizes // 2]
        changes = np.vstack([terms - middle.repeat(sizes, axis=0), np.zeros_like(terms[:1])])
        return self.keys(middle.sum(axis=0) + changes)

    @cached_property
    def _sampled_keys(self) -> Ints:
        """The keys of the plans that are best, worst and middling by the guide."""
        guides = np.split(self.guide, self.starts[1:-1])
        plans = np.array([[each.argmin(), each.argmax(), len(each) // 2] for each in guides]).T
        return self.keys(self.terms[self.starts[:-1] + plans].sum(axis=1))

    def _checked_score(self, plans: Plans) -> Floats:
        if not len(plans):
            return np.zeros(0)
        place = f"criterion {self.label or type(self).__name__}"
        try:
            returned = self.score(plans.copy())
        except TolselError:
            raise
        except Exception as error:
            found = f"it raised {type(error).__name__}: {error}"
            cure = "it must take a (count, dimensions) array of process numbers, counted from 0"
            raise InputError(found, cure, place=place) from error
        cure = "return one finite number for each row of plans"
        try:
            values = np.asarray(returned)
            values = values.astype(np.float64, casting="unsafe" if values.dtype == "O" else "safe")
        except (TypeError, ValueError):
            raise InputError("it returned no real numbers", cure, place=place) from None
        if values.shape != (len(plans),):
            found = f"it returned the shape {values.shape} for {len(plans)} plans"
            raise InputError(found, cure, place=place)
        if not np.isfinite(values).all():
            at = int(np.isfinite(values).argmin())
            found = f"it returned {values[at]} for the plan {plans[at].tolist()}"
            raise InputError(found.replace("nan", "NaN"), cure, place=place)
        return values


class SummedCriterion(Criterion):
    """A criterion that scores a change from running sums. Set `terms` and `step`; write `keys`.

    A key counts steps, unless `values`, `bound` and `power` say otherwise.
    """

    power: int | None = 1
    work = 0

    @abstractmethod
    def keys(self, sums: Ints) -> Ints:
        """sums: (count, columns) → (count,)."""

    def score(self, plans: Plans) -> Floats:
        return self.values(self.keys(self.terms[self.starts[:-1] + plans].sum(axis=1)))

    def values(self, keys: Ints) -> Floats:
        return to_floats(keys, self.step)

    def bound(self, limit: Decimal) -> int:
        return clamped(Fraction(limit) / self.step)

    def scaled(self, keys: Ints) -> np.ndarray:
        return keys


def first_rows(assembly: Assembly) -> Ints:
    """(dimensions + 1,): where each dimension's processes start among all rows, then the end."""
    return np.cumsum([0, *(len(dimension.processes) for dimension in assembly.dimensions)])


def clamped(steps: Fraction) -> int:
    """A number of steps, rounded down and held to the range that keys can have."""
    return max(-2 * LARGEST_TOTAL, min(math.floor(steps), 2 * LARGEST_TOTAL))
