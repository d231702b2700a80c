"""Which dimensions a stack's tolerance comes from."""

from collections.abc import Iterable

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.numbers import Floats
from tolsel_evo.model.spread import NO_SPREAD
from tolsel_evo.model.stacks import STACK_MODELS, Simulation, Stack, Term


def stack_shares(assembly: Assembly, stack: Stack, plan: Iterable[int]) -> Floats:
    """(dimensions,): each one's share under the stack's model. plan: process numbers.

    A sum is shared by its terms and a root by its squares; a simulated stack is shared by
    variance. The shares add to 1, or are all 0 where the stack has no spread. A formula whose
    sensitivities mislead is shared by the variance that each dimension has a part in.
    """
    plan, sensitivities = list(plan), stack.terms
    if stack.function and stack.curved:
        from tolsel_evo.model.formulas.linearity import Linearity

        if (linearity := Linearity(assembly, stack, np.array(plan, dtype=np.int64))).misleads:
            effects = np.zeros(len(plan))
            effects[linearity.columns] = linearity.total_effects()
            return effects / (effects.sum() or 1.0)
        chosen = zip(assembly.dimensions, plan, strict=True)
        middles = {d.name: d.size + d.quantity * d.processes[at].offset for d, at in chosen}
        sensitivities = stack.function.terms(middles)
    spreads = [
        dimension.spread(dimension.processes[number]).scaled(sensitivities[dimension.name])
        if dimension.name in stack.terms
        else NO_SPREAD
        for dimension, number in zip(assembly.dimensions, plan, strict=True)
    ]
    model = STACK_MODELS[stack.model]
    if isinstance(model, Simulation):
        model = STACK_MODELS["moment"]
    assert not isinstance(model, Simulation)

    def terms(term: Term | None) -> Floats:
        return np.array([float(term(spread, stack)) if term else 0.0 for spread in spreads])

    squares = terms(model.squared)
    parts = terms(model.linear) + squares / (np.sqrt(squares.sum()) or 1.0)
    return parts / (parts.sum() or 1.0)
