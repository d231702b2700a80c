"""The ± tolerance of a stack, by its stack model."""

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import Criterion, first_rows
from tolsel_evo.model.criteria.roots import RootOfSum, SumPlusRoot
from tolsel_evo.model.criteria.simulated import Simulated
from tolsel_evo.model.criteria.totals import Total
from tolsel_evo.model.stacks import STACK_MODELS, Simulation, Stack


def stack_criterion(assembly: Assembly, stack: Stack) -> Criterion:
    """The ± tolerance of a stack, by its model."""
    if stack.curved:
        from tolsel_evo.model.criteria.formula_tolerance import formula_criterion

        if own := formula_criterion(assembly, stack):
            return own
    model, spreads = STACK_MODELS[stack.model], assembly.spreads(stack)
    if isinstance(model, Simulation):
        rss = RootOfSum([spread.three_sigma_squared for spread in spreads], assembly)
        factors = [sum(abs(float(factor)) for factor, _ in spread.sources) for spread in spreads]
        widest = np.maximum.reduceat(factors, first_rows(assembly)[:-1]).sum()
        return Simulated(model, spreads, rss, float(widest))
    if model.squared is None:
        assert model.linear is not None
        return Total([model.linear(spread, stack) for spread in spreads], {}, assembly)
    root = RootOfSum([model.squared(spread, stack) for spread in spreads], assembly)
    if model.linear is None:
        return root
    linear = Total([model.linear(spread, stack) for spread in spreads], {}, assembly)
    return SumPlusRoot(linear, root) if linear.high else root
