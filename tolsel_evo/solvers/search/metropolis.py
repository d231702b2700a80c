"""Metropolis chains, compiled: the inner loop of annealing, and at zero temperature a hill climb.

A step proposes a move of one to a few changes, scores it from running totals, and accepts it by
the Metropolis rule. Each step is one evaluation. A change is the best of a few drawn from the
table; those after the first offset it in a row that it has filled or freed (an ejection chain).
"""

import math
from typing import NamedTuple

import numpy as np
from numba import types

from tolsel_evo.model.numbers import Floats, Ints
from tolsel_evo.solvers.exact.compiling import inner, kernel
from tolsel_evo.solvers.search.arrays import (
    Float,
    FloatCube,
    FloatMatrix,
    FloatVector,
    Int,
    IntCube,
    IntMatrix,
    IntVector,
    SparseTable,
    Subproblems,
    numba_type,
)

MOST_CHANGES = 12
"""A move grows to this many changes in search of a plan that was not visited before."""

_USUAL_CHANGES = 4
_ANY_ROW, _NO_MORE = -1, -2
_LONG_ROW = 48
_PENALTY_GROWTH, _HIGHEST_PENALTY = 1.5, 1e4
_RECENT = 8


class Moves(NamedTuple):
    """How moves are proposed. The defaults make single changes at random.

    Attributes:
        first_draws: From how many draws a move's first change is chosen, by its reduced cost.
        closing_draws: The same for each later change, or an only one, chosen by its energy.
        core: About how many of the most promising processes get half of the draws.
        greed: 1 to choose among the draws by cost, and 0 to choose by fit alone.
        aim: 1 to heed the reference point in that choice, and 0 to heed only the limits.
        singles: The chance that a move's first change is chosen as a closing one.
        pairs, repair: The chance of a further change after one that is within the caps, and
            after one that breaks a cap.
        locality: The chance that a move starts in a row that recent moves changed.
        patience: After this many steps without a new best plan, a chain returns to its best.
    """

    first_draws: Int = 1
    closing_draws: Int = 1
    core: Float = 1e9
    greed: Float = 0.0
    aim: Float = 0.0
    singles: Float = 0.0
    pairs: Float = 0.0
    repair: Float = 0.0
    locality: Float = 0.0
    patience: Int = 60


class Chains(NamedTuple):
    """What each chain starts from, and what it finds.

    Attributes:
        choices: (chains, dimensions), the first plan, and then the best that was met.
        guides: (chains,), each one's row of the next three, which are those of a `Guidance`.
        steps: (chains,).
        seeds: (chains,).
        found: (chains, room, dimensions), the last plans met that `FrontIndex` doesn't cover.
        points: (chains, room, 3), their objectives.
        counts: (chains,), how many such plans were met.
        tallies: (chains, 4): the number of uphill proposals, the sum of the logarithms of their
            rises, how many were accepted, and how far the best energy fell.
    """

    choices: IntMatrix
    guides: IntVector
    reduced_costs: FloatMatrix
    by_promise: IntMatrix
    allowed: IntVector
    steps: IntVector
    seeds: IntVector
    first_temperature: Float
    last_temperature: Float
    found: IntCube
    points: FloatCube
    counts: IntVector
    tallies: FloatMatrix


class FrontIndex(NamedTuple):
    """A front as staircases, to tell quickly that it covers a point.

    Layer i is the front in the first two objectives of the points whose third is at most
    `heights[i]`: `corners[starts[i]:starts[i + 1]]`, by rising first objective.
    """

    heights: FloatVector
    starts: IntVector
    corners: FloatMatrix


class Workspace(NamedTuple):
    """One thread's running state.

    Attributes:
        totals: (rows,). users: (machines,). plan, changed, is_changed: (dimensions,), the current
            plan and where it differs from the best. undo: (MOST_CHANGES,). point, cover: (3,).
        state: (3,), the random state, the plan's code and the number of limits broken.
        visited: A hash table of plans' codes, of a power of two; of length 1 for none.
    """

    totals: FloatVector
    users: IntVector
    plan: IntVector
    changed: IntVector
    is_changed: IntVector
    undo: IntVector
    point: FloatVector
    cover: FloatVector
    state: IntVector
    visited: IntVector


_RANDOM, _CODE, _BROKEN = 0, 1, 2


@inner
def _uniform(state: Ints) -> float:
    """From 0 up to 1, by SplitMix64."""
    bits = np.uint64(state[_RANDOM]) + np.uint64(0x9E3779B97F4A7C15)
    state[_RANDOM] = np.int64(bits)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@inner
