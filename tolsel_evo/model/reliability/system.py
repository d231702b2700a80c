"""The probability that an assembly fails in any of several modes: a series system.

Groups of modes that share no dimension are independent. Within a group, each mode adds the
failures that no likelier mode has counted. An estimate is refined until its standard error is
small beside the total, and depends on nothing but its own plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, owens_t

from tolsel_evo.model.assembly import Assembly
from tolsel_evo.model.formulas.function import weighted_sums
from tolsel_evo.model.formulas.points import normal_points
from tolsel_evo.model.formulas.sizes import Sizes
from tolsel_evo.model.numbers import Bools, Floats, Ints, Plans
from tolsel_evo.model.reliability.line_sampling import FEWEST_POINTS
from tolsel_evo.model.reliability.modes import Failures, Mode, modes_of
from tolsel_evo.model.reliability.precision import BLOCKS, WANTED_ERROR, block_means, standard_error
from tolsel_evo.model.stacks import Stack

_COUNTS = (128, 512, 2048, 8192, 32_768)
_NEGLIGIBLE = 1e-4
_NOTHING = 1e-14
_NUMBERS_AT_ONCE = 2**17
_PLANS_AT_ONCE = 512


@dataclass(frozen=True)
class Estimate:
    """Probabilities of failure.

    Attributes:
        total: (plans,).
        error: (plans,), the standard error of the total; 0 for a closed form.
        by_mode: (plans, modes), which add up to the total.
    """

    total: Floats
    error: Floats
    by_mode: Floats


class System:
    """The failure modes of some of an assembly's stacks."""

    def __init__(self, assembly: Assembly, stacks: Sequence[Stack]) -> None:
        self.sizes = Sizes(assembly, (name for stack in stacks for name in stack.terms))
        found = [mode for stack in stacks for mode in modes_of(stack, self.sizes)]
        self._groups = [_Group(each) for each in _connected(found)]
        self.modes = [mode for group in self._groups for mode in group.modes]

    @property
    def work(self) -> int:
        """About how many nanoseconds a plan takes, in a batch."""
        return sum(group.work for group in self._groups)

    def estimate(self, plans: Plans, rough: bool = False) -> Estimate:
        """A `rough` one is not refined, and counts twice what fails two modes of a group."""
        by_mode, variance = np.zeros((len(plans), len(self.modes))), np.zeros(len(plans))
        passing, first = np.zeros(len(plans)), 0
        for group in self._groups:
            shares = by_mode[:, first : first + len(group.modes)]
            for at in range(0, len(plans), _PLANS_AT_ONCE):
                some = slice(at, at + _PLANS_AT_ONCE)
                shares[some], errors = group.estimate(plans[some], rough)
                variance[some] += (errors**2).sum(axis=1)
            with np.errstate(divide="ignore"):
                passing += np.log1p(-shares.sum(axis=1).clip(max=1))
            first += len(group.modes)
        total, summed = 0.0 - np.expm1(passing), by_mode.sum(axis=1)
        scale = np.divide(total, summed, out=np.zeros(len(plans)), where=summed > 0)
        return Estimate(total, np.sqrt(variance), by_mode * scale[:, None])


