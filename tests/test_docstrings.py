"""Every example in a docstring runs, and every public name is documented in full."""

import doctest
import importlib
import inspect
import re
import warnings

import pytest

import tolsel_evo as ts
from tests.oracle import ROOT

WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "tolsel_evo").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
PUBLIC = {name: getattr(ts, name) for name in ts.__all__}
FUNCTIONS = [name for name, each in PUBLIC.items() if inspect.isfunction(each)]
CLASSES = [
    name
    for name, each in PUBLIC.items()
    if inspect.isclass(each) and not issubclass(each, BaseException)
]


def section(documented, title):
    found = re.search(rf"^{title}:\n((?: +.*\n|\n)+)", f"{inspect.getdoc(documented)}\n", re.M)
    return found[1] if found else ""


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_examples_run_in_an_empty_folder(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ts.TolselWarning)
        failed, tried = doctest.testmod(importlib.import_module(module), verbose=False)
    assert tried
    assert not failed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_has_parameters_returns_and_an_example(name):
    function = PUBLIC[name]
    signature = inspect.signature(function)
    described = re.findall(r"^    \**(\w+):", section(function, "Args"), re.M)
    assert sorted(described) == sorted(signature.parameters)
    assert section(function, "Returns") or signature.return_annotation is None
    assert f"ts.{name}(" in section(function, "Examples")


@pytest.mark.parametrize("name", CLASSES)
def test_a_public_class_has_an_example(name):
    assert ">>> import tolsel_evo as ts" in section(PUBLIC[name], "Examples")
