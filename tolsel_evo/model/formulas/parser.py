"""Read a formula's text against a fixed grammar. Nothing in it is ever run as Python.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} atom [("^" | "**") signed]
atom    = number | name | `name` | function "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from tolsel_evo.model.errors import InputError, unknown
from tolsel_evo.model.formulas.expression import (
    MOST_DEPTH,
    MOST_OPERATIONS,
    Expression,
    Linear,
    call,
    paired,
    power,
    times,
    total,
)

MOST_CHARACTERS = 50_000
_MOST_NESTING = 50
_MOST_FACTORS = 100
_MOST_SHOWN = 40

_OF_ONE = ("sin", "cos", "tan", "asin", "acos", "atan", "sqrt", "exp", "log", "abs")
_OF_SEVERAL = ("hypot", "min", "max")
_FACTORS = {"radians": math.pi / 180, "degrees": 180 / math.pi}
FUNCTIONS = (*_OF_ONE, "atan2", *_OF_SEVERAL, *_FACTORS)

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<word>[^\W\d]\w*)"
    r"|(?P<quoted>`(?:[^`]|``)*`)|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S)"
)
_TYPESET = {"−": "-", "×": "*", "·": "*", "÷": "/", "**": "^"}


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def parse(text: str, dimensions: Iterable[str]) -> tuple[Expression, tuple[str, ...]]:
    """The tree of a formula, and the dimensions that it names, in the order of `dimensions`.

    Raises:
        InputError: The text breaks the grammar, has an unknown name, or is too long or too deep.
    """
    parser = _Parser(text, dimensions)
    expression = parser.formula()
    named = set(parser.named.values())
    return expression, tuple(name for name in parser.dimensions if name in named)


def substituted(text: str, dimensions: Iterable[str], replacements: Mapping[str, str]) -> str:
    """The text of a formula, with other text in place of some dimensions."""
    parser = _Parser(text, dimensions)
    parser.formula()
    for token, name in reversed(parser.named.items()):
        if name in replacements:
            text = text[: token.start] + replacements[name] + text[token.end :]
    return text


def quoted(name: str) -> str:
    """A dimension's name as a formula has it."""
    return "`" + name.replace("`", "``") + "`"


def _tokens(text: str) -> Iterator[_Token]:
    for found in _TOKEN.finditer(text):
        kind = "sign" if found[0] in _TYPESET else str(found.lastgroup)
        yield _Token(kind, _TYPESET.get(found[0], found[0]), *found.span())
    yield _Token("end", "", len(text), len(text))