def _slot(visited: Ints, code: int) -> int:
    """Where a code is in the hash table, or would go."""
    mask = len(visited) - 1
    for probe in range(4):
        slot = (code + probe) & mask
        if visited[slot] == code or not visited[slot]:
            break
    return slot


@inner
def _was_visited(visited: Ints, code: int) -> bool:
    return len(visited) > 1 and visited[_slot(visited, code)] == code


@inner
def _shift(
    table: SparseTable,
    subproblems: Subproblems,
    chain: int,
    space: Workspace,
    row: int,
    amount: float,
) -> float:
    """Add to a row's total, and return the rise in energy."""
    before, cap = space.totals[row], subproblems.caps[chain, row]
    space.totals[row] = after = before + amount
    space.state[_BROKEN] += int(after > table.limits[row]) - int(before > table.limits[row])
    over = max(after, cap) - max(before, cap) if cap < math.inf else 0.0
    return subproblems.weights[chain, row] * amount + subproblems.penalties[chain, row] * over


@inner
def _change(
    table: SparseTable, subproblems: Subproblems, chain: int, space: Workspace, new: int
) -> float:
    """Give a dimension another process, and return the rise in energy."""
    dimension = table.dimension_of[new]
    old, rise = space.plan[dimension], 0.0
    space.plan[dimension] = new
    space.state[_CODE] += table.codes[new] - table.codes[old]
    for slot in range(table.row_counts[dimension]):
        amount = table.coefficients[new, slot] - table.coefficients[old, slot]
        rise += _shift(table, subproblems, chain, space, table.rows[dimension, slot], amount)
    for at in range(2 * table.machines.shape[1] if len(space.users) else 0):
        sign = 1 - 2 * (at & 1)
        machine = table.machines[new if sign > 0 else old, at >> 1]
        if machine >= 0:
            space.users[machine] += sign
            if space.users[machine] == (sign > 0):
                for row in table.setup_rows:
                    amount = sign * table.setups[machine, row]
                    rise += _shift(table, subproblems, chain, space, row, amount)
    return rise


@inner
def _draw(
    table: SparseTable,
    subproblems: Subproblems,
    chains: Chains,
    chain: int,
    moves: Moves,
    space: Workspace,
    row: int,
    made: int,
    closing: bool,
) -> int:
    """The best of some processes drawn from a row, or from all by promise; -1 if none will do.

    A closing change is judged by its energy, and must lead to a new plan. Another is judged by its
    reduced cost.
    """
    first = table.member_starts[max(row, 0)]
    members = table.member_starts[row + 1] - first if row >= 0 else 0
    guide, best, least = chains.guides[chain], -1, math.inf
    allowed = chains.allowed[guide]
    reach = allowed / (allowed + moves.core)
    for _ in range(moves.closing_draws if closing else moves.first_draws):
        share = _uniform(space.state)
        if 0 < members <= _LONG_ROW:
            member = int(share * members)
            dimension = table.members[first + member, 0]
            size = table.starts[dimension + 1] - table.starts[dimension]
            new = table.starts[dimension] + int((share * members - member) * (size - 1))
            new += new >= space.plan[dimension]
        else:
            rank = int(moves.core * share * reach / (1 - share * reach))
            new = chains.by_promise[guide, min(rank, allowed - 1)]
            dimension = table.dimension_of[new]
        old = space.plan[dimension]
        if new == old or chains.reduced_costs[guide, new] == math.inf:
            continue
        loss = 0.0
        if closing:
            for slot in range(table.row_counts[dimension]):
                at = table.rows[dimension, slot]
                amount = table.coefficients[new, slot] - table.coefficients[old, slot]
                over = space.totals[at] - subproblems.caps[chain, at]
                weight = subproblems.weights[chain, at]
                penalty = subproblems.penalties[chain, at] * (moves.aim if weight else 1.0)
                loss += moves.greed * weight * amount
                loss += penalty * (max(over + amount, 0) - max(over, 0))
        elif moves.greed:
            loss = chains.reduced_costs[guide, new] - chains.reduced_costs[guide, old]
        if loss < least:
            repeated = False
            for earlier in range(made):
                repeated |= table.dimension_of[space.undo[earlier]] == dimension
            code = space.state[_CODE] + table.codes[new] - table.codes[old]
            if not (repeated or (closing and _was_visited(space.visited, code))):
                best, least = new, loss
    return best


