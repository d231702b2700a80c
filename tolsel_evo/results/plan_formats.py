"""What analyze, allocate and fit give, as JSON and as CSV."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tolsel_evo.model.stacks import STACK_MODELS

if TYPE_CHECKING:
    from tolsel_evo.analysis.stack_up import Analysis, StackAnalysis
    from tolsel_evo.curves.allocation.allocating import Allocation
    from tolsel_evo.curves.fitting import Fit, Fitted

FORMAT = 1
SUFFIXES = (".csv", ".json")

Record = dict[str, Any]
Rows = list[list[object]]

_CONFORMANCE = ("lower", "upper", "yield", "ppm", "ppm_below", "ppm_above", "cpk")
_CURVE = ("fixed", "a", "b", "d", "min_tolerance", "max_tolerance")


def json_text(record: Record) -> str:
    return json.dumps({"format": FORMAT, **record}, indent=1, default=float, allow_nan=False) + "\n"


def analysis_record(analysis: "Analysis") -> Record:
    return {
        "stacks": [_stack_record(stack) for stack in analysis.stacks],
        "dimensions": list(analysis.plan),
        "plan": [process.name for process in analysis.plan.values()],
        "totals": dict(analysis.totals),
        "rejects": analysis.rejects,
        "limits": dict(analysis.limits),
        "feasible": all(analysis.within.values()),
        "units": dict(analysis.assembly.units),
        "pairs": [dataclasses.asdict(pair) for pair in analysis.pairs],
    }


def _stack_record(stack: "StackAnalysis") -> Record:
    kept = ("name", "model", "nominal", "middle", "mean", "sigma", "normal", "tolerance", "shares")
    more = ("variance_shares", "sensitivities", "range", "formula", "loss")
    record = {name: getattr(stack, name) for name in (*kept, *more)}
    names = {name: name.replace("yield", "yield_") for name in (*_CONFORMANCE, "ppm_undefined")}
    return record | {key: getattr(stack.conformance, name, None) for key, name in names.items()}


def analysis_rows(analysis: "Analysis") -> Rows:
    """A row a stack: its numbers, then each dimension's share."""
    keys = ("name", "model", "nominal", "mean", "sigma", *STACK_MODELS, *_CONFORMANCE)
    rows: Rows = [["stack", *keys[1:], *(f"share of {name}" for name in analysis.plan)]]
    for stack in analysis.stacks:
        record = _stack_record(stack) | dict(stack.tolerance)
        rows.append([*(record[key] for key in keys), *map(stack.shares.get, analysis.plan)])
    return rows


def allocation_record(allocation: "Allocation") -> Record:
    keys = ("cost", "tolerance", "plan", "tolerances", "costs", "totals")
    more = ("method", "proven", "lower_bound", "dimensions", "names", "limits", "units", "loss")
    record = {key: getattr(allocation, key) for key in (*keys, *more)}
    return record | {"before": {key: getattr(allocation.before, key) for key in keys}}


def allocation_rows(allocation: "Allocation") -> Rows:
    """A row a dimension, as `analyze --plan` reads it."""
    before = allocation.before
    columns = {
        "dimension": allocation.dimensions,
        "process": allocation.names,
        "tolerance": allocation.tolerances,
        "cost": allocation.costs,
        "process before": before.plan,
        "tolerance before": before.tolerances,
        "cost before": before.costs,
    }
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def fit_record(fitted: Sequence["Fitted"], units: Mapping[str, str]) -> Record:
    processes = [
        {
            "dimension": each.measured.dimension,
            "process": each.measured.process,
            "points": len(each.measured.costs),
            "fits": [_fit_record(fit) for fit in each.fits],
        }
        | ({} if each.fits else _point_record(each))
        for each in fitted
    ]
    return {"processes": processes, "units": dict(units)}


def _point_record(point: "Fitted") -> Record:
    return {"tolerance": point.measured.tolerances[0], "cost": point.measured.costs[0]}


def _fit_record(fit: "Fit") -> Record:
    record = {"curve": fit.curve.kind} | {name: getattr(fit.curve, name) for name in _CURVE}
    return record | {"parameters": fit.parameters, "error": fit.error, "r_squared": fit.r_squared}


def fit_rows(fitted: Sequence["Fitted"], units: Mapping[str, str]) -> Rows:
    """A process table with each process's best curve, and with point processes as they came."""
    point = ("tolerance", "cost") if any(not each.fits for each in fitted) else ()
    others = [*point, *fitted[0].measured.others]
    length, money = units.get("tolerance"), units.get("cost")
    named = {**units, "fixed": money, "min_tolerance": length, "max_tolerance": length}
    headers = [
        f"{name} ({named[name]})" if named.get(name) else name for name in (*_CURVE, *others)
    ]
    rows: Rows = [["dimension", "process", "curve", *headers]]
    for each in fitted:
        measured = each.measured
        curve = [getattr(each.best, name, None) for name in ("kind", *_CURVE)]
        own = [None] * len(point) if each.fits else [measured.tolerances[0], measured.costs[0]]
        rows.append([measured.dimension, measured.process, *curve, *own, *measured.others.values()])
    return rows
