"""One solver on one problem with one seed."""

import math
from contextlib import nullcontext
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from tolsel_evo.model.errors import InputError
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.bounds.gap import gap_of
from tolsel_evo.solvers.budget import Budget, BudgetSpent, Progress
from tolsel_evo.solvers.global_generators import global_generators_seeded
from tolsel_evo.solvers.registry import SOLVERS, make_solver, solver_name

DEFAULT_EVALUATIONS = 20_000


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `result` holds the front so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def solve(
    problem: Problem,
    solver: str | Solver = "auto",
    *,
    seed: int = 0,
    evaluations: int | None = None,
    seconds: float | None = None,
    progress: Progress | None = None,
    start: Any = None,
    **options: object,
) -> Result:
    """Find a problem's Pareto front.

    Every plan's objectives and limits are checked again from the table before it is returned.

    Args:
        problem: From `load` or `generate`.
        solver: A name from `tolsel list`, or a `Solver` of your own.
        seed: The seed of the random numbers.
        evaluations: The most plans to score. With neither this nor `seconds`, `auto` takes up
            to 30 s, another stochastic solver gets 20,000, and a deterministic one runs to its end.
        seconds: The most time, without imports and compiling.
        progress: Called now and then with the share of the work that is done.
        start: Plans to begin from, feasible or not; the front is never worse than they are. A
            saved front's or plan's path, a result, or plans as process names or numbers.
        **options: The solver's options.

    Returns:
        The front, and how it was found. It is empty if no feasible plan was found.

    Raises:
        InputError: An argument is bad, or the solver can't take the problem.
        TooLargeError: A proof needs more memory or time than it may take.
        Interrupted: On Ctrl-C, with the front so far.

    Examples:
        >>> import tolsel_evo as ts
        >>> result = ts.solve(ts.load("lee-b", model=1))
        >>> result.exact, len(result.front)
        (True, 7)
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"solve takes a Problem, not {type(problem).__name__}", "call load() first"
        )
    check_budget(seed, evaluations, seconds)
    if isinstance(solver, str):
        name, solver = solver, make_solver(solver, options)
    elif options or not isinstance(solver, Solver):
        raise InputError("pass a solver's name with its options, or an instance: MySolver(key=1)")
    else:
        name = solver_name(solver)
    if reason := solver.refusal(problem):
        raise InputError(f"{name} can't take this problem: {reason}")
    if solver.stochastic and not solver.paces_itself and evaluations is None and seconds is None:
        evaluations = DEFAULT_EVALUATIONS
    if len(problem.objectives) > 2:
        import moocore  # noqa: F401  (the archive needs it, and imports are off the clock)
    budget = Budget(problem, name, evaluations, seconds, progress)
    if start is not None:
        with budget.paused():
            budget.start_from(start)
    try:
        with nullcontext() if name in SOLVERS else global_generators_seeded(seed):
            result = solver.solve(problem, budget, np.random.default_rng(seed))
    except BudgetSpent:
        return replace(budget.result(truncated=not solver.stochastic), find_gap=gap_of)
    except Interrupted:
        raise
    except KeyboardInterrupt:
        raise Interrupted(budget.result(truncated=True)) from None
    if not isinstance(result, Result):
        raise InputError(f"{name} returned {type(result).__name__}", "end with budget.result()")
    if not (result.evaluations or len(result.front) or result.exact or name in SOLVERS):
        raise InputError(f"{name} scored no plan", "pass each that it tries to budget.score")
    result.front.verify()
    return replace(result, find_gap=gap_of)


def check_budget(seed: int, evaluations: int | None, seconds: float | None) -> None:
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed}", "enter a whole number of 0 or more")
    if evaluations is not None and (not isinstance(evaluations, Integral) or evaluations < 1):
        raise InputError(f"evaluations is {evaluations}", "enter a whole number of 1 or more")
    if seconds is not None and (not isinstance(seconds, Real) or not 0 < seconds < math.inf):
        raise InputError(f"seconds is {seconds}", "enter a number above 0")
