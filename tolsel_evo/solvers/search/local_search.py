"""The local search that both metaheuristics drive: seeds, and chains that improve solutions."""

from dataclasses import dataclass, replace

import numpy as np

from tolsel_evo.model.numbers import Bools, Floats, Ints
from tolsel_evo.solvers.budget import Budget, BudgetSpent
from tolsel_evo.solvers.enumeration import score_combinations
from tolsel_evo.solvers.search import metropolis
from tolsel_evo.solvers.search.arrays import Subproblems
from tolsel_evo.solvers.search.candidates import CandidateScorer
from tolsel_evo.solvers.search.chains import ChainRunner, discoveries, moves_for
from tolsel_evo.solvers.search.guidance import Guidance, cheapest_choices, moved_to_machines
from tolsel_evo.solvers.search.options import SearchOptions
from tolsel_evo.solvers.search.parents import Parents
from tolsel_evo.solvers.search.pricing import SMOOTHING, Pricing
from tolsel_evo.solvers.search.relinking import relinked
from tolsel_evo.solvers.search.scalarization import Scalarization, Solutions, weight_grid
from tolsel_evo.solvers.search.sparse_model import SparseModel

_THRIFTY_UP_TO = 300_000
"""Up to this many evaluations, care is taken over each, and no plan is visited twice."""

_EVALUATIONS_A_SECOND = 3e6
"""What a budget in seconds is taken to be worth, in sizing the chains."""

_CHAINS, _FEWEST_CHAINS = 12_000, 5_400
"""A large budget is spent on about this many chains, or on fewer if that makes them too short."""

_STEPS_A_PROCESS = 4
"""A shorter chain takes less time than pricing its subproblem does."""

_DIRECTIONS, _FEW_DIRECTIONS = {1: 8, 2: 101, 3: 231}, 21
"""The most weights, by objectives; few where each needs a search for its machines or its caps."""

_SEEDS_SHARE = 0.1
_RESTARTS = 0.1
_LONGER_ON_NEW_MACHINES = 6
_SURROGATE_STEPS, _NEIGHBOURS = 32, 1
_BISECTIONS = 12

_SEED_TRIALS, _TRIALS = 2, 2700
"""Trials of sets of machines, times the processes: for each evaluation, and for each step."""

_STEPS_WORTH_TRIALS = 750
"""Longer chains get no longer walks: by then the sets are known, and processes matter more."""

_MARGIN = 1.2
"""A set of machines is worth a chain if its bound is within this many grains of the present one's.

Sets differ by about that much in how near their best plan comes to the bound.
"""


@dataclass(frozen=True)
class Outcome:
    """What a round of chains did.

    Attributes:
        solutions: The best that each chain met, scored.
        falls: (count,), how far each one's energy fell.
        rise: The geometric mean of the uphill moves that were proposed, or 0 if none was.
        uphill: The share of those that were accepted.
    """

    solutions: Solutions
    falls: Floats
    rise: float
    uphill: float


