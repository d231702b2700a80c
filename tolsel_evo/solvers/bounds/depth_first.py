"""The compiled loops of `knapsacks`. Options are processes, by dimension in search order."""

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.exact.compiling import kernel


@kernel(
    "void(i8[::1], i8[::1], i8[::1], i8[:, ::1], f8[:, ::1], i8[::1], i8[::1], f8[:, ::1], i8[::1])"
)
def tabulate(
    starts: Ints,
    term_starts: Ints,
    term_rows: Ints,
    loads: Ints,
    shares: Floats,
    room: Ints,
    shifts: Ints,
    tables: Floats,
    after: Ints,
) -> None:
    """Solve each row's knapsack by dynamic programming, from the last dimension to the first.

    A *term* is a dimension in a row. `tables[term, left >> shift]` becomes the least share of the
    cost of that and the row's later dimensions, with so much room left. The last table is zeros.
    `after[term]` becomes the row's next term, and `after[terms + row]` its first.
    """
    terms = len(term_rows)
    for row in range(len(room)):
        after[terms + row] = terms
    for dimension in range(len(starts) - 2, -1, -1):
        for term in range(term_starts[dimension], term_starts[dimension + 1]):
            row = term_rows[term]
            after[term], after[terms + row] = after[terms + row], term
            table, later, size = tables[term], tables[after[term]], (room[row] >> shifts[row]) + 1
            for left in range(size):
                table[left] = np.inf
            for option in range(starts[dimension], starts[dimension + 1]):
                load, share = loads[option, row] >> shifts[row], shares[option, row]
                fitting = table[load:size]
                for left in range(len(fitting)):
                    value = later[left] + share
                    fitting[left] = value if value < fitting[left] else fitting[left]


@kernel(
    "UniTuple(i8, 2)(i8[::1], i8[::1], i8[::1], i8[:, ::1], f8[::1], i8[::1], i8[::1], f8[:, ::1], "
    "i8[::1], f8[::1], f8, f8, i8, i8[::1], i8[:, ::1])"
)
def descend(
    starts: Ints,
    term_starts: Ints,
    term_rows: Ints,
    loads: Ints,
    costs: Floats,
    room: Ints,
    shifts: Ints,
    tables: Floats,
    after: Ints,
    bounds: Floats,
    ceiling: float,
    gain: float,
    most: int,
    chosen: Ints,
    found: Ints,
) -> tuple[int, int]:
    """Depth-first search for choices that fit `room` and cost at most `ceiling`.

    Rows past those of `shifts` have no table. `bounds[0]` is the bound before any choice. After
    each find the ceiling falls to `gain` under its cost, unless `gain` is negative. Returns how
    many rows of `found` were filled, and the nodes, which pass `most` if the search was cut short.
    """
    last, count, nodes, depth = len(starts) - 2, 0, 0, 0
    chosen[0] = starts[0] - 1
    while nodes <= most:
        chosen[depth] += 1
        option = chosen[depth]
        if option == starts[depth + 1]:
            if depth == 0:
                break
            depth -= 1
            for term in range(term_starts[depth], term_starts[depth + 1]):
                room[term_rows[term]] += loads[chosen[depth], term_rows[term]]
            for row in range(len(shifts), len(room)):
                room[row] += loads[chosen[depth], row]
            continue
        nodes += 1
        bound = bounds[depth] + costs[option]
        for term in range(term_starts[depth], term_starts[depth + 1]):
            row = term_rows[term]
            left = room[row] - loads[option, row]
            if left < 0:
                bound = np.inf
                break
            shift = shifts[row]
            bound += tables[after[term], left >> shift] - tables[term, room[row] >> shift]
        for row in range(len(shifts), len(room)):
            if loads[option, row] > room[row]:
                bound = np.inf
        if not bound <= ceiling:
            continue
        if depth == last:
            for at in range(len(chosen)):
                found[count, at] = chosen[at]
            count += 1
            if count == len(found):
                return count, most + 1
            if gain >= 0:
                ceiling = bound - gain
            continue
        for term in range(term_starts[depth], term_starts[depth + 1]):
            room[term_rows[term]] -= loads[option, term_rows[term]]
        for row in range(len(shifts), len(room)):
            room[row] -= loads[option, row]
        depth += 1
        chosen[depth], bounds[depth] = starts[depth] - 1, bound
    return count, nodes
