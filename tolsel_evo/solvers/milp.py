"""Ostwald and Huang's 0-1 program, solved by HiGHS: one solve a point."""

import math
from typing import Any

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result
from tolsel_evo.solvers import highs
from tolsel_evo.solvers.base import Solver
from tolsel_evo.solvers.budget import Budget
from tolsel_evo.solvers.exact.cases import binding, machine_columns
from tolsel_evo.solvers.exact.work_limit import WorkLimit, WorkLimitExceeded

LARGEST_COEFFICIENT = 10**6
"""HiGHS works to a millionth, so it can't tell apart single steps of anything larger."""

_STEPS_A_NODE = 300_000
_STEPS_A_NODE_AND_VARIABLE = 4_000
_ROOT_NODES = 150
_OPTIMAL, _INFEASIBLE = 0, 2


class Milp(Solver):
    """Solves a 0-1 program for each point. Exact, for one or two objectives with many set-ups."""

    stochastic = False

    def refusal(self, problem: Problem) -> str | None:
        scorer = problem.scorer
        for k in binding(scorer):
            if scorer.criteria[k].monotone_sums != 1:
                return f"{scorer.names[k]} is not linear; use the solver auto"
        if scorer.objectives > 2:
            return "it takes one or two objectives; use --solver exact, or put a limit on the third"
        return None

    def solve(self, problem: Problem, budget: Budget, rng: np.random.Generator) -> Result:
        return self.prove(problem, budget)

    def prove(self, problem: Problem, budget: Budget, steps: float = math.inf) -> Result:
        """`solve`, giving up after so many steps of work."""
        instead = "--solver exact with --set epsilon=0.01, or a metaheuristic (--solver annealing)"
        try:
            with budget.paused():
                import scipy.optimize  # noqa: F401

                solver = highs.borrow()
            try:
                program = _Program(problem, WorkLimit(budget, instead, steps=steps), solver)
                found = program.walk()
            finally:
                highs.give_back(solver)
        except (EOFError, OSError) as error:
            reason = "the process that runs HiGHS ended, perhaps for lack of memory"
            raise WorkLimitExceeded(reason, f"use {instead}") from error
        plans = np.array(found, dtype=np.int64).reshape(-1, len(problem.dimensions))
        doubt = (
            "the front is not proven: its numbers have more digits than HiGHS can tell apart; "
            "round them, or use --solver exact"
        )
        notes = () if program.proven else (doubt,)
        return budget.result(front=Front.of(problem, plans), exact=program.proven, notes=notes)


