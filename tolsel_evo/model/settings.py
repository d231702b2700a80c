"""How a message names a setting: as a Python keyword, unless a front end has its own spelling."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager


class Spelling:
    """Settings as Python keywords. The command line subclasses this to spell them as flags."""

    def setting(self, keyword: str, value: object) -> str:
        return f"{keyword}=" if value is None else f"{keyword}={_literal(value)}"

    def solver_option(self, name: str, value: object) -> str:
        return Spelling.setting(self, name, value)


_spellings = [Spelling()]


@contextmanager
def spelt_as(spelling: Spelling) -> Iterator[None]:
    """Use `spelling` for every message made inside."""
    _spellings.append(spelling)
    try:
        yield
    finally:
        _spellings.pop()


def setting(keyword: str, value: object = None) -> str:
    """A keyword of `load`, `solve` or their like, as the user would type it.

    >>> setting("columns", {"tolerance": "its header"})
    'columns={"tolerance": "its header"}'
    """
    return _spellings[-1].setting(keyword, value)


def solver_option(name: str, value: object = None) -> str:
    """An option of a solver, as the user would type it."""
    return _spellings[-1].solver_option(name, value)


def _literal(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)
