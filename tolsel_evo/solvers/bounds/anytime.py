"""The branch and bound in a thread, beside a search that hands it fronts and takes its plans."""

import threading
from collections import deque
from itertools import islice
from typing import Self

import numpy as np

from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem
from tolsel_evo.solvers.bounds.abilities import has_bounds, nonlinear_criteria
from tolsel_evo.solvers.bounds.gap import Stopped, as_gap
from tolsel_evo.solvers.bounds.model import LinearModel
from tolsel_evo.solvers.bounds.ties import break_ties
from tolsel_evo.solvers.bounds.tree import Tree


class GapSearch:
    """Narrows the gap, and perhaps proves the front, for as long as a `with` block lasts.

    It does nothing for a problem with an objective that has no linear form.

    Attributes:
        front: The proven front, once there is one. It is empty if no plan is feasible.
        steps: The work done so far.

    Examples:
        >>> import tolsel_evo as ts
        >>> problem = ts.generate(12, "plant")
        >>> with GapSearch(problem) as bounds:
        ...     found = ts.solve(problem, "random", evaluations=500).front
        ...     bounds.offer(found)
        ...     ended = bounds.wait(60)
        >>> bounds.finish(found) > 0, bounds.finish(bounds.front)
        (True, 0.0)
    """

    def __init__(self, problem: Problem) -> None:
        self.front: Front | None = None
        self.steps = 0.0
        self._problem = problem
        self._tree = Tree(LinearModel(problem), self._spend) if has_bounds(problem) else None
        self._offers: deque[Front] = deque(maxlen=1)
        self._seeds: deque[Ints] = deque()
        self._ratio, self._shared = np.inf, 0
        self._error: BaseException | None = None
        self._stop, self._ended = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="gap")

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()

    @property
    def proven(self) -> bool:
        return self.front is not None

    @property
    def gap(self) -> float | None:
        """The gap so far of all plans offered and found, for showing progress."""
        return as_gap(self._ratio) if self._tree and self._tree.model.relative else None

    def wait(self, seconds: float) -> bool:
        """Whether the work has ended by itself, now or within so many seconds."""
        return self._ended.wait(seconds)

    def offer(self, front: Front) -> None:
        """Hand over the best front so far. The better it is, the less there is to search."""
        self._offers.append(front)

    def plans(self) -> Ints:
        """(count, dimensions): plans met since the last call, to be scored.

        Some are the best of their kind. Others are rounded from linear programs, one for each set
        of machines, and may be past a limit.
        """
        found = [self._seeds.popleft() for _ in range(len(self._seeds))]
        return np.array(found, dtype=np.int64).reshape(-1, len(self._problem.dimensions))

    def finish(self, front: Front) -> float | None:
        """End the work, and give the gap of a front, or None where no bound is known."""
        self.__exit__()
        if self._error:
            raise self._error
        if (tree := self._tree) is None or not len(front):
            return None
        tree.add(front.plans, front.keys)
        tree.refresh()
        ratio = tree.ratio_of(front.keys)
        return as_gap(ratio) if tree.model.relative or (ratio == 1 and tree.finished) else None

    def _spend(self, steps: float) -> None:
        self.steps += steps
        if self._stop.is_set():
            raise Stopped

    def _run(self) -> None:
        try:
            if tree := self._tree:
                while not tree.finished:
                    self._step(tree)
                if not tree.doubt and not nonlinear_criteria(self._problem):
                    self._prove(tree)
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
        self._seeds.extend(tree.step())
        self._seeds.extend(islice(tree.rounded.values(), self._shared, None))
        self._ratio, self._shared = tree.ratio, len(tree.rounded)

    def _prove(self, tree: Tree) -> None:
        front = Front.of(self._problem, tree.plans)
        try:
            front = break_ties(self._problem, tree)
        finally:
            self.front = front
