"""A problem whose names would run as code, markup or formulas if they weren't kept as text."""

from decimal import Decimal

from tolsel_evo.model.assembly import Assembly, Dimension, Process
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.stacks import Stack

NAMES = (
    "</script><script>window.ran = 1</script>",
    "=1+1",
    "'=1+1",
    "<img src=x onerror='window.ran = 1'>",
    '@SUM(A1), "quoted"; more',
    "-2+3",
    "-1",
    "01",
    "cost",
    "__proto__",
    "{{ 7 * 7 }} <!--",
    "<r><t>rich</t></r>",
    "two\nlines",
    "\x1b[31m_x0041_",
    " Ø 5 µm 轴 $x$ ",
    "http://example.invalid/",
)


def hostile_problem():
    """Every name is a dimension and a process. Each dimension trades cost against the rest."""

    def process(name, cost, time, tolerance):
        values = {"cost": Decimal(cost), "time": Decimal(time)}
        return Process(name, Decimal(tolerance) / 100, values)

    dimensions = tuple(
        Dimension(name, (process(name, 1, 3, 4), process(NAMES[at - 1], 2 + at, 2, 2)))
        for at, name in enumerate(NAMES)
    )
    stack = Stack("<b>gap</b>", dict.fromkeys(NAMES, Decimal(1)))
    units = {"cost": "<a href='x'>$</a>", "tolerance": "µm"}
    return Problem(Assembly("</title><i>=name", dimensions, (stack,), units=units))