@inner
def _row_to_offset(
    table: SparseTable,
    subproblems: Subproblems,
    chain: int,
    moves: Moves,
    space: Workspace,
    old: int,
    new: int,
) -> int:
    """The row in which the next change should offset this one, or _NO_MORE."""
    dimension, broken, other = table.dimension_of[new], _NO_MORE, _NO_MORE
    count = table.row_counts[dimension]
    slot = int(_uniform(space.state) * count)
    for _ in range(count):
        slot = slot + 1 if slot + 1 < count else 0
        row = table.rows[dimension, slot]
        amount = table.coefficients[new, slot] - table.coefficients[old, slot]
        if amount and subproblems.caps[chain, row] < math.inf:
            other = row
            is_limit = not subproblems.weights[chain, row]
            if is_limit and amount > 0 and space.totals[row] > subproblems.caps[chain, row]:
                broken = row
    if broken >= 0:
        return broken if _uniform(space.state) < moves.repair else _NO_MORE
    return other if _uniform(space.state) < moves.pairs else _NO_MORE


@inner
def _covered(front: FrontIndex, point: Floats, cover: Floats) -> bool:
    """Whether a point of the front is known to match or beat this one.

    `cover` is the last that did, which mostly does again.
    """
    if (cover[0] <= point[0]) & (cover[1] <= point[1]) & (cover[2] <= point[2]):
        return True
    layer = len(front.heights) - 1
    while layer >= 0 and front.heights[layer] > point[2]:
        layer -= 1
    if layer < 0:
        return False
    low, high = front.starts[layer], front.starts[layer + 1]
    if front.corners[low, 0] > point[0]:
        return False
    while high - low > 1:
        middle = (low + high) >> 1
        if front.corners[middle, 0] <= point[0]:
            low = middle
        else:
            high = middle
    cover[0], cover[1], cover[2] = (
        front.corners[low, 0],
        front.corners[low, 1],
        front.heights[layer],
    )
    return cover[1] <= point[1]


@inner
def _report(
    table: SparseTable, chains: Chains, chain: int, front: FrontIndex, space: Workspace
) -> None:
    """Note the current plan as visited, and hand it back if it may join the front."""
    if len(space.visited) > 1:
        space.visited[_slot(space.visited, space.state[_CODE])] = space.state[_CODE]
    count, room, point = chains.counts[chain], chains.found.shape[1], space.point
    if space.state[_BROKEN]:
        return
    point[0] = point[1] = point[2] = -math.inf
    for row, objective in enumerate(table.objective_of):
        point[objective] = max(point[objective], space.totals[row])
    if _covered(front, point, space.cover):
        return
    for back in range(min(count, _RECENT)):
        met = chains.points[chain, (count - 1 - back) % room]
        if met[0] <= point[0] and met[1] <= point[1] and met[2] <= point[2]:
            return
        if not back and met[0] >= point[0] and met[1] >= point[1] and met[2] >= point[2]:
            chains.counts[chain] -= 1
    at = chains.counts[chain] % room
    chains.counts[chain] += 1
    for objective in range(3):
        chains.points[chain, at, objective] = point[objective]
    for dimension, process in enumerate(space.plan):
        chains.found[chain, at, dimension] = process


@inner
def _start(
    table: SparseTable, subproblems: Subproblems, chains: Chains, chain: int, space: Workspace
) -> None:
    """Work out the running state of a chain's first plan."""
    space.users[:] = 0
    space.state[_RANDOM], space.state[_CODE], space.state[_BROKEN] = chains.seeds[chain], 0, 0
    for row in range(len(space.totals)):
        space.totals[row] = subproblems.offsets[chain, row]
    for dimension, process in enumerate(chains.choices[chain]):
        space.plan[dimension], space.is_changed[dimension] = process, 0
        space.state[_CODE] += table.codes[process]
        for slot in range(table.row_counts[dimension]):
            space.totals[table.rows[dimension, slot]] += table.coefficients[process, slot]
        for machine in table.machines[process]:
            if machine >= 0:
                space.users[machine] += 1
    for row in range(len(space.totals)):
        for machine, users in enumerate(space.users):
            space.totals[row] += table.setups[machine, row] * (users > 0)
        space.state[_BROKEN] += space.totals[row] > table.limits[row]


@inner
def _broken_row(table: SparseTable, subproblems: Subproblems, chain: int, space: Workspace) -> int:
    """Raise the penalty of each limit that the plan breaks. Returns one at random, or _ANY_ROW."""
    chosen, count = _ANY_ROW, 0
    for row, total in enumerate(space.totals):
        over = total > subproblems.caps[chain, row]
        if over and (total > table.limits[row] or not subproblems.weights[chain, row]):
            if subproblems.penalties[chain, row] < _HIGHEST_PENALTY * table.unit_prices[row]:
                subproblems.penalties[chain, row] *= _PENALTY_GROWTH
            count += 1
            if _uniform(space.state) * count < 1:
                chosen = row
    return chosen