class _Group:
    """Modes that are joined by shared dimensions."""

    def __init__(self, modes: list[Mode]) -> None:
        self.modes, self._sizes = modes, modes[0].sizes
        self._columns = np.unique(np.concatenate([each.columns for each in modes]))
        self._places = [np.searchsorted(self._columns, each.columns) for each in modes]
        self._rivals = np.array([[a is not b and a.can_overlap(b) for b in modes] for a in modes])
        self._edges = np.cumsum([0, *(len(each.g.constants) for each in modes)])
        self._weights = np.zeros((self._edges[-1], len(self._columns)))
        for mode, first, places in zip(modes, self._edges, self._places, strict=False):
            self._weights[first : first + len(mode.g.constants), places] = mode.g.weights
        self._constants = np.concatenate([each.g.constants for each in modes])

    @property
    def work(self) -> int:
        own = sum(
            200 + 10 * len(each.columns)
            if each.flat
            else (10_000 + 50_000 * each.irregular)
            * (each.g.steps + len(each.g.constants) + int((~each.normal).sum()))
            for each in self.modes
        )
        points = _COUNTS[0] * int(self._rivals.any(axis=1).sum())
        return own + points * (10 * len(self._columns) + self._weights.size // 10)

    def estimate(self, plans: Plans, rough: bool) -> tuple[Floats, Floats]:
        """What each mode adds, and its standard error: both (plans, modes)."""
        failures = [Failures(mode, plans) for mode in self.modes]
        shares = np.column_stack([each.first_order for each in failures])
        errors = np.zeros_like(shares)
        for number, each in enumerate(failures):
            if len(at := np.flatnonzero(~each.known & (each.first_order > 0))):
                found = self._sampled(plans, at, number, each, FEWEST_POINTS)
                shares[at, number], errors[at, number] = found
        if rough:
            return shares, errors
        alone, most = shares.copy(), shares + errors
        matter = most > np.maximum(_NEGLIGIBLE * most.max(axis=1, keepdims=True), _NOTHING)
        ranks = np.argsort(np.argsort(-alone, axis=1, kind="stable"), axis=1)

        def earlier(number: int) -> Bools:
            return (ranks < ranks[:, number, None]) & self._rivals[number] & (alone > 0)

        for number in np.flatnonzero(self._rivals.any(axis=1)).tolist():
            if len(at := np.flatnonzero(earlier(number).any(axis=1) & matter[:, number])):
                kept, doubt = self._by_pairs(plans[at], number, earlier(number)[at], alone[at])
                shares[at, number] *= kept
                errors[at, number] += doubt * most[at, number]
        for number, each in enumerate(failures):
            at = np.flatnonzero(matter[:, number])
            for count in _COUNTS:
                # The variances may add up to that of the wanted error. Few points must do better.
                total = np.maximum(
                    shares[at].max(axis=1), (shares - errors)[at].clip(0).sum(axis=1)
                )
                share = (shares + errors)[at, number].clip(total / len(self.modes), total)
                wanted = WANTED_ERROR * np.sqrt(share * total) / (2 if count <= _COUNTS[1] else 1)
                if not len(at := at[errors[at, number] > wanted]):
                    break
                found = self._sampled(plans, at, number, each, count, earlier(number))
                shares[at, number], errors[at, number] = found
        # Sampling must not bring the total under what one mode is known to give alone.
        floor = np.max([each.first_order * each.known for each in failures], axis=0)
        return shares * (floor / shares.sum(axis=1).clip(min=1e-300)).clip(min=1)[:, None], errors

    def _by_pairs(
        self, plans: Plans, number: int, earlier: Bools, alone: Floats
    ) -> tuple[Floats, Floats]:
        """The share of a mode's failures that no earlier mode has, and the doubt in that share.

        Flat modes overlap in pairs as bivariate normals do, which bounds the share (Ditlevsen).
        """
        if not all(each.flat for each in self.modes):
            return np.ones(len(plans)), np.ones(len(plans))
        variances = self._sizes.chosen(plans, self._columns).sigma ** 2
        sigmas = np.sqrt(weighted_sums(self._weights**2, variances)).T
        shared = weighted_sums(self._weights * self._weights[number], variances).T
        at, other = np.nonzero(earlier)
        correlations = shared[at, other] / (sigmas[at, other] * sigmas[at, number]).clip(min=1e-300)
        given = np.zeros(earlier.shape)
        given[at, other] = _both(alone[at, number], alone[at, other], correlations)
        given = (given / alone[:, number, None]).clip(0, 1)
        doubt = (given.sum(axis=1).clip(max=1) - given.max(axis=1)) / 4
        return (1 - given).prod(axis=1), np.where(alone.max(axis=1) < 0.5, doubt, 1)

    def _sampled(
        self,
        plans: Plans,
        at: Ints,
        number: int,
        failures: Failures,
        count: int,
        earlier: Bools | None = None,
    ) -> tuple[Floats, Floats]:
        """The probability of failing one mode and no `earlier` one, and its standard error."""
        failing, alone = np.zeros((2, len(at), BLOCKS))
        chunk = max(1, _NUMBERS_AT_ONCE // (count * (len(self._columns) + 1)))
        for first in range(0, len(at), chunk):
            some = at[first : first + chunk]
            for own, weights, u in failures.samples(some, count):
                failing[first + own] += block_means(weights)
                chosen = some[own]
                if earlier is not None and len(led := np.flatnonzero(earlier[chosen].any(axis=1))):
                    sizes = self._forms(plans, chosen[led], number, failures, u[led])
                    weights[led] *= self._pass(sizes, earlier[chosen[led]])
                alone[first + own] += block_means(weights)
        # Where the mode's own probability is known, the points only tell what share of it is left.
        known, sampled = failures.known[at, None], failing.mean(axis=1, keepdims=True)
        scale = failures.first_order[at, None] / sampled.clip(min=1e-300)
        blocks = np.where(known, (sampled - failing + alone) * scale, alone)
        errors = standard_error(blocks)
        return blocks.mean(axis=1), np.where(sampled[:, 0] > 0, errors, failures.first_order[at])

    def _forms(self, plans: Plans, at: Ints, number: int, failures: Failures, u: Floats) -> Floats:
        """(plans, forms, points): every mode's forms, in whole assemblies that have these u."""
        space, places = failures.space[at], self._places[number]
        spare = normal_points(space.size + len(self._columns), u.shape[2])[space.size :]
        numbers = np.repeat(spare[None], len(at), axis=0)
        numbers[:, places] = space.by_part(u, spare[places])
        parts = self._sizes.chosen(plans[at], self._columns)
        sizes = parts.middle[..., None] + self._sizes.deviations(parts, numbers)
        return self._constants[:, None] + self._weights @ sizes

    def _pass(self, forms: Floats, earlier: Bools) -> Bools:
        passed = np.ones((len(forms), forms.shape[2]), dtype=bool)
        for other in np.flatnonzero(earlier.any(axis=0)):
            mode, own = self.modes[other], forms[:, self._edges[other] : self._edges[other + 1]]
            passed &= (mode.g(own.swapaxes(0, 1)) <= mode.slack) | ~earlier[:, other, None]
        return passed


def _both(first: Floats, second: Floats, correlation: Floats) -> Floats:
    """The chance of two correlated normal tails together, each under a half (Owen 1956)."""
    h, k = (-ndtri(each.clip(1e-300, 0.499999)) for each in (first, second))
    rho = correlation.clip(-1 + 1e-14, 1 - 1e-14)
    root = np.sqrt(1 - rho**2)
    wedges = owens_t(h, (k - rho * h) / (h * root)) + owens_t(k, (h - rho * k) / (k * root))
    return (first + second) / 2 - wedges


def _connected(modes: list[Mode]) -> list[list[Mode]]:
    groups: list[tuple[set[int], list[Mode]]] = []
    for mode in modes:
        columns, members = set(mode.columns.tolist()), [mode]
        for joined in [each for each in groups if each[0] & columns]:
            groups.remove(joined)
            columns, members = columns | joined[0], joined[1] + members
        groups.append((columns, members))
    return [members for _, members in groups]
