"""What one run gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from tolsel_evo.model.front import Front
from tolsel_evo.model.numbers import Floats


@dataclass(frozen=True)
class Checkpoint:
    """A moment of a run. `points`: (count, objectives), those that joined the front since the last.

    The front at a checkpoint is the nondominated part of its points and all earlier ones.
    """

    evaluations: int
    seconds: float
    points: Floats


@dataclass(frozen=True)
class Result:
    """One solver's run on one problem.

    Attributes:
        front: The best feasible plans found.
        solver: The name of the solver that found them.
        exact: True only when the solver proved the front whole, so an exact, empty front proves
            that no plan is feasible.
        evaluations: How many plans were scored.
        seconds: The solver's own time, without imports, compiling or the work on `gap`.
        truncated: Marks a deterministic solver that a cap or budget cut short.
        notes: Remarks for the user.
        trace: How the front grew.
        known_gap: The gap, if the solver or a saved file gave it.
        find_gap: Works out the gap of a front, if it is not known.

    Examples:
        >>> import tolsel_evo as ts
        >>> result = ts.solve(ts.load("lee-h", model=1), "slope1")
        >>> result.exact, result.gap < 0.1
        (False, True)
    """

    front: Front
    solver: str
    exact: bool
    evaluations: int
    seconds: float
    truncated: bool = False
    notes: tuple[str, ...] = ()
    trace: tuple[Checkpoint, ...] = field(default=(), repr=False)
    known_gap: float | None = field(default=None, repr=False)
    find_gap: Callable[[Front], float | None] | None = field(
        default=None, repr=False, compare=False
    )

    @cached_property
    def gap(self) -> float | None:
        """How far the front may be from the best possible, as a proven share.

        Any feasible plan is matched by one of the front that is at most that much worse in every
        objective. It is 0 for a proven front, and None where no bound is known. Where the solver
        gave none, it is worked out on first use, which may take a few seconds.
        """
        if self.exact:
            return 0.0
        if self.known_gap is None and self.find_gap:
            return self.find_gap(self.front)
        return self.known_gap
