"""The compiled loop: add a dimension's processes to every state, and keep what nothing beats.

States are sorted, so each process gives a sorted stream, and a heap merges the streams. A state
can then be beaten only by an earlier one, and the first column needs no test. For the others, two
columns need the last state kept, three a staircase, and more a tree. A state also goes if it
fails a *cut*: `cuts[j] @ state <= ceilings[j]`. With a `delta`, near misses count as beaten.

Tie columns follow the others. They only order equal states, of which the first is kept.

Nothing is allocated here. The loop returns when it needs room or has worked for a while, and
`place` holds where it was.
"""

import numpy as np

from tolsel_evo.model.numbers import Floats, Ints, Plans
from tolsel_evo.solvers.exact.compiling import inner, kernel

STAGE, COUNT, KEPT, STREAMS, NODES, SPARE, SHIFT, STEPS = range(8)
"""The entries of `place`. STREAMS is -1 until a stage begins."""

BUCKETS = 2**16
_HUGE = 2**62
_Y, _Z, _NEXT = range(3)
_LOW, _HIGH, _CELL_LOW, _CELL_HIGH, _POINT = range(5)
BOX_ROWS = 5


@inner
def _fails(cuts: Floats, ceilings: Floats, states: Ints, at: int, terms: Ints, row: int) -> int:
    """The first cut that fails, counted from 1, or 0."""
    for cut in range(len(cuts)):
        total = 0.0
        for column in range(cuts.shape[1]):
            total += cuts[cut, column] * (states[at, column] + terms[row, column])
        if total > ceilings[cut]:
            return cut + 1
    return 0


@inner
def _earlier(heads: Ints, first: int, second: int, columns: int) -> bool:
    for column in range(columns):
        if heads[first, column] != heads[second, column]:
            return heads[first, column] < heads[second, column]
    for column in range(columns, heads.shape[1] - 1):
        if heads[first, column] != heads[second, column]:
            return heads[first, column] < heads[second, column]
    return False


@inner
def _sink(heap: Ints, size: int, heads: Ints, columns: int) -> None:
    at, stream = 0, heap[0]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _earlier(heads, heap[child + 1], heap[child], columns):
            child += 1
        if not _earlier(heads, heap[child], stream, columns):
            break
        heap[at] = heap[child]
        at = child
    heap[at] = stream


@inner
def _stair_admits(
    y: int, z: int, delta: Ints, nodes: Ints, buckets: Ints, place: Ints, last: int
) -> bool:
    """Add (y, z) to the staircase unless it is beaten.

    The steps are a linked list in rising y. Each bucket of y holds the z and the number of the
    step at its left edge, so a search begins next to its end.
    """
    shift = place[SHIFT]
    at = buckets[1, y >> shift]
    while nodes[nodes[at, _NEXT], _Y] <= y:
        at = nodes[at, _NEXT]
    near = at
    while nodes[nodes[near, _NEXT], _Y] <= y + delta[1]:
        near = nodes[near, _NEXT]
    if nodes[near, _Z] <= z + delta[2]:
        return False
    after = nodes[at, _NEXT]
    while nodes[after, _Z] >= z:
        gone, after = after, nodes[after, _NEXT]
        nodes[gone, _NEXT], place[SPARE] = place[SPARE], gone
    if nodes[at, _Y] < y:
        new = place[SPARE]
        if new:
            place[SPARE] = nodes[new, _NEXT]
        else:
            new = place[NODES]
            place[NODES] += 1
        nodes[at, _NEXT], at = new, new
    nodes[at, _Y], nodes[at, _Z], nodes[at, _NEXT] = y, z, after
    for bucket in range(((y - 1) >> shift) + 1, min((nodes[after, _Y] - 1) >> shift, last) + 1):
        buckets[0, bucket], buckets[1, bucket] = z, at
    return True


@inner
def _within(nodes: Ints, node: int, start: int, box: Ints) -> bool:
    inside = True
    for column in range(1, box.shape[1]):
        inside &= nodes[node, start + column] <= box[_POINT, column]
    return inside


