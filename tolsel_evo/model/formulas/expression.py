"""A formula as a tree whose leaves are linear forms of the dimensions.

Constants are folded and straight chains are gathered as the tree is built, so a ratio of two sums
of any length is one division.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.formulas.operations import OPERATIONS

MOST_DEPTH = 100
MOST_OPERATIONS = 2_000
_LARGEST = 1e30


@dataclass(frozen=True)
class Linear:
    """A constant plus a coefficient times each of some dimensions, in the order of their names."""

    constant: float
    terms: tuple[tuple[str, float], ...] = ()

    depth = 0
    operations = 0

    def __post_init__(self) -> None:
        if not all(abs(each) < _LARGEST for each in (self.constant, *dict(self.terms).values())):
            raise InputError("a number in it reaches 1e30", "check its powers and its constants")


@dataclass(frozen=True)
class Call:
    """One of `OPERATIONS` on one or two arguments. A constant factor is the first of a product."""

    operation: str
    arguments: tuple["Expression", ...]
    depth: int = field(init=False, compare=False, repr=False)
    operations: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max(each.depth for each in self.arguments))
        object.__setattr__(self, "operations", 1 + sum(a.operations for a in self.arguments))


Expression = Linear | Call


def constant_of(expression: Expression) -> float | None:
    """Its value, if it depends on no dimension."""
    return expression.constant if isinstance(expression, Linear) and not expression.terms else None


def linear(terms: Mapping[str, float], constant: float = 0.0) -> Linear:
    return Linear(constant, tuple(sorted((name, each) for name, each in terms.items() if each)))


def total(parts: Iterable[Expression]) -> Expression:
    """A sum, with its linear parts gathered into one, which stands last."""
    constants, others = [], []
    terms: dict[str, float] = {}
    waiting = list(parts)[::-1]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Linear):
            constants.append(part.constant)
            for name, coefficient in part.terms:
                terms[name] = terms.get(name, 0.0) + coefficient
        elif part.operation == "+":
            waiting += part.arguments[::-1]
        else:
            others.append(part)
    chain = linear(terms, math.fsum(constants))
    if not others:
        return chain
    rest = paired("+", others)
    return rest if chain == Linear(0.0) else Call("+", (rest, chain))


def times(factor: float, expression: Expression) -> Expression:
    if isinstance(expression, Linear):
        terms = {name: factor * each for name, each in expression.terms}
        return linear(terms, factor * expression.constant)
    first, *rest = expression.arguments
    if expression.operation == "*" and (inner := constant_of(first)) is not None:
        return times(factor * inner, rest[0])
    return expression if factor == 1 else Call("*", (Linear(factor), expression))


def paired(operation: str, arguments: Sequence[Expression]) -> Expression:
    """An operation on any number of arguments, as a balanced tree of pairs."""
    if len(arguments) == 1:
        return arguments[0]
    half = (len(arguments) + 1) // 2
    halves = paired(operation, arguments[:half]), paired(operation, arguments[half:])
    return Call(operation, halves) if operation == "+" else call(operation, *halves)


def power(base: Expression, exponent: Expression) -> Expression:
    n = constant_of(exponent)
    if n is None:
        return call("exp", call("*", exponent, call("log", base)))
    if n in (0, 1):
        return base if n else Linear(1.0)
    return call("whole power" if n.is_integer() else "power", base, exponent)


def call(operation: str, *arguments: Expression) -> Expression:
    """One of `OPERATIONS`, worked out as far as its constants allow."""
    constants = [constant_of(each) for each in arguments]
    if operation == "+":
        return total(arguments)
    if operation == "/" and constants[1] == 0:
        raise InputError("it divides by zero", "check its denominators")
    if None not in constants:
        return Linear(_folded(operation, [each or 0.0 for each in constants]))
    if operation == "/" and constants[1]:
        return times(1 / constants[1], arguments[0])
    if operation == "*":
        for factor, other in zip(constants, arguments[::-1], strict=True):
            if factor is not None:
                return times(factor, other)
        if arguments[0] == arguments[1]:
            return power(arguments[0], Linear(2.0))
    return Call(operation, arguments)


def nodes(expression: Expression) -> Iterator[Expression]:
    """Every part of an expression, each after its own parts."""
    if isinstance(expression, Call):
        for argument in expression.arguments:
            yield from nodes(argument)
    yield expression


def is_convex(expression: Expression) -> bool:
    """Whether its form alone shows that it is convex."""
    if isinstance(expression, Linear):
        return True
    operation, (first, *rest) = expression.operation, expression.arguments
    if operation in ("abs", "hypot"):
        inner = (each for each in expression.arguments if isinstance(each, Call))
        return all(each.operation in ("abs", "hypot") and is_convex(each) for each in inner)
    if operation == "whole power":
        exponent = constant_of(rest[0]) or 0
        return isinstance(first, Linear) and exponent > 0 and exponent % 2 == 0
    if operation == "*":
        return (constant_of(first) or 0) > 0 and is_convex(rest[0])
    return operation in ("+", "max", "exp") and all(map(is_convex, expression.arguments))


def _folded(operation: str, constants: list[float]) -> float:
    low, high = OPERATIONS[operation].domain or (-math.inf, math.inf)
    if not low <= constants[0] <= high or (operation == "log" and not constants[0]):
        shown = ", ".join(f"{each:g}" for each in constants)
        raise InputError(f"{operation}({shown}) has no value", "check its constants")
    with np.errstate(all="ignore"):
        return float(OPERATIONS[operation].function(*constants))
