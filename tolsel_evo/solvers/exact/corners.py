"""Where a new point could still hide.

A *corner* is a point u such that nothing found so far is at or under u in every objective. These
are the local upper bounds of Klamroth, Lacour and Vanderpooten (2015), less one step.
"""

import numpy as np

from tolsel_evo.model.numbers import Bools, Ints
from tolsel_evo.solvers.exact.compiling import inner, kernel
from tolsel_evo.solvers.exact.work_limit import WorkLimit

MOST_AT_ONCE = 512
_CALL_STEPS = 50_000


def split(corners: Ints, tests: Ints, reaches: Ints, work_limit: WorkLimit) -> tuple[Ints, Bools]:
    """The corners that are left, and which points were taken.

    Point k is taken if `tests[k]` is under some corner. It then covers everything from
    `reaches[k]` up. All three are (count, objectives).
    """
    taken = np.zeros(len(tests), dtype=bool)
    pieces, waiting = [corners[:0]], [(corners, np.arange(len(tests)))]
    while waiting:
        part, points = waiting.pop()
        if len(part):
            work_limit.spend(20 * len(points))
            points = points[(tests[points] <= part.max(axis=0)).all(axis=1)]
        if not len(part) or not len(points):
            pieces.append(part)
        elif len(part) > MOST_AT_ONCE:
            # Halves lie over fewer points each, which keeps the work far from quadratic.
            order = np.argsort(part[:, np.ptp(part, axis=0).argmax()], kind="stable")
            waiting += [(part[half], points) for half in np.array_split(order, 2)]
        else:
            table = np.empty((12 * MOST_AT_ONCE, part.shape[1]), dtype=np.int64)
            table[: len(part)] = part
            count, done = _split(table, len(part), tests, reaches, points, taken)
            work_limit.spend(_CALL_STEPS + 2 * done * (count + len(part)))
            waiting.append((table[:count].copy(), points[done:]))
    return np.concatenate(pieces), taken


@inner
def _under(points: Ints, point: int, table: Ints, corner: int, but: int) -> bool:
    inside = True
    for axis in range(table.shape[1]):
        inside &= (points[point, axis] <= table[corner, axis]) | (axis == but)
    return inside


@kernel("UniTuple(i8, 2)(i8[:, ::1], i8, i8[:, ::1], i8[:, ::1], i8[::1], b1[::1])")
def _split(
    table: Ints, count: int, tests: Ints, reaches: Ints, points: Ints, taken: Bools
) -> tuple[int, int]:
    """Split `table[:count]` while there is room. Returns the new count, and the points done."""
    width = table.shape[1]
    for done in range(len(points)):
        if count * (width + 1) > len(table) or done == 2**15:
            return count, done
        point, hit = points[done], False
        for corner in range(count):
            if _under(tests, point, table, corner, -1):
                hit = True
                break
        if not hit:
            continue
        taken[point] = True
        # The corners over the point move to the table's end, and their children take their place.
        first = len(table)
        for corner in range(count - 1, -1, -1):
            if _under(reaches, point, table, corner, -1):
                first, count = first - 1, count - 1
                for axis in range(width):
                    table[first, axis], table[corner, axis] = (
                        table[corner, axis],
                        table[count, axis],
                    )
        for axis in range(width):
            for parent in range(first, len(table)):
                needed = True
                for other in range(first, len(table)):
                    if other != parent and _under(table, parent, table, other, axis):
                        needed &= other > parent and _under(table, other, table, parent, axis)
                if needed:
                    for column in range(width):
                        table[count, column] = table[parent, column]
                    table[count, axis] = reaches[point, axis] - 1
                    count += 1
    return count, len(points)
