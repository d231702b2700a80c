"""What a linear model can say of a problem. Nothing heavy is imported to find out."""

from tolsel_evo.model.problem import Problem


def has_bounds(problem: Problem) -> bool:
    """Whether every objective has a linear form, exact or not."""
    return all(problem.criterion(name).linear for name in problem.objectives)


def nonlinear_criteria(problem: Problem) -> list[str]:
    """The objectives, and the limits that can bind, that have no exact linear form."""
    scorer = problem.scorer
    return [
        name
        for k, (name, each) in enumerate(zip(scorer.names, scorer.criteria, strict=True))
        if not (each.linear and each.linear.exact)
        and (k < scorer.objectives or not each.monotone or each.high > scorer.bounds[k])
    ]
