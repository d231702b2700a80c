"""Lagrangian relaxation, compiled: prices on the caps, and a local search over sets of machines.

With a price on each row and a given set of machines open, every dimension simply takes its
cheapest process. That minimum is smoothed (a softmin), so that the dual is differentiable and the
prices can be found by Newton steps, one row at a time. No plan is built here.
"""

import math
from typing import NamedTuple

from numba import types

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.exact.compiling import inner, kernel
from tolsel_evo.solvers.search.arrays import (
    BoolCube,
    BoolMatrix,
    Float,
    FloatMatrix,
    FloatVector,
    Int,
    IntVector,
    SparseTable,
    Subproblems,
    numba_type,
)

_NEGLIGIBLE = 9.0
"""A process that costs this many times the smoothing over the cheapest has no share."""

_TRIAL, _CURRENT, _BEST, _STRIDES = range(4)


class Relaxations(NamedTuple):
    """The relaxation of each subproblem, whose penalties are the highest prices allowed.

    Attributes:
        prices: (chains, rows), from which the search starts, and then what it found.
        machines: (chains, machines), those that are open. A walk changes them to the best other
            set that it meets, unless that is worse by more than `margin`.
        starts: (chains, count, machines), the sets that a walk tries first, in turn.
        regions: (chains,), a random number that is the same for subproblems that are alike.
        handicaps: A hash table by region and set: what to add to the value of a set that has
            been tried there, so that another gets its turn.
        trial_starts: (chains + 1,), where each walk's rows of `randoms` begin. It may have none.
        randoms: (trials, 4), uniform on 0 to 1.
        temperatures: (chains, 2), at a walk's first trial and at its last.
        costs: (chains, processes), set to each one's priced cost, infinite on a closed machine.
        smoothing: The softmin's scale, in energy.
        sweeps: How often every price is moved, for each set of machines.
    """

    prices: FloatMatrix
    machines: BoolMatrix
    starts: BoolCube
    regions: IntVector
    handicaps: FloatVector
    trial_starts: IntVector
    randoms: FloatMatrix
    temperatures: FloatMatrix
    costs: FloatMatrix
    margin: Float
    smoothing: Float
    sweeps: Int


class Workspace(NamedTuple):
    """One thread's running state.

    Attributes:
        prices: (4, rows) and machines: (3, machines), of the trial, of the current set and of the
            best; then each price's last step.
        costs: (processes,), at the current prices, with every machine open.
        minima: (dimensions,), each one's softmin in the current set.
        marks: (dimensions,), the last trial that looked at each.
        switched: (machines + 2,), those that a trial opens or closes.
        codes, bounds: A hash table of sets, with a lower bound on the value of each.
    """

    prices: FloatMatrix
    machines: BoolMatrix
    costs: FloatVector
    minima: FloatVector
    marks: IntVector
    switched: IntVector
    codes: IntVector
    bounds: FloatVector


@inner
def _is_open(table: SparseTable, process: int, machines: Bools) -> bool:
    for machine in table.machines[process]:  # noqa: SIM110  (numba takes no generator)
        if machine >= 0 and not machines[machine]:
            return False
    return True


@inner
def _set_costs(table: SparseTable, weights: Floats, prices: Floats, costs: Floats) -> None:
    for dimension in range(len(table.row_counts)):
        for process in range(table.starts[dimension], table.starts[dimension + 1]):
            cost = 0.0
            for slot in range(table.row_counts[dimension]):
                row = table.rows[dimension, slot]
                cost += (weights[row] + prices[row]) * table.coefficients[process, slot]
            costs[process] = cost


@inner
def _softmin(
    table: SparseTable, dimension: int, costs: Floats, machines: Bools, smoothing: float
) -> float:
    """Over a dimension's processes on open machines. Infinite if it has none."""
    least, shares = math.inf, 0.0
    for process in range(table.starts[dimension], table.starts[dimension + 1]):
        over = (costs[process] - least) / smoothing
        if over < _NEGLIGIBLE and _is_open(table, process, machines):
            if over < 0:
                least = costs[process]
                shares = 1.0 + (shares * math.exp(over) if over > -_NEGLIGIBLE else 0.0)
            else:
                shares += math.exp(-over)
    return least - smoothing * math.log(shares) if shares > 1 else least