@kernel(
    types.void(
        *map(numba_type, (SparseTable, Subproblems, Chains, Moves, FrontIndex, Workspace)),
        types.int64[::1],
    )
)
def run_chains(
    table: SparseTable,
    subproblems: Subproblems,
    chains: Chains,
    moves: Moves,
    front: FrontIndex,
    space: Workspace,
    which: Ints,
) -> None:
    """Run some of the chains. A first plan that was not visited before takes the first step."""
    for chain in which:
        _start(table, subproblems, chains, chain, space)
        best, steps, tallies = chains.choices[chain], chains.steps[chain], chains.tallies[chain]
        temperature, last = chains.first_temperature, chains.last_temperature
        cooling = (last / temperature) ** (1 / max(steps - 1, 1)) if temperature else 0.0
        is_new = not _was_visited(space.visited, space.state[_CODE])
        above_best, changed, idle, focus, broken = 0.0, 0, moves.patience, -1, _ANY_ROW
        best_feasible, rises = not space.state[_BROKEN], 1.0
        for step in range(steps):
            if idle >= moves.patience:
                broken = _broken_row(table, subproblems, chain, space)
                for dimension in space.changed[:changed]:
                    _change(table, subproblems, chain, space, best[dimension])
                    space.is_changed[dimension] = 0
                above_best, changed, idle, focus = 0.0, 0, 0, -1
                if broken >= 0 and space.totals[broken] <= subproblems.caps[chain, broken]:
                    broken = _ANY_ROW

            row = _ANY_ROW
            if _uniform(space.state) < moves.locality:
                if changed:
                    focus = space.changed[int(_uniform(space.state) * changed)]
                if focus >= 0 and table.row_counts[focus]:
                    slot = table.row_counts[focus] - 1
                    slot -= int(_uniform(space.state) * max(1, slot - 1))
                    row = table.rows[focus, slot]
                if broken >= 0 and (focus < 0 or _uniform(space.state) < 0.3):
                    row = broken
            made, rise = 0, 0.0
            single = _uniform(space.state) < moves.singles
            for _ in range(0 if is_new and not step else 4 * MOST_CHANGES):
                closing = single or made > 0
                new = _draw(table, subproblems, chains, chain, moves, space, row, made, closing)
                row = _NO_MORE
                if new >= 0:
                    space.undo[made] = old = space.plan[table.dimension_of[new]]
                    rise += _change(table, subproblems, chain, space, new)
                    made += 1
                    if made < _USUAL_CHANGES:
                        row = _row_to_offset(table, subproblems, chain, moves, space, old, new)
                if row == _NO_MORE:
                    stale = not made or _was_visited(space.visited, space.state[_CODE])
                    if made == MOST_CHANGES or not stale:
                        break
                    row = _ANY_ROW
            _report(table, chains, chain, front, space)

            accepted = rise <= 0
            if rise > 0:
                if temperature > 0:
                    # exp(-x) < 1 / (1 + x + x²/2) settles most draws without an exponential.
                    draw, height = _uniform(space.state), rise / temperature
                    possible = draw * (1 + height + height * height / 2) < 1
                    accepted = possible and draw < math.exp(-height)
                tallies[0] += 1
                rises *= rise
                if not 1e-200 < rises < 1e200:
                    tallies[1], rises = tallies[1] + math.log(max(rises, 1e-320)), 1.0
                tallies[2] += accepted
            temperature *= cooling
            idle += 1 if broken < 0 else 3
            for old in space.undo[:made]:
                dimension = table.dimension_of[old]
                if not accepted:
                    _change(table, subproblems, chain, space, old)
                elif not space.is_changed[dimension]:
                    space.is_changed[dimension], space.changed[changed] = 1, dimension
                    changed += 1
            above_best += rise * accepted
            is_feasible = not space.state[_BROKEN]
            if changed and (above_best <= 1e-14 if is_feasible == best_feasible else is_feasible):
                for focus in space.changed[:changed]:
                    best[focus], space.is_changed[focus] = space.plan[focus], 0
                tallies[3] += max(-above_best, 0.0)
                if above_best < -1e-14 and broken < 0:
                    idle = 0
                above_best, changed, best_feasible = 0.0, 0, is_feasible
        tallies[1] += math.log(rises)
