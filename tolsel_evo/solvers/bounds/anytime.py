"""The branch and bound in a thread, beside a search that hands it fronts and takes its plans."""

import math
import threading
from collections import deque
from itertools import islice

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.bounds import depth_first  # noqa: F401  (not to be loaded in the thread)
from tolsel_evo.solvers.bounds.abilities import nonlinear_criteria
from tolsel_evo.solvers.bounds.gap import Stopped, as_gap
from tolsel_evo.solvers.bounds.model import LinearModel
from tolsel_evo.solvers.bounds.ties import break_ties
from tolsel_evo.solvers.bounds.tree import Tree


class GapSearch:
    """Narrows the gap, and perhaps proves the front, from `start` until `stop`.

    Args:
        problem: Its objectives must all have a linear form.
        steps: The most work.

    Attributes:
        settled: Whether the points of the front are proven. Ties may be yet to break.
        front: The proven front, once the work has ended. It is empty if no plan is feasible.
        ties_broken: Whether that has the best plan for each point.
        steps: The work done so far.

    Examples:
        >>> import tolsel_evo as ts
        >>> problem = ts.generate(12, "plant")
        >>> bounds = GapSearch(problem)
        >>> bounds.start()
        >>> found = ts.solve(problem, "random", evaluations=500).front
        >>> bounds.offer(found)
        >>> bounds.wait(60), bounds.gap_of(found) > 0, bounds.gap_of(bounds.front)
        (True, True, 0.0)
    """

    def __init__(self, problem: Problem, steps: float = math.inf) -> None:
        self.front: Front | None = None
        self.settled = self.ties_broken = False
        self.steps, self._most_steps = 0.0, steps
        self._problem = problem
        self._tree = Tree(LinearModel(problem), self._spend)
        self._offers: deque[Front] = deque(maxlen=1)
        self._found: deque[Ints] = deque()
        self._rounded: deque[Ints] = deque()
        self._shared = 0
        self._error: BaseException | None = None
        self._stop, self._ended = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="gap")

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """End the work, and raise whatever went wrong in it."""
        self._stop.set()
        if self._thread.ident:
            self._thread.join()
        if self._error:
            raise self._error

    def wait(self, seconds: float) -> bool:
        """Whether the work has ended, now or within so many seconds."""
        return self._ended.wait(seconds)

    def offer(self, front: Front) -> None:
        """Hand over the best front so far. The better it is, the less there is to search."""
        self._offers.append(front)

    def plans(self) -> tuple[Ints, Ints]:
        """Plans met since the last call, to be scored. Each array is (count, dimensions).

        The first are the best of their kind. The others are rounded from linear programs, one for
        each set of machines, and may be past a limit.
        """
        return self._drained(self._found), self._drained(self._rounded)

    @property
    def shortfall(self) -> str:
        """Why there is no proof."""
        if self._tree.finished:
            return "milp can't prove a front with so many digits"
        return "milp needs more " + ("work" if self.steps > self._most_steps else "time")

    def gap_of(self, front: Front) -> float | None:
        """End the work, and give the gap of a front, or None where no bound is known."""
        self.stop()
        if not len(front):
            return None
        tree = self._tree
        tree.add(front.plans, front.keys)
        tree.refresh()
        ratio = tree.ratio_of(front.keys)
        return as_gap(ratio) if tree.model.relative or (ratio == 1 and tree.finished) else None

    def _drained(self, plans: deque[Ints]) -> Ints:
        found = [plans.popleft() for _ in range(len(plans))]
        return np.array(found, dtype=np.int64).reshape(-1, len(self._problem.dimensions))

    def _spend(self, steps: float) -> None:
        self.steps += steps
        if self._stop.is_set() or self.steps > self._most_steps:
            raise Stopped

    def _run(self) -> None:
        tree = self._tree
        try:
            while not tree.finished:
                self._step(tree)
            # No plan in a relaxation is no plan at all.
            if not tree.doubt and not (len(tree.plans) and nonlinear_criteria(self._problem)):
                self.front, self.settled = Front.of(self._problem, tree.plans), True
                self.front, self.ties_broken = break_ties(self._problem, tree), True
        except Stopped:
            pass
        except BaseException as error:
            self._error = error
        finally:
            self._ended.set()

    def _step(self, tree: Tree) -> None:
        if self._offers:
            front = self._offers.pop()
            tree.add(front.plans, front.keys)
        self._found.extend(tree.step())
        self._rounded.extend(islice(tree.rounded.values(), self._shared, None))
        self._shared = len(tree.rounded)
