"""A cost breakdown as tables, which the terminal and the workbook both show."""

from typing import NamedTuple

from tolsel_evo.choosing.breakdown import NO_MACHINE, Breakdown
from tolsel_evo.choosing.front_words import heading
from tolsel_evo.model.problem import Problem

Cell = str | float | None


class CostTable(NamedTuple):
    """The first cell of a row is its name. With `has_total`, the last row sums the others."""

    title: str
    headers: list[str]
    rows: list[list[Cell]]
    has_total: bool


def cost_tables(problem: Problem, breakdown: Breakdown) -> list[CostTable]:
    """The cost by dimension, and the cost and load by machine, each if it has something to say."""
    kinds, tables = breakdown.kinds, []
    costs = [*kinds, heading(problem, "cost")] if len(kinds) > 1 else [heading(problem, "cost")]
    costs = costs if kinds else []

    def with_sum(amounts: list[float]) -> list[Cell]:
        return [*amounts, sum(amounts)][-len(costs) :] if costs else []  # type: ignore[return-value]

    dimensions = breakdown.by_dimension()
    total = with_sum([sum(each) for each in zip(*(row for _, row in dimensions), strict=True)])
    if len(kinds) > 1:
        rows: list[list[Cell]] = [[name, *with_sum(amounts)] for name, amounts in dimensions]
        headers = ["dimension", *costs]
        tables.append(CostTable("Where the cost goes", headers, [*rows, ["total", *total]], True))
    machines = dict(breakdown.by_machine()) if kinds else {name: [] for name in breakdown.loads}
    if any(machines):
        columns = _load_columns(problem, breakdown, list(machines))
        rows = [
            [name or NO_MACHINE, *with_sum(amounts), *(each[at] for each in columns.values())]
            for at, (name, amounts) in enumerate(machines.items())
        ]
        rows += [["total", *total, *(None for _ in columns)]] if costs else []
        tables.append(
            CostTable("On each machine", ["machine", *costs, *columns], rows, bool(costs))
        )
    return tables


def _load_columns(
    problem: Problem, breakdown: Breakdown, names: list[str]
) -> dict[str, list[Cell]]:
    if not breakdown.loads:
        return {}
    loads = [breakdown.loads.get(name) for name in names]
    most, unit = (
        max(each.time for each in breakdown.loads.values()),
        problem.assembly.unit_of("time"),
    )
    columns: dict[str, list[Cell]] = {}
    if any(each.count > 1 for each in breakdown.loads.values()):
        columns["count"] = [each and each.count for each in loads]
    columns[f"load ({unit})" if unit else "load"] = [each and each.time for each in loads]
    if any(each.capacity is not None for each in breakdown.loads.values()):
        columns["capacity"] = [each and each.capacity for each in loads]
    busiest = [bool(each and most and each.time >= most * (1 - 1e-12)) for each in loads]
    columns[""] = ["bottleneck" if each else None for each in busiest]
    return columns
