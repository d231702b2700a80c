"""One plan's figures for a stack whose formula is no straight chain."""

from dataclasses import replace

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.formula_tolerance import (
    SimulatedFormula,
    WorstCase,
    without_sensitivities,
)
from tolsel_evo.model.errors import warn
from tolsel_evo.model.formulas.limit_states import ABOVE, BELOW, UNDEFINED
from tolsel_evo.model.formulas.moments import Moments
from tolsel_evo.model.formulas.sizes import Sizes
from tolsel_evo.model.numbers import Floats, to_decimal
from tolsel_evo.model.reliability.system import System
from tolsel_evo.model.stacks import STACK_MODELS, Simulation, Stack, UnboundedError
from tolsel_evo.problems.stack_notes import tell_about_sensitivities

_POINTS = 2**15
_MOST_ERROR = 0.015


class CurvedStack:
    """A formula stack of an assembly that is cut down to one plan."""

    def __init__(self, chosen: Assembly, stack: Stack) -> None:
        assert stack.function
        self._chosen, self._stack, function = chosen, stack, stack.function
        self._plan = np.zeros((1, len(chosen.dimensions)), dtype=np.int64)
        sizes = Sizes(chosen, function.names)
        parts = sizes.chosen(self._plan, sizes.columns(function.names))
        nominals = function.forms(function.ordered({d.name: d.size for d in chosen.dimensions}))
        self.middle = _short(function(function.forms(parts.middle))[0])
        nominal = function(nominals)[0]
        has_value = abs(nominal) < 1e30 and not function.undefined(nominals)
        self.nominal = _short(nominal) if has_value else self.middle
        mean, variance = Moments(function, sizes, _POINTS)(parts)
        self.sigma = float(f"{np.sqrt(variance[0]):.5g}")
        places = 4 - int(np.floor(np.log10(self.sigma))) if self.sigma else 12
        self.mean = round(float(mean[0]), places) + 0.0
        self.has_sensitivities = not without_sensitivities(chosen, stack)
        tell_about_sensitivities(chosen, stack, "the statistical models")
        if edges := function.undefined(function.boxes(parts.middle, parts.width)):
            warn(
                f'the formula of stack "{stack.name}" may have no value within the tolerances '
                f"({', '.join(edges)}); such an assembly is a reject, and in the other figures it "
                "has the value at the edge"
            )

    def ends(self) -> tuple[float, float] | None:
        """The least and greatest size within the tolerances; None if there is no bound."""
        try:
            low, high = WorstCase(self._chosen, self._stack).ends(self._plan)
        except UnboundedError:
            return None
        return _short(low[0]), _short(high[0])

    def simulate(self, count: int) -> Floats:
        model = STACK_MODELS["monte-carlo"]
        assert isinstance(model, Simulation)
        simulated = SimulatedFormula(self._chosen, self._stack, replace(model, samples=count))
        return simulated.simulate(self._plan)[0]

    def outside(self) -> tuple[float, ...]:
        """The shares below the lower limit, above the upper, and with no value."""
        system = System(self._chosen, [self._stack])
        found = system.estimate(self._plan)
        if found.error[0] > _MOST_ERROR * found.total[0] > 1e-12:
            warn(
                f'the rejects of stack "{self._stack.name}" are hard to estimate, and have a '
                f"standard error of {found.error[0] / found.total[0]:.0%}"
            )
        sides = np.array([mode.side for mode in system.modes])
        return tuple(float(found.by_mode[0, sides == s].sum()) for s in (BELOW, ABOVE, UNDEFINED))


def _short(value: float) -> float:
    return float(to_decimal(float(value)))
