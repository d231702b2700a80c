"""An expression made ready for arrays: its values, its gradients, and bounds on both."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tolsel_evo.model.formulas.expression import Expression, Linear, constant_of, nodes
from tolsel_evo.model.formulas.intervals import Interval
from tolsel_evo.model.formulas.operations import OPERATIONS
from tolsel_evo.model.numbers import Floats


class AssemblyFunction:
    """A function of some linear *forms* of the dimensions' sizes.

    Methods take `forms` with a form on the first axis: an array, or a list of `Interval`s.

    Attributes:
        names: The dimensions that it depends on.
        weights: (forms, names).
        constants: (forms,).
        single_use: Whether each dimension occurs once, so that interval bounds are exact.
    """

    def __init__(self, expression: Expression) -> None:
        self.expression = expression
        leaves = [each for each in nodes(expression) if isinstance(each, Linear) and each.terms]
        forms = list(dict.fromkeys(leaves)) or [Linear(constant_of(expression) or 0.0)]
        self.names = tuple(sorted({name for form in forms for name, _ in form.terms}))
        self.single_use = sum(len(each.terms) for each in leaves) == len(self.names)
        self.constants = np.array([form.constant for form in forms])
        self.weights = np.zeros((len(forms), len(self.names)))
        columns = {name: at for at, name in enumerate(self.names)}
        for row, form in zip(self.weights, forms, strict=True):
            for name, coefficient in form.terms:
                row[columns[name]] = coefficient
        # A slot holds a form, a constant or the result of a step, and equal parts share one.
        self._slots: dict[object, int] = {form: at for at, form in enumerate(forms)}
        self._steps: list[float | tuple[str, tuple[int, ...]]] = []
        self._result = self._slot(expression)

    @property
    def linear(self) -> bool:
        return isinstance(self.expression, Linear)

    @property
    def steps(self) -> int:
        return len(self._steps)

    def forms(self, sizes: Floats) -> Floats:
        """sizes: (count, names) → (forms, count). No row's result depends on the others."""
        return self.constants[:, None] + weighted_sums(self.weights, sizes)

    def boxes(self, middles: Floats, widths: Floats) -> list[Interval]:
        """The range of each form, for sizes within `middles` ± `widths`: (count, names)."""
        centres, reaches = self.forms(middles), weighted_sums(np.abs(self.weights), widths)
        return [Interval(c - r, c + r) for c, r in zip(centres, reaches, strict=True)]

    def ordered(self, sizes: Mapping[str, Any]) -> Floats:
        """Sizes by dimension, as one row: (1, names)."""
        return np.array([[float(sizes[name]) for name in self.names]])

    def __call__(self, forms: Sequence[Any] | Floats) -> Any:
        return self._values(forms)[self._result]

    def with_gradient(self, forms: Sequence[Any] | Floats) -> tuple[Any, list[Any]]:
        """The value, and its derivative by each form, by reverse differentiation."""
        values, first = self._values(forms), len(self.constants)
        slopes: list[Any] = [0.0] * len(values)
        slopes[self._result] = 1.0
        with np.errstate(all="ignore"):
            for slot, step in reversed(list(enumerate(self._steps, first))):
                if not isinstance(step, float):
                    operation, arguments = step
                    partials = OPERATIONS[operation].partials
                    found = partials(values[slot], *(values[at] for at in arguments))
                    for at, partial in zip(arguments, found, strict=True):
                        if at < first or not isinstance(self._steps[at - first], float):
                            slopes[at] = slopes[at] + slopes[slot] * partial
        return values[self._result], slopes[:first]

    def sensitivities(self, sizes: Floats) -> Floats:
        """sizes: (count, names) → the derivative by each size, in the same shape."""
        _, slopes = self.with_gradient(self.forms(sizes))
        by_form = np.column_stack([np.broadcast_to(each, len(sizes)) for each in slopes])
        with np.errstate(all="ignore"):
            return weighted_sums(self.weights.T, by_form).T

    def kinks(self, boxes: Sequence[Interval]) -> list[str]:
        """The operations that have a corner, a jump or an infinite slope inside a box."""
        found = []
        for operation, (x, *rest) in self._arguments(boxes):
            y, domain = rest[0] if rest else x, OPERATIONS[operation].domain
            at_zero = {
                "abs": [x],
                "hypot": [x, y],
                "min": [x - y],
                "max": [x - y],
                "atan2": [x, np.maximum(y, 0.0)],
                "/": [y],
            }.get(operation)
            if operation == "tan":
                with np.errstate(invalid="ignore"):
                    at_zero = [np.cos(x)]
            elif operation == "whole power" and y.low < 0:
                at_zero = [x]
            if at_zero and all(np.all(each.holds(0)) for each in at_zero):
                found.append(operation)
            if domain and np.any((x.low <= domain[0]) | (x.high >= domain[1])):
                found.append(operation)
        return list(dict.fromkeys(found))

    def undefined(self, forms: Sequence[Any] | Floats) -> list[str]:
        """The operations that are given an argument for which they have no value."""
        found = []
        for operation, (x, *_) in self._arguments(forms):
            domain = OPERATIONS[operation].domain
            if domain and np.any((x.low < domain[0] - 1e-12) | (x.high > domain[1] + 1e-12)):
                found.append(operation)
        return list(dict.fromkeys(found))

    def _arguments(self, forms: Sequence[Any] | Floats) -> list[tuple[str, list[Any]]]:
        values = [Interval.of(each) for each in self._values(forms)]
        steps = (step for step in self._steps if not isinstance(step, float))
        return [(operation, [values[at] for at in slots]) for operation, slots in steps]

    def _values(self, forms: Sequence[Any] | Floats) -> list[Any]:
        values = list(forms)
        with np.errstate(all="ignore"):
            for step in self._steps:
                if isinstance(step, float):
                    values.append(step)
                else:
                    values.append(OPERATIONS[step[0]].function(*(values[at] for at in step[1])))
        return values

    def _slot(self, part: Expression) -> int:
        step: float | tuple[str, tuple[int, ...]]
        if not isinstance(part, Linear):
            step = part.operation, tuple(map(self._slot, part.arguments))
        elif constant_of(part) is None:
            return self._slots[part]
        else:
            step = float(part.constant)
        if step not in self._slots:
            self._slots[step] = len(self._slots)
            self._steps.append(step)
        return self._slots[step]


def weighted_sums(weights: Floats, rows: Floats) -> Floats:
    """(sums, n) and (count, n) → (sums, count), to the same last bit in any batch of rows."""
    return (np.ascontiguousarray(rows)[:, None, :] @ weights.T)[:, 0].T