@inner
def _tree_beats(nodes: Ints, box: Ints, stack: Ints, place: Ints) -> bool:
    """A node is (left child, least of each column below it, right child, its own point)."""
    columns, size, visits, beaten = box.shape[1], min(place[NODES], 1), 0, False
    stack[0] = 0
    while size and not beaten:
        size -= 1
        visits += 1
        node = stack[size]
        if _within(nodes, node, 0, box):
            beaten = _within(nodes, node, columns, box)
            for child in (nodes[node, 0], nodes[node, columns]):
                stack[size] = child
                size += child > 0
    place[STEPS] += 8 * visits
    return beaten


@inner
def _tree_add(heads: Ints, stream: int, nodes: Ints, box: Ints, place: Ints) -> None:
    """Each level halves the box in the next column, so no order of arrival makes it deep."""
    columns, new = box.shape[1], place[NODES]
    for column in range(1, columns):
        box[_CELL_LOW, column], box[_CELL_HIGH, column] = box[_LOW, column], box[_HIGH, column]
        nodes[new, column] = nodes[new, columns + column] = heads[stream, column]
    nodes[new, 0] = nodes[new, columns] = 0
    node, axis = 0, 1
    while node != new:
        replaces = True
        for column in range(1, columns):
            nodes[node, column] = min(nodes[node, column], heads[stream, column])
            replaces &= heads[stream, column] <= nodes[node, columns + column]
        if replaces:
            for column in range(1, columns):
                nodes[node, columns + column] = heads[stream, column]
            return
        middle = (box[_CELL_LOW, axis] + box[_CELL_HIGH, axis]) >> 1
        right = heads[stream, axis] > middle
        box[_CELL_LOW if right else _CELL_HIGH, axis] = middle
        side = columns * right
        if not nodes[node, side]:
            nodes[node, side] = new
        node, axis = nodes[node, side], axis + 1 if axis + 1 < columns else 1
    place[NODES] += 1


@inner
def _begin(
    states: Ints, terms: Ints, heads: Ints, nodes: Ints, buckets: Ints, box: Ints, place: Ints
) -> None:
    """Put every stream before its first state, and empty the staircase or tree."""
    columns = box.shape[1]
    for stream in range(len(terms)):
        heads[stream, 0], heads[stream, terms.shape[1]] = -1, -1
    for column in range(1, columns if columns > 2 else 0):
        low, high, widest = _HUGE, 0, 0
        for at in range(place[COUNT]):
            low, high = min(low, states[at, column]), max(high, states[at, column])
        for row in range(len(terms)):
            widest = max(widest, terms[row, column])
        box[_LOW, column], box[_HIGH, column] = low, high + widest
    # About as many buckets as the last staircase had steps keeps both walks short.
    wanted, shift = min(4 * place[NODES] + 16, BUCKETS), 0
    place[STREAMS], place[NODES], place[SPARE] = len(terms), 0, 0
    if columns == 3:
        while (box[_HIGH, 1] - box[_LOW, 1]) >> shift >= wanted:
            shift += 1
        for bucket in range(wanted):
            buckets[0, bucket], buckets[1, bucket] = _HUGE, 0
        nodes[0, _Y], nodes[0, _Z], nodes[0, _NEXT] = -1, _HUGE, 1
        nodes[1, _Y], nodes[1, _Z] = _HUGE, -1
        place[NODES], place[SHIFT] = 2, shift