@inner
def _cheapest_other(table: SparseTable, dimension: int, costs: Floats, barred: int) -> int:
    cheapest = -1
    for process in range(table.starts[dimension], table.starts[dimension + 1]):
        if process != barred and (cheapest < 0 or costs[process] < costs[cheapest]):
            cheapest = process
    return cheapest


@inner
def _bar_closed(table: SparseTable, machines: Bools, costs: Floats) -> None:
    """Make closed machines' processes infinite. A dimension left with none opens its cheapest's."""
    for dimension in range(len(table.row_counts) if len(machines) else 0):
        served = False
        for process in range(table.starts[dimension], table.starts[dimension + 1]):
            served = served or _is_open(table, process, machines)
        if not served:
            for machine in table.machines[_cheapest_other(table, dimension, costs, -1)]:
                if machine >= 0:
                    machines[machine] = True
    for machine, is_open in enumerate(machines):
        if not is_open:
            for at in range(table.user_starts[machine], table.user_starts[machine + 1]):
                costs[table.users[at]] = math.inf


@inner
def _least(table: SparseTable, dimension: int, costs: Floats) -> float:
    least = math.inf
    for process in range(table.starts[dimension], table.starts[dimension + 1]):
        least = min(least, costs[process])
    return least


@inner
def _fixed_part(table: SparseTable, offsets: Floats, machines: Bools, row: int) -> float:
    total = offsets[row]
    for machine in range(len(machines)):
        total += table.setups[machine, row] * machines[machine]
    return total


@inner
def _dual_value(
    table: SparseTable,
    offsets: Floats,
    weights: Floats,
    caps: Floats,
    prices: Floats,
    machines: Bools,
    costs: Floats,
    smoothing: float,
) -> float:
    """A lower bound on the energy of any plan that pays for just these machines."""
    value = 0.0
    for row in range(len(prices)):
        if weights[row] or prices[row]:
            fixed = _fixed_part(table, offsets, machines, row)
            value += weights[row] * fixed
            if prices[row]:
                value += prices[row] * (fixed - caps[row])
    product = 1.0
    for dimension in range(len(table.row_counts)):
        least, shares = _least(table, dimension, costs), 0.0
        for process in range(table.starts[dimension], table.starts[dimension + 1]):
            over = (costs[process] - least) / smoothing
            if over < _NEGLIGIBLE:
                shares += math.exp(-over) if over else 1.0
        value += least
        product *= shares
        if product > 1e200:
            value, product = value - smoothing * math.log(product), 1.0
    return value - smoothing * math.log(product)


@inner
def _move_price(
    table: SparseTable,
    row: int,
    room: float,
    highest: float,
    prices: Floats,
    strides: Floats,
    costs: Floats,
    smoothing: float,
) -> float:
    """One Newton step on a row's price. Returns the least that the processes can add to the row."""
    mean = variance = lowest = 0.0
    for entry in range(table.member_starts[row], table.member_starts[row + 1]):
        dimension, slot = table.members[entry, 0], table.members[entry, 1]
        least, smallest = _least(table, dimension, costs), math.inf
        shares = first = second = 0.0
        for process in range(table.starts[dimension], table.starts[dimension + 1]):
            over, size = (costs[process] - least) / smoothing, table.coefficients[process, slot]
            if over < math.inf:
                smallest = min(smallest, size)
            if over < _NEGLIGIBLE:
                share = math.exp(-over) if over else 1.0
                shares += share
                first += share * size
                second += share * size * size
        lowest += smallest
        mean += first / shares
        variance += second / shares - (first / shares) ** 2
    excess = mean - room
    # Far from the answer the variance vanishes, so the step is held to a stride that doubles
    # while the direction holds, and halves when it turns.
    stride = abs(strides[row]) * (2.0 if strides[row] * excess > 0 else 0.5)
    stride = max(stride, 2 * smoothing * table.unit_prices[row] * len(table.row_counts))
    step = math.copysign(stride, excess)
    if smoothing * abs(excess) < stride * variance:
        step = smoothing * excess / variance
    step = min(max(step, -prices[row]), highest - prices[row])
    strides[row] = step
    if step:
        prices[row] += step
        for entry in range(table.member_starts[row], table.member_starts[row + 1]):
            dimension, slot = table.members[entry, 0], table.members[entry, 1]
            for process in range(table.starts[dimension], table.starts[dimension + 1]):
                costs[process] += step * table.coefficients[process, slot]
    return lowest


