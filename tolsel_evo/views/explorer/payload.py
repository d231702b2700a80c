"""What the page is given: the front, thinned if need be, its problem and the overlays."""

import base64
import gzip
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from tolsel_evo.choosing.breakdown import capacity_of, charges_of, has_loads, losses_of
from tolsel_evo.choosing.rules import extreme_rows, knee_row
from tolsel_evo.choosing.thinning import spread_rows
from tolsel_evo.model.assembly import USUAL_CRITERIA
from tolsel_evo.model.errors import InputError, warn
from tolsel_evo.model.numbers import Floats, Ints, rounded
from tolsel_evo.model.problem import Problem
from tolsel_evo.problems.builtin import MODELS
from tolsel_evo.results.reading import SavedResult
from tolsel_evo.views.scales import scale_of

MOST_POINTS = 50_000
MOST_OVERLAY_POINTS = 1_000

_MOST_BYTES = 6_500_000
"""Of plans and totals before they are compressed. With Plotly that is under 12 MB as text."""


def payload(saved: SavedResult, overlays: Mapping[str, SavedResult]) -> dict[str, Any]:
    header, problem = saved.header, saved.front.problem
    width = 1 if max(map(len, saved.processes)) <= 2**8 else 4
    point_bytes = width * len(header.dimensions) + 8 * len(saved.totals) + 4
    rows = _thinned(saved, min(MOST_POINTS, max(_MOST_BYTES // point_bytes, 10)))
    if len(rows) < len(saved):
        warn(f"the page holds {len(rows):,} of the {len(saved):,} points, spread evenly")
    return {
        "name": problem.name,
        "count": len(rows),
        "unthinned": len(saved),
        "objectives": header.objectives,
        "criteria": list(saved.totals),
        "scales": [scale_of(problem, *each)._asdict() for each in saved.totals.items()],
        "dimensions": header.dimensions,
        "processes": saved.processes,
        "picked": header.picked and int(np.searchsorted(rows, header.picked.index)),
        "problem": header.problem and _problem(saved),
        "numbers": packed((rows + 1).astype("<u4").tobytes()),
        "totals": packed(np.array([t[rows] for t in saved.totals.values()], "<f8").tobytes()),
        "planBytes": width,
        "plans": packed(saved.plans[rows].T.astype(f"<u{width}").tobytes()),
        "slices": _slices(header.objectives, problem.assembly.published_limits),
        "overlays": [_overlay(label, each, saved) for label, each in overlays.items()],
    }


def packed(content: bytes) -> str:
    """Compressed, as text. The page's `unpack` undoes it."""
    return base64.b64encode(gzip.compress(content, compresslevel=6, mtime=0)).decode()


def _thinned(saved: SavedResult, count: int) -> Ints:
    """The rows to keep, with the picked plan, the knee and both ends of every criterion."""
    if len(saved) <= count:
        return np.arange(len(saved))
    points, picked = saved.points, saved.header.picked
    ends = [int(end(total)) for total in saved.totals.values() for end in (np.argmin, np.argmax)]
    marked = [*([picked.index] if picked else []), *extreme_rows(points), knee_row(points)]
    return spread_rows(points, count, [*marked, *ends])


def _problem(saved: SavedResult) -> dict[str, Any]:
    """The stored problem, in lists by criterion, so that no user's name is a JavaScript key."""
    problem = saved.header.problem
    assert problem is not None
    criteria, machines = list(saved.totals), list(problem.setups)
    return {
        "units": [problem.units.get(name, "") for name in criteria],
        "limits": [problem.limits.get(name) for name in criteria],
        "stacks": [problem.stacks.get(name) for name in criteria],
        "shared": [n in problem.stacks or n in problem.processes[0][0].values for n in criteria],
        "shop": _shop(saved.front.problem),
        "batch": problem.batch,
        "setups": [
            {"machine": machine, "values": [setup.get(name, 0) for name in criteria]}
            for machine, setup in problem.setups.items()
        ],
        "processes": [
            [
                {
                    "tolerance": process.tolerance,
                    "terms": [
                        process.terms.get(n) or (process.values.get(n, 0), 0) for n in criteria
                    ],
                    "setups": [at for at, each in enumerate(machines) if each in process.machines],
                }
                for process in processes
            ]
            for processes in problem.processes
        ],
    }


def _shop(problem: Problem) -> dict[str, Any]:
    """The machines, and each process's charges and loads. A machine goes by its place, or -1."""
    assembly, loaded = problem.assembly, has_loads(problem.assembly)
    places = {machine: at for at, machine in enumerate(assembly.used_machines)}
    costed = "cost" in assembly.processes[0].values
    losses = losses_of(problem)
    next_loss = partial(next, iter(losses), None)
    return {
        "hasLoads": loaded,
        "hasLoss": bool(losses),
        "machines": [
            {
                "name": name,
                "count": assembly.count_of(name),
                "capacity": capacity_of(problem, name),
                "setupCost": float(assembly.machines.get(name, {}).get("cost", 0) / assembly.batch),
                "setupLoad": float(assembly.setup_load(name)),
            }
            for name in places
        ],
        "processes": [
            [
                {
                    "charges": [
                        [places.get(charge.machine, -1), *charge.amounts]
                        for charge in charges_of(dimension.name, process, next_loss())
                    ]
                    if costed
                    else [],
                    "loads": [
                        [places[name], float(time)] for name, time in process.loads().items()
                    ],
                }
                for process in dimension.processes
            ]
            for dimension in assembly.dimensions
        ],
    }


def _slices(objectives: list[str], limits: Mapping[str, Decimal]) -> list[dict[str, Any]]:
    """Models 1 and 2, each at the dissertation's limit if this is one of its problems."""
    if set(objectives) != set(USUAL_CRITERIA):
        return []
    return [
        {
            "name": f"Model {key}",
            "objectives": model.minimize,
            "limited": model.limited,
            "limit": float(limit) if (limit := limits.get(model.limited or "")) else None,
        }
        for key, model in MODELS.items()
        if key in ("1", "2")
    ]


def _overlay(name: str, overlay: SavedResult, saved: SavedResult) -> dict[str, Any]:
    objectives = saved.header.objectives
    if missing := [each for each in objectives if each not in overlay.totals]:
        raise InputError(
            f'overlay "{name}" has no {missing[0]}', "use a result of the same problem"
        )
    if set(overlay.header.dimensions) != set(saved.header.dimensions):
        warn(f'overlay "{name}" has other dimensions, so it is of another problem')
    rows = _thinned(overlay, MOST_OVERLAY_POINTS)
    points = np.column_stack([overlay.totals[each] for each in objectives])
    return {
        "name": name,
        "count": len(rows),
        "unthinned": len(overlay),
        "shared": int(np.isin(_as_items(points), _as_items(saved.points)).sum()),
        "totals": [
            overlay.totals[each][rows].tolist() if each in overlay.totals else None
            for each in saved.totals
        ],
    }


def _as_items(points: Floats) -> Any:
    """(count, objectives) → (count,), equal where the points are to 12 digits."""
    return np.ascontiguousarray(rounded(points) + 0.0).view(f"V{8 * points.shape[1]}").ravel()
