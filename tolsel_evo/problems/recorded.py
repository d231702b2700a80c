"""The problem of a saved result, as far as the file records it.

It needs no table and no code of the user's: a plan's criteria are looked up, not worked out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import Criterion
from tolsel_evo.model.criteria.registry import built_in, make_criterion
from tolsel_evo.model.criteria.roots import RootOfSum, SumPlusRoot
from tolsel_evo.model.criteria.totals import Total
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats, Ints, Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import STACK_MODELS, ClosedForm


class RecordedStack(NamedTuple):
    """terms: (processes, 2), what each process adds outside the root and under it.

    Those of a `curved` formula are only its linearisation.
    """

    model: str
    terms: Floats
    curved: bool = False


class ScatterLoss(NamedTuple):
    """The quality loss that comes from one process's variance, and the machine that makes it."""

    machine: str
    amount: float


class Lookup(Criterion):
    """A criterion that is known only for some plans. A key is a value's rank among theirs."""

    def __init__(self, assembly: Assembly, plans: Plans, values: Floats) -> None:
        super().__init__(assembly)
        self._plans, self._stored = plans, values
        self._sorted, self.ranks = np.unique(values, return_inverse=True)
        self.low, self.high = 0, len(self._sorted) - 1

    @cached_property
    def _rows(self) -> dict[bytes, int]:
        return {plan.tobytes(): at for at, plan in enumerate(self._plans)}

    def score(self, plans: Plans) -> Floats:
        rows = [self._rows.get(plan.tobytes(), -1) for plan in plans.astype(self._plans.dtype)]
        if -1 in rows:
            raise InputError(
                f"the saved result of {self.assembly.name} has totals only for its own plans",
                "load the problem itself to score or search others",
            )
        return self._stored[rows]

    def keys(self, sums: Ints) -> Ints:
        return np.searchsorted(self._sorted, self.score(self._packing.plans(sums)))

    def values(self, keys: Ints) -> Floats:
        return self._sorted[keys]

    def bound(self, limit: Decimal) -> int:
        return int(np.searchsorted(self._sorted, float(limit), side="right")) - 1


@dataclass(frozen=True, repr=False, eq=False)
class RecordedProblem(Problem):
    """A problem whose assembly has the processes and machines, but no stacks.

    Attributes:
        scorers: Every criterion, in the order of the file.
        stacks: What the file says of each stack, by criterion.
        record: The file's own account of the problem, to be written again. None if it had none.
        losses: One for each process, if the cost includes a quality loss.
    """

    scorers: Mapping[str, Criterion] = field(default_factory=dict)
    stacks: Mapping[str, RecordedStack] = field(default_factory=dict)
    record: Mapping[str, Any] | None = None
    losses: Sequence[ScatterLoss] = ()

    def __post_init__(self) -> None:
        """The file was checked as it was read."""

    def __reduce__(self) -> tuple[Any, ...]:
        own = self.scorers, self.stacks, self.record, self.losses
        return RecordedProblem, (self.assembly, self.objectives, dict(self.limits), *own)

    @cached_property
    def _own(self) -> tuple[str, ...]:
        return tuple(self.scorers)

    def criterion(self, name: str) -> Criterion:
        return self.scorers[name]

    def stack_shares(self, name: str, plan: Sequence[int]) -> Floats:
        """(dimensions,): each one's share of a stack, as `analysis.shares` gives it."""
        sums, squares = self.stacks[name].terms[self._starts[:-1] + plan].T
        parts = sums + squares / (np.sqrt(squares.sum()) or 1.0)
        return parts / (parts.sum() or 1.0)

    def rebuilt(self, name: str) -> Criterion | None:
        """The criterion as a function of any plan, if the file says enough for that."""
        assembly = self.assembly
        if stack := self.stacks.get(name):
            if stack.curved or not isinstance(STACK_MODELS.get(stack.model), ClosedForm):
                return None
            sums, squares = ([Decimal(repr(x)) for x in each] for each in stack.terms.T.tolist())
            total, root = Total(sums, {}, assembly), RootOfSum(squares, assembly)
            return (
                SumPlusRoot(total, root)
                if total.high and root.high
                else root
                if root.high
                else total
            )
        if name == "cost" and self.losses:
            return None
        is_load = name == "bottleneck" or name.startswith("load:")
        if name in assembly.processes[0].values or (is_load and built_in(name)):
            return make_criterion(assembly, name) if not is_load or assembly.used_machines else None
        return None


def solvable(front: Front, needed: Sequence[str]) -> Problem:
    """A front's problem, with criteria that can score any plan.

    A saved front's are rebuilt, and kept only if they give its totals again.
    """
    problem = front.problem
    if not isinstance(problem, RecordedProblem):
        return problem
    scorers = {}
    for name, stored in front.totals.items():
        rebuilt = problem.rebuilt(name)
        if rebuilt and np.allclose(rebuilt.score(front.plans), stored, rtol=1e-9, atol=0):
            scorers[name] = rebuilt
        elif name in needed:
            raise InputError(
                f"the saved result of {problem.name} can't say what {name} is for other plans",
                "pass the problem itself, from load()",
            )
    stacks = {name: stack for name, stack in problem.stacks.items() if name in scorers}
    return replace(problem, scorers=scorers, stacks=stacks)
