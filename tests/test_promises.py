"""What is released keeps working. tests/data/promised.json may gain entries, and never lose one."""

import dataclasses
import inspect
import json
import subprocess
import sys

import pytest
import typer

import tolsel_evo as ts
from tests.oracle import DATA
from tolsel_evo.cli.main import build_app
from tolsel_evo.model.stacks import STACK_MODELS
from tolsel_evo.solvers.registry import SOLVERS, solver_class

PROMISED = json.loads((DATA / "promised.json").read_text(encoding="utf-8"))


def parameters(function):
    """As text without annotations: `seed=0`, `**options`."""
    signature = inspect.signature(function)
    return [str(each.replace(annotation=each.empty)) for each in signature.parameters.values()]


def flags():
    commands = typer.main.get_command(build_app()).commands
    return {
        name: sorted(flag for each in command.params for flag in each.opts if flag.startswith("--"))
        for name, command in commands.items()
    }


def options():
    fields = {name: dataclasses.fields(solver_class(name).Options) for name in SOLVERS}
    return {name: [field.name for field in found] for name, found in fields.items()}


def test_the_public_names_are_exactly_those_promised():
    assert ts.__all__ == sorted([*PROMISED["functions"], *PROMISED["classes"]])


@pytest.mark.parametrize("name", PROMISED["functions"])
def test_a_function_keeps_its_parameters_in_order(name):
    promised = PROMISED["functions"][name]
    assert [each for each in parameters(getattr(ts, name)) if each in promised] == promised


@pytest.mark.parametrize("name", PROMISED["classes"])
def test_a_class_keeps_its_members(name):
    problem = ts.load("lee-a")
    result = ts.solve(problem)
    made = [problem, result, result.front, ts.Budget(problem), ts.Interrupted(result)]
    subject = {type(each).__name__: each for each in made}.get(name, getattr(ts, name))
    assert inspect.isclass(getattr(ts, name))
    assert set(PROMISED["classes"][name]) <= set(dir(subject))


def test_flags_options_and_stack_models_stay():
    for kind, present in (("flags", flags()), ("options", options())):
        for name, promised in PROMISED[kind].items():
            assert set(promised) <= set(present[name]), name
    assert set(PROMISED["stack models"]) <= set(STACK_MODELS)


@pytest.mark.parametrize("line", PROMISED["json"])
def test_json_keeps_its_keys(line, tolsel, monkeypatch):
    monkeypatch.chdir(DATA.parents[1])
    printed = json.loads(tolsel(*line.split(), "--format", "json").out)
    assert printed["format"] == 1
    assert set(PROMISED["json"][line]) <= set(printed)


def test_a_small_solve_loads_no_heavy_library():
    code = (
        "import sys; from tolsel_evo.cli.main import run; run(['--help']);"
        "run(['solve', 'lee-h', '--model', '1']); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "tolsel_evo.solvers.auto" in loaded
    heavy = {"pymoo", "deap", "numba", "scipy", "matplotlib", "distributed", "openpyxl", "jinja2"}
    assert not loaded & heavy
