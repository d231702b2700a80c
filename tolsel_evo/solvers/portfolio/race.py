"""One run of `auto`: provers in turn and then a search, with the branch and bound beside them."""

import importlib
import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.result import Result
from tolsel_evo.solvers.bounds.abilities import has_bounds, nonlinear_criteria
from tolsel_evo.solvers.budget import Budget, BudgetSpent
from tolsel_evo.solvers.exact.work_limit import STEPS_A_SECOND, WorkLimitExceeded
from tolsel_evo.solvers.milp import TIES_NOTE
from tolsel_evo.solvers.neighbours import easiest_plan
from tolsel_evo.solvers.portfolio.kernels import Kernels
from tolsel_evo.solvers.portfolio.provers import Prover
from tolsel_evo.solvers.registry import make_solver
from tolsel_evo.solvers.run import Interrupted

if TYPE_CHECKING:
    from tolsel_evo.solvers.bounds.anytime import GapSearch

SEARCH = "annealing"
DEFAULT_SECONDS = 30.0

_SEARCH_KERNELS = "tolsel_evo.solvers.annealing.solver"
_BOUNDS = "tolsel_evo.solvers.bounds.anytime"
_LEAST_STRICT_SECONDS = 3
"""A shorter run could do nothing but load its libraries, so that is left off its clock."""

# Shares of the run's seconds.
_HEAD_START = 0.1
_PROOF = 0.7
_WINDING_UP = 0.03
_LEAST_STALL = 1 / 6
_RELAXED_BOUNDS = 0.15
"""A relaxation can prove no front, and slows a search that scores in Python. So it comes last."""

_POLL_SECONDS = 0.02
_EXCHANGE_SECONDS = 0.25


class _Settled(Exception):
    """The branch and bound has the whole front, so other work is needless."""