class LocalSearch:
    """One run's local search.

    Args:
        least_steps: The length of a chain on a small budget. A large one makes them longer.
        uphill: Whether the search for machines may take worse sets on its way.

    Attributes:
        parents: Aims plans at the gaps in the front.
        steps: The length of a chain.
        switches_machines: Whether a change to `Solutions.machines` has any effect.
    """

    def __init__(
        self,
        budget: Budget,
        options: SearchOptions,
        rng: np.random.Generator,
        least_steps: int,
        uphill: bool,
    ) -> None:
        self.budget, self.options, self.rng = budget, options, rng
        self._scorer = scorer = budget.problem.scorer
        self.model = model = SparseModel(budget.problem, reduced=options.guided)
        self.switches_machines = bool(options.guided and options.machines and model.machines)
        self.scalarization = Scalarization(model, scorer)
        self._total = int(min(budget.left, max(budget.seconds_left, 0) * _EVALUATIONS_A_SECOND))
        thrifty = bool(budget.evaluations) and budget.left <= _THRIFTY_UP_TO
        processes = len(model.table.dimension_of)
        worth_pricing = min(_STEPS_A_PROCESS * processes, self._total // _FEWEST_CHAINS)
        steps = max(least_steps, self._total // _CHAINS, 0 if thrifty else worth_pricing)
        self.steps = steps if model.exact else _SURROGATE_STEPS
        self._neighbours = _NEIGHBOURS if options.guided else least_steps
        moves = moves_for(options, model.table, thrifty and model.exact)
        remembered = budget.left * (thrifty and model.exact)
        self._chains = ChainRunner(model.table, moves, remembered, options.threads)
        self._candidates = CandidateScorer(budget, self.scalarization, rng)
        self._pricing = Pricing(model, rng, options.threads, uphill, options.niches)
        # Pricing a chain's own subproblem takes about as long as a step for each process.
        self._prices_each_chain = options.guided and (
            self.switches_machines
            or not model.exact
            or len(self.scalarization.maxima) > 0
            or self.steps * 2 > processes
        )
        few = self.switches_machines or len(self.scalarization.maxima)
        most = _FEW_DIRECTIONS if few else _DIRECTIONS[scorer.objectives]
        self._weights = weight_grid(scorer.objectives, max(2, min(most, self._total // 50)))
        self._prices = np.zeros((len(self._weights), len(model.offsets)))
        self.parents = Parents(
            budget,
            model,
            self.scalarization,
            self._weights,
            self._prices,
            rng,
            0.4 if thrifty or not model.exact else 100,
        )

    def keeps_going(self) -> bool:
        """Whether to search on. Where the budget covers every plan, it scores them all instead."""
        budget, count = self.budget, self.model.plan_count
        if count <= budget.left and (not budget.seconds or count <= 4 * budget.spent + 1):
            score_combinations(budget, self.model.processes)
            return False
        return budget.left > 0

    def seeds(self) -> Solutions:
        """A first solution for each direction, and one for each plan of `Budget.start`."""
        model, scorer, count = self.model, self._scorer, len(self._weights)
        seeds = Solutions(
            plans=self.rng.integers(scorer.sizes, size=(count, len(scorer.sizes))),
            keys=np.full((count, len(scorer.criteria)), np.nan),
            directions=np.arange(count),
            weights=self._weights,
            references=np.full_like(self._weights, np.inf),
            prices=self._prices,
            machines=np.ones((count, model.machines), dtype=bool),
        )
        costs = np.zeros((count, len(model.table.dimension_of)))
        if self.options.guided:
            costs = self._price_directions(seeds)
        self._guidance = Guidance.of(model.table, costs)
        if self.options.guided and self.options.seeding:
            seeds = replace(seeds, plans=model.plans(self._cheapest(costs)))
        seeds = replace(seeds, machines=model.machines_used(model.choices(seeds.plans)))
        if len(start := self.budget.start):
            start = start[:: 1 + len(start) // count].astype(np.int64)
            keys = scorer.scaled(scorer.keys(scorer.sums(start))).astype(np.float64)
            seeds = Solutions.join(seeds, self.parents.aimed(start, keys, at_gap=False))
        steps = int(np.clip(self._total * _SEEDS_SHARE / count, 1, 4 * self.steps))
        seeds = self.improve(seeds, steps=steps).solutions
        dense = scorer.objectives == 2 and not self._prices_each_chain
        if dense and self.options.guided and self.options.seeding:
            in_order = seeds.plans[np.argsort(seeds.keys[:, 0], kind="stable")]
            self.budget.score(relinked(in_order, int(self._total * _SEEDS_SHARE), self.rng))
        return seeds

    def improve(
        self,
        solutions: Solutions,
        temperatures: tuple[float, float] = (0, 0),
        steps: int | None = None,
    ) -> Outcome:
        """Run a Metropolis chain from each solution, cooling from one temperature to the other.

        A solution whose `machines` are not those of its plan first looks for another set. Some
        start afresh from the plan that their prices choose. Every plan met is offered to the
        archive. Raises BudgetSpent once the budget is.
        """
        model, budget = self.model, self.budget
        choices = model.choices(solutions.plans)
        offsets = model.anchored_offsets(choices, solutions.keys)
        subproblems = self.scalarization.subproblems(solutions, offsets)
        solutions, guidance, guides, switched = self._prepare(solutions, subproblems, choices)
        lengths = np.where(switched, _LONGER_ON_NEW_MACHINES, 1) * (steps or self.steps)
        if model.exact:
            lengths = np.diff(np.minimum(np.cumsum(lengths), budget.left), prepend=0)
        chains = self._chains.run(
            self.scalarization.priced(subproblems, solutions.prices, self.options.guided),
            choices,
            guidance,
            guides,
            lengths * (model.exact or self.options.guided),
            temperatures,
            self.parents.front.index,
            self.rng,
            self._going,
        )
        found, owners = discoveries(chains, self._scorer.objectives)
        plans = model.plans(np.concatenate([chains.choices, found]))
        proposed, log_rises, accepted, _ = chains.tallies.sum(axis=0)
        if model.exact:
            after, falls = self._archived(solutions, plans, chains), chains.tallies[:, 3]
        else:
            owners = np.concatenate([np.arange(len(solutions)), owners])
            after, falls = self._candidates.step(
                solutions, plans, owners, self._neighbours, temperatures[1], switched
            )
        scored = ~np.isnan(after.keys[:, 0])
        after = replace(after, machines=model.machines_used(model.choices(after.plans)))
        rise = float(np.exp(log_rises / proposed)) if proposed else 0.0
        return Outcome(after.take(scored), falls[scored], rise, accepted / max(proposed, 1))

    def _going(self) -> bool:
        """Report progress, and tell whether there is time left."""
        self.budget.progress(self.budget.share_spent)
        return self.budget.left > 0

    def _price_directions(self, seeds: Solutions) -> Floats:
        """Set the directions' prices and machines, from coarse to fine. Returns their costs."""
        model, pricing = self.model, self._pricing
        offsets = np.tile(model.offsets, (len(seeds), 1))
        self._cap_maxima(seeds, offsets)
        subproblems = self.scalarization.subproblems(seeds, offsets)
        for coarseness in (8, 3):
            pricing.price(subproblems, seeds.prices, seeds.machines, coarseness)
        if self.switches_machines and self.options.seeding:
            affordable = self._total * _SEED_TRIALS / len(seeds) / len(model.table.dimension_of)
            trials = int(np.clip(affordable, 8 * model.machines, 20 * model.machines**2))
            pricing.walk(
                subproblems,
                seeds.weights,
                seeds.prices,
                seeds.machines,
                seeds.machines.copy(),
                np.full(len(seeds), trials),
                margin=0,
                going=lambda: self._going() and self.budget.share_spent < 0.5,
            )
            pricing.remember(seeds.weights, seeds.machines)
        return pricing.price(subproblems, seeds.prices, seeds.machines)

    def _cap_maxima(self, seeds: Solutions, offsets: Floats) -> None:
        """Cap each objective that is the largest of several rows, in place of weighting it.

        Bisection finds the cap at which the prices of its rows add up to its weight.
        """
        table, scorer, maxima = self.model.table, self._scorer, self.scalarization.maxima
        ends = scorer.scaled(np.array([[each.low, each.high] for each in scorer.criteria]).T)
        low, high = np.repeat(ends[:, None, maxima].astype(np.float64), len(seeds), axis=1)
        rows = table.objective_of[:, None] == maxima
        for _ in range(_BISECTIONS if len(maxima) else 0):
            seeds.references[:, maxima] = caps = (low + high) / 2
            subproblems = self.scalarization.subproblems(seeds, offsets)
            self._pricing.price(subproblems, seeds.prices, seeds.machines, coarseness=2)
            prices = seeds.prices[:, : len(rows)]
            paid = (prices[:, :, None] * rows).sum(axis=1)
            shares = paid / (seeds.weights / self.scalarization.scales)[:, maxima]
            too_tight = shares > 1
            # Prices move slowly all together, so they start again from the right sum.
            prices /= np.where(rows, np.where(paid > 0, shares, 1)[:, None], 1).prod(axis=2)
            low, high = np.where(too_tight, caps, low), np.where(too_tight, high, caps)
        seeds.references[:, maxima] = np.ceil(high)

    def _prepare(
        self, solutions: Solutions, subproblems: Subproblems, choices: Ints
    ) -> tuple[Solutions, Guidance, Ints, Bools]:
        """Price the subproblems, and move `choices` in place to where the chains start.

        Returns the solutions with their prices, the guidance and each one's row of it, and which
        have another set of machines.
        """
        model, count = self.model, len(solutions)
        guidance, guides = self._guidance, solutions.directions
        used = machines = model.machines_used(choices)
        if self._prices_each_chain:
            prices = np.minimum(solutions.prices, subproblems.penalties)
            solutions = replace(solutions, prices=prices * np.isfinite(subproblems.caps))
            if self.switches_machines:
                machines, costs = self._other_machines(solutions, subproblems, used)
            else:
                costs = self._pricing.price(subproblems, solutions.prices, np.ones_like(used))
            guidance, guides = Guidance.of(model.table, costs), np.arange(count)
        switched = (machines != used).any(axis=1)
        afresh = self.rng.random(count) < _RESTARTS * self.options.guided * self.options.seeding
        afresh &= ~np.isnan(solutions.keys[:, 0])
        if len(rows := np.flatnonzero(afresh | switched)):
            costs = guidance.reduced_costs[guides[rows]]
            cheapest, opened = self._cheapest(costs), (machines & ~used)[rows]
            moved = moved_to_machines(model.table, choices[rows], cheapest, costs, opened)
            choices[rows] = np.where(afresh[rows, None], cheapest, moved)
        return solutions, guidance, guides, switched

    def _other_machines(
        self, solutions: Solutions, subproblems: Subproblems, used: Bools
    ) -> tuple[Bools, Floats]:
        """Each solution's set of machines, after a walk for those that ask; and priced costs."""
        model, budget, machines = self.model, self.budget, used.copy()
        affordable = _TRIALS * min(self.steps, _STEPS_WORTH_TRIALS) / len(model.table.dimension_of)
        longest = np.clip(affordable, 8, 40 * model.machines**2)
        trials = 1 + (longest ** self.rng.random(len(used))).astype(np.int64)
        costs = self._pricing.walk(
            subproblems,
            solutions.weights,
            solutions.prices,
            machines,
            solutions.machines,
            trials * (solutions.machines != used).any(axis=1),
            _MARGIN,
            going=self._going,
        )
        if not budget.left:
            raise BudgetSpent
        switched = (machines != used).any(axis=1)
        self._pricing.remember(solutions.weights[switched], machines[switched])
        return machines, costs

    def _cheapest(self, costs: Floats) -> Ints:
        # Short chains can't undo much noise, and their prices are not smoothed afresh.
        noise = (0.5 if self._prices_each_chain else 0.05) * SMOOTHING * self.model.grain
        return cheapest_choices(self.model.table, costs, noise, self.rng)

    def _archived(self, solutions: Solutions, plans: Ints, chains: metropolis.Chains) -> Solutions:
        """Count the chains' steps, and archive their discoveries, which follow their best plans.

        The chains add in floats, so the plans are scored again in whole numbers.
        """
        budget, count = self.budget, len(solutions)
        budget.spent += int(chains.steps.sum())
        scores = self._scorer.scores(self._scorer.sums(plans))
        kept = scores.feasible.copy()
        kept[:count] &= chains.steps > 0
        budget.keep(plans[kept], scores.sums[kept], scores.keys[kept])
        budget.progress(budget.share_spent)
        return replace(solutions, plans=plans[:count], keys=scores.keys[:count].astype(np.float64))
