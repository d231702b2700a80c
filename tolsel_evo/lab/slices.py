"""What a view through fewer objectives shows of a front, and what it hides."""

from typing import Any

import numpy as np

from tolsel_evo.lab.experiment import Slice
from tolsel_evo.lab.indicators import found_in
from tolsel_evo.lab.measures import ProblemResults
from tolsel_evo.model.front import nondominated
from tolsel_evo.model.numbers import Bools


def within_limits(results: ProblemResults, view: Slice) -> Bools:
    """(count,): which reference points meet the slice's limits."""
    bounds = [view.limits.get(name, np.inf) for name in results.problem.objectives]
    return np.asarray((results.reference <= bounds).all(axis=1))


def shown_by(results: ProblemResults, view: Slice) -> Bools:
    """(count,): which reference points lie on the slice's own front."""
    allowed = within_limits(results, view)
    columns = [results.problem.objectives.index(name) for name in view.objectives]
    seen: Any = results.reference[:, columns]
    return allowed & found_in(seen, seen[allowed][nondominated(seen[allowed])])


def hidden(results: ProblemResults) -> Bools:
    """(count,): which reference points no slice shows."""
    return ~np.any([shown_by(results, view) for view in results.problem.slices], axis=0)
