"""The one place where plans are scored."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.criteria import Criterion, RootOfSum, SumPlusRoot, Total, first_rows
from tolsel_evo.model.numbers import LARGEST_TOTAL, Bools, Floats, Ints, Plans
from tolsel_evo.model.simulation import Simulated
from tolsel_evo.model.stacks import STACK_MODELS, Simulation, Stack

NO_BOUND = 2 * LARGEST_TOTAL
_NUMBERS_AT_ONCE = 2**18


def column_criterion(assembly: Assembly, name: str) -> Criterion:
    """The total of a number column, with set-ups."""
    processes = assembly.processes
    used = {machine for process in processes for machine in process.machines}
    setups = {
        machine: Fraction(setup[name]) / assembly.batch
        for machine, setup in assembly.machines.items()
        if machine in used and setup.get(name)
    }
    return Total([process.values[name] for process in processes], setups, assembly)


def stack_criterion(assembly: Assembly, stack: Stack) -> Criterion:
    """The ± tolerance of a stack, by its model."""
    model, spreads = STACK_MODELS[stack.model], assembly.spreads(stack)
    if isinstance(model, Simulation):
        rss = RootOfSum([spread.three_sigma_squared for spread in spreads], assembly)
        factors = [sum(abs(float(factor)) for factor, _ in spread.sources) for spread in spreads]
        widest = np.maximum.reduceat(factors, first_rows(assembly)[:-1]).sum()
        return Simulated(model, spreads, rss, float(widest))
    if model.squared is None:
        assert model.linear is not None
        return Total([model.linear(spread, stack) for spread in spreads], {}, assembly)
    root = RootOfSum([model.squared(spread, stack) for spread in spreads], assembly)
    if model.linear is None:
        return root
    linear = Total([model.linear(spread, stack) for spread in spreads], {}, assembly)
    return SumPlusRoot(linear, root) if linear.high else root


class Scorer:
    """Scores plans on some criteria, the objectives first.

    sizes: (dimensions,), the number of processes of each.
    starts: (dimensions + 1,); process p of dimension d is row `starts[d] + p`.
    terms: (processes, columns), the criteria's terms side by side; `columns[k]` is criterion k's.
    bounds: (criteria,), the largest feasible key, or `NO_BOUND`.
    limited: the indices of the criteria that have a limit.
    spans: (criteria,), each key's range over all plans, at least 1.
    """

    def __init__(
        self,
        starts: Ints,
        criteria: Mapping[str, Criterion],
        objectives: int = 0,
        limits: Mapping[str, Decimal] | None = None,
    ) -> None:
        limits = limits or {}
        self.starts, self.sizes = starts, np.diff(starts)
        self.names, self.criteria = tuple(criteria), tuple(criteria.values())
        self.objectives = objectives
        self.terms = np.hstack([each.terms for each in self.criteria])
        edges = np.cumsum([0, *(each.terms.shape[1] for each in self.criteria)]).tolist()
        self.columns = tuple(slice(a, b) for a, b in pairwise(edges))
        self.additive = all(each.additive for each in self.criteria)
        self.bounds = np.array(
            [c.bound(limits[name]) if name in limits else NO_BOUND for name, c in criteria.items()]
        )
        self.limited = np.flatnonzero(self.bounds < NO_BOUND)
        self.spans = np.array([max(each.high - each.low, 1) for each in self.criteria], dtype=float)

    def sums(self, plans: Plans) -> Ints:
        """plans: (count, dimensions) → (count, columns)."""
        sums = np.empty((len(plans), self.terms.shape[1]), dtype=np.int64)
        chunk = max(1, _NUMBERS_AT_ONCE // (len(self.sizes) * self.terms.shape[1]))
        for at in range(0, len(plans), chunk):
            rows = plans[at : at + chunk].T + self.starts[:-1, None]
            self.terms.take(rows, axis=0).sum(axis=0, out=sums[at : at + chunk])
        return sums

    def change(self, dimensions: Ints, old: Plans, new: Plans) -> Ints:
        """What moving `dimensions` from process `old` to `new` adds to sums: (..., columns)."""
        first = self.starts[dimensions]
        return self.terms.take(first + new, axis=0) - self.terms.take(first + old, axis=0)

    def keys(self, sums: Ints) -> Ints:
        """sums: (count, columns) → (count, criteria)."""
        if self.additive:
            return sums
        parts = zip(self.criteria, self.columns, strict=True)
        return np.column_stack([each.keys(sums[:, columns]) for each, columns in parts])

    def values(self, keys: Ints) -> Floats:
        """Keys of all the criteria, or of the first few, in the table's units."""
        return np.column_stack([c.values(k) for c, k in zip(self.criteria, keys.T, strict=False)])

    def excess(self, keys: Ints) -> Floats:
        """(count, limits): how far each limit is passed, as a share of that criterion's range."""
        return (keys - self.bounds)[:, self.limited] / self.spans[self.limited]

    def scores(self, sums: Ints) -> "Scores":
        keys = self.keys(sums)
        return Scores(self, sums, keys, np.asarray((keys <= self.bounds).all(axis=1)))


@dataclass(frozen=True)
class Scores:
    """Scored plans. sums: (count, columns); keys: (count, criteria); feasible: (count,)."""

    scorer: Scorer
    sums: Ints
    keys: Ints
    feasible: Bools

    @property
    def objectives(self) -> Floats:
        """(count, objectives), in the table's units."""
        return self.scorer.values(self.keys[:, : self.scorer.objectives])

    @property
    def violation(self) -> Floats:
        """(count,): zero for a feasible plan, and larger the further it is past the limits."""
        return np.maximum(self.scorer.excess(self.keys), 0).sum(axis=1)
