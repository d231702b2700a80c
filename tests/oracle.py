"""Small random problems, and their fronts by brute force from the textbook formulas.

Nothing here calls the package's scoring.
"""

import itertools
from decimal import Decimal, localcontext
from pathlib import Path

from hypothesis import strategies as st

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
BENCHMARKS = ROOT / "configs" / "problems" / "benchmarks"
CLOSED_FORMS = ("worst-case", "rss", "spotts", "modified-rss", "mean-shift", "moment")


def table_problem(table, objectives=(), limits=None, model="worst-case"):
    """`table` has a list of (cost, time, tolerance) for each dimension."""
    dimensions = tuple(
        Dimension(
            f"d{d}",
            tuple(
                Process(
                    f"p{p}", Decimal(str(t)), {"cost": Decimal(str(c)), "time": Decimal(str(h))}
                )
                for p, (c, h, t) in enumerate(rows)
            ),
        )
        for d, rows in enumerate(table)
    )
    stack = Stack("all", {each.name: Decimal(1) for each in dimensions}, model)
    return Problem(Assembly("table", dimensions, (stack,)), tuple(objectives), limits or {})


def _stack_tolerance(stack, chosen):
    terms = [(abs(s) * chosen[name].tolerance, chosen[name]) for name, s in stack.terms.items()]
    worst = sum(u for u, _ in terms)
    rss = sum(u * u * {"normal": 1, "uniform": 3}[p.distribution] for u, p in terms).sqrt()
    shifts = [(u, p.mean_shift or 0) for u, p in terms]
    return {
        "worst-case": worst,
        "rss": rss,
        "moment": rss,
        "modified-rss": stack.factor * rss,
        "spotts": (worst + sum(u * u for u, _ in terms).sqrt()) / 2,
        "mean-shift": sum(m * u for u, m in shifts)
        + sum(((1 - m) * u) ** 2 for u, m in shifts).sqrt(),
    }[stack.model]


def totals(assembly, plan, places=25):
    """Every criterion of one plan, as decimals of 80 digits; stacks to so many places."""
    chosen = {d.name: d.processes[p] for d, p in zip(assembly.dimensions, plan, strict=True)}
    used = {machine for process in chosen.values() for machine in process.machines}
    found = {}
    with localcontext(prec=80):
        for name in assembly.dimensions[0].processes[0].values:
            setups = sum(assembly.machines.get(m, {}).get(name, 0) for m in used)
            running = sum(process.values[name] for process in chosen.values())
            found[name] = Decimal(running * assembly.batch + setups) / assembly.batch
        for at, stack in enumerate(assembly.stacks):
            value = _stack_tolerance(stack, chosen)
            found[stack.name if at else "tolerance"] = round(value, places) if places else value
    return found


def is_feasible(problem, found):
    return all(found[name] <= limit for name, limit in problem.limits.items())


def brute_front(problem):
    """The true front's points, sorted, as tuples rounded like `points_of`."""
    plans = itertools.product(*(range(len(d.processes)) for d in problem.assembly.dimensions))
    scored = (totals(problem.assembly, plan) for plan in plans)
    points = {tuple(t[n] for n in problem.objectives) for t in scored if is_feasible(problem, t)}
    front = []
    for point in sorted(points):
        if not any(all(a <= b for a, b in zip(kept, point, strict=True)) for kept in front):
            front.append(point)
    return [tuple(round(float(value), 7) for value in point) for point in front]


def brute_totals(problem):
    """Every criterion of the best plan for each point, with ties broken in the stated order."""
    assembly = problem.assembly
    plans = itertools.product(*(range(len(d.processes)) for d in assembly.dimensions))
    names = (*problem.objectives, *problem.tie_order)
    scored = (totals(assembly, plan) for plan in plans)
    rows = sorted(tuple(t[n] for n in names) for t in scored if is_feasible(problem, t))
    front, count = [], len(problem.objectives)
    for row in rows:
        if not any(all(a <= b for a, b in zip(kept[:count], row, strict=False)) for kept in front):
            front.append(row)
    return [tuple(round(float(value), 7) for value in row) for row in front]


def totals_of(result):
    """A front in the form of `brute_totals`."""
    problem = result.front.problem
    names = (*problem.objectives, *problem.tie_order)
    return [tuple(round(point[name], 7) for name in names) for point in result.front]


def points_of(result):
    return [tuple(round(value, 7) for value in point) for point in result.front.points.tolist()]


def assert_sound(problem, result):
    """The front is feasible, sorted and nondominated, and its totals are right."""
    points = []
    for plan, point in zip(result.front.plans.tolist(), result.front, strict=True):
        found = totals(problem.assembly, plan)
        assert is_feasible(problem, found)
        for name, value in found.items():
            assert abs(point[name] - float(value)) < 1e-9
        points.append(tuple(found[name] for name in problem.objectives))
    assert points == sorted(points)
    for first, second in itertools.combinations(points, 2):
        assert not all(a <= b for a, b in zip(first, second, strict=True))


@st.composite
def problems(draw, models=CLOSED_FORMS, coupled=True, objectives=(1, 2, 3), most_dimensions=5):
    """Few distinct values, so ties, zeros and dominated processes are common.

    Limits are taken from a real plan, so they are often met exactly. `coupled` allows set-ups and
    a second stack.
    """
    small = st.integers(0, 6)
    machines = ["", "m1", "m2", "m3"] if coupled and draw(st.booleans()) else [""]

    def process(name):
        return Process(
            name,
            Decimal(draw(small)) / 100,
            {"cost": Decimal(draw(small)) / 10, "time": Decimal(draw(small))},
            distribution=draw(st.sampled_from(["normal", "normal", "uniform"])),
            mean_shift=draw(st.sampled_from([None, Decimal("0.2"), Decimal("0.5")])),
            machines=tuple(filter(None, [draw(st.sampled_from(machines))])),
        )

    dimensions = tuple(
        Dimension(f"d{d}", tuple(process(f"p{p}") for p in range(draw(st.integers(1, 4)))))
        for d in range(draw(st.integers(1, most_dimensions)))
    )
    names = [dimension.name for dimension in dimensions]
    sensitivity = st.sampled_from([Decimal(1), Decimal(-1), Decimal("0.5"), Decimal(2)])
    chains = [names]
    if coupled and draw(st.booleans()):
        chains.append(draw(st.lists(st.sampled_from(names), min_size=1, unique=True)))
    stacks = tuple(
        Stack(f"gap {at}", {n: draw(sensitivity) for n in chain}, draw(st.sampled_from(models)))
        for at, chain in enumerate(chains)
    )
    setups = {m: {"cost": Decimal(draw(small)), "time": Decimal(draw(small))} for m in machines[1:]}
    assembly = Assembly("drawn", dimensions, stacks, setups, draw(st.sampled_from([1, 3, 4])))
    order = draw(st.permutations(["cost", "time", "tolerance"]))
    on_limit = totals(assembly, [draw(st.integers(0, len(d.processes) - 1)) for d in dimensions])
    slack = st.sampled_from([Decimal(1), Decimal(1), Decimal("0.8"), Decimal("1.3"), Decimal(50)])
    limits = {
        name: round(value * draw(slack), 6)
        for name, value in on_limit.items()
        if draw(st.booleans())
    }
    return Problem(assembly, tuple(order[: draw(st.sampled_from(objectives))]), limits)
