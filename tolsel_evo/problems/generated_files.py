"""A generated problem as a table and a problem file."""

import json
from pathlib import Path

from tolsel_evo.files.csv_text import csv_text
from tolsel_evo.files.writing import check_output, write_text
from tolsel_evo.model.errors import InputError
from tolsel_evo.model.problem import Problem

_HEADING = "# Made by tolsel generate. All numbers are made up."


def table_text(problem: Problem) -> str:
    formulas = _has_formulas(problem)
    rows = [
        {
            "dimension": each.name,
            "process": process.name,
            "tolerance": process.tolerance,
            **process.values,
            "machine": next(iter(process.machines), None),
            "nominal": each.nominal if formulas else None,
        }
        for each in problem.assembly.dimensions
        for process in each.processes
    ]
    header = [name for name, cell in rows[0].items() if cell is not None]
    return csv_text([header, *([row[name] for name in header] for row in rows)])


def needs_problem_file(problem: Problem) -> bool:
    """Whether its table alone would be another problem."""
    return bool(problem.assembly.used_machines) or _has_formulas(problem)


def _has_formulas(problem: Problem) -> bool:
    return any(stack.formula for stack in problem.assembly.stacks)


def write_generated(problem: Problem, path: Path) -> list[Path]:
    """Write a table, or a problem file with its table beside it. Returns the files written."""
    check_output(path, (".csv", ".toml"))
    if path.suffix.lower() == ".csv":
        write_text(path, table_text(problem))
        return [path]
    table = path.with_suffix(".csv")
    ours = path.exists() and path.read_bytes().startswith(_HEADING.encode())
    if table.exists() and not ours:
        raise InputError(f"{table} exists and would be overwritten", "choose another name")
    write_text(table, table_text(problem))
    write_text(path, _problem_text(problem, table.name))
    return [path, table]


def _problem_text(problem: Problem, table: str) -> str:
    assembly = problem.assembly
    lines = [
        _HEADING,
        f"table = {json.dumps(table, ensure_ascii=False)}",
        f"minimize = {json.dumps(problem.objectives)}",
    ]
    if not problem.limits:
        return "\n".join([*lines, ""])
    if _has_formulas(problem):
        lines += ["", "[limits]", f"rejects = {problem.limits['rejects']}"]
        for stack in assembly.stacks:
            lines += ["", "[[stack]]", f'name = "{stack.name}"', f'formula = "{stack.formula}"']
            sides = {"lower": stack.lower, "upper": stack.upper}
            lines += [f"{side} = {size}" for side, size in sides.items() if size is not None]
        return "\n".join([*lines, ""])
    if not assembly.machines:
        return "\n".join([*lines, "", "[limits]", f"tolerance = {problem.limits['tolerance']}", ""])
    lines += [f"batch = {assembly.batch}", "", "[machines]"]
    for machine, setup in assembly.machines.items():
        lines.append(
            f"{machine} = {{ setup_cost = {setup['cost']}, setup_time = {setup['time']} }}"
        )
    for criterion, stack in assembly.stack_criteria.items():
        terms = ", ".join(f"{name} = {sensitivity}" for name, sensitivity in stack.terms.items())
        lines += ["", "[[stack]]", f'name = "{stack.name}"', f"limit = {problem.limits[criterion]}"]
        lines.append(f"terms = {{ {terms} }}")
    return "\n".join([*lines, ""])
