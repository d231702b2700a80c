"""What one would write without this package. Both return the front's keys, and no plans."""

import moocore
import numpy as np

from tolsel_evo.model.numbers import Ints
from tolsel_evo.model.problem import Problem


def plain_program(problem: Problem) -> Ints:
    """Add a dimension to every partial sum, drop what can't meet a limit, filter with moocore."""
    scorer = problem.scorer
    tables = np.split(scorer.terms, scorer.starts[1:-1])
    rest = sum(table.min(axis=0) for table in tables)
    sums = np.zeros_like(scorer.terms[:1])
    for table in tables:
        rest = rest - table.min(axis=0)
        sums = (table[:, None] + sums).reshape(-1, table.shape[1])
        for k in scorer.limited:
            sums = sums[sums[:, k] <= scorer.bounds[k] - rest[k]]
        sums = sums[moocore.is_nondominated(sums)]
    points = sums[:, : scorer.objectives]
    return points if scorer.objectives == sums.shape[1] else moocore.filter_dominated(points)


def cp_sat(problem: Problem) -> Ints:
    """OR-Tools on one worker: a solve a point, tightening a bound on the second objective."""
    from ortools.sat.python import cp_model

    scorer, model = problem.scorer, cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in scorer.terms]
    for start, size in zip(scorer.starts, scorer.sizes, strict=False):
        model.add_exactly_one(chosen[start : start + size])
    opened = {machine: model.new_bool_var("") for machine in problem.assembly.machines}
    for variable, process in zip(chosen, problem.assembly.processes, strict=True):
        for machine in opened.keys() & process.machines:
            model.add_implication(variable, opened[machine])
    totals = []
    for criterion in scorer.criteria:
        assert criterion.linear
        variables = [*chosen, *(opened[machine] for machine in criterion.machines)]
        values = [*criterion.terms[:, 0].tolist(), *criterion.linear.setups[0].tolist()]
        totals.append(cp_model.LinearExpr.weighted_sum(variables, values))
    for k in scorer.limited:
        model.add(totals[k] <= int(scorer.bounds[k]))
    # The second objective breaks ties in the first, so that every solve gives a true point.
    model.minimize(totals[0] * (int(scorer.spans[1]) + 1) + totals[1])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    points = []
    while solver.solve(model) == cp_model.OPTIMAL:
        points.append([solver.value(total) for total in totals[:2]])
        model.add(totals[1] < points[-1][1])
    return np.array(points)
