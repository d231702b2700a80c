"""What a linear model can say of a problem. Nothing heavy is imported to find out."""

from tolsel_evo.model.problem import Problem


def has_bounds(problem: Problem) -> bool:
    """Whether every objective has a linear form, exact or not."""
    return all(problem.criterion(name).linear for name in problem.objectives)


def nonlinear_criteria(problem: Problem) -> list[str]:
    """The objectives, and the limits that can bind, that have no exact linear form."""
    scorer = problem.scorer
    forms = ((scorer.names[k], scorer.criteria[k].linear) for k in scorer.binding)
    return [name for name, form in forms if not (form and form.exact)]