class Race:
    """With evaluations and no seconds, nothing looks at the clock and the parts run in turn.

    Args:
        budget: The run's. Its archive gathers the plans of all parts.
        reasons: Why some provers don't take the problem. Those of the ones that fail are added.
        steps: What a first choice of prover gets, where nothing looks at the clock.
        threads: The search gets these, less one while the branch and bound is at work.
    """

    def __init__(self, budget: Budget, reasons: list[str], steps: float, threads: int) -> None:
        self.reasons, self._budget, self._problem = reasons, budget, budget.problem
        self._steps, self._threads, self._report = steps, threads, budget.progress
        self._open_ended = not (budget.seconds or budget.evaluations)
        self._seconds = budget.seconds or (DEFAULT_SECONDS if self._open_ended else math.inf)
        self._timed = self._seconds < math.inf
        self._strict = not budget.evaluations and self._seconds >= _LEAST_STRICT_SECONDS
        self._kernels = Kernels()
        self._relaxed = bool(nonlinear_criteria(self._problem))
        self._bounds: GapSearch | None = None
        self._proving = self._only_bounding = False
        self._begun = time.perf_counter() - budget.elapsed
        self._loading = self._share = self._exchanged = self._improved = 0.0
        self._points = budget.front().keys

    def run(self, provers: list[Prover], rng: np.random.Generator) -> Result:
        """The proven front, or else the best found with its gap."""
        self._proving = any(each.name == "milp" for each in provers)
        try:
            with suppress(_Settled):
                # The search starts on a fresh clock, so that it cools over the time that is left.
                with self._budget.paused():
                    for prover in provers:
                        if result := self._attempt(prover):
                            return result
                    searching = self._load_search()
                if searching:
                    self._search(rng)
            self._only_bounding = True
            if self._timed and self._relaxed and self._bounds is None:
                self._seconds = min(self._seconds, self._elapsed + _RELAXED_BOUNDS * self._seconds)
                self._start_bounds()
            self._wait(lambda: not self._bounding)
            return self._result()
        except KeyboardInterrupt:
            self._kernels.stop()
            raise Interrupted(self._result(truncated=True)) from None
        finally:
            if self._bounds:
                self._bounds.stop()

    @property
    def _own_seconds(self) -> float:
        return time.perf_counter() - self._begun - self._loading

    @property
    def _elapsed(self) -> float:
        return self._own_seconds + self._loading * self._strict

    @property
    def _left(self) -> float:
        return self._seconds * (1 - _WINDING_UP) - self._elapsed

    @property
    def _bounding(self) -> bool:
        return self._bounds is not None and not self._bounds.wait(0)

    def _attempt(self, prover: Prover) -> Result | None:
        """Run one prover. The branch and bound goes on in its thread after its head start."""
        if prover.name == "milp":
            self._start_bounds(math.inf if self._timed else prover.share * self._steps)
            until = _HEAD_START * self._seconds
            self._wait(lambda: not self._bounding or self._elapsed > until)
            return None
        until = min(self._elapsed + prover.share * _PROOF * self._seconds, _PROOF * self._seconds)
        if prover.kernels and self._open_ended and prover.share == 1:
            before = self._loading  # with no seconds set, a likely proof is worth its compiling
            self._load(prover.kernels, wait=True)
            self._begun, self._loading = self._begun + self._loading - before, before
        elif prover.kernels:
            self._wait(lambda: self._load(prover.kernels) or self._elapsed > until)
            if not self._load(prover.kernels):
                self.reasons.append(f"{prover.name} was still being compiled")
                return None
        seconds = max(until - self._elapsed, 0.05 * self._seconds) if self._timed else None
        steps = 2 * seconds * STEPS_A_SECOND if seconds else prover.share * self._steps
        before = self._own_seconds
        budget = Budget(self._problem, prover.name, None, seconds, self._poll)
        budget.verifies = self._budget.verifies
        try:
            result = prover.prove(self._problem, budget, steps)
        except WorkLimitExceeded as error:
            self.reasons.append(error.found)
            return None
        finally:
            self._budget.adopt(budget.front().plans)
        if len(self._budget.start) and not result.exact:
            plans = np.vstack([result.front.plans, self._budget.front().plans])
            result = replace(result, front=Front.of(self._problem, plans))
        return after(explained(result, self.reasons), before)

    def _load(self, module: str, wait: bool = False) -> bool:
        before = time.perf_counter()
        ready = self._kernels.ready(module) if self._strict and not wait else None
        if ready is None:
            importlib.import_module(module)
        self._loading += time.perf_counter() - before
        return ready is not False

    def _start_bounds(self, steps: float = math.inf) -> None:
        if self._bounds is None and has_bounds(self._problem):
            self._load(_BOUNDS, wait=True)
            from tolsel_evo.solvers.bounds.anytime import GapSearch

            self._bounds = GapSearch(self._problem, steps)
            self._bounds.offer(self._budget.front())
            self._bounds.start()

    def _load_search(self) -> bool:
        """Whether there is time to search. With no plan yet, there always is."""
        if self._timed and not self._relaxed:
            self._start_bounds()
        elif self._timed and has_bounds(self._problem):
            self._load(_BOUNDS, wait=True)
        self._wait(lambda: self._load(_SEARCH_KERNELS))
        if self._left > 0 and self._load(_SEARCH_KERNELS):
            return True
        self._exchange()
        if len(self._budget.front()):
            self._budget.solver = "milp" if self._bounds else "enumerate"
            if self._kernels.busy:
                self.reasons.append(f"{SEARCH} was still being compiled; later runs will have it")
            return False
        self._kernels.wait()
        self._load(_SEARCH_KERNELS, wait=True)
        self._seconds = self._elapsed + self._seconds * (1 - _PROOF)
        return True

    def _search(self, rng: np.random.Generator) -> None:
        budget = self._budget
        with budget.paused():
            self._exchange()
            threads = max(self._threads - self._bounding, 1)
            search = make_solver(SEARCH, {"threads": threads})
        budget.solver, budget.progress, self._improved = SEARCH, self._poll_search, self._elapsed
        if self._timed:
            budget.seconds = budget.elapsed + max(self._left, 1e-3)
        with suppress(BudgetSpent):
            search.solve(self._problem, budget, rng)
        if not len(budget.front()):  # a short search may end before it has met the limits
            budget.adopt(easiest_plan(self._problem.scorer)[None])

    def _wait(self, done: Callable[[], bool]) -> None:
        """Let the other threads and processes work, until `done` or the time is up."""
        while True:
            self._poll(self._bounds.steps / self._steps if self._bounds else 0)
            if done() or self._left <= 0:
                return
            if self._bounds and self._bounding:
                self._bounds.wait(_POLL_SECONDS)
            else:
                time.sleep(_POLL_SECONDS)

    def _poll(self, share: float) -> None:
        """Report progress, and keep in touch with the branch and bound. Every part calls this."""
        elapsed = self._elapsed
        self._share = max(self._share, elapsed / self._seconds if self._timed else share / 2)
        self._report(min(self._share, 1.0))
        if self._timed and elapsed > _HEAD_START * self._seconds:
            # With no plan by half time, even a relaxation is worth asking whether there is any.
            due = 1 - _RELAXED_BOUNDS if len(self._points) else 0.5
            if not self._relaxed or elapsed > due * self._seconds:
                self._start_bounds()
            if elapsed > self._exchanged:
                self._exchange()
        if self._bounds and self._bounds.settled and not self._only_bounding:
            raise _Settled

    def _poll_search(self, share: float) -> None:
        self._poll(1 + share)
        quiet = self._elapsed - self._improved
        stalled = quiet > max(_LEAST_STALL * self._seconds, 2 * self._improved)
        if self._budget.spent and (
            self._left <= 0 or (stalled and self._open_ended and not self._bounding)
        ):
            raise BudgetSpent

    def _exchange(self) -> None:
        """Archive the plans of the branch and bound, and give it the front in return."""
        before, budget = self._elapsed, self._budget
        if self._bounds:
            found, rounded = self._bounds.plans()
            # A relaxation's plans mostly break the limit that it left out, which is slow to score.
            if not (self._relaxed and budget.spent):
                budget.adopt(np.vstack([found, rounded]))
            if not budget.spent:  # the search has yet to read them
                budget.start = np.vstack([budget.start, rounded.astype(budget.start.dtype)])
        front = budget.front()
        if not np.array_equal(front.keys, self._points):
            self._points, self._improved = front.keys, before
            if self._bounds:
                self._bounds.offer(front)
        self._exchanged = before + max(_EXCHANGE_SECONDS, 20 * (self._elapsed - before))

    def _result(self, truncated: bool = False) -> Result:
        budget, gap = self._budget, None
        if bounds := self._bounds:
            bounds.stop()
            if bounds.front is not None:
                budget.solver, notes = "milp", () if bounds.ties_broken else (TIES_NOTE,)
                result = budget.result(front=bounds.front, exact=True, notes=notes)
                return after(explained(result, self.reasons), self._own_seconds - result.seconds)
            self._exchange()
            gap = bounds.gap_of(budget.front())
            if self._proving:
                self.reasons.append(bounds.shortfall)
        result = replace(budget.result(truncated=truncated), known_gap=gap)
        if gap == 0:
            notes = (TIES_NOTE,) if self._problem.tie_order else ()
            result = replace(result, exact=True, notes=notes)
        elif not truncated:
            note = f"auto used {result.solver}, so the front is not proven"
            result = replace(result, notes=(f"{note}: {'; '.join(self.reasons)}",))
        return after(result, self._elapsed - result.seconds)


def explained(result: Result, reasons: list[str]) -> Result:
    """A prover's result, with a note on why others were not used."""
    note = f"auto used {result.solver}: {'; '.join(reasons)}"
    return replace(result, notes=(note, *result.notes)) if reasons else result


def after(result: Result, seconds: float) -> Result:
    """A part's result, with the time that went before it."""
    trace = tuple(replace(at, seconds=at.seconds + seconds) for at in result.trace)
    return replace(result, seconds=result.seconds + seconds, trace=trace)