@inner
def _merge(
    states: Ints, kept: Ints, links: Plans, terms: Ints, cuts: Floats, ceilings: Floats,
    delta: Ints, heap: Ints, heads: Ints, nodes: Ints, buckets: Ints, box: Ints, place: Ints,
    pause: int, columns: int, width: int,
) -> None:  # fmt: skip
    """A row of `heads` is a stream's next state, then the number of the state that it extends."""
    count, size, out = place[COUNT], place[STREAMS], place[KEPT]
    room, bits = min(len(kept), len(links)), _bits(len(terms))
    low, shift = box[_LOW, 1], place[SHIFT]
    last = (box[_HIGH, 1] - low) >> shift
    best = kept[out - 1, 1] - delta[1] if out else _HUGE
    while size and out < room and place[NODES] < len(nodes) and place[STEPS] < pause:
        stream = heap[0]
        at, y = heads[stream, width], heads[stream, 1]
        if at < 0:
            admitted = False
        elif columns == 2:
            admitted = y < best
        elif columns == 3:
            admitted = _stair_admits(y - low, heads[stream, 2], delta, nodes, buckets, place, last)
        else:
            for column in range(1, columns):
                box[_POINT, column] = heads[stream, column] + delta[column]
            admitted = not _tree_beats(nodes, box, buckets[0], place)
            if admitted:
                _tree_add(heads, stream, nodes, box, place)
        if admitted:
            for column in range(width):
                kept[out, column] = heads[stream, column]
            links[out], best = at << bits | stream, y - delta[1]
            out += 1
        # Most states are plainly beaten. Passing them here spares the heap.
        first, steps = at, 20 * (columns - 1)
        at += 1
        while at < count:
            y = states[at, 1] + terms[stream, 1]
            if columns == 3:
                hopeful = states[at, 2] + terms[stream, 2] < buckets[0, (y - low) >> shift]
            else:
                hopeful = columns > 3 or y < best
            if hopeful:
                failed = _fails(cuts, ceilings, states, at, terms, stream)
                steps += columns * (failed or len(cuts))
                if not failed:
                    break
            at += 1
        place[STEPS] += steps + at - first
        if at < count:
            for column in range(width):
                heads[stream, column] = states[at, column] + terms[stream, column]
            heads[stream, width] = at
        else:
            size -= 1
            heap[0] = heap[size]
        _sink(heap, size, heads, columns)
    place[STREAMS], place[KEPT] = size, out


@inner
def _bits(processes: int) -> int:
    bits = 0
    while 1 << bits < processes:
        bits += 1
    return bits


_TABLE, _ROW, _REALS = "i8[:, ::1]", "i8[::1]", "f8[:, ::1]"


@kernel(
    f"void({_TABLE}, {_ROW}, {_REALS}, {_REALS}, {_ROW}, {_TABLE}, {_TABLE}, u4[::1], {_ROW}, "
    f"{_ROW}, {_TABLE}, {_TABLE}, {_TABLE}, {_TABLE}, {_ROW}, i8)"
)
def advance(
    terms: Ints, starts: Ints, cuts: Floats, ceilings: Floats, delta: Ints, even: Ints, odd: Ints,
    links: Plans, firsts: Ints, heap: Ints, heads: Ints, nodes: Ints, buckets: Ints, box: Ints,
    place: Ints, pause: int,
) -> None:  # fmt: skip
    """Work through the stages, reading `even` in the even ones and `odd` in the others.

    A kept state's link is its parent's number, then its process; a stage's begin at `firsts`.
    A stage whose links would not fit in 32 bits is not begun.
    """
    while place[STAGE] < len(starts) - 1 and place[COUNT]:
        stage = place[STAGE]
        states, kept = (odd, even) if stage % 2 else (even, odd)
        added = terms[starts[stage] : starts[stage + 1]]
        if place[STREAMS] < 0:
            if place[COUNT] > 2**32 >> _bits(len(added)):
                return
            _begin(states, added, heads, nodes, buckets, box, place)
            for stream in range(len(added)):
                heap[stream] = stream
        given = (
            states, kept, links[firsts[stage] :], added, cuts, ceilings[stage], delta,
            heap, heads, nodes, buckets, box, place, pause,
        )  # fmt: skip
        # Each call is compiled on its own, with the loops over a known width unrolled.
        columns, width = box.shape[1], terms.shape[1]
        if columns == 2 and width == 3:
            _merge(*given, np.int64(2), np.int64(3))
        elif columns == 2:
            _merge(*given, np.int64(2), width)
        elif width == 3:
            _merge(*given, np.int64(3), np.int64(3))
        elif columns == 3:
            _merge(*given, np.int64(3), width)
        else:
            _merge(*given, columns, width)
        if place[STREAMS]:
            return
        firsts[stage + 1] = firsts[stage] + place[KEPT]
        place[STAGE], place[COUNT], place[KEPT], place[STREAMS] = stage + 1, place[KEPT], 0, -1


@kernel(*(f"void(u4[::1], i8[::1], u4[::1], u{size}[::1])" for size in (1, 2, 4)))
def step_back(links: Plans, numbers: Ints, at: Plans, chosen: Plans) -> None:
    """Write the process that led to each of a stage's states `at`, and move `at` to its parent."""
    bits = _bits(len(numbers))
    for plan in range(len(at)):
        link = links[at[plan]]
        chosen[plan], at[plan] = numbers[np.uint32(link & (1 << bits) - 1)], link >> bits
