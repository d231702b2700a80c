"""The two-stage peer: what one would write for a plant with SciPy's HiGHS alone."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tolsel_evo.model.front import Front
from tolsel_evo.model.problem import Problem


def two_stage(
    problem: Problem, weights: int = 21, machine_seconds: float = 4, process_seconds: float = 1
) -> Front:
    """A front for two objectives that are sums with set-ups, under limits on sums.

    1. For each weight, solve the program with whole machines and fractional processes.
    2. For each set of machines found, and the weights near it, solve for whole processes.

    The seconds are time limits for one program. Weights apply to the objectives over their ranges.
    """
    scorer, machines = problem.scorer, list(problem.assembly.machines)
    count, starts = len(problem.assembly.processes), scorer.starts
    rows = np.zeros((len(scorer.criteria), count + len(machines)))
    for row, criterion in zip(rows, scorer.criteria, strict=True):
        row[:count] = criterion.terms[:, 0]
        form = criterion.linear
        row[[count + machines.index(name) for name in form.machines]] = form.setups[0]
    owners = np.arange(len(scorer.sizes)).repeat(scorer.sizes)
    shape = len(scorer.sizes), rows.shape[1]
    one_each = sparse.csr_array((np.ones(count), (owners, np.arange(count))), shape)
    uses = [
        (at, count + machines.index(name))
        for at, process in enumerate(problem.assembly.processes)
        for name in process.machines
    ]
    places = np.arange(len(uses)).repeat(2), np.ravel(uses)
    opens = sparse.csr_array((np.tile([1, -1], len(uses)), places), (len(uses), rows.shape[1]))
    constraints = [
        LinearConstraint(one_each, 1, 1),
        LinearConstraint(opens, -np.inf, 0),
        LinearConstraint(rows[scorer.limited], -np.inf, scorer.bounds[scorer.limited]),
    ]
    is_machine = np.arange(rows.shape[1]) >= count

    def solved(costs, whole, seconds, upper=1):
        limits = {"bounds": Bounds(0, upper), "options": {"time_limit": seconds}}
        return milp(costs, constraints=constraints, integrality=whole, **limits).x

    ends = np.array([rows[:2] @ solved(row, 0, machine_seconds) for row in rows[:2]])
    scaled = 1000 * rows[:2] / np.maximum(np.ptp(ends, axis=0), 1)[:, None]
    costs = [np.array([w, 1 - w]) @ scaled for w in np.linspace(0.001, 0.999, weights)]
    near: dict[tuple[bool, ...], set[int]] = {}
    for at, cost in enumerate(costs):
        if (x := solved(cost, is_machine, machine_seconds)) is not None:
            around = range(max(at - _NEAR, 0), min(at + _NEAR + 1, weights))
            near.setdefault(tuple(x[count:] > 0.5), set()).update(around)
    plans = []
    for opened, around in near.items():
        for at in sorted(around):
            x = solved(costs[at], 1, process_seconds, np.r_[np.ones(count), opened])
            if x is not None:
                plans.append([each.argmax() for each in np.split(x[:count], starts[1:-1])])
    return Front.of(problem, np.array(plans, dtype=np.int64).reshape(-1, len(scorer.sizes)))


_NEAR = 2
"""How many weights to each side count as near."""
