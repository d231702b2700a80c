"""Solvers by name. A module is imported only when its solver is asked for."""

import importlib
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tolsel_evo.model.errors import InputError, located, unknown
from tolsel_evo.solvers.base import Solver

SOLVERS = {
    "auto": "auto:Auto",
    "exact": "exact.solver:Exact",
    "milp": "milp:Milp",
    "enumerate": "enumeration:Enumerate",
    "nsga2": "nsga2.solver:Nsga2",
    "nsga2-stock": "nsga2.stock:StockNsga2",
    "annealing": "annealing.solver:Annealing",
    "annealing-stock": "baselines.stock_annealing:StockAnnealing",
    "local-search": "baselines.local_search:ParetoLocalSearch",
    "weighted-sum": "baselines.weighted_sum:WeightedSum",
    "slope1": "slope.algorithm1:Slope1",
    "slope2": "slope.algorithm2:Slope2",
    "slope3": "slope.algorithm3:Slope3",
    "univariate": "univariate:Univariate",
    "random": "random_search:RandomSearch",
}


def user_code(name: str, called: str) -> Any:
    """Import `module:attribute`. `called` is how an error refers to it."""
    module, _, attribute = name.partition(":")
    # A console script doesn't search the working folder, where a user's module usually is.
    search_in(Path.cwd())
    try:
        return getattr(importlib.import_module(module), attribute)
    except Exception as error:
        raise InputError(
            f"{called} can't be loaded ({type(error).__name__}: {error})",
            "check the names, and that the module is in the working folder, beside the config, or "
            "installed",
        ) from error


def search_in(folder: Path) -> None:
    """Let modules in `folder` be imported, here and in the workers that start from now on."""
    if (name := str(folder.resolve())) not in sys.path:
        sys.path.append(name)
    importlib.invalidate_caches()


def solver_class(name: str) -> type[Solver]:
    """A built-in solver, or a user's own as `module:Class`."""
    if name in SOLVERS:
        module, _, attribute = SOLVERS[name].partition(":")
        return getattr(importlib.import_module(f"tolsel_evo.solvers.{module}"), attribute)
    if not all(name.partition(":")):
        raise unknown("solver", name, SOLVERS)
    found = user_code(name, f'solver "{name}"')
    if not (isinstance(found, type) and issubclass(found, Solver)):
        raise InputError(f'"{name}" is not a solver', "make it a subclass of tolsel_evo.Solver")
    if missing := sorted(found.__abstractmethods__):
        raise InputError(f'solver "{name}" is not complete', f"give it a method {missing[0]}")
    return found


def make_solver(name: str, options: Mapping[str, object] | None = None) -> Solver:
    kind = solver_class(name)
    with located(f"solver {name}"):
        solver = kind(**(options or {}))
    if not hasattr(solver, "options"):
        raise InputError(
            f"solver {name} has an __init__ of its own",
            "call super().__init__(**options) in it, or make its arguments the fields of an "
            "Options dataclass",
        )
    return solver


def solver_name(solver: Solver) -> str:
    """The name that `solver_class` would find it by."""
    path = f"{type(solver).__module__}:{type(solver).__qualname__}"
    known = {f"tolsel_evo.solvers.{where}": name for name, where in SOLVERS.items()}
    return known.get(path, path)
