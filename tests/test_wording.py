"""A message of the library names no flag: a Python user is told the keyword.

`setting` and `solver_option` in model/settings.py spell a name for whoever reads it.
"""

import ast
import re

import pytest

from tests.oracle import ROOT

PACKAGE = ROOT / "tolsel_evo"
FLAG = re.compile(r"(?<![\w-])--[a-z]")
WHOLE_COMMAND = re.compile(r"\b(tolsel [a-z]+|dask worker)\b[^,;]*")
"""Flags inside a whole command line are right for every reader."""


def texts(source):
    """The line and text of each string that is no docstring, with {} for an f-string's fields."""
    pending = [ast.parse(source)]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.JoinedStr):
            yield (
                node.lineno,
                "".join(
                    part.value if isinstance(part, ast.Constant) else "{}" for part in node.values
                ),
            )
            pending += [part for part in node.values if not isinstance(part, ast.Constant)]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.lineno, node.value
        elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
            pending += ast.iter_child_nodes(node)


def lines_with_flags(source):
    return [line for line, text in texts(source) if FLAG.search(WHOLE_COMMAND.sub("", text))]


@pytest.mark.parametrize(
    ("source", "lines"),
    [
        ('fail("too slow", f"raise --seconds to {n}")', [1]),
        ('"""As with --seconds."""', []),
        ('fail(f"run tolsel solve {path} --out FILE")', []),
    ],
)
def test_the_search_finds_flags_in_messages_only(source, lines):
    assert lines_with_flags(source) == lines


def is_command_line(path, source):
    """The commands, and the views that print on the terminal."""
    return path.parent.name == "cli" or "views.terminal import" in source


def test_no_library_message_names_a_flag():
    found = [
        f"{path.relative_to(PACKAGE)}:{line}"
        for path in sorted(PACKAGE.rglob("*.py"))
        if "--" in (source := path.read_text(encoding="utf-8"))
        and not is_command_line(path, source)
        for line in lines_with_flags(source)
    ]
    assert not found, "\n".join(found)