@inner
def _solve(
    table: SparseTable,
    subproblems: Subproblems,
    relaxed: Relaxations,
    chain: int,
    space: Workspace,
    sweeps: int,
    cutoff: float,
) -> float:
    """Move the trial's prices, and return its dual value, or a lower bound that is over `cutoff`.

    The value is infinite if the machines can't meet some limit.
    """
    offsets, weights = subproblems.offsets[chain], subproblems.weights[chain]
    caps, costs, smoothing = subproblems.caps[chain], relaxed.costs[chain], relaxed.smoothing
    prices, strides, machines = space.prices[_TRIAL], space.prices[_STRIDES], space.machines[_TRIAL]
    _set_costs(table, weights, prices, costs)
    _bar_closed(table, machines, costs)
    strides[:] = 0.0
    value, reachable = 0.0, True
    for sweep in range(sweeps):
        for row in range(len(prices)):
            if caps[row] < math.inf:
                fixed = _fixed_part(table, offsets, machines, row)
                room, highest = caps[row] - fixed, subproblems.penalties[chain, row]
                lowest = _move_price(table, row, room, highest, prices, strides, costs, smoothing)
                reachable &= fixed + lowest <= table.limits[row]
                if not reachable and cutoff < math.inf:
                    return math.inf
        if len(machines) and (cutoff < math.inf or sweep == sweeps - 1):
            value = _dual_value(table, offsets, weights, caps, prices, machines, costs, smoothing)
            if value > cutoff:
                break
    return value if reachable else math.inf


@inner
def _rise_at_fixed_prices(
    table: SparseTable,
    weights: Floats,
    space: Workspace,
    switches: int,
    mark: int,
    smoothing: float,
) -> float:
    """What the trial's switches add to the dual at the current prices: at most their true rise.

    A dimension that is left with no machine opens those of its cheapest process.
    """
    machines, prices, rise, at = space.machines[_TRIAL], space.prices[_CURRENT], 0.0, 0
    while at < switches:
        machine = space.switched[at]
        at += 1
        for row in table.setup_rows:
            setup = table.setups[machine, row] * (weights[row] + prices[row])
            rise += setup if machines[machine] else -setup
        for process in table.users[table.user_starts[machine] : table.user_starts[machine + 1]]:
            dimension = table.dimension_of[process]
            over = space.costs[process] - space.minima[dimension]
            if space.marks[dimension] == mark or over > _NEGLIGIBLE * smoothing:
                continue
            space.marks[dimension] = mark
            least = _softmin(table, dimension, space.costs, machines, smoothing)
            if least == math.inf:
                other = _cheapest_other(table, dimension, space.costs, process)
                if other < 0:
                    return math.inf
                least = space.costs[other]
                for needed in table.machines[other]:
                    if needed >= 0 and not machines[needed] and switches < len(space.switched):
                        machines[needed], space.switched[switches] = True, needed
                        switches += 1
            rise += least - space.minima[dimension]
    return rise


@inner
def _nth(machines: Bools, wanted: bool, share: float) -> int:
    """The open or closed machine that is a share of the way through them, or -1."""
    count = 0
    for is_open in machines:
        count += is_open == wanted
    left = int(share * count)
    for machine in range(len(machines)):
        if machines[machine] == wanted:
            if not left:
                return machine
            left -= 1
    return -1


