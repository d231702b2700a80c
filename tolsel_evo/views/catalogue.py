"""What the package offers, for the terminal."""

import dataclasses
import inspect

from tolsel_evo.model.stacks import STACK_MODELS
from tolsel_evo.problems.builtin import BUILTIN_NAMES, MODELS, builtin_limits
from tolsel_evo.problems.loading import load
from tolsel_evo.solvers.registry import SOLVERS, solver_class
from tolsel_evo.views.terminal import print_table, say


def print_problems() -> None:
    say("Problems, from Lee (2002), with the limit of each --model")
    limited = {name: model.limited for name, model in MODELS.items() if model.limited}
    rows = []
    for name in BUILTIN_NAMES:
        problem, limits = load(name), builtin_limits(name)
        sizes = [len(problem.dimensions), f"{problem.plan_count:,}"]
        rows.append([name, *sizes, *(limits.get(each, "none") for each in limited.values())])
    headers = [f"{name}: {criterion}" for name, criterion in limited.items()]
    print_table(["problem", "dimensions", "plans", *headers], rows)


def print_solvers() -> None:
    say("Solvers, for --solver, with their options and defaults, for --set")
    for name in SOLVERS:
        solver = solver_class(name)
        say(f"{name:<12} {(inspect.getdoc(solver) or '').splitlines()[0]}")
        for field in dataclasses.fields(solver.Options):
            setting = f"{field.name}={str(field.default).lower()}"
            say(f"{'':<14} {setting:<19} {field.metadata['about']}")


def print_stack_models() -> None:
    say("Stack models, for --stack")
    rows = [(name, model.summary) for name, model in STACK_MODELS.items()]
    print_table(["model", "± tolerance"], rows, left=(0, 1))
