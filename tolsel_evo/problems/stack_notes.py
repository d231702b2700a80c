"""What a user should be told about the stacks of a problem."""

from collections.abc import Collection
from decimal import Decimal

from tolsel_evo.files.tables.sheet import listed
from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.errors import warn
from tolsel_evo.model.numbers import show
from tolsel_evo.model.settings import setting
from tolsel_evo.model.stacks import STACK_MODELS, ClosedForm, Stack


def tell_about_stacks(assembly: Assembly, asked: Collection[str]) -> None:
    """`asked` are the criteria that are minimised or limited."""
    for name, stack in assembly.stack_criteria.items():
        if stack.specified and not (_is_counted(assembly, name, asked) or name in asked):
            warn(
                f'lower and upper of stack "{stack.name}" are for its yield, and rule out no '
                f"plan; to hold its rejects, use {setting('limits', {'rejects': 'PPM'})}, and to "
                "hold its ± tolerance, give it a limit too"
            )
        if _is_counted(assembly, name, asked) and not stack.curved:
            _tell_if_off_target(assembly, stack)
    tell_about_formulas(assembly, asked)


def tell_about_formulas(assembly: Assembly, asked: Collection[str]) -> None:
    """What is assumed for formulas, rejects and losses."""
    for name, stack in assembly.stack_criteria.items():
        counted = _is_counted(assembly, name, asked)
        if counted or stack.curved:
            tell_missing_nominals(assembly, [stack])
        if counted:
            _tell_about_centring(assembly, stack)
        model = STACK_MODELS[stack.model]
        if stack.curved and isinstance(model, ClosedForm) and model.squared:
            tell_about_sensitivities(assembly, stack, stack.model)


def tell_missing_nominals(assembly: Assembly, stacks: Collection[Stack]) -> None:
    stacked = [d for d in assembly.dimensions if any(d.name in s.terms for s in stacks)]
    blank = [each.name for each in stacked if each.nominal is None]
    if 0 < len(blank) < len(stacked):
        warn(f"no nominal is given for {listed(blank)}, so 0 is taken")


def tell_about_sensitivities(assembly: Assembly, stack: Stack, models: str) -> None:
    """Say so where the sensitivities of a curved stack don't exist, or mislead."""
    from tolsel_evo.model.criteria.formula_tolerance import without_sensitivities
    from tolsel_evo.model.formulas.linearity import Linearity

    place = f'the formula of stack "{stack.name}"'
    if why := without_sensitivities(assembly, stack):
        warn(
            f"{place} {why} at the middle sizes, so it has no sensitivities to go by; for "
            f"{models}, the standard deviation of the formula itself is used"
        )
    elif (linearity := Linearity(assembly, stack)).misleads:
        warn(
            f"{place} has a kink or a sharp bend within the tolerances, so the sensitivities "
            f"behind {models} mislead (σ comes out {linearity.error:+.0%}); worst-case, "
            "monte-carlo and rejects use the formula itself"
        )


def _is_counted(assembly: Assembly, name: str, asked: Collection[str]) -> bool:
    """Whether a stack's specification limits bear on the choice, through rejects or a loss."""
    stack, is_column = (
        assembly.stack_criteria[name],
        "rejects" in assembly.dimensions[0].processes[0].values,
    )
    own = {f"rejects:{stack.name}", f"rejects:{name}", *(() if is_column else ("rejects",))}
    return bool(stack.loss) or (stack.specified and not own.isdisjoint(asked))


def _tell_if_off_target(assembly: Assembly, stack: Stack) -> None:
    """Say so where no choice of processes brings a chain's middle within its limits."""
    nominal = assembly.nominal_of(stack)
    reach = sum(
        abs(stack.terms[each.name]) * each.quantity * max(abs(p.offset) for p in each.processes)
        for each in assembly.dimensions
        if each.name in stack.terms
    )
    too_small = stack.lower is not None and nominal + reach < stack.lower
    if too_small or (stack.upper is not None and nominal - reach > stack.upper):
        tell_off_target(stack, "nominal size", nominal)


def tell_off_target(stack: Stack, measure: str, size: Decimal) -> None:
    warn(
        f'the {measure} of stack "{stack.name}", {show(size)}, is outside its lower and upper '
        "limits; check that the nominals and directions were read"
    )


def _tell_about_centring(assembly: Assembly, stack: Stack) -> None:
    dimensions = (each for each in assembly.dimensions if each.name in stack.terms)
    if any(process.mean_shift for each in dimensions for process in each.processes):
        warn(f'the yield of stack "{stack.name}" is for centred processes, without mean shifts')
