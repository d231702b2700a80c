"""The best plan at each of many values of a parameter, and the batches at which it changes.

A plan's cost is a + b / batch, a straight line in 1 / batch. So a plan that is the best at two
batches is the best between them, and where two plans differ, the next batch to try is the one at
which their lines cross (the method of Eisner and Severance). Where that doesn't hold, as under a
capacity that set-ups count towards, changes are found by bisection between the values of a grid.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

import numpy as np

from tolsel_evo.choosing.rules import Rule, choose
from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.result import Result

Value = int | Decimal
Plan = tuple[int, ...]

MOST_SOLVES = 500


class ParametricSearch:
    """Solves a problem at values of one parameter, and keeps the plan that `rule` picks at each.

    Neighbouring values are offered each other's plans, and of equal plans the one found first is
    kept. So neither a heuristic's bad luck nor a tie shows as a change of plan.

    Attributes:
        best: The plan at each value tried, or None if none is feasible, and its totals.
        exact: Whether every solve was proven.
        finished: Whether the search came to its end.
    """

    def __init__(
        self,
        problem_at: Callable[[Value], Problem],
        solve: Callable[[Problem, Plans | None], Result],
        rule: Rule | None,
        progress: Callable[[float], None],
    ) -> None:
        self._problem_at, self._solve = lru_cache(maxsize=4)(problem_at), solve
        self._rule, self._progress = rule, progress
        self._fronts: dict[Value, Plans] = {}
        self._found_order: dict[Plan, int] = {}
        self.best: dict[Value, tuple[Plan | None, dict[str, float]]] = {}
        self.exact, self.finished = True, False

    def run(self, values: Sequence[Value], refine: bool = False, linear: bool = False) -> None:
        """Try `values`, in rising order. With `refine`, find each batch where the plan changes."""
        for at, value in enumerate(values):
            self._try(value, values[at - 1 : at])
            self._progress((at + 1) / len(values) * (0.3 if refine else 1))
        seen: set[tuple[object, ...]] = set()
        while changes := [pair for pair in self._changes() if self._state(pair) not in seen]:
            low, high = max(changes, key=lambda pair: pair[1] / (pair[0] or 1))
            seen.add(self._state((low, high)))
            if any([self._offer(low, [high]), self._offer(high, [low])]):
                continue
            if refine and high - low > 1:
                if len(self.best) >= MOST_SOLVES:
                    return
                for value in self._between(int(low), int(high), linear):
                    self._try(value, (low, high))
                self._progress(0.3 + 0.7 * len(seen) / (len(seen) + 3 * len(changes)))
        self.finished = True

    def _changes(self) -> list[tuple[Value, Value]]:
        pairs = pairwise(sorted(self.best))
        return [(low, high) for low, high in pairs if self.best[low][0] != self.best[high][0]]

    def _state(self, pair: tuple[Value, Value]) -> tuple[object, ...]:
        return *pair, *(self.best[value][0] for value in pair)

    def _between(self, low: int, high: int, linear: bool) -> list[int]:
        """The batches on either side of where two plans' lines cross, or else the middle one."""
        plans = self._plans_of((low, high))
        if linear and len(plans) == 2:
            problems = (self._problem_at(batch) for batch in (low, high))
            totals = (p.totals(plans, p.objectives)[p.objectives[0]] for p in problems)
            at_low, at_high = (float(second - first) for first, second in totals)
            if at_low >= 0 >= at_high and at_low > at_high:
                crossing = 1 / (1 / low + (1 / high - 1 / low) * at_low / (at_low - at_high))
                below = min(max(int(crossing), low), high - 1)
                return [batch for batch in (below, below + 1) if low < batch < high]
        return [max(math.isqrt(low * high), low + 1)]

    def _try(self, value: Value, neighbours: Iterable[Value]) -> None:
        known = self._plans_of(neighbours)
        start = np.array(known) if known and not self.exact else None
        result = self._solve(self._problem_at(value), start)
        self.exact &= result.exact
        self._keep(value, [*known, *map(tuple, result.front.plans.tolist())])

    def _offer(self, value: Value, others: Iterable[Value]) -> bool:
        """Whether the plan at `value` changes, once it is compared with those at `others`."""
        before = self.best[value][0]
        self._keep(value, [*self._plans_of(others), *map(tuple, self._fronts[value].tolist())])
        return self.best[value][0] != before

    def _plans_of(self, values: Iterable[Value]) -> list[Plan]:
        return [plan for value in values if (plan := self.best[value][0]) is not None]

    def _keep(self, value: Value, plans: list[Plan]) -> None:
        problem = self._problem_at(value)
        plans.sort(key=lambda plan: self._found_order.get(plan, math.inf))
        matrix = np.array(plans, dtype=np.int64).reshape(-1, len(problem.dimensions))
        front = Front.of(problem, matrix)
        self._fronts[value] = front.plans
        if not len(front):
            self.best[value] = None, {}
            return
        chosen = choose(Result(front, "", False, 0, 0), self._rule).front
        chosen.verify()
        plan = tuple(chosen.plans[0].tolist())
        self._found_order.setdefault(plan, len(self._found_order))
        self.best[value] = plan, {name: float(one[0]) for name, one in chosen.totals.items()}


def is_linear_in_batch(problem: Problem) -> bool:
    """Whether the one objective is a + b / batch, and the batch makes no plan infeasible."""
    assembly = problem.assembly
    columns = assembly.processes[0].values
    steps = [each for process in assembly.processes for each in process.operations]
    shared = {name for setup in assembly.machines.values() for name in setup if setup[name]}
    shared |= {name for name in ("cost", "time") if any(each.setting_up(name) for each in steps)}

    def varies(name: str) -> bool:
        if name in columns or name in assembly.stack_criteria:
            return name in shared
        if name in assembly.criteria:
            return isinstance(assembly.criteria[name], type)  # a class sees the assembly
        return "time" in shared and problem.criterion(name).linear is not None

    objective, *others = problem.objectives
    is_line = objective in columns or not varies(objective)
    return is_line and not others and not any(map(varies, problem.limits))