class _Parser:
    """Recursive descent. `named` gathers the dimension that each name stands for."""

    def __init__(self, text: str, dimensions: Iterable[str]) -> None:
        if len(text) > MOST_CHARACTERS:
            found = f"the formula has {len(text):,} characters"
            raise InputError(found, f"use at most {MOST_CHARACTERS:,}", place="formula")
        self.dimensions = dict.fromkeys(dimensions)
        self.named: dict[_Token, str] = {}
        self._text, self._tokens, self._nesting = text, _tokens(text), 0
        self._next = next(self._tokens)

    def formula(self) -> Expression:
        self._took("=")
        try:
            expression = self._sum()
            if self._next.kind != "end":
                raise self._unexpected("an operator such as + or *")
        except InputError as error:
            if not error.place:
                error.locate("formula")
            raise
        return expression

    def _sum(self) -> Expression:
        parts = [self._product()]
        while self._next.text in ("+", "-"):
            parts.append(self._product())
        return _bounded(total(parts) if len(parts) > 1 else parts[0])

    def _product(self) -> Expression:
        product = self._signed()
        for _ in range(_MOST_FACTORS):
            if self._next.text not in ("*", "/"):
                return product
            product = _bounded(call(self._take().text, product, self._signed()))
        raise InputError(f"a product has over {_MOST_FACTORS} factors", "simplify it")

    def _signed(self) -> Expression:
        self._nesting += 1
        if self._nesting > _MOST_NESTING:
            found = f"brackets and powers are nested over {_MOST_NESTING} deep"
            raise InputError(found, "simplify it", place=_place(self._next))
        sign = 1.0
        while self._next.text in ("+", "-"):
            sign *= 1 if self._take().text == "+" else -1
        value = self._atom()
        if self._took("^"):
            value = power(value, self._signed())
        self._nesting -= 1
        return _bounded(value if sign > 0 else times(sign, value))

    def _atom(self) -> Expression:
        if self._took("("):
            inner = self._sum()
            self._close()
            return inner
        if self._next.kind not in ("number", "word", "quoted"):
            raise self._unexpected("a number, a dimension or a function")
        token = self._take()
        if token.kind == "number":
            return Linear(float(token.text))
        if token.kind == "word" and self._took("("):
            return self._function(token)
        name = token.text[1:-1].replace("``", "`") if token.kind == "quoted" else token.text
        if name not in self.dimensions:
            if token.kind == "word" and name.casefold() == "pi":
                return Linear(math.pi)
            alike = [each for each in self.dimensions if _folded(each) == _folded(name)]
            if len(alike) != 1:
                raise self._unknown(name, token)
            name = alike[0]
        self.named[token] = name
        return Linear(0.0, ((name, 1.0),))

    def _function(self, token: _Token) -> Expression:
        name = token.text.casefold()
        if name == "pi" and self._took(")"):
            return Linear(math.pi)
        if name not in FUNCTIONS:
            raise self._unquoted(token) or unknown(
                "function", _short(token.text), FUNCTIONS, _place(token)
            )
        arguments = [self._sum()]
        while self._took(","):
            arguments.append(self._sum())
        self._close()
        wanted = 2 if name in ("atan2", *_OF_SEVERAL) else 1
        if len(arguments) < wanted or (len(arguments) > wanted and name not in _OF_SEVERAL):
            found = f"{name} is given {len(arguments)} argument{'s' * (len(arguments) > 1)}"
            cure = f"give it {wanted}{' or more' * (name in _OF_SEVERAL)}"
            raise InputError(found, cure, place=_place(token))
        if name in _FACTORS:
            return times(_FACTORS[name], arguments[0])
        return paired(name, arguments) if name in _OF_SEVERAL else call(name, *arguments)

    def _take(self) -> _Token:
        taken, self._next = self._next, next(self._tokens, self._next)
        return taken

    def _took(self, sign: str) -> bool:
        return self._next.text == sign and bool(self._take())

    def _close(self) -> None:
        if not self._took(")"):
            raise self._unexpected("an operator or a closing bracket")

    def _unexpected(self, wanted: str) -> InputError:
        token = self._next
        found = "it ends too soon" if token.kind == "end" else f"found {_short(token.text)!r}"
        cure = "close the backtick" if token.text == "`" else f"expected {wanted}"
        return self._unquoted(token) or InputError(found, cure, place=_place(token))

    def _unknown(self, name: str, token: _Token) -> InputError:
        if token.kind == "word" and name.casefold() in FUNCTIONS:
            cure = f"write {name}(...)"
            return InputError(f"{name} is a function", cure, place=_place(token))
        return self._unquoted(token) or unknown(
            "dimension", _short(name), self.dimensions, _place(token)
        )

    def _unquoted(self, token: _Token) -> InputError | None:
        """The error for a name with spaces or signs in it that lacks its backticks."""
        for name in self.dimensions if token.kind != "quoted" else ():
            around = self._text[max(0, token.start - len(name) + 1) : token.start + len(name)]
            if not name.isidentifier() and name in around and quoted(name) not in self._text:
                found = f'the name "{name}" needs backticks'
                return InputError(found, f"write {quoted(name)}", place=_place(token))
        return None


def _bounded(expression: Expression) -> Expression:
    if expression.depth > MOST_DEPTH or expression.operations > MOST_OPERATIONS:
        found = f"it has over {MOST_OPERATIONS:,} operations, or over {MOST_DEPTH} in a row"
        raise InputError(found, "simplify it")
    return expression


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _short(text: str) -> str:
    return text if len(text) <= _MOST_SHOWN else text[:_MOST_SHOWN] + "..."


def _place(token: _Token) -> str:
    return f"formula, character {token.start + 1}"
