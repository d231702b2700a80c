"""An assembly with what to minimise and what to limit."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tolsel_evo.model.assembly import USUAL_CRITERIA, Assembly
from tolsel_evo.model.criteria.base import Criterion, first_rows
from tolsel_evo.model.criteria.registry import built_in, make_criterion, with_units
from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.numbers import Floats, Ints, Plans, rounded, to_decimal
from tolsel_evo.model.scoring import Scorer
from tolsel_evo.model.settings import setting

MOST_OBJECTIVES = 3


@dataclass(frozen=True, repr=False)
class Problem:
    """An assembly with its objectives and limits (constraints). Frozen, and valid once built.

    A plan (a solution) is a row of process numbers, counted from 0, one for each dimension.

    Args:
        assembly: The dimensions, their processes, and the stacks.
        objectives: One to three criteria to minimise. By default, those of cost, time and
            tolerance that the assembly has.
        limits: The most that each of some criteria may be.

    Raises:
        InputError: A criterion is unknown, or a limit is no number.

    Examples:
        >>> import tolsel_evo as ts
        >>> turn = ts.Process("turn", 0.05, {"cost": 2})
        >>> grind = ts.Process("grind", 0.01, {"cost": 7})
        >>> parts = [ts.Dimension("shaft", [turn, grind]), ts.Dimension("hub", [turn, grind])]
        >>> assembly = ts.Assembly("fit", parts, [ts.Stack("play", {"hub": 1, "shaft": -1})])
        >>> ts.solve(ts.Problem(assembly, ["cost"], {"play": 0.06})).front[0]["cost"]
        9.0
    """

    assembly: Assembly
    objectives: tuple[str, ...] = ()
    limits: Mapping[str, Decimal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.assembly.pairs or any(process.curve for process in self.assembly.processes):
            raise InputError("curves and pairs must be listed as processes first", "use load()")
        objectives = tuple(self._criterion_named(name, "minimize") for name in self.objectives)
        objectives = objectives or tuple(name for name in USUAL_CRITERIA if name in self._own)
        if not 1 <= len(objectives) <= MOST_OBJECTIVES or len(set(objectives)) < len(objectives):
            raise InputError(
                f"minimize has {', '.join(objectives) or 'nothing'}",
                "name one to three different criteria, and put limits on any others",
            )
        limits = {
            self._criterion_named(name, "limit"): to_decimal(value, f"the limit on {name}")
            for name, value in self.limits.items()
        }
        object.__setattr__(self, "assembly", with_units(self.assembly, (*objectives, *limits)))
        object.__setattr__(self, "objectives", objectives)
        object.__setattr__(self, "limits", MappingProxyType(limits))

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.assembly, self.objectives, dict(self.limits))

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.dimensions)} dimensions, "
            f"minimize {', '.join(self.objectives)}>"
        )

    @property
    def name(self) -> str:
        return self.assembly.name

    @cached_property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(dimension.name for dimension in self.assembly.dimensions)

    @cached_property
    def processes(self) -> tuple[tuple[str, ...], ...]:
        """The process names of each dimension."""
        return tuple(tuple(p.name for p in each.processes) for each in self.assembly.dimensions)

    @property
    def sizes(self) -> Ints:
        """(dimensions,): the number of processes of each."""
        return np.diff(self._starts)

    @cached_property
    def plan_count(self) -> int:
        return math.prod(self.sizes.tolist())

    @cached_property
    def plan_type(self) -> np.dtype[Any]:
        """The smallest integer type that holds a process number."""
        return np.min_scalar_type(int(self.sizes.max()) - 1)

    @cached_property
    def criteria(self) -> tuple[str, ...]:
        """Cost, time, tolerance, other columns, further stacks, functions, built-in ones in use."""
        return tuple(dict.fromkeys((*self._own, *self.objectives, *self.limits)))

    @cached_property
    def _own(self) -> tuple[str, ...]:
        """The criteria that the assembly itself has."""
        columns = dict.fromkeys(name for p in self.assembly.processes for name in p.values)
        for dimension in self.assembly.dimensions:
            for process in dimension.processes:
                if len(process.values) < len(columns):
                    missing = columns.keys() - process.values.keys()
                    raise InputError(
                        f'process "{process.name}" of dimension "{dimension.name}" has no '
                        f"{min(missing)}",
                        "enter a number",
                    )
        for stack in self.assembly.stacks[1:]:
            if stack.name in (*columns, *USUAL_CRITERIA, "plan"):
                raise InputError(f'stack "{stack.name}" has a reserved name', "give it another")
        if "plan" in columns:
            raise InputError('a criterion can\'t be called "plan"', "rename that column")
        names = [*columns, *self.assembly.stack_criteria]
        for name, function in self.assembly.criteria.items():
            if name in (*names, *self.assembly.criteria_by_stack, "plan"):
                raise InputError(f'the name "{name}" is taken', "give the function another")
            if not callable(function):
                raise InputError(f'criterion "{name}" is {function!r}', "pass a function of plans")
        names += self.assembly.criteria
        return tuple(dict.fromkeys([*(name for name in USUAL_CRITERIA if name in names), *names]))

    def criterion(self, name: str) -> Criterion:
        """The criterion of this name, which says what it can do."""
        if name not in self._built:
            criterion = make_criterion(self.assembly, name)
            limit = self.limits.get(name)
            self._built[name] = criterion if limit is None else criterion.within(limit)
        return self._built[name]

    @cached_property
    def scorer(self) -> Scorer:
        """Scores what a search needs: the objectives, then the other limited criteria."""
        criteria = {name: self.criterion(name) for name in (*self.objectives, *self.limits)}
        for name, criterion in criteria.items():
            minimised = name in self.objectives
            if criterion.range_fault and (minimised or not criterion.decides(self.limits[name])):
                raise InputError(
                    f"{name} can't be added up faithfully: {criterion.range_fault}",
                    "leave out the processes with the largest numbers, or round the smallest",
                    place=self.name,
                )
        return Scorer(self._starts, criteria, len(self.objectives), self.limits)

    @cached_property
    def tie_order(self) -> tuple[str, ...]:
        """The criteria that decide, one after another, among plans with equal objectives.

        First are those with a limit that some plan may break, then the rest, each in the order
        of `criteria`.
        """

        def unbreakable(name: str) -> bool:
            if name not in self.limits:
                return True
            criterion = self.criterion(name)
            return criterion.monotone and criterion.high <= criterion.bound(self.limits[name])

        others = (name for name in self.criteria if name not in self.objectives)
        return tuple(sorted(others, key=unbreakable))

    def totals(self, plans: ArrayLike, criteria: Iterable[str] = ()) -> dict[str, Floats]:
        """Each criterion, or those named, of each plan. plans: (count, dimensions)."""
        names = [self._criterion_named(name, "totals") for name in criteria] or self.criteria
        matrix, totals = self.checked(plans), {}
        for name in names:
            if (criterion := self.criterion(name)).approximate:
                totals[name] = rounded(criterion.recomputed(matrix), 14)
            else:
                sums = Scorer(self._starts, {name: criterion}).sums(matrix)
                totals[name] = criterion.values(criterion.keys(sums))
        return totals

    def checked(self, plans: ArrayLike) -> Plans:
        """`plans` as a matrix of process numbers, or an error that says what is wrong."""
        matrix = np.asarray(plans)
        if matrix.ndim != 2 or matrix.shape[1] != len(self.dimensions):
            raise InputError(
                f"plans have the shape {matrix.shape}",
                f"pass one row a plan, with {len(self.dimensions)} process numbers in each",
            )
        if matrix.dtype.kind not in "iu":
            raise InputError(f"plans hold {matrix.dtype} values", "pass whole process numbers")
        if len(matrix):
            bad = (matrix.min(axis=0) < 0) | (matrix.max(axis=0) >= self.sizes)
            if bad.any():
                at = int(bad.argmax())
                found = matrix[:, at].min() if matrix[:, at].min() < 0 else matrix[:, at].max()
                raise InputError(
                    f'a plan has process number {found} for dimension "{self.dimensions[at]}"',
                    f"use 0 to {self.sizes[at] - 1}",
                )
        return matrix.astype(self.plan_type, copy=False)

    def plan_names(self, plan: Iterable[int]) -> list[str]:
        return [names[number] for names, number in zip(self.processes, plan, strict=True)]

    def plan_numbers(self, names: Sequence[str]) -> list[int]:
        """The plan that has these process names, one for each dimension."""
        if len(names) != len(self.dimensions):
            raise InputError(
                f"the plan has {len(names)} processes",
                f"give one for each of the {len(self.dimensions)} dimensions, in the table's order",
            )
        for name, known, dimension in zip(names, self.processes, self.dimensions, strict=True):
            if name not in known:
                raise unknown("process", name, known, f'dimension "{dimension}"')
        return [known.index(name) for name, known in zip(names, self.processes, strict=True)]

    @cached_property
    def _starts(self) -> Ints:
        return first_rows(self.assembly)

    @cached_property
    def _built(self) -> dict[str, Criterion]:
        return {}

    def _criterion_named(self, name: str, place: str) -> str:
        if name in self._own:
            return name
        if self.assembly.stacks and name == self.assembly.stacks[0].name:
            return "tolerance"
        if built_in(name):
            return name
        if name in USUAL_CRITERIA:
            raise InputError(
                f"{self.name} has no {name} column",
                f"add one, or point to it with {setting('columns', {name: 'its header'})}",
                place=place,
            )
        raise unknown("criterion", name, self._own, place)
