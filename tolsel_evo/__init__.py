"""Choose manufacturing processes by cost, time and tolerance.

    >>> import tolsel_evo as ts
    >>> ts.solve(ts.load("lee-b", model=1)).front[0]["cost"]
    36.0

The names in `__all__` are the public API. Each is imported on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tolsel_evo.analysis.analyze import analyze as analyze
    from tolsel_evo.choosing.limit_cost import cost_of as cost_of
    from tolsel_evo.choosing.rules import pick as pick
    from tolsel_evo.choosing.rules import shortlist as shortlist
    from tolsel_evo.choosing.sweep import sweep as sweep
    from tolsel_evo.curves.allocate import allocate as allocate
    from tolsel_evo.curves.fit import fit as fit
    from tolsel_evo.lab.indicators import coverage as coverage
    from tolsel_evo.lab.indicators import epsilon as epsilon
    from tolsel_evo.lab.indicators import hypervolume_ratio as hypervolume_ratio
    from tolsel_evo.lab.indicators import igd_plus as igd_plus
    from tolsel_evo.model.assembly import Assembly as Assembly
    from tolsel_evo.model.assembly import Dimension as Dimension
    from tolsel_evo.model.assembly import Process as Process
    from tolsel_evo.model.criteria.base import Criterion as Criterion
    from tolsel_evo.model.errors import InfeasibleError as InfeasibleError
    from tolsel_evo.model.errors import InputError as InputError
    from tolsel_evo.model.errors import TolselError as TolselError
    from tolsel_evo.model.errors import TolselWarning as TolselWarning
    from tolsel_evo.model.errors import TooLargeError as TooLargeError
    from tolsel_evo.model.front import Front as Front
    from tolsel_evo.model.problem import Problem as Problem
    from tolsel_evo.model.result import Result as Result
    from tolsel_evo.model.stacks import Stack as Stack
    from tolsel_evo.problems.checking import check as check
    from tolsel_evo.problems.generator import generate as generate
    from tolsel_evo.problems.loading import load as load
    from tolsel_evo.results.reading import read_result as read_result
    from tolsel_evo.results.saving import save_result as save_result
    from tolsel_evo.solvers.annealing.solver import Annealing as Annealing
    from tolsel_evo.solvers.base import Solver as Solver
    from tolsel_evo.solvers.budget import Budget as Budget
    from tolsel_evo.solvers.nsga2.adapter import PymooSolver as PymooSolver
    from tolsel_evo.solvers.nsga2.adapter import as_pymoo as as_pymoo
    from tolsel_evo.solvers.run import Interrupted as Interrupted
    from tolsel_evo.solvers.run import solve as solve
    from tolsel_evo.views.explorer.page import explore as explore
    from tolsel_evo.views.report.api import compare as compare
    from tolsel_evo.views.report.api import run_experiment as run_experiment

_NAMES = {
    "results.saving": ("save_result",),
    "results.reading": ("read_result",),
    "lab.indicators": ("coverage", "epsilon", "hypervolume_ratio", "igd_plus"),
    "model.errors": (
        "InfeasibleError",
        "InputError",
        "TolselError",
        "TolselWarning",
        "TooLargeError",
    ),
    "model.assembly": ("Assembly", "Dimension", "Process"),
    "model.criteria.base": ("Criterion",),
    "model.stacks": ("Stack",),
    "model.front": ("Front",),
    "model.problem": ("Problem",),
    "model.result": ("Result",),
    "problems.checking": ("check",),
    "problems.generator": ("generate",),
    "problems.loading": ("load",),
    "analysis.analyze": ("analyze",),
    "curves.allocate": ("allocate",),
    "curves.fit": ("fit",),
    "solvers.annealing.solver": ("Annealing",),
    "solvers.base": ("Solver",),
    "solvers.budget": ("Budget",),
    "solvers.nsga2.adapter": ("PymooSolver", "as_pymoo"),
    "solvers.run": ("Interrupted",),
    "results.starting": ("solve",),
    "views.explorer.page": ("explore",),
    "views.report.api": ("compare", "run_experiment"),
    "choosing.rules": ("pick", "shortlist"),
    "choosing.sweep": ("sweep",),
    "choosing.limit_cost": ("cost_of",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