@inner
def _copy(source_prices: Floats, source_machines: Bools, prices: Floats, machines: Bools) -> None:
    for row, price in enumerate(source_prices):
        prices[row] = price
    for machine, is_open in enumerate(source_machines):
        machines[machine] = is_open


@inner
def _code(table: SparseTable, machines: Bools) -> int:
    code = 1
    for machine, is_open in enumerate(machines):
        code += table.codes[-1 - machine] * is_open
    return code


@kernel(
    types.void(
        *map(numba_type, (SparseTable, Subproblems, Relaxations, Workspace)), types.int64[::1]
    )
)
def relax(
    table: SparseTable,
    subproblems: Subproblems,
    relaxed: Relaxations,
    space: Workspace,
    chains: Ints,
) -> None:
    """Price the subproblems of some chains, and walk through other sets of machines for them.

    A trial closes a machine, opens one, or both, and is accepted by the Metropolis rule on the
    dual value. Most are refused at the current prices, before any price is moved.
    """
    prices, machines, smoothing = space.prices[_TRIAL], space.machines[_TRIAL], relaxed.smoothing
    for chain in chains:
        own_prices, own_machines = relaxed.prices[chain], relaxed.machines[chain]
        first, weights = relaxed.trial_starts[chain], subproblems.weights[chain]
        trials, own_code = relaxed.trial_starts[chain + 1] - first, 0
        temperature, last = relaxed.temperatures[chain]
        cooling = (last / temperature) ** (1 / max(trials, 1)) if temperature else 0.0
        own = current = best = math.inf
        if trials:
            space.codes[:], space.marks[:] = 0, -1
        # Trial -1 prices the chain's own set, and one after the last prices the set that is kept.
        for trial in range(-1, trials + (trials > 0)):
            cutoff, sweeps = math.inf, 2 * relaxed.sweeps
            if trial == trials and best < own + relaxed.margin:
                _copy(space.prices[_BEST], space.machines[_BEST], prices, machines)
            elif trial < 0 or trial == trials:
                _copy(own_prices, own_machines, prices, machines)
            elif trial < relaxed.starts.shape[1]:
                _copy(own_prices, relaxed.starts[chain, trial], prices, machines)
                if trial:
                    cutoff, sweeps = min(best, own + relaxed.margin), relaxed.sweeps + 2
            else:
                _copy(space.prices[_CURRENT], space.machines[_CURRENT], prices, machines)
                kind, closing, opening, chance = relaxed.randoms[first + trial]
                temperature *= cooling
                cutoff, sweeps = current - temperature * math.log(1 - chance), relaxed.sweeps
                to_close, to_open = _nth(machines, True, closing), _nth(machines, False, opening)
                switches = 0
                for machine in (to_close if kind < 0.85 else -1, to_open if kind > 0.15 else -1):
                    if machine >= 0:
                        machines[machine], space.switched[switches] = machine == to_open, machine
                        switches += 1
                rise = _rise_at_fixed_prices(table, weights, space, switches, trial, smoothing)
                if not switches or current + rise > cutoff:
                    continue
            code = _code(table, machines)
            slot = code & (len(space.codes) - 1)
            if space.codes[slot] == code and space.bounds[slot] > cutoff:
                continue
            value = _solve(table, subproblems, relaxed, chain, space, sweeps, cutoff)
            space.codes[slot], space.bounds[slot] = code, value
            if trial < 0 or trial == trials:
                own, own_code = value, _code(table, machines)
                _copy(prices, machines, own_prices, own_machines)
            if trials and value <= cutoff and (value < math.inf or current == math.inf):
                current = value
                _copy(prices, machines, space.prices[_CURRENT], space.machines[_CURRENT])
                _set_costs(table, weights, prices, space.costs)
                for at in range(len(space.minima)):
                    space.minima[at] = _softmin(table, at, space.costs, machines, smoothing)
                slot = (_code(table, machines) + relaxed.regions[chain]) % len(relaxed.handicaps)
                value += relaxed.handicaps[slot]
                if value < best and _code(table, machines) != own_code:
                    best = value
                    _copy(prices, machines, space.prices[_BEST], space.machines[_BEST])
