"""The options that both metaheuristics have."""

from dataclasses import dataclass

from tolsel_evo.solvers.options import option


@dataclass(frozen=True)
class SearchOptions:
    guided: bool = option(True, "use the table at all; false overrides the next five")
    seeding: bool = option(True, "start from the relaxed optimum of many weights")
    reduced_cost: bool = option(True, "prefer changes of low reduced cost")
    pairs: bool = option(True, "offset one change with another in the same stack or objective")
    repair: bool = option(True, "follow a change that breaks a limit with one that mends it")
    machines: bool = option(True, "search the sets of open machines")
    gaps: bool = option(True, "go back to the archive's plans beside gaps in the front")
    niches: bool = option(True, "remember the sets of machines tried, and give others a turn")
    threads: int = option(1, "threads for the chains; the result is the same", least=1, most=1024)
