"""What one run gives."""

from dataclasses import dataclass, field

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

    `exact` is true only when the front is proven whole, so an exact, empty front proves that no
    plan is feasible. `truncated` marks a deterministic solver that a cap or budget cut short.
    `seconds` is the solver's own time, without imports or compiling. `notes` are for the user.
    """

    front: Front
    solver: str
    exact: bool
    evaluations: int
    seconds: float
    truncated: bool = False
    notes: tuple[str, ...] = ()
    trace: tuple[Checkpoint, ...] = field(default=(), repr=False)