class _Program:
    """A binary for each process, then one for each machine. HiGHS proposes, and integers decide.

    Rows too fine for HiGHS are rounded so as to admit more plans, never fewer. A plan that then
    proves to be past a limit is barred, and the program solved again.
    """

    def __init__(self, problem: Problem, work_limit: WorkLimit, solver: highs.Highs) -> None:
        self._scorer, self._work_limit, self._solver = problem.scorer, work_limit, solver
        self._machines = machine_columns(problem.scorer)
        self._variables = len(self._scorer.terms) + len(self._machines)
        self._rows = {k: self._coefficients(k) for k in binding(problem.scorer)}
        self._structure = self._structural_constraints()
        self._barred: list[Ints] = []
        self._share = 0.0
        self.proven = True

    def walk(self) -> list[Ints]:
        """Plans that hold the front: minimise one objective under a falling bound on the other."""

        def fineness(k: int) -> tuple[bool, int]:
            largest = int(self._rows[k].max())
            return largest > LARGEST_COEFFICIENT, -largest

        # The finer objective ties less often, and each tie costs a solve.
        minimised, *bounded = sorted(range(self._scorer.objectives), key=fineness)
        bounds, plans, points = self._scorer.bounds.copy(), [], []
        while (plan := self._best(minimised, bounds)) is not None:
            plans.append(plan)
            points.append(self._keys(plan))
            self.proven &= bool(points[-1][minimised] >= points[max(-2, -len(points))][minimised])
            if not bounded:
                break
            bounds[bounded] = points[-1][bounded] - 1
            first, low = points[0][bounded[0]], self._scorer.criteria[bounded[0]].low
            self._share = (first - points[-1][bounded[0]]) / max(first - low, 1)
        return plans

    def _best(self, minimised: int, bounds: Ints) -> Ints | None:
        """The plan with the least of one criterion within `bounds`; None if there is none."""
        scorer, costs = self._scorer, self._rows[minimised]
        scale = max(1.0, costs.max() / LARGEST_COEFFICIENT)
        while (answer := self._answer(costs / scale, bounds)).status == _OPTIMAL:
            chosen = np.split(answer.x[: len(scorer.terms)], scorer.starts[1:-1])
            plan = np.array([each.argmax() for each in chosen])
            if ((keys := self._keys(plan)) <= bounds).all():
                above = keys[minimised] - scorer.criteria[minimised].low - answer.mip_dual_bound
                self.proven &= bool(scale == 1 and above < 0.999)
                return plan
            self._barred.append(plan + scorer.starts[:-1])
        return None

    def _answer(self, costs: Floats, bounds: Ints) -> Any:
        from scipy.optimize import LinearConstraint

        work_limit, rows = self._work_limit, [*self._structure, *self._bounding_constraints(bounds)]
        work_limit.spend(0, self._share)
        each = _STEPS_A_NODE + _STEPS_A_NODE_AND_VARIABLE * self._variables
        nodes = int(min((work_limit.most_steps - work_limit.steps) / each + 1, 2**31 - 1))
        answer = self._solver.milp(
            lambda: work_limit.spend(0),
            c=costs,
            integrality=1,
            bounds=(0, 1),
            constraints=[LinearConstraint(*each) for each in rows],
            options={"mip_rel_gap": 0, "node_limit": nodes},
        )
        work_limit.spend(each * (_ROOT_NODES + (answer.mip_node_count or 0)))
        if answer.status not in (_OPTIMAL, _INFEASIBLE):
            raise WorkLimitExceeded(
                f"HiGHS stopped short ({answer.message})", f"use {work_limit.instead}"
            )
        return answer

    def _keys(self, plan: Ints) -> Ints:
        return self._scorer.keys(self._scorer.sums(plan[None]))[0]

    def _coefficients(self, k: int) -> Ints:
        """(variables,): what each adds to criterion k's key, over its lowest."""
        scorer, criterion = self._scorer, self._scorer.criteria[k]
        assert criterion.linear
        column = criterion.terms[:, 0]
        least = np.minimum.reduceat(column, scorer.starts[:-1]).repeat(scorer.sizes)
        setups = dict(zip(criterion.machines, criterion.linear.setups[0].tolist(), strict=True))
        return np.array([*(column - least), *(setups.get(name, 0) for name in self._machines)])

    def _structural_constraints(self) -> list[Any]:
        """Each dimension takes one process, and what it takes opens its machines."""
        from scipy import sparse

        scorer, count = self._scorer, len(self._scorer.terms)
        shape = (len(scorer.sizes), self._variables)
        owners = np.arange(shape[0]).repeat(scorer.sizes)
        found = [(sparse.csr_array((np.ones(count), (owners, np.arange(count))), shape), 1, 1)]
        for machine, columns in enumerate(self._machines.values(), count):
            users = np.flatnonzero(scorer.terms[:, columns[0]])
            dimensions, lines = np.unique(owners[users], return_inverse=True)
            ones = np.ones(len(dimensions), dtype=np.int64)
            places = np.r_[lines, np.arange(len(ones))], np.r_[users, machine * ones]
            entries = np.r_[np.ones(len(users)), -ones], places
            found.append((sparse.csr_array(entries, (len(ones), self._variables)), -1, 0))
        return found

    def _bounding_constraints(self, bounds: Ints) -> list[Any]:
        """The limits, and the plans that were barred."""
        from scipy import sparse

        found = []
        for k, row in self._rows.items():
            criterion = self._scorer.criteria[k]
            if bounds[k] < criterion.high:
                unit = int(row.max()) // LARGEST_COEFFICIENT + 1
                room = max((int(bounds[k]) - criterion.low) // unit, -1)
                found.append(((row // unit)[None], -np.inf, room + 0.5))
        if self._barred:
            rows = np.array(self._barred)
            ends = np.arange(len(rows) + 1) * rows.shape[1]
            entries = np.ones(rows.size), rows.ravel(), ends
            matrix = sparse.csr_array(entries, (len(rows), self._variables))
            found.append((matrix, 0, rows.shape[1] - 1))
        return found
