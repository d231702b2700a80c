"""The ± tolerance of a formula stack, where that is no sum over the dimensions."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import Criterion
from tolsel_evo.model.criteria.simulated import source_factors
from tolsel_evo.model.formulas.moments import Moments
from tolsel_evo.model.formulas.ranges import Range
from tolsel_evo.model.formulas.sizes import Sizes
from tolsel_evo.model.numbers import Floats, Plans, rounded
from tolsel_evo.model.stacks import (
    STACK_MODELS,
    ClosedForm,
    Simulation,
    Stack,
    Term,
    UnboundedError,
)

_DIGITS = 10
_NUMBERS_AT_ONCE = 2**17


class FormulaCriterion(Criterion):
    """A figure of one formula stack."""

    def __init__(self, assembly: Assembly, stack: Stack) -> None:
        super().__init__(assembly)
        assert stack.function
        self.stack, self.function, self.label = stack, stack.function, f'"{stack.name}"'
        self.sizes = Sizes(assembly, self.function.names)
        self.columns = self.sizes.columns(self.function.names)

    def rows(self, plans: Plans) -> np.ndarray:
        return self.starts[self.columns] + plans[:, self.columns]


class WorstCase(FormulaCriterion):
    """Half the formula's true range, with each size anywhere within its tolerance."""

    def __init__(self, assembly: Assembly, stack: Stack) -> None:
        super().__init__(assembly, stack)
        self._range = Range(self.function)
        self.work = (300 if self.function.single_use else 2_000) * (1 + self.function.steps)

    def ends(self, plans: Plans, widths: Floats | None = None) -> tuple[Floats, Floats]:
        """The least and greatest size under each plan. widths: (processes,), if not their own."""
        rows, every = self.rows(plans), self.sizes.rows
        low, high = self._range(
            every.middle[rows], (every.width if widths is None else widths)[rows]
        )
        if not np.all(np.abs([low, high]) < 1e30):
            raise UnboundedError(
                "the formula grows without bound within the tolerances, so it has no worst case",
                'check its denominators, or set model = "monte-carlo"',
                place=f'stack "{self.stack.name}"',
            )
        return low, high

    def score(self, plans: Plans) -> Floats:
        low, high = self.ends(plans)
        return rounded((high - low) / 2, _DIGITS)


class Statistical(WorstCase):
    """A closed-form model whose sensitivities change with the plan, or don't exist.

    With no sensitivities, the formula itself stands in: its range for the model's sum, and three
    of its standard deviations for the model's root.
    """

    def __init__(self, assembly: Assembly, stack: Stack, has_sensitivities: bool) -> None:
        super().__init__(assembly, stack)
        model = STACK_MODELS[stack.model]
        assert isinstance(model, ClosedForm)
        self._widths, self._squares = self._terms(model.linear), self._terms(model.squared)
        self._moments = None if has_sensitivities else Moments(self.function, self.sizes)
        self.work += self._moments.work if self._moments else 0

    def score(self, plans: Plans) -> Floats:
        rows = self.rows(plans)
        parts, squares = self.sizes.rows[rows], self._squares[rows]
        if self._moments is None:
            slopes = np.abs(self.function.sensitivities(parts.middle))
            root = np.sqrt((slopes**2 * squares).sum(axis=1))
            return rounded((slopes * self._widths[rows]).sum(axis=1) + root, _DIGITS)
        factors = np.sqrt(squares) / (3 * parts.sigma).clip(min=1e-300)
        scaled = replace(parts, scale=parts.scale * factors, sigma=parts.sigma * factors)
        low, high = self.ends(plans, self._widths)
        return rounded((high - low) / 2 + 3 * np.sqrt(self._moments(scaled)[1]), _DIGITS)

    def _terms(self, term: Term | None) -> Floats:
        return np.array([float(term(s, self.stack)) if term else 0.0 for s in self.sizes.spreads])


class SimulatedFormula(FormulaCriterion):
    """A statistic of the formula over simulated assemblies, the same for every plan."""

    def __init__(self, assembly: Assembly, stack: Stack, model: Simulation) -> None:
        super().__init__(assembly, stack)
        self._model, spreads = model, self.sizes.spreads
        owners = {
            source: at
            for at, column in enumerate(self.columns)
            for spread in spreads[self.starts[column] : self.starts[column + 1]]
            for _, source in spread.sources
        }
        self._sources = list(owners)
        self._factors = source_factors(spreads, self._sources, model.samples)
        self._weights = self.function.weights[:, list(owners.values())]
        self.work = model.samples * (10 + 3 * self.function.steps + self._weights.size // 4)

    def simulate(self, plans: Plans) -> Floats:
        """(plans, samples): the size of each assembly."""
        rows = self.rows(plans)
        factors = self._factors[rows].sum(axis=1)[:, None]
        centres = self.function.forms(self.sizes.rows.middle[rows]).T[..., None]
        sizes = self.function((centres + self._weights * factors @ self._draws).swapaxes(0, 1))
        return np.maximum(np.fmin(sizes, 1e30), -1e30)

    def score(self, plans: Plans) -> Floats:
        chunk = max(1, _NUMBERS_AT_ONCE // (self._model.samples * len(self._weights)))
        found = (
            self._model.statistic(self.simulate(plans[at : at + chunk]))
            for at in range(0, len(plans), chunk)
        )
        return rounded(np.concatenate([np.zeros(0), *found]), _DIGITS)

    @cached_property
    def _draws(self) -> Floats:
        return np.array([source.draw(self._model.samples) for source in self._sources])


def formula_criterion(assembly: Assembly, stack: Stack) -> Criterion | None:
    """The tolerance of a curved stack; None where its sensitivities make it a plain sum."""
    model = STACK_MODELS[stack.model]
    if isinstance(model, Simulation):
        return SimulatedFormula(assembly, stack, model)
    if model.squared is None:
        return WorstCase(assembly, stack)
    if goes_by_sensitivities(assembly, stack):
        return None
    return Statistical(assembly, stack, not without_sensitivities(assembly, stack))


def goes_by_sensitivities(assembly: Assembly, stack: Stack) -> bool:
    """Whether a curved stack's model takes it as a chain, with the same terms for every plan."""
    model = STACK_MODELS[stack.model]
    if isinstance(model, Simulation) or model.squared is None:
        return False
    return not without_sensitivities(assembly, stack) and not _middles(assembly, stack)[1].any()


def without_sensitivities(assembly: Assembly, stack: Stack) -> str:
    """Why sensitivities say nothing about a curved stack, such as "is flat"; "" if they do."""
    assert stack.function
    return stack.function.without_sensitivities(*_middles(assembly, stack))


def _middles(assembly: Assembly, stack: Stack) -> tuple[Floats, Floats]:
    """The middle sizes, and how far a choice of process can move them: each (1, names)."""
    assert stack.function
    own = [each for each in assembly.dimensions if each.name in stack.terms]
    moves = {
        d.name: d.middle - d.size - d.quantity * min(p.offset for p in d.processes) for d in own
    }
    return stack.function.ordered({d.name: d.middle for d in own}), stack.function.ordered(moves)
