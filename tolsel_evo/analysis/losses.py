"""Where a plan's expected quality loss comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tolsel_evo.analysis.shares import stack_shares
from tolsel_evo.model.assembly import Assembly


@dataclass(frozen=True)
class Loss:
    """One stack's expected loss for each assembly, in money.

    Attributes:
        by_dimension: The loss from scatter, shared out as the variance is.
        off_target: The loss from the mean being away from the target.
    """

    by_dimension: Mapping[str, float]
    off_target: float

    @property
    def total(self) -> float:
        return sum(self.by_dimension.values()) + self.off_target


def quality_loss(assembly: Assembly, plan: Sequence[int]) -> dict[str, Loss]:
    """The loss of each stack that has one, by its name. A plan's cost includes their sum."""
    found = {}
    for stack in (each for each in assembly.stacks if each.loss):
        from tolsel_evo.model.criteria.loss import StackLoss

        scatter, off_target = StackLoss(assembly, stack).parts(np.array([plan], dtype=np.int64))
        parts = scatter[0] * stack_shares(assembly, replace(stack, model="moment"), plan)
        named = zip(assembly.dimensions, parts.tolist(), strict=True)
        by_dimension = {each.name: part for each, part in named if each.name in stack.terms}
        found[stack.name] = Loss(by_dimension, float(off_target[0]))
    return found
