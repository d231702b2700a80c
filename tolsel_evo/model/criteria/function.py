"""A user's own function of the plans, as a criterion."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria.base import Criterion
from tolsel_evo.model.errors import unknown
from tolsel_evo.model.numbers import Floats, Ints, Plans


@dataclass(frozen=True)
class NumberedFunction:
    """A function with the process names, by dimension, that its process numbers stand for.

    Its numbers then keep their meaning when some processes are left out of the assembly.
    """

    function: Callable[[Plans], Floats]
    processes: Mapping[str, tuple[str, ...]]

    def __call__(self, plans: Plans) -> Floats:
        return self.function(plans)

    def numbers(self, assembly: Assembly) -> Ints:
        """(processes,): the function's number for each row of the assembly."""
        numbers = []
        for dimension in assembly.dimensions:
            known = {name: at for at, name in enumerate(self.processes.get(dimension.name, ()))}
            for process in dimension.processes:
                if process.name not in known:
                    raise unknown("process", process.name, known, f'dimension "{dimension.name}"')
                numbers.append(known[process.name])
        return np.array(numbers)


class FunctionCriterion(Criterion):
    """Calls `function(plans)`: (count, dimensions) process numbers → (count,) values."""

    def __init__(self, assembly: Assembly, function: Callable[[Plans], Floats]) -> None:
        super().__init__(assembly)
        self._function, self._numbers = function, None
        if isinstance(function, NumberedFunction):
            self._numbers = function.numbers(assembly)

    def score(self, plans: Plans) -> Floats:
        if self._numbers is not None:
            plans = self._numbers[self.starts[:-1] + plans]
        return self._function(plans)
