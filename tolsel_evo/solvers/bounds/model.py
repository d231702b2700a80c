"""A problem as integer rows over a 0-1 variable for each process and each machine."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from tolsel_evo.model.criteria.base import Criterion, LinearForm
from tolsel_evo.model.numbers import Bools, Ints, Plans
from tolsel_evo.model.problem import Problem
from tolsel_evo.model.scoring import NO_BOUND
from tolsel_evo.solvers.bounds.corners import Scale

FREE, CLOSED, OPEN = -1, 0, 1
"""What a subproblem may say of a machine."""


class LinearModel:
    """Ostwald and Huang's 0-1 program, built from the criteria's linear forms.

    A limit with no linear form is left out, and a form may lie under its criterion. The model is
    then a relaxation: it admits every feasible plan, at keys no higher than the true ones.

    Args:
        problem: Its objectives must all have a linear form.
        further: Criteria to give rows to, though they are neither objectives nor binding limits.

    Attributes:
        names: The criteria, objectives first. Each key is the largest of its rows.
        rows: (rows, variables), none negative. The variables are the processes, then the machines.
        offsets, owners: (rows,), each row's constant and criterion.
        caps: (criteria,), the largest feasible key, or `NO_BOUND`.
        lows, highs: (criteria,), bounds on the keys of all plans.
        uses: (processes, machines). setups: (objectives, machines), summed over their rows.
        scale: How the objectives' keys are compared by ratios.
        relative: Whether those are the ratios of the values, which none may be negative for.
    """

    def __init__(self, problem: Problem, further: Sequence[str] = ()) -> None:
        scorer = problem.scorer
        self.starts, self.sizes, self.objectives = scorer.starts, scorer.sizes, scorer.objectives
        self.processes = int(self.starts[-1])
        self.dimension_of = np.arange(len(self.sizes)).repeat(self.sizes)
        limits = dict(zip(scorer.names, scorer.bounds.tolist(), strict=True))
        forms: dict[str, LinearForm] = {}
        for name in dict.fromkeys([*scorer.names, *further]):
            form, wanted = problem.criterion(name).linear, name in (*problem.objectives, *further)
            if form and (wanted or self._highest(form) > limits[name]):
                forms[name] = form
        self.names = tuple(forms)
        self.caps = np.array([limits.get(name, NO_BOUND) for name in forms])
        self.highs = np.array([self._highest(form) for form in forms.values()])
        self.uses, setups = _shared_machines(list(forms.values()), self.processes)
        self.machines = self.uses.shape[1]
        blocks, offsets = [], []
        for form, setup in zip(forms.values(), setups, strict=True):
            least = np.minimum.reduceat(form.coefficients, self.starts[:-1], axis=1)
            above = form.coefficients - least.repeat(self.sizes, axis=1)
            blocks.append(sparse.csr_array(np.hstack([above, setup])))
            offsets.append(form.offsets + least.sum(axis=1))
        self.rows = sparse.vstack(blocks, format="csr")
        self.offsets = np.concatenate(offsets)
        self.row_counts = np.array([len(each) for each in offsets])
        self.owners = np.arange(len(forms)).repeat(self.row_counts)
        self.lows = np.array([each.max() for each in offsets])
        for k, criterion in enumerate(scorer.criteria[: self.objectives]):
            if criterion.monotone:
                self.lows[k] = max(self.lows[k], criterion.low)
        self.highs = np.maximum(self.highs, self.lows)
        self.setups = np.array([each.sum(axis=0) for each in setups[: self.objectives]])
        self.scale, self.relative = self._scale(scorer.criteria[: self.objectives])

    def keys(self, plans: Plans) -> Ints:
        """plans: (count, dimensions) → (count, criteria)."""
        chosen = np.zeros((len(plans), self.processes), dtype=bool)
        np.put_along_axis(chosen, plans + self.starts[:-1], True, axis=1)
        values = self.rows @ np.hstack([chosen, chosen @ self.uses]).T + self.offsets[:, None]
        largest = np.maximum.reduceat(values, np.cumsum(self.row_counts) - self.row_counts)
        return np.maximum(largest.T, self.lows)

    def allowed(self, machines: Ints) -> Bools:
        """(processes,): those that need no closed machine. machines: (machines,), their states."""
        return np.asarray(~self.uses[:, machines == CLOSED].any(axis=1))

    def caps_under(self, corner: Ints) -> Ints:
        """(criteria,): the largest keys of a feasible plan that is strictly under a corner."""
        caps = self.caps.copy()
        caps[: len(corner)] = np.minimum(caps[: len(corner)], corner - (corner < NO_BOUND))
        return caps

    def rounded(self, shares: np.ndarray) -> Ints:
        """The plan that gives each dimension the process with the largest share."""
        order = np.lexsort((-shares[: self.processes], self.dimension_of))
        return order[self.starts[:-1]] - self.starts[:-1]

    def rounded_down(self, shares: np.ndarray) -> Ints:
        """The plan that takes, of the processes with any share, those that load the limits least.

        Where a dimension's processes rank alike in every limit, as in stacks, it meets them all.
        """
        shares = shares[: self.processes]
        order = np.lexsort((-shares, self._strains, shares < 1e-6, self.dimension_of))
        return order[self.starts[:-1]] - self.starts[:-1]

    @cached_property
    def _strains(self) -> np.ndarray:
        """(processes,): the shares of the limits' room that each takes, summed."""
        caps = self.caps[self.owners]
        weights = (caps < NO_BOUND) / np.maximum(caps - self.offsets, 1)
        return (weights @ self.rows)[: self.processes]

    @cached_property
    def assignments(self) -> sparse.csr_array:
        """(dimensions, variables): each row must be 1, as a dimension takes one process."""
        shape = len(self.sizes), self.rows.shape[1]
        return sparse.csr_array(
            (np.ones(self.processes), np.arange(self.processes), self.starts), shape
        )

    @cached_property
    def links(self) -> sparse.csr_array:
        """Rows that must not pass 0: a dimension's processes on a machine, less the machine."""
        users, machines = np.nonzero(self.uses)
        pairs, lines = np.unique(
            self.dimension_of[users] * self.machines + machines, return_inverse=True
        )
        values = np.r_[np.ones(len(users)), -np.ones(len(pairs))]
        columns = np.r_[users, self.processes + pairs % max(self.machines, 1)]
        places = np.r_[lines, np.arange(len(pairs))], columns
        return sparse.csr_array((values, places), (len(pairs), self.rows.shape[1]))

    def _scale(self, objectives: Sequence[Criterion]) -> tuple[Scale, bool]:
        """Sizes are the keys, or where their ratios mean nothing, keys from a low origin."""
        lows, highs = self.lows[: self.objectives], self.highs[: self.objectives]
        powers = np.array([each.power if each.power in (1, 2) else 0 for each in objectives])
        relative = (lows >= 0) & (powers > 0)
        origins = np.where(relative, 0, 2 * lows - highs - 1)
        return Scale(origins, np.where(relative, powers, 1)), bool(relative.all())

    def _highest(self, form: LinearForm) -> int:
        most = np.maximum.reduceat(form.coefficients, self.starts[:-1], axis=1).sum(axis=1)
        return int((form.offsets + most + form.setups.sum(axis=1)).max())


def _shared_machines(forms: list[LinearForm], processes: int) -> tuple[Bools, list[Ints]]:
    """The uses of all forms' machines, and each form's set-ups on them.

    Machines that serve the very same processes open together, so they share a variable.
    """
    places: dict[bytes, int] = {}
    found = [
        {
            at: places.setdefault(form.uses[:, at].astype(bool).tobytes(), len(places))
            for at in np.flatnonzero(form.setups.any(axis=0) & form.uses.any(axis=0))
        }
        for form in forms
    ]
    setups = [np.zeros((len(form.offsets), len(places)), dtype=np.int64) for form in forms]
    for form, setup, columns in zip(forms, setups, found, strict=True):
        for at, place in columns.items():
            setup[:, place] += form.setups[:, at]
    uses = np.frombuffer(b"".join(places), dtype=bool).reshape(len(places), processes)
    return np.ascontiguousarray(uses.T), setups
